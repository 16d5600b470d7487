namespace SmcPS;

/// <summary>What to forecast.</summary>
public sealed record ForecastQuery
{
    /// <summary>How many rows ahead, spaced as the data's last two rows are. The default is 1, or all of <see cref="Future"/>.</summary>
    public int? Steps { get; init; }

    /// <summary>The coming rows' times and inputs, for a model that has inputs or for uneven times.</summary>
    public SmcData? Future { get; init; }

    /// <summary>Maps an input of the model to the header of the column of <see cref="Future"/> that holds it.</summary>
    public IReadOnlyDictionary<string, string>? Columns { get; init; }

    /// <summary>The variables and observations to report; all when empty.</summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>Expressions of the state to report.</summary>
    public IReadOnlyList<string> Expressions { get; init; } = [];

    /// <summary>Probabilities whose quantiles to find. The default is 0.05, 0.5 and 0.95.</summary>
    public IReadOnlyList<double> Quantiles { get; init; } = [0.05, 0.5, 0.95];

    /// <summary>Fixes the forecast's random numbers. The default is the seed of the result.</summary>
    public long? Seed { get; init; }
}
