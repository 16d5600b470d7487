using MathNet.Numerics.Distributions;

namespace SmcPS.Tests;

/// <summary>Events that are reached in more than one way, where a lookahead that finds only one gives even weights and a wrong answer.</summary>
public class HardConstraintTests
{
    private const string Walk = "initial { x = 0 }; step { x ~ normal(x, 1) }";
    private const string Plane = "initial { x = 0; y = 0 }; step { x ~ normal(x, 1); y ~ normal(y, 1) }";

    public static TheoryData<string, string, double, double> Cases => new()
    {
        { Walk, "at 30: abs(x) > 35", Math.Log(2 * Tail(35)), 0.1 },
        { Plane, "at 30: max(x, y) > 35", Math.Log(2 * Tail(35)), 0.15 },
        { Plane, "at 30: x^2 + y^2 > 1200", -20, 0.3 },
        { Walk, "at 30: abs(x - 20) < 0.001", Math.Log(0.002) + Normal.PDFLn(0, Math.Sqrt(30), 20), 0.02 },
        // One rare jump, at any step, is ten times likelier than a drift.
        {
            "initial { x = 0 }; step { let jump ~ bernoulli(1e-6); x ~ normal(x + 30 * jump, 1) }", "at 30: x > 25",
            Math.Log(Tail(25) + 30e-6 * Tail(-5)), 0.1
        },
        // Scaled by 1e-20.
        { "initial { x = 0 }; step { x ~ normal(x, 1e-20) }", "at 30: x == 2e-19", Normal.PDFLn(0, Math.Sqrt(30) * 1e-20, 2e-19), 1e-6 },
    };

    [Theory]
    [MemberData(nameof(Cases))]
    public void AutoFindsEveryWay(string source, string constraint, double logP, double largestError)
    {
        ConstrainedResult run = Run(source, constraint, LookaheadMethod.Auto, 1);
        BootstrapTests.AssertNear(logP, run.LogLikelihood, run.StandardError, largestError);
    }

    [Fact]
    public void AFlagLeadsTheGridToItsLevel()
    {
        ConstrainedResult run = Run("initial { x = 0; hit = 0 }; step { x ~ normal(x, 1); hit = hit || x > 15 }", "at 30: hit > 0.5 && x < 0", LookaheadMethod.Auto, 1);
        // By reflection at the level, which steps overshoot by 0.5826 on average.
        Assert.Equal(Math.Log(Tail(2 * 15.5826)), run.LogLikelihood, 0.3);
    }

    [Theory]
    [InlineData("student_t(5, x, 1)", 60)]
    [InlineData("cauchy(x, 1)", 1000)]
    public void ARareEventOfHeavyTailedStepsIsWarnedOf(string law, int end) => Assert.Contains(
        "by one jump", Run($"initial {{ x = 0 }}; step {{ x ~ {law} }}", $"at 20: x == {end}", LookaheadMethod.Auto, 1).Warnings[0]);

    [Fact]
    public void PeisDoesNotKeepARoundThatDiverged() =>
        Assert.InRange(Run(Walk, "at 30: 100 ~ normal(x^2, 1)", LookaheadMethod.Peis, 2).LogLikelihood, -9, -5);

    [Fact]
    public void FilteredEstimatesDoNotSeeTheConstraint()
    {
        Estimate middle = Run(Walk, "at 30: x > 30", LookaheadMethod.Auto, 1).GetEstimates(new() { Kind = EstimateKind.Filtered, Steps = [16] })[0];
        BootstrapTests.AssertNear(0, middle.Mean, middle.StandardError, 0.06);
        Assert.Equal(4, middle.StdDev, 0.15);
    }

    private static double Tail(double level) => Normal.CDF(0, Math.Sqrt(30), -level);

    private static ConstrainedResult Run(string source, string constraint, LookaheadMethod lookahead, int seed) => ConstrainedSmc.Run(
        SmcModel.Parse(source), null, new() { Steps = 30, Constraints = [constraint], Lookahead = lookahead, Particles = 10_000, Seed = seed });
}
