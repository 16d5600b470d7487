using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SmcPS;

/// <summary>Work on a block, as in <see cref="Primitive.Apply"/>, written once for every vector width.</summary>
internal unsafe interface IBlockLoop
{
    static abstract void Run<V>(Operand* arguments, double* result, nint count, RandomLanes* random) where V : unmanaged, ISimd<V>;
}

/// <summary>Chooses the vector width.</summary>
internal static unsafe class Simd
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>A module cannot set the host's JIT options, so a hot loop has to ask to be optimised at once.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>For a long function that loops call: the JIT stops inlining, even single operations, once a method grows too large.</summary>
    public const MethodImplOptions Apart = Hot | MethodImplOptions.NoInlining;

    /// <summary>Runs the loop on the widest vectors that the processor has. Without any, the runtime emulates 128 bits.</summary>
    [MethodImpl(Inline)]
    public static void Run<TLoop>(Operand* arguments, double* result, int count, RandomLanes* random) where TLoop : struct, IBlockLoop
    {
        if (Vector512.IsHardwareAccelerated) TLoop.Run<Simd512>(arguments, result, count, random);
        else if (Vector256.IsHardwareAccelerated) TLoop.Run<Simd256>(arguments, result, count, random);
        else TLoop.Run<Simd128>(arguments, result, count, random);
    }

    [MethodImpl(Inline)]
    public static V Load<V>(Operand operand, nint index) where V : unmanaged, ISimd<V> => V.Load(operand.Values + (index & operand.Mask));
}
