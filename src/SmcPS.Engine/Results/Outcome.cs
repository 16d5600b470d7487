namespace SmcPS;

/// <summary>What was run, and by which engine.</summary>
/// <param name="Problem">The model, bound.</param>
/// <param name="Options">The settings, with the seed filled in.</param>
/// <param name="Elapsed">The time taken, set-up included.</param>
internal sealed record RunRecord(Problem Problem, RunOptions Options, TimeSpan Elapsed)
{
    /// <summary>Raised by any change that makes a seed give other bits.</summary>
    public const int CurrentStreamVersion = 1;

    public static string CurrentEngineVersion { get; } = typeof(RunRecord).Assembly.GetName().Version!.ToString(3);

    public string EngineVersion { get; init; } = CurrentEngineVersion;

    public int StreamVersion { get; init; } = CurrentStreamVersion;
}

/// <summary>
/// All that a method computed, as plain data (numbers, text, arrays and records of them), which is what a saved result holds.
/// The public result is a view of an outcome and its <see cref="RunRecord"/>.
/// </summary>
internal abstract record Outcome
{
    public required double LogLikelihood { get; init; }

    public required double? StandardError { get; init; }

    public required Verdict Verdict { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    public abstract SmcResult ToResult(RunRecord run);

    /// <summary>The numbers that the fingerprint covers beside the log-likelihood. Users pin it, so the choice is fixed.</summary>
    public abstract IEnumerable<double[]> Fingerprinted();
}
