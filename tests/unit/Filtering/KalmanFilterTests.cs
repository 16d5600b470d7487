namespace SmcPS.Tests;

public class KalmanFilterTests
{
    private static readonly KalmanResult Nile = KalmanFilter.Run(Known.LocalLevel, Known.Nile);

    [Theory]
    [InlineData(EstimateKind.Predicted, 0, 1000, 500)]
    [InlineData(EstimateKind.Filtered, 28, 1037.2207, 63.5007)]
    [InlineData(EstimateKind.Filtered, 99, 798.3693, 63.5007)]
    [InlineData(EstimateKind.Smoothed, 0, 1109.8959, 62.9947)]
    [InlineData(EstimateKind.Smoothed, 28, 950.9293, 48.2376)]
    [InlineData(EstimateKind.Smoothed, 50, 829.5503, 48.2376)]
    public void NileEstimatesMatchToTheDigitsKnown(EstimateKind kind, int step, double mean, double sd)
    {
        Estimate row = Assert.Single(Nile.GetEstimates(new() { Kind = kind, Steps = [step], Quantiles = [0, 0.025, 0.5, 0.9, 1] }));
        Assert.Equal(mean, row.Mean, 4);
        Assert.Equal(sd, row.StdDev, 4);
        Assert.Equal(row.Mean - 1.959963984540054 * row.StdDev, row.GetQuantile(0.025), 1e-9);
        Assert.Equal(row.Mean + 1.2815515655446004 * row.StdDev, row.GetQuantile(0.9), 1e-9);
        Assert.Equal([double.NegativeInfinity, row.Mean, double.PositiveInfinity], [row.GetQuantile(0), row.GetQuantile(0.5), row.GetQuantile(1)]);
    }

    [Fact]
    public void NileLikelihoodsMatchToTheDigitsKnown()
    {
        Assert.Equal(Known.NileLogLikelihood, Nile.LogLikelihood, 6);
        Assert.Equal(Nile.LogLikelihood, Nile.Steps.Sum(step => step.LogLikelihoodIncrement));
        Assert.Equal(Known.NileWithGapsLogLikelihood, KalmanFilter.Run(Known.LocalLevel, Known.NileWithGaps).LogLikelihood, 6);
        Assert.Equal(
            Known.SharpNileLogLikelihood, KalmanFilter.Run(Known.LocalLevel, Known.Nile, new() { Parameters = Known.SharpNile }).LogLikelihood, 6);
    }

    [Fact]
    public void TimeVaryingCoefficientsMatchAScalarRecursion()
    {
        KalmanResult run = KalmanFilter.Run(DrivenWalk.Model, DrivenWalk.Data, new() { TimeColumn = "when" });
        Assert.Equal(DrivenWalk.Exact.Predicted, Means(run, EstimateKind.Predicted), Within(1e-12));
        Assert.Equal(DrivenWalk.Exact.Filtered, Means(run, EstimateKind.Filtered), Within(1e-12));
        Assert.Equal(DrivenWalk.Exact.Smoothed, Means(run, EstimateKind.Smoothed), Within(1e-12));
        Assert.Equal(DrivenWalk.Exact.FilteredSd, run.GetEstimates().Select(row => row.StdDev), Within(1e-12));
    }

    [Fact]
    public void RandomVectorModelsMatchTheirJointNormal()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var joint = new JointGaussian(seed, singular: seed % 2 == 1);
            KalmanResult run = KalmanFilter.Run(joint.Model, joint.Data);
            Assert.Equal(joint.LogLikelihood, run.LogLikelihood, 1e-8);
            foreach (EstimateKind kind in Enum.GetValues<EstimateKind>())
            {
                foreach (IGrouping<int, Estimate> rows in run.GetEstimates(new() { Kind = kind }).GroupBy(row => row.Step))
                {
                    AssertMatches(
                        joint, rows,
                        kind switch { EstimateKind.Predicted => rows.Key - 1, EstimateKind.Filtered => rows.Key, _ => JointGaussian.Rows - 1 });
                }
            }
            foreach (IGrouping<int, Estimate> rows in Forecast.Run(run, new() { Steps = JointGaussian.Ahead }).GroupBy(row => row.Step))
                AssertMatches(joint, rows, JointGaussian.Rows - 1);
            double[] covariance = joint.Given(2, JointGaussian.Rows - 1).Covariance.SubMatrix(0, joint.Width, 0, joint.Width).ToRowMajorArray();
            Assert.Equal(covariance, run.GetCovariance(2, EstimateKind.Smoothed).SelectMany(row => row), Within(1e-8));
        }
    }

    [Theory]
    [InlineData(1e8)]
    [InlineData(1e12)]
    [InlineData(1e200)]
    public void ADiffusePriorGivesTheLeastSquaresLine(double sd)
    {
        SmcModel line = SmcModel.Parse(
            "param s = 1; initial { a ~ normal(0, s); b ~ normal(0, s) }; step { a = a + b }; observe { flow ~ normal(a, 2) }",
            new Dictionary<string, double> { ["s"] = sd });
        (double intercept, double slope) =
            MathNet.Numerics.Fit.Line([.. Enumerable.Range(0, 100).Select(t => (double)t)], [.. Known.Nile.GetColumn("flow")]);
        IReadOnlyList<Estimate> first = KalmanFilter.Run(line, Known.Nile).GetEstimates(new() { Kind = EstimateKind.Smoothed, Steps = [0] });
        Assert.Equal([intercept, slope], first.Select(row => row.Mean), Within(1e-7));
        Assert.Equal(2 / Math.Sqrt(100 * 9999 / 12.0), first[1].StdDev, 1e-10);
    }

    [Fact]
    public void NearlyIdenticalSharpSensorsKeepTheirDigits()
    {
        // The textbook covariance update loses all its digits here. As the gap shrinks, the covariance tends to 0.4 (1, -1; -1, 1).
        SmcModel model = SmcModel.Parse("""
            const e = 2^-30
            initial { a ~ normal(0, 1); b ~ normal(0, 1) }
            observe { y ~ normal(a + b, e); z ~ normal(a + (1 + e) * b, e) }
            """);
        double[][] covariance = KalmanFilter.Run(model, SmcData.FromColumns(("y", [0]), ("z", [0]))).GetCovariance(0);
        Assert.Equal([0.4, -0.4, -0.4, 0.4], covariance.SelectMany(row => row), Within(1e-6));
    }

    [Fact]
    public void ObservationsWithNoNoiseFixTheState()
    {
        SmcModel walk = SmcModel.FromMatrices(new() { TransitionCovariance = 1, ObservationCovariance = 0 });
        KalmanResult run = KalmanFilter.Run(walk, SmcData.FromValues([1, double.NaN, 3]));
        Assert.Equal(-1.5 - Math.Log(2 * Math.PI) - 0.5 * Math.Log(2), run.LogLikelihood, 12);
        Assert.Equal([1, 2, 3], Means(run, EstimateKind.Smoothed), Within(1e-14));

        SmcModel still = SmcModel.FromMatrices(new() { TransitionCovariance = 0, ObservationCovariance = 0 });
        Assert.Equal(-0.5 - 0.5 * Math.Log(2 * Math.PI), KalmanFilter.Run(still, SmcData.FromValues([1, 1])).LogLikelihood, 12);
        KalmanResult impossible = KalmanFilter.Run(still, SmcData.FromValues([1, 2]));
        Assert.Equal(double.NegativeInfinity, impossible.LogLikelihood);
        Assert.Contains("step 1 (y = 2)", Assert.Single(impossible.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void SubStepsOfABrownianMotionChangeNothing()
    {
        SmcModel model = SmcModel.Parse(
            "initial { x ~ normal(1000, 500) }; step { x ~ normal(x, 38.33 * sqrt(dt)) }; observe { flow ~ normal(x, 122.88) }");
        KalmanResult run = KalmanFilter.Run(model, Known.Nile, new() { StepSize = 0.25 });
        Assert.Equal(Known.NileLogLikelihood, run.LogLikelihood, 6);
        Assert.Equal(950.9293, Means(run, EstimateKind.Smoothed)[4 * 28], 4);
    }

    [Fact]
    public void AnObservationMayReadThePreviousStateAndFactorsMayBeConstant()
    {
        // The changes are independent normals of variance 4 + 1.
        SmcModel model = SmcModel.Parse("initial { x ~ normal(0, 9) }; step { x ~ normal(x, 2); factor -t }; observe { y ~ normal(x - prev(x), 1) }");
        double expected = -(1 + 9) / 10.0 - Math.Log(2 * Math.PI * 5) - 1 - 2;
        Assert.Equal(expected, KalmanFilter.Run(model, SmcData.FromValues([double.NaN, 1, 3])).LogLikelihood, 12);
    }

    [Fact]
    public void ExpressionsAreExactWhenLinearAndSampledOtherwise()
    {
        IReadOnlyList<Estimate> rows =
            Nile.GetEstimates(new() { Steps = [99], Variables = ["level"], Expressions = ["exp(level / 100)", "t - 2 * level"] });
        (double mean, double sd) = (rows[0].Mean, rows[0].StdDev);
        Assert.Equal(Math.Exp(mean / 100 + sd * sd / 2e4), rows[1].Mean, rows[1].StandardError!.Value);
        Assert.Equal([99 - 2 * mean, 2 * sd, 0], [rows[2].Mean, rows[2].StdDev, rows[2].StandardError!.Value], Within(1e-10));

        var joint = new JointGaussian(4, singular: false);
        Estimate product = KalmanFilter.Run(joint.Model, joint.Data).GetEstimates(new() { Steps = [3], Expressions = ["x[2] * x[4]"] })[0];
        var exact = joint.Given(3, 3);
        Assert.Equal(exact.Mean[1] * exact.Mean[3] + exact.Covariance[1, 3], product.Mean, 4 * product.StandardError!.Value);
    }

    [Fact]
    public void PathsHaveTheSmoothedDistribution()
    {
        const int Count = 4000;
        double[][] paths = [.. Nile.GetPaths(Count, seed: 3).GetColumn("level").Chunk(100)];
        MonteCarlo.AssertMean(1109.8959, [.. paths.Select(path => path[0])], 1.1);
        MonteCarlo.AssertMean(48.2376 * 48.2376, [.. paths.Select(path => Math.Pow(path[28] - 950.9293, 2))], 60);

        // The covariance of neighbours is the smoother's gain times the later variance.
        double gain = 63.5007 * 63.5007 / (63.5007 * 63.5007 + 38.33 * 38.33);
        MonteCarlo.AssertMean(gain * 48.2376 * 48.2376, [.. paths.Select(path => (path[50] - 829.5503) * (path[49] - 829.5503))], 60);
    }

    [Fact]
    public void ALongRunStaysAtItsSteadyState()
    {
        KalmanResult run = KalmanFilter.Run(Known.LocalLevel, SmcData.FromValues(new double[100_000]));
        Assert.Equal(48.2376, run.GetEstimates(new() { Kind = EstimateKind.Smoothed, Steps = [50_000] })[0].StdDev, 4);
    }

    [Fact]
    public void FaultsAndLimitsAreRefusedByName()
    {
        AssertRefused("line 6", Known.LocalLevel, new() { Parameters = new Dictionary<string, double> { ["sdLevel"] = -1 } });
        AssertRefused("line 7", Known.LocalLevel, new() { Parameters = new Dictionary<string, double> { ["sdNoise"] = -1 } });
        AssertRefused("overflows", SmcModel.Parse("initial { x ~ normal(0, 1) }; step { x = 1e10 * x }"), new());
        AssertRefused("at most 500", SmcModel.Parse("initial { for i in 1..501 { x[i] ~ normal(0, 1) } }"), new());
        Assert.Throws<OperationCanceledException>(() => KalmanFilter.Run(Known.LocalLevel, Known.Nile, cancellation: new(canceled: true)));

        static void AssertRefused(string reason, SmcModel model, KalmanOptions options) =>
            Assert.Contains(
                reason, Assert.Throws<SmcException>(() => KalmanFilter.Run(model, Known.Nile, options)).Message, StringComparison.Ordinal);
    }

    private static void AssertMatches(JointGaussian joint, IGrouping<int, Estimate> rows, int lastRow)
    {
        var exact = joint.Given(rows.Key, lastRow);
        Assert.Equal(exact.Mean.Take(rows.Count()), rows.Select(row => row.Mean), Within(1e-8));
        Assert.Equal(exact.Covariance.Diagonal().Take(rows.Count()), rows.Select(row => row.StdDev * row.StdDev), Within(1e-8));
    }

    private static double[] Means(KalmanResult run, EstimateKind kind) => [.. run.GetEstimates(new() { Kind = kind }).Select(row => row.Mean)];

    private static EqualityComparer<double> Within(double tolerance) => EqualityComparer<double>.Create((a, b) => Math.Abs(a - b) <= tolerance);
}
