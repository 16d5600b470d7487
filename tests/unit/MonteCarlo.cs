namespace SmcPS.Tests;

/// <summary>Assertions whose tolerance is a few standard errors of the repeats themselves.</summary>
internal static class MonteCarlo
{
    public static double[] Repeat(int seeds, Func<int, double> run) => [.. Enumerable.Range(1, seeds).Select(run)];

    public static double Variance(IReadOnlyCollection<double> values)
    {
        double mean = values.Average();
        return values.Sum(value => (value - mean) * (value - mean)) / (values.Count - 1);
    }

    /// <summary>The mean is within four standard errors of the truth, and that error is small enough for the test to mean something.</summary>
    public static void AssertMean(double expected, IReadOnlyCollection<double> values, double largestError, double slack = 0)
    {
        double mean = values.Average(), error = Math.Sqrt(Variance(values) / values.Count);
        Assert.True(error <= largestError, $"The standard error is {error}, above {largestError}.");
        Assert.True(Math.Abs(mean - expected) <= 4 * error + slack, $"Expected {expected}, got {mean} +/- {error}.");
    }

    /// <summary>The likelihoods, on the natural scale, average to the truth.</summary>
    public static void AssertUnbiased(double logTruth, IEnumerable<double> logLikelihoods, double largestError, double slack = 1e-6) =>
        AssertMean(1, [.. logLikelihoods.Select(value => Math.Exp(value - logTruth))], largestError, slack);
}
