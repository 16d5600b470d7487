using System.Runtime.CompilerServices;
using static SmcPS.Simd;

namespace SmcPS;

/// <summary>
/// Binomial draws: inversion for small means, and Hörmann's transformed rejection (BTRS) for the rest.
/// Both count the rarer of the two outcomes.
/// </summary>
internal readonly unsafe struct BinomialDraws : IBlockLoop, IAttempt
{
    private const int Size = Primitive.BlockSize;

    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public static void Run<V>(Operand* arguments, double* result, nint count, RandomLanes* random) where V : unmanaged, ISimd<V>
    {
        double* draws = stackalloc double[3 * Size], zero = draws + Size, rarer = zero + Size;
        Operand trials = arguments[0], chances = arguments[1];
        random->FillUniform(draws, (int)count);
        Prepare<V>(trials, chances, rarer, zero, count);
        if (Invert<V>(trials, rarer, zero, draws, count))
            Rejection.Complete<BinomialDraws, V>(trials, new Operand(rarer, -1), draws, count, random);
        for (nint i = 0; i < count; i += V.Count)
        {
            V k = V.Load(draws + i);
            V.Store(V.Select(Load<V>(chances, i) > 0.5, Load<V>(trials, i) - k, k), result + i);
        }
    }

    [MethodImpl(Inline)]
    public static void FillNoise(RandomLanes* random, double* noise, int count) => random->FillUniform(noise, count);

    [MethodImpl(Apart)]
    public static V Try<V>(V n, V p, V noise, V uniform) where V : unmanaged, ISimd<V>
    {
        V mean = n * p, sd = V.Sqrt(mean * (1 - p)), b = V.Fma(sd, 2.53, 1.15), a = V.Fma(b, 0.0248, V.Fma(p, 0.01, -0.0873));
        V u = noise - 0.5, inverse = 1 / (0.5 - V.Abs(u)), whole = V.Floor(mean), mode = V.Floor(mean + p);
        V k = whole + V.Floor(V.Fma(V.Fma(a + a, inverse, b), u, mean - whole + 0.5));
        V height = uniform * (2.83 + 5.1 / b) * sd / V.Fma(a * inverse, inverse, b), inside = (k >= 0) & (k <= n);

        // The binomial mass is a product of two Poisson masses, up to a factor that does not depend on k.
        V tried = V.Select(inside, k, mode), others = n - mean;
        V logRatio = Counts.LogPoissonMass(tried, mean) - Counts.LogPoissonMass(mode, mean)
            + (Counts.LogPoissonMass(n - tried, others) - Counts.LogPoissonMass(n - mode, others));
        return V.Select(inside & (VectorMath.LogOrdinary(height) <= logRatio), k, Rejection.Pending);
    }

    // Finds the rarer outcome's chance, which is NaN for invalid arguments, and the mass at 0.
    [MethodImpl(Apart)]
    private static void Prepare<V>(Operand trials, Operand chances, double* rarer, double* zero, nint count) where V : unmanaged, ISimd<V>
    {
        V logMiss = 0;
        for (nint i = 0; i < count; i += V.Count)
        {
            V n = Load<V>(trials, i), p = Load<V>(chances, i);
            p = V.Select(p > 0.5, 1 - p, p);
            if (i == 0 || !chances.IsShared) logMiss = VectorMath.Log1p(-p);
            V.Store(V.Select((p >= 0) & (n >= 0) & V.Equal(n - V.Floor(n), 0), p, double.NaN), rarer + i);
            V.Store(n * logMiss, zero + i);
        }
        for (nint i = 0; i < count; i += V.Count) V.Store(VectorMath.ExpOrdinary(V.Load(zero + i)), zero + i);
    }

    // Turns uniforms into counts, and tells whether any are left pending.
    [MethodImpl(Apart)]
    private static bool Invert<V>(Operand trials, double* rarer, double* zero, double* draws, nint count) where V : unmanaged, ISimd<V>
    {
        uint pending = 0;
        for (nint i = 0; i < count; i += V.Count)
        {
            V n = Load<V>(trials, i), p = V.Load(rarer + i), mean = n * p, odds = p / (1 - p);
            V small = mean < Counts.InversionLimit, large = mean >= Counts.InversionLimit;
            V k = Counts.Invert(V.Load(draws + i) & small, V.Load(zero + i) & small, V.Fma(n, odds, odds), -odds);
            V.Store(V.Select(small, Counts.Settle(k, mean, n), V.Select(large, Rejection.Pending, double.NaN)), draws + i);
            pending |= V.Lanes(large);
        }
        return pending != 0;
    }
}
