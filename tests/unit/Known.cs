namespace SmcPS.Tests;

/// <summary>Data and answers that were computed apart from the engine: by Kalman recursion, or on a fine grid.</summary>
internal static class Known
{
    public const double NileLogLikelihood = -639.711716;
    public const double NileWithGapsLogLikelihood = -387.752957;
    public const double SharpNileLogLikelihood = -655.703517;
    public const double GdpLogLikelihood = -243.5714;

    public static SmcModel LocalLevel { get; } = SmcModel.BuiltIn("local-level");

    public static SmcModel Volatility { get; } = SmcModel.BuiltIn("volatility");

    public static SmcData Nile { get; } = SmcData.Load(Repository.File("examples/data/nile.csv"));

    public static SmcData NileWithGaps { get; } = SmcData.FromColumns(
        ("flow", [.. Nile.GetColumn("flow").Select((flow, step) => step is (>= 20 and < 40) or (>= 60 and < 80) ? double.NaN : flow)]));

    public static SmcData Gdp { get; } = SmcData.Load(Repository.File("examples/data/us-gdp-growth.csv"));

    public static Dictionary<string, double> SharpNile => new() { ["sdLevel"] = 150, ["sdNoise"] = 5 };
}
