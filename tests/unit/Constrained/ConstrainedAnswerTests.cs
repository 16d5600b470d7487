using System.Text.Json;

namespace SmcPS.Tests;

/// <summary>Small versions of the benchmark's problems.</summary>
public class ConstrainedAnswerTests
{
    private static readonly JsonElement Answers =
        JsonDocument.Parse(File.ReadAllText(Repository.File("examples/data/constrained-answers.json"))).RootElement;
    private static readonly SmcData Ideal = SmcData.Load(Repository.File("examples/data/trading.csv"));

    [Theory]
    [InlineData(2, LookaheadMethod.Auto, 0.03, 0.25)]
    [InlineData(3, LookaheadMethod.Auto, 0.03, 0.25)]
    [InlineData(3, LookaheadMethod.BackwardPilot, 1, 1.5)]
    public void SineCrossesItsWells(int row, LookaheadMethod lookahead, double logTolerance, double meanTolerance)
    {
        JsonElement answer = Answers.GetProperty("sine")[row];
        ConstrainedResult run = ConstrainedSmc.Run(SmcModel.BuiltIn("sine"), null, new()
        {
            Steps = 900,
            Constraints =
            [
                $"at 300: {answer.GetProperty("y")} ~ normal(x, {answer.GetProperty("s")})",
                $"at 600: -5.91 ~ normal(x, {answer.GetProperty("s")})",
                "at 900: x == -1.17",
            ],
            Lookahead = lookahead,
            Particles = 2500,
            Seed = 1,
        });
        Assert.Equal(answer.GetProperty("logP").GetDouble(), run.LogLikelihood, logTolerance);
        Assert.InRange(MeanSquaredError(run, answer, [150, 300, 450, 600, 750]), 0, meanTolerance * meanTolerance);
    }

    [Theory]
    [InlineData(0, LookaheadMethod.Auto, ConstrainedProposal.Auto, 0.0003)]
    [InlineData(0, LookaheadMethod.Peis, ConstrainedProposal.Auto, 0.0003)]
    [InlineData(0, LookaheadMethod.Peis, ConstrainedProposal.Model, 0.004)]
    [InlineData(0, LookaheadMethod.BackwardPilot, ConstrainedProposal.Auto, 0.004)]
    [InlineData(1, LookaheadMethod.Auto, ConstrainedProposal.Auto, 0.001)]
    public void TradingPathsHaveTheRightMeans(int row, LookaheadMethod lookahead, ConstrainedProposal proposal, double largestError)
    {
        JsonElement answer = Answers.GetProperty("trading")[row];
        ConstrainedResult[] runs = [.. Enumerable.Range(1, 12)
            .Select(seed => Trade(answer, new() { Lookahead = lookahead, Proposal = proposal, Seed = seed }))];
        Assert.InRange(runs.Average(run => MeanSquaredError(run, answer, [.. Enumerable.Range(1, 19)])), 0, largestError);
        MonteCarlo.AssertUnbiased(answer.GetProperty("logP").GetDouble(), runs.Select(run => run.LogLikelihood), 0.1, slack: 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void TheOptimalTradingPathHasNearlyTheBestUtility(int row)
    {
        JsonElement answer = Answers.GetProperty("trading")[row];
        SmcData path = OptimalPath.Find(Trade(answer, new() { Seed = 1 }), candidates: 500);
        (double[] x, double[] ideal, double alpha) = (path.GetColumn("x"), Ideal.GetColumn("ideal"), answer.GetProperty("alpha").GetDouble());
        double utility = -Enumerable.Range(1, 20).Sum(t =>
            2 * (Math.Pow(x[t] - x[t - 1], 2) + 2 * alpha * Math.Abs(x[t] - x[t - 1])) + (t < 20 ? 0.5 * Math.Pow(ideal[t] - x[t], 2) : 0));
        Assert.InRange(answer.GetProperty("bestUtility").GetDouble() - utility, -1e-6, 0.05);
        Assert.Equal(utility - 39 * Distribution.LogSqrtTwoPi + 20 * Math.Log(2), path.GetColumn("LogDensity")[20], 1e-9);
        Assert.Equal((0, 0), (x[0], x[20]));
    }

    [Theory]
    [InlineData(LookaheadMethod.Auto, 0.15, 0.015)]
    [InlineData(LookaheadMethod.ForwardPilot, 0.8, 0.055)]
    public void ACrashNeedsOnlyTheMarketAndItsVariance(LookaheadMethod lookahead, double probabilityTolerance, double shortfallTolerance)
    {
        // Each tolerance is about four times the method's error over the benchmark's seeds.
        ConstrainedResult run = ConstrainedSmc.Run(
            SmcModel.BuiltIn("crash"),
            null, new() { Steps = 126, Constraints = ["at 126: market < log(0.6)"], Lookahead = lookahead, Particles = 10_000, Seed = 1 });
        Assert.Matches(@"in market \(.*\) and log varM", run.Notes[0]);
        Assert.Equal(1, Math.Exp(run.LogLikelihood) / 9.36e-5, probabilityTolerance);
        Assert.Equal(0.5325, run.GetEstimates(new() { Expressions = ["1 - exp(firm)"], Steps = [126] })[0].Mean, shortfallTolerance);
    }

    [Theory]
    [InlineData("at 100: x > 60", -20.7368)]
    [InlineData("at 1..100: x > 0", -2.8762)]
    public void ARandomWalkRisesOrStaysPositive(string constraint, double logP)
    {
        ConstrainedResult run = ConstrainedSmc.Run(ConstraintKindTests.Walk, null, new() { Steps = 100, Constraints = [constraint], Seed = 1 });
        BootstrapTests.AssertNear(logP, run.LogLikelihood, run.StandardError, 0.02);
        Assert.True(run.Verdict.IsHealthy);
    }

    [Fact]
    public void AFiveDimensionalBridgeIsFittedAndAgreesWithAnotherMethod()
    {
        SmcModel ring = SmcModel.Parse("""
            initial { for i in 1..5 { x[i] = 0 } }
            step { for i in 1..5 { x[i] ~ normal(x[i] + 0.04 * (sin(prev(x[i % 5 + 1]) - x[i]) - sin(x[i])), 0.2) } }
            """);
        var options = new ConstrainedOptions { Steps = 20, Constraints = ["at 20: for i in 1..5 { x[i] == 0.25 * i }"], Particles = 4000, Seed = 1 };
        ConstrainedResult run = ConstrainedSmc.Run(ring, null, options);
        ConstrainedResult aimed = ConstrainedSmc.Run(ring, null, options with { Proposal = ConstrainedProposal.DurhamGallant, Particles = 40_000 });
        Assert.Contains("Gaussian lookahead fitted", run.Notes[0]);
        BootstrapTests.AssertNear(aimed.LogLikelihood, run.LogLikelihood, double.Hypot(run.StandardError!.Value, aimed.StandardError!.Value), 0.02);
    }

    private static ConstrainedResult Trade(JsonElement answer, ConstrainedOptions options) =>
        ConstrainedSmc.Run(SmcModel.BuiltIn("trading"), Ideal, options with
        {
            Constraints = ["at 20: x == 0"],
            Particles = 2000,
            Parameters = new Dictionary<string, double> { ["alpha"] = answer.GetProperty("alpha").GetDouble() },
        });

    private static double MeanSquaredError(ConstrainedResult run, JsonElement answer, int[] steps) =>
        run.GetEstimates(new() { Steps = steps })
            .Zip(answer.GetProperty("means").EnumerateArray(), (row, truth) => Math.Pow(row.Mean - truth.GetDouble(), 2)).Average();
}
