namespace SmcPS;

/// <summary>What one chain kept after its warm-up.</summary>
/// <param name="Draws">Each free parameter's value at each iteration.</param>
/// <param name="LogLikelihoods">The filter's estimate at each iteration.</param>
/// <param name="Acceptance">The share of proposals that it accepted.</param>
/// <param name="Particles">The particles of its filter; 0 when the likelihood was exact.</param>
internal sealed record ChainTrace(double[][] Draws, double[] LogLikelihoods, double Acceptance, int Particles);

/// <summary>How well the chains have explored one parameter.</summary>
/// <param name="Parameter">The parameter's name.</param>
/// <param name="RHat">Split R-hat: the spread of all draws over that within half a chain. It is near 1 when the chains agree.</param>
/// <param name="EffectiveSize">The number of independent draws that would give the mean as precisely.</param>
public sealed record McmcDiagnostic(string Parameter, double RHat, double EffectiveSize);

/// <summary>What particle MCMC leaves behind. <see cref="McmcReview"/> makes it from the chains.</summary>
internal sealed record McmcOutcome : FitOutcome
{
    public required ChainTrace[] Chains { get; init; }

    public required McmcDiagnostic[] Diagnostics { get; init; }

    /// <summary>The chains of several runs of one problem and one set of settings, in the order given, judged afresh.</summary>
    public static McmcOutcome Pool(Problem problem, IReadOnlyList<McmcOutcome> runs) =>
        McmcReview.Conclude(problem, runs[0].Free, [.. runs.SelectMany(run => run.Chains)]) with
        {
            Notes = [.. runs.SelectMany(run => run.Notes).Distinct()],
        };

    public override SmcResult ToResult(RunRecord run) => new McmcResult(run, this);

    public override IEnumerable<double[]> Fingerprinted() => Chains.SelectMany(chain => chain.Draws.Append(chain.LogLikelihoods));
}

/// <summary>The result of <see cref="ParticleMcmc"/>. Its log-likelihood is the mean over the draws, and is not the evidence.</summary>
public sealed class McmcResult : PosteriorResult
{
    // The error of a mean comes from the means of about this many stretches of chain.
    private const int Batches = 32;

    internal McmcResult(RunRecord run, McmcOutcome outcome)
        : base(run, outcome)
    {
    }

    /// <inheritdoc/>
    public override string Method => "ParticleMcmc";

    /// <summary>The number of chains.</summary>
    public int Chains => Record.Chains.Length;

    /// <summary>The draws that each chain kept.</summary>
    public int Iterations => Record.Chains[0].LogLikelihoods.Length;

    /// <summary>The iterations that each chain discarded first.</summary>
    public int Warmup => ((McmcOptions)Options).WarmupLength;

    /// <summary>The particles of each filter; 0 for a static model, whose likelihood is exact.</summary>
    public int Particles => Record.Chains.Max(chain => chain.Particles);

    /// <summary>The share of proposals accepted after the warm-up.</summary>
    public double Acceptance => Record.Chains.Average(chain => chain.Acceptance);

    /// <summary>That share for each chain.</summary>
    public IReadOnlyList<double> ChainAcceptance => Record.Chains.Select(chain => chain.Acceptance).ToPublicList();

    /// <summary>Split R-hat and the effective size of each free parameter.</summary>
    public IReadOnlyList<McmcDiagnostic> Diagnostics => Record.Diagnostics.AsReadOnly();

    /// <summary>The largest split R-hat of any parameter.</summary>
    public double RHat => Diagnostics.Max(row => row.RHat);

    /// <summary>The smallest effective size of any parameter.</summary>
    public double EffectiveSize => Diagnostics.Min(row => row.EffectiveSize);

    internal McmcOutcome Record => (McmcOutcome)Outcome;

    internal override Cloud Sample
    {
        get
        {
            int count = Chains * Iterations, batches = Chains * ((Batches + Chains - 1) / Chains);
            int[] batchOf = [.. Enumerable.Range(0, count).Select(draw => (int)((long)draw * batches / count))];
            return McmcReview.Joined(Record.Chains) with { Families = batchOf };
        }
    }

    private protected override (int[] Chains, double[] LogLikelihoods) Provenance() =>
        ([.. Enumerable.Range(0, Chains * Iterations).Select(draw => draw / Iterations)],
            [.. Record.Chains.SelectMany(chain => chain.LogLikelihoods)]);
}
