using static SmcPS.Node;

namespace SmcPS;

/// <summary>
/// Maps a parameter's range to the whole line: by a logit between two ends, by a logarithm from one, and unchanged with none.
/// A whole number k owns the interval k +/- 1/2, so that continuous moves serve a discrete prior too.
/// </summary>
internal sealed record ParameterScale(Node Low, Node High, bool IsDiscrete = false)
{
    // Past these, a value would round to an end of its range, where a density may be infinite.
    private const double LargestLog = 700;
    private const double LargestLogit = 36;

    public bool HasLow => !IsDiscrete && !Low.Is(double.NegativeInfinity);

    public bool HasHigh => !IsDiscrete && !High.Is(double.PositiveInfinity);

    public bool IsCurved => HasLow || HasHigh;

    public Node Value(Node coordinate)
    {
        if (!IsCurved) return IsDiscrete ? Floor(coordinate + 0.5) : coordinate;
        if (HasLow != HasHigh) return HasLow ? Low + Exp(coordinate) : High - Exp(coordinate);
        // Measured from the nearer end, which keeps the precision there.
        Node odds = Exp(-Abs(coordinate)), gap = (High - Low) * odds / (1 + odds);
        return Select(coordinate > 0, High - gap, Low + gap);
    }

    /// <summary>The inverse of <see cref="Value"/>; NaN outside the range.</summary>
    public Node Coordinate(Node value)
    {
        if (!IsCurved) return value;
        return HasLow && HasHigh
            ? Formulas.Clamp(Log(value - Low) - Log(High - value), -LargestLog, LargestLogit)
            : Formulas.Clamp(Log(HasLow ? value - Low : High - value), -LargestLog, LargestLog);
    }

    /// <summary>The log of the slope of <see cref="Value"/>.</summary>
    public Node LogJacobian(Node coordinate) =>
        HasLow && HasHigh ? Log(High - Low) - Abs(coordinate) - 2 * Log1p(Exp(-Abs(coordinate))) : IsCurved ? coordinate : 0;

    /// <summary>This scale with the parameters that its ends read replaced.</summary>
    public ParameterScale Given(IReadOnlyList<Node> parameters)
    {
        Node[] ends = ParameterSpace.Substitute([Low, High], parameters);
        return this with { Low = ends[0], High = ends[1] };
    }
}
