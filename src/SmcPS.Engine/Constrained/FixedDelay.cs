using static SmcPS.Node;

namespace SmcPS;

/// <summary>
/// The chance of the next few steps, estimated for each particle by pilots of its own. The estimate is random,
/// but a survivor is divided by the very value that it was chosen by, so the result stays unbiased.
/// </summary>
internal static class FixedDelay
{
    public const int MostPilotSteps = 1000;

    // Stands in for a pilot's weight of 0, since a few pilots cannot show that a particle has no chance.
    private const double Failure = -10;

    public static LoopPlan Plan(Course course, Func<int, StepFormula> proposal, int delay, int pilots)
    {
        if ((long)delay * pilots > MostPilotSteps)
            throw SmcException.Limit($"FixedDelay sends every particle's pilots ahead, so Delay times Pilots may be at most {MostPilotSteps}, and is {(long)delay * pilots}.");
        var kinds = new Dictionary<string, long>();
        var mutation = new KernelMutation(course.Model.States.Count, KindOf, step => proposal(step).LookingAhead(Lookahead(course, step, delay, pilots)), hasLookahead: true);
        return new(mutation) { Notes = [$"Looked {delay} step(s) ahead, with {pilots} pilot(s) for each particle."] };

        long KindOf(int step)
        {
            string name = string.Join(',', Enumerable.Range(step, Math.Min(delay, course.LastStep - step) + 1).Select(course.KindOf));
            kinds.TryAdd(name, kinds.Count);
            return kinds[name];
        }
    }

    private static Node Lookahead(Course course, int step, int delay, int pilots)
    {
        Node[][] ahead = [.. Enumerable.Range(1, Math.Min(delay, course.LastStep - step)).Select(offset =>
            StepInputs.At(course.Problem, [.. course.Complete(step + offset).Next, course.Complete(step + offset).LogWeight], StepNumber + offset))];
        if (ahead.Length == 0) return 0;
        int site = Noise.FreeSite;
        Node[] totals = [.. Enumerable.Range(0, pilots).Select(_ =>
        {
            Node[] state = [.. Enumerable.Range(0, course.Model.States.Count).Select(State)];
            Node total = 0;
            foreach (Node[] formula in ahead)
            {
                Node[] next = Graph.Rewrite(formula, (node, rebuilt) => node.Op switch
                {
                    Op.State => state[node.Index],
                    Op.Draw => Draw(node.Distribution, site++, rebuilt.Arguments),
                    Op.Call when node.Primitive.IsRandom => RandomCall(node.Primitive, site++, rebuilt.Arguments),
                    _ => rebuilt,
                });
                (state, total) = (next[..^1], total + Select(Abs(next[^1]) < double.PositiveInfinity, next[^1], Failure));
            }
            return total;
        })];
        Node top = totals.Aggregate(Max);
        return top + Log(Sum(totals.Select(total => Exp(total - top))));
    }
}
