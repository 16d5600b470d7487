namespace SmcPS;

/// <summary>
/// A linear-Gaussian model, for <see cref="SmcModel.FromMatrices"/>: x(0) ~ N(m, P), x(t) = M x(t - 1) + c + N(0, Q), and
/// y(t) = H x(t) + b + N(0, R) from step 0 on. A number stands for that multiple of the identity, and a flat list for a diagonal.
/// </summary>
public sealed record ModelMatrices
{
    /// <summary>M. The default is the identity.</summary>
    public SmcMatrix? TransitionMatrix { get; init; }

    /// <summary>c. The default is 0.</summary>
    public SmcMatrix? TransitionOffset { get; init; }

    /// <summary>Q, which may be singular.</summary>
    public required SmcMatrix TransitionCovariance { get; init; }

    /// <summary>H, with a row for each observation. The default is the identity.</summary>
    public SmcMatrix? ObservationMatrix { get; init; }

    /// <summary>b. The default is 0.</summary>
    public SmcMatrix? ObservationOffset { get; init; }

    /// <summary>R, which is positive definite or diagonal.</summary>
    public required SmcMatrix ObservationCovariance { get; init; }

    /// <summary>m. The default is 0.</summary>
    public SmcMatrix? InitialMean { get; init; }

    /// <summary>P, which may be singular. The default is the identity.</summary>
    public SmcMatrix? InitialCovariance { get; init; }

    /// <summary>The names of the state variables. The default is x, or x[1], x[2] and so on.</summary>
    public IReadOnlyList<string>? Variables { get; init; }

    /// <summary>The names of the observed columns. The default is y, or y1, y2 and so on.</summary>
    public IReadOnlyList<string>? Observations { get; init; }
}
