namespace SmcPS.Tests;

/// <summary>A small version of bench/Calibration.Bench.ps1. With 200 seeds, a true coverage of 95% is measured to 1.5%.</summary>
public sealed class LineageTests
{
    private const int Seeds = 200;

    [Theory]
    [InlineData(ResamplingScheme.Systematic, 0.5, 100)]
    [InlineData(ResamplingScheme.Stratified, 1, 100)]
    [InlineData(ResamplingScheme.Multinomial, 1, 100)]
    [InlineData(ResamplingScheme.Residual, 0.5, 100)]
    [InlineData(ResamplingScheme.Systematic, 0, 5)]
    public void IntervalsCoverTheNile(ResamplingScheme scheme, double threshold, int steps)
    {
        double[] flow = Known.Nile.GetColumn("flow")[..steps];
        ExactLevel[] exact = [.. ExactLevel.Filter(flow)];
        FilterResult[] runs = Runs(Known.LocalLevel, SmcData.FromValues(flow), new() { Resampling = scheme, EssThreshold = threshold });
        Assert.InRange(Coverage(runs.Select(run => (run.LogLikelihood - exact[^1].LogLikelihood, run.StandardError))), 0.9, 0.99);
        Assert.InRange(
            Coverage(runs.SelectMany(run => run.GetEstimates()).Select(row => (row.Mean - exact[row.Step].Mean, row.StandardError))), 0.93, 0.97);
        Assert.All(runs, run => Assert.Empty(run.Warnings));
    }

    [Fact]
    public void IntervalsCoverTheVolatility()
    {
        FilterResult[] runs = Runs(Known.Volatility, Known.Gdp, new());
        Assert.InRange(Coverage(runs.Select(run => (run.LogLikelihood - Known.GdpLogLikelihood, run.StandardError))), 0.9, 0.99);
        Assert.InRange(Coverage(runs.Select(run => run.GetEstimates()[^1]).Select(row => (row.Mean - 0.0880, row.StandardError))), 0.9, 0.99);
        Assert.All(runs, run => Assert.Empty(run.Warnings));
    }

    [Fact]
    public void ALongSeriesKeepsItsStandardError()
    {
        var random = new RandomStream(1);
        double level = 1000;
        var data = SmcData.FromValues(MonteCarlo.Repeat(2000, _ => (level += 38.33 * random.NextNormal()) + 100 * random.NextNormal()));
        FilterResult[] runs = [.. Enumerable.Range(1, 40)
            .Select(seed => ParticleFilter.Run(Known.LocalLevel, data, new() { Seed = seed, EssThreshold = 1 }))];
        Assert.InRange(
            runs.Average(run => run.StandardError!.Value) / Math.Sqrt(MonteCarlo.Variance([.. runs.Select(run => run.LogLikelihood)])), 0.7, 1.4);
    }

    [Fact]
    public void ResamplingAloneAddsNoError()
    {
        var model = SmcModel.Parse("initial { x ~ normal(0, 1) }\nstep { x ~ normal(x, 1) }\nobserve { y ~ normal(0 * x, 1) }");
        var options = new FilterOptions { Particles = 500, Resampling = ResamplingScheme.Multinomial, ResampleEvery = 1, Seed = 1 };
        Assert.InRange(ParticleFilter.Run(model, SmcData.FromValues(new double[3000]), options).StandardError!.Value, 0, 1e-5);
    }

    [Fact]
    public void KeptAndRepeatedErrorsAgree()
    {
        FilterResult run = ParticleFilter.Run(Known.LocalLevel, Known.Nile, new() { Particles = 1500, Seed = 1 });
        Assert.All(
            run.GetEstimates().Zip(run.GetEstimates(new() { Expressions = ["level"] })),
            pair => Assert.Equal(pair.First.StandardError!.Value, pair.Second.StandardError!.Value, 1e-8));
    }

    private static FilterResult[] Runs(SmcModel model, SmcData data, FilterOptions options) =>
        [.. Enumerable.Range(1, Seeds).Select(seed => ParticleFilter.Run(model, data, options with { Seed = seed }))];

    private static double Coverage(IEnumerable<(double Miss, double? Error)> estimates) =>
        estimates.Average(estimate => Math.Abs(estimate.Miss) <= 1.96 * estimate.Error ? 1.0 : 0);
}
