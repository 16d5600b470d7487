using System.Runtime.CompilerServices;
using static SmcPS.Simd;

namespace SmcPS;

/// <summary>What the Poisson and binomial samplers share.</summary>
internal static unsafe class Counts
{
    /// <summary>Below this mean, inversion is faster than rejection, which needs a mean of at least 10.</summary>
    public const double InversionLimit = 48;

    // Twenty standard deviations above the largest mean: only rounding error gets this far.
    private const int LongestSearch = 192;

    private static readonly double[] Reciprocals = MakeReciprocals();

    /// <summary>
    /// Inverts a distribution whose masses follow P(k) = P(k - 1) (a / k + b), from P(0) = <paramref name="mass"/>.
    /// A lane whose uniform is not positive gives 0 at no cost. A uniform beyond the rounded total gives some count above the support or
    /// <see cref="LongestSearch"/>; see <see cref="Settle"/>.
    /// </summary>
    [MethodImpl(Inline)]
    public static V Invert<V>(V uniform, V mass, V a, V b) where V : unmanaged, ISimd<V>
    {
        double[] reciprocals = Reciprocals;
        V count = 0, left = uniform - mass, searching = left > 0;
        for (int k = 0; V.Lanes(searching) != 0 && k < LongestSearch; k += 4)
        {
            // Four terms to a test, because the branch that ends the search cannot be predicted.
            V first = V.Fma(a, reciprocals[k], b), second = V.Fma(a, reciprocals[k + 1], b) * first;
            V third = V.Fma(a, reciprocals[k + 2], b) * second, fourth = V.Fma(a, reciprocals[k + 3], b) * third;
            V one = V.Fma(-mass, first, left), two = V.Fma(-mass, second, one), three = V.Fma(-mass, third, two);
            left = V.Fma(-mass, fourth, three);
            mass *= fourth;
            count += searching & (1 + ((one > 0) & 1) + (((two > 0) & 1) + ((three > 0) & 1)));
            searching &= left > 0;
        }
        return count;
    }

    /// <summary>Gives the mass that rounding lost in <see cref="Invert"/>, about 1e-15, to a count next to the mean.</summary>
    [MethodImpl(Inline)]
    public static V Settle<V>(V count, V mean, V largest) where V : unmanaged, ISimd<V> =>
        V.Select((count > largest) | (count >= LongestSearch), V.Floor(mean), count);

    /// <summary>
    /// The log of the Poisson mass at k, for k of at least 0 and a positive mean. In this form, Loader's, its error grows with
    /// |k - mean|, where that of k log(mean) - lgamma(k + 1) would grow with the mean.
    /// </summary>
    [MethodImpl(Apart)]
    public static V LogPoissonMass<V>(V k, V mean) where V : unmanaged, ISimd<V>
    {
        V few = k < 10, many = V.Select(few, 10, k), excess = many - mean;
        V result = V.Fma(-many, VectorMath.Log1p(excess / mean), excess) - LogStirlingFactor(many);
        return V.Lanes(few) == 0 ? result : V.Select(few, LogPoissonMassOfFew(k, mean), result);
    }

    [MethodImpl(Apart)]
    private static V LogStirlingFactor<V>(V k) where V : unmanaged, ISimd<V> =>
        V.Fma(VectorMath.LogOrdinary(k), 0.5, Distribution.LogSqrtTwoPi) + VectorMath.StirlingError(k);

    [MethodImpl(Apart)]
    private static V LogPoissonMassOfFew<V>(V k, V mean) where V : unmanaged, ISimd<V> =>
        V.Fma(k, VectorMath.LogOrdinary(mean), -mean) - VectorMath.LogGamma(k + 1);

    private static double[] MakeReciprocals()
    {
        var reciprocals = new double[LongestSearch];
        for (int k = 0; k < reciprocals.Length; k++) reciprocals[k] = 1.0 / (k + 1);
        return reciprocals;
    }
}
