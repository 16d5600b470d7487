using System.Runtime.CompilerServices;

namespace SmcPS;

/// <summary>The descendants of equal groups of founders. Ancestors ascend, so each family is a run of neighbours.</summary>
internal sealed class Cohort
{
    /// <summary>Family f is the particles from element f up to element f + 1.</summary>
    public required int[] Starts { get; init; }

    /// <summary>The families still alive.</summary>
    public int Families { get; set; }

    /// <summary>The log diversity that would be left if only resampling's own noise had acted.</summary>
    public double Baseline { get; set; }

    public int Resamplings { get; set; }

    /// <summary>Each particle's family.</summary>
    public int[] Members()
    {
        int[] members = new int[Starts[Families]];
        for (int family = 0; family < Families; family++) members.AsSpan(Starts[family]..Starts[family + 1]).Fill(family);
        return members;
    }

    public Cohort Copy() => new() { Starts = [.. Starts], Families = Families, Baseline = Baseline, Resamplings = Resamplings };
}

/// <summary>What a <see cref="Lineage"/> needs to go on.</summary>
/// <param name="Older">The cohort that standard errors are read from.</param>
/// <param name="Younger">The one that will take its place.</param>
/// <param name="Banked">The variance that retired cohorts saw; NaN when one lost too many families.</param>
internal sealed record LineageState(Cohort Older, Cohort? Younger, double Banked);

/// <summary>
/// The variance of the log-likelihood from one run. With family weights W, the diversity 1 - sum W^2 shrinks by a factor of about
/// exp(-variance), apart from resampling's own noise. Few families outlive a long run, so cohorts overlap: each accounts for the noise
/// that arose before the next was founded, which is what it saw less what the next saw.
/// </summary>
internal sealed unsafe class Lineage(LineageState start) : LoopObserver
{
    private const double FewestEffectiveFamilies = 2;
    private const double VarianceOfACohort = 0.02;
    private const int FewestResamplingsOfACohort = 5;

    private Cohort? younger = start.Younger?.Copy();
    private double banked = start.Banked;

    public Lineage(int particles)
        : this(new LineageState(Found(particles), null, 0))
    {
    }

    public Cohort Older { get; private set; } = start.Older.Copy();

    public LineageState Save() => new(Older, younger, banked);

    /// <summary>Whether families with this sum of squared weights are enough to judge an error by.</summary>
    public static bool AreEnough(double sumOfSquares) => sumOfSquares * FewestEffectiveFamilies < 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void OnResampled(ParticleLoop loop)
    {
        double oldVariance = Follow(Older, loop), newVariance = younger is null ? oldVariance : Follow(younger, loop);
        if (newVariance < VarianceOfACohort || (younger ?? Older).Resamplings < FewestResamplingsOfACohort) return;
        if (younger is not null) (banked, Older) = (banked + (oldVariance - newVariance), younger);
        younger = Found(loop.Population.Count);
    }

    /// <summary>The standard error of the log-likelihood, given the last weights; null when too few families have survived.</summary>
    public double? StandardError(Weights weights)
    {
        double[] normalised = weights.Normalised();
        double sumOfSquares = 0;
        for (int family = 0; family < Older.Families; family++)
        {
            double mass = 0;
            for (int i = Older.Starts[family]; i < Older.Starts[family + 1]; i++) mass += normalised[i];
            sumOfSquares += mass * mass;
        }
        double variance = banked + Variance(Older, sumOfSquares);
        return double.IsNaN(variance) || weights.AreAllZero ? null : Math.Sqrt(Math.Max(variance, 0));
    }

    private static Cohort Found(int particles)
    {
        int families = Math.Min(particles, Math.Clamp(particles / 32, 32, 128));
        int[] starts = new int[families + 1];
        double sumOfSquares = 0;
        for (int family = 1; family <= families; family++)
        {
            starts[family] = (int)((long)particles * family / families);
            double share = (starts[family] - starts[family - 1]) / (double)particles;
            sumOfSquares += share * share;
        }
        return new() { Starts = starts, Families = families, Baseline = ScalarMath.Log(1 - sumOfSquares) };
    }

    private static double Variance(Cohort cohort, double sumOfSquares) =>
        AreEnough(sumOfSquares) ? cohort.Baseline - ScalarMath.Log(1 - sumOfSquares) : double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Follow(Cohort cohort, ParticleLoop loop)
    {
        int* firstOffspring = loop.Resampler.FirstOffspring.Pointer;
        int[] starts = cohort.Starts;
        int alive = 0;
        long sizesSquared = 0;
        for (int family = 1, previous = 0; family <= cohort.Families; family++)
        {
            int end = firstOffspring[starts[family]];
            sizesSquared += (long)(end - previous) * (end - previous);
            starts[alive + 1] = end;
            alive += end > previous ? 1 : 0;
            previous = end;
        }
        // Noise in family sizes: 1 for each independent draw, or 1/6 for each family from a comb's rounding.
        double countSquared = (double)loop.Population.Count * loop.Population.Count;
        cohort.Baseline -= (loop.Resampler.IndependentDraws > 0 ? loop.Resampler.IndependentDraws : alive / 6.0) / countSquared;
        (cohort.Families, cohort.Resamplings) = (alive, cohort.Resamplings + 1);
        return Variance(cohort, sizesSquared / countSquared);
    }
}
