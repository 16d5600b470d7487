namespace SmcPS.Tests;

public class MatrixModelTests
{
    private static readonly ModelMatrices Walk = new() { TransitionCovariance = 1, ObservationCovariance = 1 };

    [Fact]
    public void NumbersMakeTheNileModel()
    {
        SmcModel model = SmcModel.FromMatrices(new()
        {
            TransitionCovariance = 38.33 * 38.33,
            ObservationCovariance = 122.88 * 122.88,
            InitialMean = 1000,
            InitialCovariance = 250_000,
            Variables = ["level"],
            Observations = ["flow"],
        });
        Assert.Equal(["level"], model.Variables);
        Assert.Equal(Known.NileLogLikelihood, KalmanFilter.Run(SmcModel.Parse(model.Source!), Known.Nile).LogLikelihood, 6);
    }

    [Fact]
    public void AFlatObservationMatrixIsARowUnlessTheNoiseSaysOtherwise()
    {
        double[] pair = [1, 2e-30];
        Assert.Equal(["y"], SmcModel.FromMatrices(Walk with { ObservationMatrix = pair }).Observations);
        Assert.Equal(["y1", "y2"], SmcModel.FromMatrices(Walk with { ObservationMatrix = pair, ObservationCovariance = pair }).Observations);
        SmcModel twoSensors = SmcModel.FromMatrices(Walk with { ObservationMatrix = pair, Variables = ["x"] });
        Assert.Equal((1, 2), (twoSensors.Variables.Count, twoSensors.Observations.Count));
    }

    [Theory]
    [InlineData(FilterMethod.Bootstrap, false)]
    [InlineData(FilterMethod.Bootstrap, true)]
    [InlineData(FilterMethod.Optimal, false)]
    [InlineData(FilterMethod.Optimal, true)]
    [InlineData(FilterMethod.Auxiliary, false)]
    [InlineData(FilterMethod.Twisted, false)]
    public void ParticleFiltersAreUnbiasedWithCorrelatedNoiseAndGaps(FilterMethod method, bool singular)
    {
        var joint = new JointGaussian(4, singular);
        Assert.True(joint.Seen > 1 && joint.Width > 1);
        var options = new FilterOptions { Method = method, Particles = 4000 };
        double[] runs = MonteCarlo.Repeat(20, seed => ParticleFilter.Run(joint.Model, joint.Data, options with { Seed = seed }).LogLikelihood);
        MonteCarlo.AssertUnbiased(joint.LogLikelihood, runs, 0.07);
    }

    [Fact]
    public void SimulatedNoiseHasItsCovariance()
    {
        SmcModel model = SmcModel.FromMatrices(
            Walk with { ObservationMatrix = 0, ObservationCovariance = new double[,] { { 1, -1.2 }, { -1.2, 4 } } });
        SmcData rows = Simulation.Run(model, null, new() { Steps = 20_000, Seed = 1 });
        MonteCarlo.AssertMean(-1.2, [.. rows.GetColumn("y1").Zip(rows.GetColumn("y2"), (a, b) => a * b)], 0.02);
    }

    [Fact]
    public void BadMatricesAreRefusedByName()
    {
        AssertRefused("TransitionCovariance must be symmetric", Walk with { TransitionCovariance = new double[,] { { 1, 2 }, { 2, 1 } } });
        AssertRefused("ObservationCovariance must be symmetric", Walk with { ObservationCovariance = new double[,] { { 1, 1 }, { 1, 1 } } });
        AssertRefused("InitialMean must be a list of 2", Walk with { TransitionMatrix = new double[2], InitialMean = new double[3] });
        AssertRefused("TransitionMatrix must hold finite", Walk with { TransitionMatrix = double.NaN });
        AssertRefused("'a b' cannot be a name", Walk with { Observations = ["a b"] });
        AssertRefused("'y' is used twice", Walk with { Variables = ["y"] });
        AssertRefused("the limit is 2,000", Walk with { TransitionMatrix = new double[2001] });

        static void AssertRefused(string reason, ModelMatrices matrices) =>
            Assert.Contains(reason, Assert.Throws<SmcException>(() => SmcModel.FromMatrices(matrices)).Message, StringComparison.Ordinal);
    }
}
