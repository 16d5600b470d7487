using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace SmcPS.Tests;

public sealed class DivergenceTests
{
    [Fact]
    public void NullArgumentsAreNamed()
    {
        Assert.Throws<ArgumentNullException>("model", () => Divergence.OfFilterStep(null!, new Dictionary<string, double>()));
        Assert.Throws<ArgumentNullException>("options", () => WeightCollapse.Measure(null!));
    }

    private static readonly double[][] Design = [[1, 0.5, 0], [0, 1, -1]];

    private static readonly SmcModel TwoStates = SmcModel.Parse("""
        param r = 0.1; param start = 0; param drift = 0; param bias = 0
        initial { a ~ normal(start, 1); b ~ normal(0, 1) }
        step { a ~ normal(drift + 0.9 * a + 0.2 * b, sqrt(0.5)); b ~ normal(0.8 * b, sqrt(0.5)) }
        observe { y ~ normal(bias + a, r) }
        """);

    public static TheoryData<string, Func<Divergence>> BadInput => new()
    {
        { "TargetCovariance must be symmetric, but", () => Divergence.OfGaussians(0, Rows([1, 0.5], [0.4, 1]), 0, 1) },
        { "ProposalCovariance must be symmetric positive definite", () => Divergence.OfGaussians(0, 1, 0, Rows([1, 2], [2, 1])) },
        { "ProposalCovariance must be symmetric positive definite", () => Divergence.OfGaussians(0, 1, 0, Rows([1, 1], [1, 1])) },
        { "TargetCovariance is a covariance, so it must be square", () => Divergence.OfGaussians(0, Design, 0, 1) },
        { "TargetMean must be a list of 2", () => Divergence.OfGaussians(List(1, 2, 3), List(1, 1), 0, 1) },
        { "ProposalMean must hold finite numbers", () => Divergence.OfGaussians(0, 1, double.NaN, 1) },
        { "NoiseCovariance must be symmetric positive definite", () => Divergence.OfInverseProblem(Design, 1, 0, List(1, 1)) },
        { "PriorCovariance must be 3 by 3", () => Divergence.OfInverseProblem(Design, List(1, 1), 1, List(1, 1)) },
        { "Observation must be a list of 2", () => Divergence.OfInverseProblem(Design, 1, 1, List(1, 1, 1)) },
        { "Design is empty", () => Divergence.OfInverseProblem(List(), 1, 1, 1) },
        { "past what can be computed", () => Divergence.OfInverseProblem(1e300, 1e300, 1e-300, 1) },
        { "Dimension is 3", () => Divergence.OfCoordinates(List(1, 2), 1, 3) },
        { "Lambda must be at least 0", () => Divergence.OfCoordinates(-1, 1) },
        { "Observation must be a list of 1", () => Divergence.OfFilterStep(TwoStates, List(1, 2)) },
        { "needs a linear-Gaussian model", () => Divergence.OfFilterStep(Known.Volatility, 1) },
    };

    [Fact]
    public void MatchesTheKnownAnswers()
    {
        Close(3.511166404, Divergence.OfGaussians(List(1, -0.5), Rows([0.5, 0.1], [0.1, 0.8]), 0, Rows([1, 0.3], [0.3, 2])).Rho);
        Divergence inverse = Divergence.OfInverseProblem(Design, List(1, 2, 0.5), List(0.1, 0.2), List(0.7, -1.2));
        Close(14.17197175, inverse.Rho);
        Close(27.5, inverse.IntrinsicDimension);
        Close(1.73942276, Divergence.OfCoordinates(1.3, 1).Rho);
        Close(0.868797496, Divergence.OfCoordinates(1.3, 1).Hellinger);
        Close(553.5533113, Divergence.OfCoordinates(1.3, 1, 1000).LogRho);
        Close(553.5533113, Divergence.OfInverseProblem(1, 1.3, 1, Math.Sqrt(2.3), dimension: 1000).LogRho);
    }

    [Theory]
    [InlineData(StepProposal.Standard, 15.34249298, 135)]
    [InlineData(StepProposal.Optimal, 2.065974226, 5.0 / 3)]
    public void FilterStepMatchesTheKnownAnswersAtAnyOffset(StepProposal proposal, double rho, double dimension)
    {
        Divergence centred = Divergence.OfFilterStep(TwoStates, 1.3, proposal);
        Close(rho, centred.Rho);
        Close(dimension, centred.IntrinsicDimension);
        var offsets = new Dictionary<string, double> { ["start"] = 10, ["drift"] = -2, ["bias"] = 100 };
        Close(rho, Divergence.OfFilterStep(TwoStates, 1.3 + 9 - 2 + 100, proposal, offsets).Rho);
    }

    [Fact]
    public void FilterStepTakesInputsMissingCellsAndDegenerateParts()
    {
        var model = SmcModel.Parse(
            "input u\nparam r = 1\ninitial { x = 0 }\nstep { x ~ normal(x + u, 2) }\nobserve { y ~ normal(x, r); w ~ normal(x, 5) }");
        var row = new Dictionary<string, double> { ["y"] = 4, ["u"] = 3 };
        Close(Divergence.OfInverseProblem(1, 4, 1, 1).Rho, Divergence.OfFilterStep(model, row).Rho);
        Assert.Equal(1, Divergence.OfFilterStep(model, row, StepProposal.Optimal).Rho);
        Assert.False(Divergence.OfFilterStep(model, row, StepProposal.Standard, new Dictionary<string, double> { ["r"] = 0 }).IsFinite);
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(7, false)]
    [InlineData(1.999999, true)]
    public void IsInfiniteUnlessTwiceTheProposalExceedsTheTarget(double ratio, bool isFinite)
    {
        Matrix<double> proposal = Matrix<double>.Build.DenseOfRowArrays([1, 0.3], [0.3, 2]);
        Divergence[] divergences = [Divergence.OfGaussians(0, ratio * proposal, 1, proposal), Divergence.OfGaussians(0, ratio * 3, 0, 3)];
        foreach (Divergence divergence in divergences)
        {
            Assert.Equal(isFinite, divergence.IsFinite);
            Assert.Equal(isFinite, divergence.Warning is null);
            Assert.InRange(divergence.Hellinger, 0.1, 1);
        }
    }

    [Fact]
    public void MomentsAndAveragesMatchQuadrature()
    {
        static double Integral(Func<double, double> f) => Integrate.GaussLegendre(f, -25, 25, 1024);
        static double LogWeight(double x) => Normal.PDFLn(0.7, 0.6, x) - Normal.PDFLn(-0.2, 1.1, x);
        Divergence pair = Divergence.OfGaussians(0.7, 0.36, -0.2, 1.21);
        foreach (double order in new[] { 0.25, 1, 2, 3.5 })
            Close(Integral(x => Normal.PDF(-0.2, 1.1, x) * Math.Exp(order * LogWeight(x))), pair.GetMoment(order));
        Close(Integral(x => Normal.PDF(0.7, 0.6, x) * LogWeight(x)), pair.KullbackLeibler);
        Close(Integral(z => Normal.PDF(0, 1, z) * Divergence.OfCoordinates(1.3, z).Rho), Divergence.OfCoordinates(1.3, 0).MeanRho);
        Close(Integral(z => Normal.PDF(0, 1, z) * Divergence.OfCoordinates(1.3, z).Hellinger), Divergence.OfCoordinates(1.3, 0).MeanHellinger);
        Close(2 / Math.Sqrt(3) - 1, Divergence.OfCoordinates(1e12, 1).RelativeVariance);
    }

    [Fact]
    public void RandomInverseProblemsMatchTheKalmanGainFormula()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            int k = random.Next(1, 6), d = random.Next(1, 6);
            Matrix<double> a = Draw(random, k, d), prior = Covariance(random, d), noise = Covariance(random, k);
            Matrix<double> identity = Matrix<double>.Build.DenseIdentity(d);
            Vector<double> y = Draw(random, k, 1).Column(0);
            Matrix<double> gain = prior * a.Transpose() * (a * prior * a.Transpose() + noise).Inverse(), shrink = gain * a;
            Vector<double> mean = gain * y;
            double expected = mean * ((identity + shrink) * prior).Solve(mean) - Math.Log((identity - shrink * shrink).Determinant()) / 2;
            Divergence divergence = Divergence.OfInverseProblem(a, prior, noise, y);
            Close(Math.Exp(expected), divergence.Rho);
            Close(divergence.Rho, Divergence.OfGaussians(mean, (identity - shrink) * prior, 0, prior).Rho);
            Close(noise.Solve(a * prior * a.Transpose()).Trace(), divergence.IntrinsicDimension);
            Assert.True(divergence.KullbackLeibler <= divergence.Renyi2);
        }
    }

    [Fact]
    public void RhoGrowsAsTheNumberOfObservationsInNoiseAndPriorScale()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 50; trial++)
        {
            int k = random.Next(1, 4), d = k + random.Next(1, 4);
            Matrix<double> a = Draw(random, k, d), prior = Covariance(random, d), noise = Covariance(random, k), y = Draw(random, k, 1);
            double LogRho(double sigma, double gamma) => Divergence.OfInverseProblem(a, sigma * sigma * prior, gamma * gamma * noise, y).LogRho;
            Assert.Equal(k, (LogRho(1, 1e-12) - LogRho(1, 1e-6)) / Math.Log(1e6), 1e-6);
            Assert.Equal(k, (LogRho(1e12, 1) - LogRho(1e6, 1)) / Math.Log(1e6), 1e-6);
        }
    }

    [Fact]
    public void TheOptimalProposalAlwaysBeatsTheStandardOne()
    {
        var model = SmcModel.Parse("""
            param a = 1; param b = 1; param c = 1; param d = 1; param e = 1; param f = 1; param g = 1
            initial { u ~ normal(a, 1); v ~ normal(b * u, exp(c)) }
            step { u ~ normal(d * u + v, exp(e)); v ~ normal(f * prev(u) - v, 1) }
            observe { y ~ normal(u + g * v, exp(a)); z ~ normal(v, exp(b)) }
            """);
        var random = new Random(3);
        for (int trial = 0; trial < 60; trial++)
        {
            var parameters = model.Parameters.Keys.ToDictionary(name => name, _ => Normal.Sample(random, 0, 1));
            Matrix<double> y = Draw(random, 2, 1);
            Assert.True(Divergence.OfFilterStep(model, y, StepProposal.Standard, parameters).LogRho
                > Divergence.OfFilterStep(model, y, StepProposal.Optimal, parameters).LogRho);
        }
    }

    [Fact]
    public void HugeDiagonalsAndRowsStayFlat()
    {
        const int Size = 100_000;
        double[] ones = [.. Enumerable.Repeat(1.0, Size)];
        double each = Math.Log(1e12 / Math.Sqrt(2e12)) + 0.5;
        Close(Size * each, Divergence.OfInverseProblem(ones, Matrix<double>.Build.DiagonalIdentity(Size), 1e-12, ones).LogRho);
        Close(Divergence.OfInverseProblem(1, Size, 1, 3).LogRho, Divergence.OfInverseProblem(ones, ones, 1, 3).LogRho);
        Close(Size * Divergence.OfGaussians(1, 1, 0, 2).LogRho, Divergence.OfGaussians(ones, ones, 0, 2).LogRho);
    }

    [Fact]
    public void ExtremeScalesGiveAnAnswerOrARefusal()
    {
        double[] scales = [1e-320, 1e-200, 1e-30, 1, 1e30, 1e200, 1e308];
        var random = new Random(4);
        int answered = 0;
        for (int trial = 0; trial < 1000; trial++)
        {
            double Scale() => random.Next(2) == 0 ? 1 : scales[random.Next(scales.Length)];
            SmcMatrix Spread() => random.Next(2) == 0 ? List(Scale(), Scale()) : Scale() * Covariance(random, 2);
            Divergence? divergence = null;
            Exception? error = Record.Exception(() => divergence = trial % 2 == 0
                ? Divergence.OfGaussians(List(Scale(), 0), Spread(), 0, Spread())
                : Divergence.OfInverseProblem(Scale() * Draw(random, 2, 2), Spread(), Spread(), List(Scale(), 1)));
            Assert.True(error is null or SmcException, error?.ToString());
            if (divergence is null) continue;
            Assert.DoesNotContain([divergence.LogRho, divergence.Hellinger, divergence.KullbackLeibler, divergence.RelativeVariance], double.IsNaN);
            answered++;
        }
        Assert.InRange(answered, 500, 999);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    public void EachStepOfARunMatchesTheExactPrediction(double threshold)
    {
        double[] flow = Known.Nile.GetColumn("flow")[..25];
        IReadOnlyList<Divergence> steps = Divergence.PerStep(
            ParticleFilter.Run(Known.LocalLevel, SmcData.FromValues(flow), new() { Particles = 30_000, EssThreshold = threshold, Seed = 1 }));
        foreach ((int step, ExactLevel level) in ExactLevel.Filter(flow).Index())
        {
            Divergence exact = Divergence.OfInverseProblem(1, level.PredictedVariance, ExactLevel.NoiseVariance, flow[step], level.PredictedMean);
            Assert.Equal(exact.LogRho, steps[step].LogRho, 0.05 * exact.LogRho + 0.01);
            Assert.Equal(exact.KullbackLeibler, steps[step].KullbackLeibler, 0.05 * exact.KullbackLeibler + 0.01);
            Assert.Equal(exact.Hellinger, steps[step].Hellinger, 0.01);
        }
    }

    [Theory]
    [MemberData(nameof(BadInput), DisableDiscoveryEnumeration = true)]
    public void BadInputNamesTheArgument(string message, Func<Divergence> call) =>
        Assert.Contains(message, Assert.Throws<SmcException>(call).Message);

    private static void Close(double expected, double? actual) => Assert.Equal(expected, actual!.Value, 1e-8 * Math.Abs(expected));

    private static SmcMatrix List(params double[] values) => values;

    private static SmcMatrix Rows(params double[][] rows) => rows;

    private static Matrix<double> Draw(Random random, int rows, int columns) => Matrix<double>.Build.Random(rows, columns, new Normal(random));

    private static Matrix<double> Covariance(Random random, int size)
    {
        Matrix<double> root = Draw(random, size, size + 2);
        return root * root.Transpose() / size;
    }
}
