namespace SmcPS;

/// <summary>One stage of a sampler: a move of the particles, and then a weighing that raises the temperature.</summary>
/// <param name="Stage">The number of the stage. Stage 0 draws from the prior in place of a move.</param>
/// <param name="Temperature">The power of the likelihood that the stage reached, from 0 to 1.</param>
/// <param name="Ess">The effective sample size of the weights.</param>
/// <param name="LogEvidence">The log of the prior mean of the likelihood to that power.</param>
/// <param name="Moves">The Metropolis steps made for each particle.</param>
/// <param name="Acceptance">The share of them that was accepted; NaN at stage 0.</param>
public sealed record SamplerStage(int Stage, double Temperature, double Ess, double LogEvidence, int Moves, double Acceptance);

/// <summary>What a sampler leaves behind. Its log-likelihood is the log evidence.</summary>
internal sealed record SamplerOutcome : FitOutcome
{
    /// <summary>Each free parameter's value in each particle.</summary>
    public required double[][] Draws { get; init; }

    /// <summary>They sum to 1, or are all 0.</summary>
    public required double[] Weights { get; init; }

    public required double[] LogLikelihoods { get; init; }

    /// <summary>The chain that made each particle; ascending.</summary>
    public required int[] Chains { get; init; }

    public required SamplerStage[] Stages { get; init; }

    public override SmcResult ToResult(RunRecord run) => new SamplerResult(run, this);

    public override IEnumerable<double[]> Fingerprinted() => [Weights, .. Draws];
}

/// <summary>The result of <see cref="SmcSampler"/>: the posterior of a static model, and its evidence.</summary>
public sealed class SamplerResult : PosteriorResult
{
    internal SamplerResult(RunRecord run, SamplerOutcome outcome)
        : base(run, outcome)
    {
    }

    /// <inheritdoc/>
    public override string Method => ((SamplerOptions)Options).Method.ToString();

    /// <summary>The log of the likelihood's mean under the prior. <see cref="SmcResult.LogLikelihood"/> is the same number.</summary>
    public double LogEvidence => LogLikelihood;

    /// <summary>The number of particles.</summary>
    public int Particles => Record.Weights.Length;

    /// <summary>The stages from the prior to the posterior.</summary>
    public IReadOnlyList<SamplerStage> Stages => Record.Stages.AsReadOnly();

    internal SamplerOutcome Record => (SamplerOutcome)Outcome;

    internal override Cloud Sample => double.IsNegativeInfinity(LogEvidence)
        ? throw SmcException.Unsupported($"There is no posterior: the likelihood was 0 at every draw from the prior.")
        : new(0, Record.Draws, Record.Weights, Record.Chains);

    private protected override (int[] Chains, double[] LogLikelihoods) Provenance() => (Record.Chains, Record.LogLikelihoods);
}
