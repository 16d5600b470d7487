namespace SmcPS;

/// <summary>Which data an estimate of a step is given.</summary>
public enum EstimateKind
{
    /// <summary>The data before the step.</summary>
    Predicted,

    /// <summary>The data up to and including the step.</summary>
    Filtered,

    /// <summary>All the data and constraints.</summary>
    Smoothed,
}
