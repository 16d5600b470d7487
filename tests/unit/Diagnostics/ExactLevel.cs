namespace SmcPS.Tests;

/// <summary>One step of the Kalman recursion for the local level at its defaults, written apart from the engine.</summary>
internal sealed record ExactLevel(double PredictedMean, double PredictedVariance, double Mean, double LogLikelihood)
{
    public const double NoiseVariance = 122.88 * 122.88;

    public static IEnumerable<ExactLevel> Filter(IEnumerable<double> flow)
    {
        double mean = 1000, variance = 500 * 500, logLikelihood = 0;
        foreach (double value in flow)
        {
            double total = variance + NoiseVariance, surprise = value - mean, filtered = mean + variance / total * surprise;
            logLikelihood -= (Math.Log(2 * Math.PI * total) + surprise * surprise / total) / 2;
            yield return new(mean, variance, filtered, logLikelihood);
            (mean, variance) = (filtered, variance * NoiseVariance / total + 38.33 * 38.33);
        }
    }
}
