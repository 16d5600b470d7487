using System.Buffers;
using System.Runtime.CompilerServices;

namespace SmcPS;

/// <summary>
/// The shape k of a generalised Pareto distribution fitted to the largest weights. Weights with shape k have fewer than 1/k moments,
/// so k can show a variance that the sample is too small to contain.
/// </summary>
internal static class WeightTail
{
    private const int ShortestTail = 5;
    private const int GridPoints = 24;

    /// <summary>NaN when there are too few distinct weights to fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double ParetoK(Weights weights)
    {
        int length = (int)Math.Min(weights.Count / 5.0, 3 * Math.Sqrt(weights.Count));
        if (length < ShortestTail || weights.AreAllZero) return double.NaN;
        double[] buffer = ArrayPool<double>.Shared.Rent(2 * (length + 1));
        Span<double> largest = Largest(weights.Log.Span, length + 1, buffer.AsSpan(0, 2 * (length + 1)));
        double top = largest[^1], threshold = ScalarMath.Exp(largest[0] - top);
        foreach (ref double value in largest) value = ScalarMath.Exp(value - top) - threshold;
        int ties = 0;
        while (ties < largest.Length && largest[ties] <= 0) ties++;
        double shape = largest.Length - ties < ShortestTail ? double.NaN : Shape(largest[ties..]);
        ArrayPool<double>.Shared.Return(buffer);
        return shape;
    }

    // The largest values in ascending order. The buffer is sorted and halved whenever it fills, which soon becomes rare.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<double> Largest(ReadOnlySpan<double> values, int count, Span<double> buffer)
    {
        buffer.Fill(double.NegativeInfinity);
        double bar = double.NegativeInfinity;
        int filled = 0;
        foreach (double value in values)
        {
            if (value <= bar) continue;
            buffer[filled++] = value;
            if (filled < count) continue;
            buffer.Sort();
            (bar, filled) = (buffer[count], 0);
        }
        buffer.Sort();
        return buffer[count..];
    }

    // Averages theta = -k / scale over a grid of quantiles, weighted by its profile likelihood; then k = mean log(1 - theta x).
    private static double Shape(ReadOnlySpan<double> excesses)
    {
        double quartile = Math.Max(excesses[(excesses.Length + 2) / 4 - 1], 1e-290), best = double.NegativeInfinity, total = 0, average = 0;
        for (int point = 1; point <= GridPoints; point++)
        {
            double theta = 1 / excesses[^1] + (1 - Math.Sqrt(GridPoints / (point - 0.5))) / (3 * quartile);
            double k = MeanLog(excesses, theta), profile = excesses.Length * (ScalarMath.Log(-theta / k) - k - 1);
            if (double.IsNaN(profile)) continue;
            double shrink = ScalarMath.Exp(Math.Min(best - profile, 0)), weight = ScalarMath.Exp(Math.Min(profile - best, 0));
            (best, total, average) = (Math.Max(best, profile), total * shrink + weight, average * shrink + weight * theta);
        }
        return MeanLog(excesses, average / total);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double MeanLog(ReadOnlySpan<double> excesses, double theta)
    {
        // One logarithm serves many factors, until their product nears the end of the range.
        double sum = 0, product = 1;
        foreach (double excess in excesses)
        {
            double factor = 1 - theta * excess;
            if (product * factor is > 1e200 or < 1e-200) (sum, product) = (sum + ScalarMath.Log(product), 1);
            product *= factor;
        }
        return (sum + ScalarMath.Log(product)) / excesses.Length;
    }
}
