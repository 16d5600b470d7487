namespace SmcPS;

/// <summary>The elementary operations on numbers.</summary>
internal static class Elementary
{
    /// <summary>One value of an elementary operation.</summary>
    public static double Evaluate(Op op, params ReadOnlySpan<double> x) => op switch
    {
        Op.Select => double.IsNaN(x[0]) ? double.NaN : x[0] != 0 ? x[1] : x[2],
        Op.Modulo => x[0] - x[1] * Math.Floor(x[0] / x[1]),
        Op.Power => Math.Pow(x[0], x[1]),
        Op.Less => x[0] < x[1] ? 1 : 0,
        Op.LessOrEqual => x[0] <= x[1] ? 1 : 0,
        Op.Equal => x[0] == x[1] ? 1 : 0,
        Op.Floor => Math.Floor(x[0]),
        Op.Sqrt => Math.Sqrt(x[0]),
        Op.Exp => Math.Exp(x[0]),
        Op.Log => Math.Log(x[0]),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };
}
