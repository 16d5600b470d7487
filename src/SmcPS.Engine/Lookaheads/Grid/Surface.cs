using System.Runtime.CompilerServices;

namespace SmcPS;

/// <summary>
/// One step's values on a grid, interpolated so that a quadratic, the usual shape of a log lookahead, comes out exact. A cell bends by
/// the milder of its two ends' curvatures, so that a cliff nearby cannot make it overshoot. Values may be -Infinity.
/// </summary>
internal sealed class Surface
{
    // For each point: the value and the two bends of the cell that it starts. A spare row and column spare a test at the far edges.
    private const int Stride = 3;

    private readonly Axis x;
    private readonly Axis y;
    private readonly int row;
    private readonly double[] cells;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Surface((Axis X, Axis Y) axes, ReadOnlySpan<double> values)
    {
        ((x, y), row) = (axes, (axes.X.Count + 1) * Stride);
        cells = new double[row * (y.Count > 1 ? y.Count + 1 : 1)];
        Lowest = double.PositiveInfinity;
        for (int j = 0; j * row < cells.Length; j++)
        {
            for (int i = 0; i <= x.Count; i++)
            {
                int point = Math.Min(j, y.Count - 1) * x.Count + Math.Min(i, x.Count - 1), cell = j * row + i * Stride;
                (cells[cell], cells[cell + 1]) = (values[point], Bend(values, point, 1, i, x.Count));
                cells[cell + 2] = Bend(values, point, x.Count, j, y.Count);
                if (values[point] > double.NegativeInfinity && values[point] < Lowest) Lowest = values[point];
            }
        }
    }

    /// <summary>The smallest finite value; +Infinity when there is none.</summary>
    public double Lowest { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double first, double second)
    {
        int cell = x.Locate(first, out double s) * Stride;
        if (y.Count == 1)
        {
            double along = cells[cell] + s * (cells[cell + Stride] - cells[cell] - (1 - s) * cells[cell + 1]);
            return double.IsFinite(along) ? along : AtCliff(cell, s, 0);
        }
        cell += y.Locate(second, out double t) * row;
        ReadOnlySpan<double> lower = cells.AsSpan(cell, 2 * Stride), upper = cells.AsSpan(cell + row, 2 * Stride);
        double below = lower[0] + s * (lower[Stride] - lower[0] - (1 - s) * lower[1]);
        double above = upper[0] + s * (upper[Stride] - upper[0] - (1 - s) * upper[1]);
        double value = below + t * (above - below - (1 - t) * (lower[2] + s * (lower[Stride + 2] - lower[2])));
        return double.IsFinite(value) ? value : AtCliff(cell, s, t);
    }

    // Half the second difference.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Bend(ReadOnlySpan<double> values, int point, int stride, int index, int count)
    {
        if (index < 1 || index + 2 >= count) return 0;
        double here = values[point - stride] - 2 * values[point] + values[point + stride];
        double next = values[point] - 2 * values[point + stride] + values[point + 2 * stride];
        return here * next > 0 && double.IsFinite(here + next) ? 0.5 * (Math.Abs(here) < Math.Abs(next) ? here : next) : 0;
    }

    // Beside an impossible point, the exponentials are interpolated: only what is wholly among impossible points is impossible.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private double AtCliff(int cell, double s, double t)
    {
        int up = y.Count > 1 ? row : 0;
        ReadOnlySpan<double> corners = [cells[cell], cells[cell + Stride], cells[cell + up], cells[cell + up + Stride]];
        ReadOnlySpan<double> shares = [(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t];
        double top = Math.Max(Math.Max(corners[0], corners[1]), Math.Max(corners[2], corners[3])), sum = 0;
        if (top == double.NegativeInfinity) return top;
        for (int i = 0; i < corners.Length; i++)
            if (shares[i] > 0) sum += shares[i] * ScalarMath.Exp(corners[i] - top);
        return top + ScalarMath.Log(sum);
    }
}
