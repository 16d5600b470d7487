using static System.FormattableString;

namespace SmcPS;

/// <summary>
/// Chooses a lookahead and steers the draws with it (the Doob h-transform): exactly when the course is linear-Gaussian, else from a
/// grid in one or two dimensions or a fitted Gaussian form, whichever small trial runs show to be best.
/// </summary>
internal static class Steering
{
    private const int TrialParticles = 512;
    private const int MostGrids = 4;

    // A cost of 1 leaves half the particles effective at the end. Long courses are allowed more.
    private const double GoodCost = 1;
    private const double GoodCostOfAStep = 0.003;

    /// <summary>The twisted filter's parts.</summary>
    public static LoopPlan Plan(Problem problem, ParticleOptions options, RunControl control) =>
        Plan(new Course(problem, problem.Model.StructureFor("The Twisted filter"), []), null, options.Key, control);

    /// <summary>The parts for a course. With a <paramref name="proposal"/>, the lookahead is only a priority.</summary>
    public static LoopPlan Plan(Course course, Func<int, StepFormula>? proposal, ulong key, RunControl control)
    {
        bool canFit = course.Relevant.Length <= GaussianFit.MostVariables;
        if (canFit && GaussianFit.IsExact(course) && GaussianFit.Solve(course, control) is { } exact) return Chosen(exact, "");
        key = RandomPurpose.Pilots.Of(key);
        double good = GoodCost + GoodCostOfAStep * course.LastStep;
        var trials = new List<Trial>();
        if (course.Relevant.Length <= Grid.MostAxes) TryGrids();
        if (!IsSettled() && canFit && GaussianFit.Solve(course, control) is { } fitted) Try(fitted);
        if (!IsSettled()) Try(Guide.None);

        Trial best = Trial.Best(trials, TrialParticles);
        if (best.Guide != Guide.None)
            return Chosen(best.Guide, double.IsFinite(best.Cost) ? Invariant($" A trial run's chi-square was {best.Cost:G2}.") : "");
        string reason = canFit
            ? $"no lookahead that it found in {course.RelevantNames} did better than none"
            : $"the weights depend on {course.Relevant.Length} variables, "
                + $"and a lookahead can be fitted for at most {GaussianFit.MostVariables}";
        LoopPlan plain = Chosen(Guide.None, "");
        return best.Cost <= good
            ? plain
            : plain with { Warnings = [$"The run fell back to no lookahead, because {reason}. It is still unbiased."] };

        bool IsSettled() => trials.Exists(trial => trial.Cost <= good);

        void Try(Guide guide) => trials.Add(Trial.Run(course, guide, TrialParticles, RandomLanes.Key(key, trials.Count), control));

        // Each grid after the first is laid where the one before sent its particles, for as long as that helps.
        void TryGrids()
        {
            Extent[] extents = Extent.Survey(course, RandomLanes.Key(key, -1), control);
            while (trials.Count < MostGrids && GridSolver.Solve(course, extents, key, control) is { } grid)
            {
                Try(grid);
                if (IsSettled() || trials[^1].Clouds.Count == 0 || (trials.Count > 1 && trials[^1].Cost > 0.7 * trials[^2].Cost)) return;
                extents = Extent.Around(course, trials[^1].Clouds, extents);
            }
        }

        LoopPlan Chosen(Guide guide, string evidence)
        {
            string use = guide.Steered is null ? "" : proposal is null ? ", steering the draws" : ", as a priority only";
            return guide.Plan(course, proposal) with { Notes = [$"Chose {guide.Description}{use}.{evidence}"] };
        }
    }
}
