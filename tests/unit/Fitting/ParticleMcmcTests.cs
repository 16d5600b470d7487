using MathNet.Numerics.Distributions;

namespace SmcPS.Tests;

public class ParticleMcmcTests
{
    private static readonly McmcOptions Short = new() { Iterations = 60, Warmup = 60, Chains = 3, Particles = 64, Seed = 1 };

    [Fact]
    public void MatchesTheNilePosterior()
    {
        McmcResult result = ParticleMcmc.Run(Known.LocalLevel, Known.Nile, new() { Seed = 1 });
        AssertPosterior(44.79, 16.51, result.GetEstimates()[0]);
        AssertPosterior(122.03, 12.85, result.GetEstimates()[1]);
        Assert.True(result.Verdict.IsHealthy, result.Verdict.ToString());
        Assert.InRange(result.Particles, 50, 400);
        Assert.InRange(result.Acceptance, 0.1, 0.4);
    }

    [Fact]
    public void IsExactWithAFewParticlesAndASkewedPrior()
    {
        // Marginally y is Poisson with mean r / 2, so the posterior is gamma(1.5 + 3, 1 + 3 / 2). Many filters die out.
        SmcModel model = SmcModel.Parse(
            "param r = 2 ~ gamma(1.5, 1); initial { n ~ poisson(r) } step { n ~ poisson(r) } observe { y ~ binomial(n, 0.5) }");
        McmcResult result = ParticleMcmc.Run(model, SmcData.FromValues([1, 0, 2]), new() { Particles = 4, Iterations = 10_000, Seed = 1 });
        AssertPosterior(4.5 / 2.5, Math.Sqrt(4.5) / 2.5, result.GetEstimates()[0]);
    }

    [Theory]
    [InlineData(FilterMethod.Optimal)]
    [InlineData(FilterMethod.Auxiliary)]
    public void ADerivedFilterFollowsTheParameters(FilterMethod method)
    {
        SmcData flows = SmcData.FromValues(Known.Nile.GetColumn("flow")[..12]);
        var options = new McmcOptions { Method = method, Particles = 16, Fixed = ["sdLevel"], Seed = 1 };
        double[] grid = [.. Enumerable.Range(0, 300).Select(cell => cell + 0.5)];
        double[] exact = [.. grid.Select(noise =>
            KalmanFilter.Run(Known.LocalLevel, flows, new() { Parameters = new Dictionary<string, double> { ["sdNoise"] = noise } })
                .LogLikelihood)];
        (double mean, double stdDev) = WeightedSample.Moments(grid, Weights.FromLog(exact).Normalised());
        AssertPosterior(mean, stdDev, ParticleMcmc.Run(Known.LocalLevel, flows, options).GetEstimates()[0]);
    }

    [Fact]
    public void AdaptsToScalesFarApartAndAStrongCorrelation()
    {
        SmcModel model = SmcModel.Parse(
            "param a ~ normal(0, 100); param b ~ normal(0, 100); param c ~ normal(0, 100); observe { y ~ normal(a - b, 1); z ~ normal(c, 0.001) }");
        McmcResult result = ParticleMcmc.Run(model, SmcData.FromColumns(("y", [0]), ("z", [0.5])), new() { Iterations = 4000, Seed = 1 });
        AssertPosterior(0, 100 / Math.Sqrt(2), result.GetEstimates()[0]);
        AssertPosterior(0.5, 0.001, result.GetEstimates()[2]);
    }

    [Fact]
    public void WarnsWhenChainsDisagree()
    {
        SmcModel model = SmcModel.Parse("param a = 0 ~ normal(0, 3); observe { y ~ normal(abs(a), 0.01) }");
        McmcResult result = ParticleMcmc.Run(model, SmcData.FromValues([3]), new() { Chains = 16, Iterations = 200, Seed = 1 });
        Assert.Contains(result.Warnings, warning => warning.Contains("disagree", StringComparison.Ordinal));
    }

    [Fact]
    public void WarnsWhenChainsStick()
    {
        McmcResult result = ParticleMcmc.Run(Known.LocalLevel, Known.Nile, Short with { Particles = 2, Iterations = 600 });
        Assert.Contains("stick", result.Warnings[0], StringComparison.Ordinal);
        Assert.Equal(8, result.Verdict.SuggestedParticles);
    }

    [Fact]
    public void ThreadsChangeNoBits()
    {
        string Fingerprint(int threads) => ParticleMcmc.Run(Known.LocalLevel, Known.Nile, Short with { ThreadCount = threads }).Fingerprint;
        Assert.Equal(Fingerprint(1), Fingerprint(2));
    }

    [Fact]
    public void PoolsTheChainsOfSeveralRuns()
    {
        McmcResult[] runs = [.. Enumerable.Range(0, 2)
            .Select(replicate => ParticleMcmc.Run(Known.LocalLevel, Known.Nile, Short with { Replicate = replicate }))];
        var pooled = (McmcResult)McmcOutcome.Pool(runs[0].Problem, [runs[0].Record, runs[1].Record]).ToResult(runs[0].Run);
        SmcData draws = pooled.GetDraws();
        Assert.Equal(runs.SelectMany(run => run.GetDraws().GetColumn("sdLevel")), draws.GetColumn("sdLevel"));
        Assert.Equal((5, 59), (draws.GetColumn("Chain")[^1], draws.GetColumn("Draw")[^1]));
        Assert.Equal(ChainStatistics.Of([.. draws.GetColumn("sdLevel").Chunk(60)]).RHat, pooled.Diagnostics[0].RHat);
        Assert.Equal(runs.Average(run => run.Parameters["sdNoise"]), pooled.Parameters["sdNoise"], 1e-9);
    }

    [Theory]
    [InlineData(0.0, 4000)]
    [InlineData(0.9, 50_000)]
    public void EffectiveSizeIsThatOfAnAutoregression(double correlation, int length)
    {
        var random = new Random(1);
        double[][] chains = [new double[length], new double[length]];
        foreach (double[] chain in chains)
        {
            for (int i = 1; i < length; i++) chain[i] = Normal.Sample(random, correlation * chain[i - 1], 1);
        }
        (double rHat, double effectiveSize) = ChainStatistics.Of(chains);
        Assert.Equal(1, rHat, 0.005);
        Assert.Equal(1, effectiveSize / (2 * length * (1 - correlation) / (1 + correlation)), 0.15);
    }

    // The halves have the means 1.5 and 3.5 and the variance 1/2, so R-hat is sqrt((1/4 + 2) / (1/2)).
    [Fact]
    public void RHatSplitsAChain() => Assert.Equal(Math.Sqrt(4.5), ChainStatistics.Of([[1, 2, 3, 4]]).RHat, 1e-12);

    [Theory]
    [InlineData("param s = 1; initial { x ~ normal(0, s) } observe { y ~ normal(x, 1) }", "-Fixed s")]
    [InlineData(
        "param w = 1 ~ gamma(1, 1); initial { x ~ uniform(0, w) } observe { y ~ uniform(0, x) }",
        "(w = 1) has zero likelihood: the model cannot give the data at step 0")]
    [InlineData("param s = -1 ~ normal(0, 1)\ninitial { x ~ normal(0, s) } observe { y ~ normal(x, 1) }", "line 2")]
    [InlineData("param s = 3 ~ uniform(0, 2); initial { x ~ normal(0, s) } observe { y ~ normal(x, 1) }", "outside its range")]
    [InlineData("param k = 1 ~ categorical(0, 1); initial { x ~ normal(0, k) } observe { y ~ normal(x, 1) }", "zero prior density")]
    public void RefusesWithTheCause(string model, string expected) => Assert.Contains(
        expected, Assert.Throws<SmcException>(() => ParticleMcmc.Run(SmcModel.Parse(model), SmcData.FromValues([5]), Short)).Message,
            StringComparison.Ordinal);

    [Theory]
    [InlineData(FilterMethod.Twisted)]
    [InlineData(FilterMethod.Block)]
    public void RefusesAFilterThatWouldGiveAnotherPosterior(FilterMethod method) => Assert.Equal(
        SmcErrorKind.Unsupported,
            Assert.Throws<SmcException>(() => ParticleMcmc.Run(Known.LocalLevel, Known.Nile, Short with { Method = method })).Kind);

    private static void AssertPosterior(double mean, double stdDev, Estimate found)
    {
        double error = found.StandardError!.Value;
        Assert.InRange(error, 0, 0.08 * stdDev);
        Assert.Equal(mean, found.Mean, 4 * error);
        Assert.Equal(stdDev, found.StdDev, 4 * error);
    }
}
