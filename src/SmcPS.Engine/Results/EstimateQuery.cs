namespace SmcPS;

/// <summary>What to estimate. Each part is optional.</summary>
public sealed record EstimateQuery
{
    /// <summary>The default is filtered for a filter, and smoothed for a smoother or a constrained run.</summary>
    public EstimateKind? Kind { get; init; }

    /// <summary>The variables to report; a vector's name stands for all its elements.</summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>Expressions in the model language. Given alone, they are reported in place of the variables.</summary>
    public IReadOnlyList<string> Expressions { get; init; } = [];

    /// <summary>The steps to report; all when empty.</summary>
    public IReadOnlyList<int> Steps { get; init; } = [];

    /// <summary>Probabilities whose quantiles to find, for <see cref="Estimate.GetQuantile"/>.</summary>
    public IReadOnlyList<double> Quantiles { get; init; } = [];
}
