namespace SmcPS.Tests;

public sealed class WeightSummaryTests
{
    [Theory]
    [InlineData(new[] { 0.36, 0.18, 0.12, 0.10, 0.08, 0.06, 0.05, 0.05 }, 4.965243, 6.243772)]
    [InlineData(new[] { 0.0007, 0.0479, 0.9514 }, 1.101981, 1.219005)]
    [InlineData(new[] { 1e308, 1e308, 0 }, 2, 2)]
    [InlineData(new[] { 5e-324 }, 1, 1)]
    public void MatchesTheKnownAnswers(double[] weights, double ess, double entropyEss)
    {
        WeightSummary summary = WeightSummary.FromWeights(weights);
        Assert.Equal(ess, summary.Ess, 5e-7);
        Assert.Equal(entropyEss, summary.EntropyEss, 5e-7);
        Assert.Equal(summary.Rho, Divergence.FromWeights(weights).Rho, 1e-12);
    }

    [Fact]
    public void RandomWeightsMatchTheDefinitionsAtAnyOffset()
    {
        var random = new RandomStream(1);
        for (int trial = 0; trial < 200; trial++)
        {
            double spread = 8 * random.NextUniform(), offset = trial % 2 == 0 ? -1e12 : 1e5;
            double[] logs = [.. Enumerable.Range(0, 2 + random.NextInt(1500)).Select(_ => Math.Round(64 * spread * random.NextNormal()) / 64)];
            double total = logs.Sum(Math.Exp), entropyEss = Math.Exp(-logs.Sum(log => Math.Exp(log) / total * (log - Math.Log(total))));
            WeightSummary summary = WeightSummary.FromLogWeights([.. logs.Select(log => log + offset)]);
            Assert.Equal(total * total / logs.Sum(log => Math.Exp(2 * log)), summary.Ess, 1e-8);
            Assert.Equal(entropyEss, summary.EntropyEss, 1e-8);
            Assert.True(entropyEss >= summary.Ess - 1e-9);
            Assert.Equal(logs.Length / (1 + Math.Pow(summary.CoefficientOfVariation, 2)), summary.Ess, 1e-8);
        }
    }

    [Theory]
    [InlineData(new double[0], "Weight is empty")]
    [InlineData(new[] { 0.0, 0 }, "Weight is all zero")]
    [InlineData(new[] { 1.0, -1 }, "number 2 is -1")]
    [InlineData(new[] { double.NaN }, "number 1 is NaN")]
    [InlineData(new[] { double.PositiveInfinity }, "Weight must be finite")]
    public void BadWeightsAreRefused(double[] weights, string message) =>
        Assert.Contains(message, Assert.Throws<SmcException>(() => WeightSummary.FromWeights(weights)).Message);

    [Fact]
    public void AResultGivesItsLastAndWorstSteps()
    {
        FilterResult run = ParticleFilter.Run(Known.LocalLevel, Known.Nile, new() { Seed = 1 });
        IReadOnlyList<WeightSummary> steps = WeightSummary.PerStep(run);
        WeightSummary whole = WeightSummary.FromResult(run);
        Assert.Equal(run.Steps.Select(step => step.Ess), steps.Select(step => step.Ess));
        Assert.Equal(steps[^1].EntropyEss, whole.EntropyEss);
        Assert.Equal(steps.MinBy(step => step.Ess)!.Step, whole.MinimumEssStep);
    }

    [Fact]
    public void ARunThatDiedOutHasNoEffectiveParticles()
    {
        var model = SmcModel.Parse("initial { x ~ uniform(0, 1) }\nstep { x = x }\nobserve { y ~ uniform(x, x + 1) }");
        FilterResult run = ParticleFilter.Run(model, SmcData.FromValues([1, 5]), new() { Seed = 1 });
        Assert.Equal(0, WeightSummary.FromResult(run).Ess);
        Assert.Equal([true, false], Divergence.PerStep(run).Select(step => step.IsFinite));
    }
}
