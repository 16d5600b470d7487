using System.Runtime.CompilerServices;
using static SmcPS.Simd;

namespace SmcPS;

/// <summary>
/// Box and Muller's method: a radius and an angle give two normal draws, 8 places apart. It has no branch and no table,
/// so it suits vectors, and its tails are exact out to 9.4 standard deviations.
/// </summary>
internal readonly unsafe struct NormalDraws : IBlockLoop
{
    private const int Lanes = Primitive.Lanes;

    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public static void Run<V>(Operand* arguments, double* result, nint count, RandomLanes* random) where V : unmanaged, ISimd<V>
    {
        nint paired = count & -(2 * Lanes);
        Pairs<V>(result, paired, random);
        if (paired == count) return;
        double* last = stackalloc double[2 * Lanes];
        Pairs<V>(last, 2 * Lanes, random);
        for (int lane = 0; lane < Lanes; lane += V.Count) V.Store(V.Load(last + lane), result + paired + lane);
    }

    // Short loops let the processor overlap many iterations; in one long loop it would wait on the division and the root.
    [MethodImpl(Apart)]
    private static void Pairs<V>(double* result, nint count, RandomLanes* random) where V : unmanaged, ISimd<V>
    {
        for (int lane = 0; lane < Lanes; lane += V.Count)
        {
            double* end = result + count;
            var generator = new Xoshiro<V>((double*)random + lane);
            for (double* pair = result + lane; pair < end; pair += 2 * Lanes)
            {
                V.Store(RandomBits.FineUniform(generator.Next()), pair);
                V.Store(generator.Next(), pair + Lanes);
            }
            generator.Save((double*)random + lane);
            for (double* pair = result + lane; pair < end; pair += 2 * Lanes) V.Store(-2 * VectorMath.LogOrdinary(V.Load(pair)), pair);
            Rotate<V>(result + lane, end);
        }
    }

    // The angle lies within pi / 4 of the x axis. One spare bit reflects it and another swaps the axes, which covers the circle.
    [MethodImpl(Apart)]
    private static void Rotate<V>(double* pair, double* end) where V : unmanaged, ISimd<V>
    {
        for (; pair < end; pair += 2 * Lanes)
        {
            V radius = V.Sqrt(V.Load(pair)), bits = V.Load(pair + Lanes);
            V angle = V.Fma(RandomBits.OneToTwo(bits), Math.PI / 2, -0.75 * Math.PI), swap = V.HasSignBit(bits << 62);
            V x = (radius ^ (bits << 63)) * VectorMath.CosSmall(angle), y = radius * VectorMath.SinSmall(angle);
            V.Store(V.Select(swap, y, x), pair);
            V.Store(V.Select(swap, x, y), pair + Lanes);
        }
    }
}
