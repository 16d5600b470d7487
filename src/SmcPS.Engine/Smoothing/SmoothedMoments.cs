using System.Runtime.CompilerServices;

namespace SmcPS;

/// <summary>Keeps each step's smoothed moments, and how many distinct particles they rest on.</summary>
internal sealed class SmoothedMoments
{
    public SmoothedMoments(Problem problem)
    {
        double cells = (double)problem.Timeline.Count * problem.Model.Variables.Count;
        if (cells > Array.MaxLength) throw SmcException.Limit($"{cells:N0} smoothed estimates are too many to keep. Use fewer steps.");
        MemoryBudget.Require(48 * cells, "Keeping the estimates of every step", "Use fewer steps.");
        (Table, Ess) = (MomentTable.Empty.Resized((int)cells), new double[problem.Timeline.Count]);
    }

    public MomentTable Table { get; }

    public double[] Ess { get; }

    /// <summary>Adds a cloud in which each particle appears once, with the weight of all the paths through it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Cloud cloud)
    {
        Ess[cloud.Step] = 1 / Rotations.Dot(cloud.Weights, cloud.Weights);
        for (int variable = 0, cell = cloud.Step * cloud.State.Length; variable < cloud.State.Length; variable++, cell++)
        {
            double[] values = cloud.State[variable];
            (Table.Mean[cell], Table.StdDev[cell]) = WeightedSample.Moments(values, cloud.Weights);
            Table.Error[cell] = (cloud.Families is null ? null : WeightedSample.StandardError(values, cloud.Weights, cloud.Families, Table.Mean[cell])) ?? double.NaN;
        }
    }
}
