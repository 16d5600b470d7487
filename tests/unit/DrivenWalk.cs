namespace SmcPS.Tests;

/// <summary>
/// A linear-Gaussian model in which everything varies with time, and two sensors each have gaps, with its answers by a scalar Kalman
/// recursion. A model with constant coefficients would hide an error of one step.
/// </summary>
internal static class DrivenWalk
{
    public const string Source = """
        input u
        initial { x ~ normal(u, 1) }
        step { x ~ normal((0.5 + 0.04 * t) * x + u * dt, 0.8 * sqrt(dt)) }
        observe { a ~ normal(x + 0.1 * time, 1); b ~ normal(2 * x, 1.5 + abs(u)) }
        """;

    private static readonly double[] Times = [0, 1, 1.5, 3.5, 4, 5, 7, 7.25];
    private static readonly double[] Inputs = [0.5, -2, 3, 0, -1, 2, -0.5, 1];
    private static readonly double[] First = [0.9, -1.2, double.NaN, 1.1, double.NaN, 2.9, 0.4, 1.8];
    private static readonly double[] Second = [0.2, double.NaN, 1.9, 0.5, double.NaN, 3.1, 1.7, double.NaN];

    public static SmcModel Model { get; } = SmcModel.Parse(Source);

    /// <summary>Run it with TimeColumn "when".</summary>
    public static SmcData Data { get; } = SmcData.FromColumns(("when", Times), ("u", Inputs), ("a", First), ("b", Second));

    public static (double LogLikelihood, double[] Predicted, double[] Filtered, double[] FilteredSd, double[] Smoothed) Exact { get; } = Solve();

    private static (double, double[], double[], double[], double[]) Solve()
    {
        int count = Times.Length;
        double[] predicted = new double[count], predictedVariance = new double[count], filtered = new double[count], variances = new double[count];
        double mean = Inputs[0], variance = 1, logLikelihood = 0;
        for (int t = 0; t < count; t++)
        {
            double dt = t > 0 ? Times[t] - Times[t - 1] : 0;
            if (t > 0) (mean, variance) = (Decay(t) * mean + Inputs[t] * dt, Decay(t) * Decay(t) * variance + 0.64 * dt);
            (predicted[t], predictedVariance[t]) = (mean, variance);
            Observe(First[t] - 0.1 * Times[t], 1, 1);
            Observe(Second[t], 2, 1.5 + Math.Abs(Inputs[t]));
            (filtered[t], variances[t]) = (mean, variance);
        }
        double[] smoothed = [.. filtered];
        for (int t = count - 2; t >= 0; t--)
            smoothed[t] += variances[t] * Decay(t + 1) / predictedVariance[t + 1] * (smoothed[t + 1] - predicted[t + 1]);
        return (logLikelihood, predicted, filtered, [.. variances.Select(Math.Sqrt)], smoothed);

        static double Decay(int t) => 0.5 + 0.04 * t;

        void Observe(double y, double gain, double sd)
        {
            if (double.IsNaN(y)) return;
            double spread = gain * gain * variance + sd * sd, surprise = y - gain * mean;
            logLikelihood -= 0.5 * (Math.Log(2 * Math.PI * spread) + surprise * surprise / spread);
            (mean, variance) = (mean + variance * gain / spread * surprise, variance * sd * sd / spread);
        }
    }
}
