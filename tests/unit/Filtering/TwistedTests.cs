namespace SmcPS.Tests;

public class TwistedTests
{
    private static readonly FilterOptions Twisted = new() { Method = FilterMethod.Twisted, Particles = 200 };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void LinearGaussianModelsHaveNoVariance(int seed)
    {
        FilterOptions options = Twisted with { Seed = seed };
        Assert.Equal(Known.NileLogLikelihood, ParticleFilter.Run(Known.LocalLevel, Known.Nile, options).LogLikelihood, 1e-6);
        Assert.Equal(Known.NileWithGapsLogLikelihood, ParticleFilter.Run(Known.LocalLevel, Known.NileWithGaps, options).LogLikelihood, 1e-6);
        Assert.Equal(
            Known.SharpNileLogLikelihood,
            ParticleFilter.Run(Known.LocalLevel, Known.Nile, options with { Parameters = Known.SharpNile }).LogLikelihood, 1e-6);
        Assert.Equal(
            DrivenWalk.Exact.LogLikelihood, ParticleFilter.Run(DrivenWalk.Model, DrivenWalk.Data, options with { TimeColumn = "when" }).LogLikelihood,
            1e-9);
    }

    [Fact]
    public void AVectorModelWithADeterministicPartAndSubStepsHasNoVariance()
    {
        SmcModel model = SmcModel.Parse("""
            initial { level ~ normal(1000, 300); slope ~ normal(0, 10); cycle = 0 }
            step { level = level + slope * dt; slope ~ normal(0.9 * slope, 5); cycle ~ normal(0.5 * cycle + slope - prev(slope), 30) }
            observe { flow ~ normal(level + cycle, 100) }
            """);
        double exact = KalmanFilter.Run(model, Known.NileWithGaps, new() { StepSize = 0.5 }).LogLikelihood;
        Assert.Equal(exact, ParticleFilter.Run(model, Known.NileWithGaps, Twisted with { Seed = 1, StepSize = 0.5 }).LogLikelihood, 1e-6);
    }

    [Fact]
    public void VolatilityHasUnderAHundredthOfTheBootstrapsVariance()
    {
        double[] twisted = MonteCarlo.Repeat(8, seed => ParticleFilter.Run(Known.Volatility, Known.Gdp, Twisted with { Seed = seed }).LogLikelihood);
        double[] plain = MonteCarlo.Repeat(30, seed =>
            ParticleFilter.Run(Known.Volatility, Known.Gdp, new() { Particles = 200, Seed = seed }).LogLikelihood);
        MonteCarlo.AssertMean(Known.GdpLogLikelihood, twisted, 0.01, slack: 1e-4);
        Assert.InRange(MonteCarlo.Variance(twisted), 0, MonteCarlo.Variance(plain) / 100);
    }

    [Fact]
    public void FilteredMeansAreRightOnTheSharpAndTheUsualNile()
    {
        IReadOnlyList<Estimate> levels =
            ParticleFilter.Run(Known.LocalLevel, Known.Nile, Twisted with { Seed = 1, Particles = 20_000 }).GetEstimates();
        BootstrapTests.AssertNear(798.3693, levels[99].Mean, levels[99].StandardError, 1);
        BootstrapTests.AssertNear(1037.2207, levels[28].Mean, levels[28].StandardError, 15);
    }
}
