using System.Runtime.CompilerServices;

namespace SmcPS;

/// <summary>Keeps the latest steps' particles, and reports the oldest of them weighted by their descendants at the newest.</summary>
internal sealed class FixedLagWindow : LoopObserver
{
    private readonly Problem problem;
    private readonly Action<Cloud> report;
    private readonly Generation[] ring;
    private int[]? parents;

    public FixedLagWindow(Problem problem, int particles, int lag, Action<Cloud> report)
    {
        int length = Math.Min(lag, problem.LastStep) + 1;
        MemoryBudget.Require((8.0 * problem.Model.Variables.Count + 4) * particles * length, "The fixed-lag smoother", "Use fewer particles or a shorter Lag.");
        (this.problem, this.report, ring) = (problem, report, new Generation[length]);
    }

    public override void OnResampled(ParticleLoop loop) => parents = loop.Population.Ancestors.Span.ToArray();

    public override void OnStep(ParticleLoop loop)
    {
        ring[loop.Step % ring.Length] = new(loop.Population.State.ToArrays(problem.Model.Variables.Count), parents, loop.Population.Count);
        parents = null;
        int oldest = loop.Step - ring.Length + 1;
        if (oldest < 0 || loop.HasDiedOut) return;
        double[] weights = loop.Weights.Normalised(), spare = new double[weights.Length];
        for (int step = loop.Step; step >= oldest; step--)
        {
            Generation generation = ring[step % ring.Length];
            if (step == oldest || loop.Step == problem.LastStep) report(new(step, generation.State, weights));
            if (step == oldest || generation.Parents is null) continue;
            Inherit(weights, generation.Parents, spare);
            (weights, spare) = (spare, weights);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Inherit(double[] weights, int[] parents, double[] inherited)
    {
        Array.Clear(inherited);
        for (int child = 0; child < parents.Length; child++) inherited[parents[child]] += weights[child];
    }
}
