using System.Runtime.CompilerServices;
using static SmcPS.Simd;

namespace SmcPS;

/// <summary>Poisson draws: inversion for small means, and Hörmann's transformed rejection (PTRS) for the rest.</summary>
internal readonly unsafe struct PoissonDraws : IBlockLoop, IAttempt
{
    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public static void Run<V>(Operand* arguments, double* result, nint count, RandomLanes* random) where V : unmanaged, ISimd<V>
    {
        double* draws = stackalloc double[2 * Primitive.BlockSize], zero = draws + Primitive.BlockSize;
        Operand means = arguments[0];
        random->FillUniform(draws, (int)count);
        for (nint i = 0; i < count; i += V.Count) V.Store(VectorMath.ExpOrdinary(-Load<V>(means, i)), zero + i);
        uint pending = 0;
        for (nint i = 0; i < count; i += V.Count)
        {
            V mean = Load<V>(means, i), small = (mean >= 0) & (mean < Counts.InversionLimit);
            V large = (mean >= Counts.InversionLimit) & (mean < double.PositiveInfinity);
            V k = Counts.Invert(V.Load(draws + i) & small, V.Load(zero + i) & small, mean, 0);
            k = Counts.Settle(k, mean, double.PositiveInfinity);
            V.Store(V.Select(small, k, V.Select(large, Rejection.Pending, double.NaN)), draws + i);
            pending |= V.Lanes(large);
        }
        if (pending != 0) Rejection.Complete<PoissonDraws, V>(means, means, draws, count, random);
        for (nint i = 0; i < count; i += V.Count) V.Store(V.Load(draws + i), result + i);
    }

    [MethodImpl(Inline)]
    public static void FillNoise(RandomLanes* random, double* noise, int count) => random->FillUniform(noise, count);

    [MethodImpl(Apart)]
    public static V Try<V>(V mean, V unused, V noise, V uniform) where V : unmanaged, ISimd<V>
    {
        V b = V.Fma(V.Sqrt(mean), 2.53, 0.931), a = V.Fma(b, 0.02483, -0.059);
        V u = noise - 0.5, inverse = 1 / (0.5 - V.Abs(u)), whole = V.Floor(mean);
        V k = whole + V.Floor(V.Fma(V.Fma(a + a, inverse, b), u, mean - whole + 0.43));
        V height = uniform * (1.1239 + 1.1328 / (b - 3.4)) / V.Fma(a * inverse, inverse, b), inside = k >= 0;
        V accepted = inside & (VectorMath.LogOrdinary(height) <= Counts.LogPoissonMass(V.Select(inside, k, whole), mean));
        return V.Select(accepted, k, Rejection.Pending);
    }
}
