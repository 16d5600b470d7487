namespace SmcPS;

/// <summary>How a model meets its data: the settings that every method shares.</summary>
public abstract record ProblemOptions
{
    private protected ProblemOptions()
    {
    }

    /// <summary>Values that replace the defaults of parameters.</summary>
    public IReadOnlyDictionary<string, double>? Parameters { get; init; }

    /// <summary>Maps a name in the model to the header of the column that holds it.</summary>
    public IReadOnlyDictionary<string, string>? Columns { get; init; }

    /// <summary>The column of times (numbers, or dates in days). Without it, rows are at the times 0, 1, 2 and so on.</summary>
    public string? TimeColumn { get; init; }

    /// <summary>The time of step 0, when that comes before the first row. A date counts in days since 1970-01-01.</summary>
    public double? StartTime { get; init; }

    /// <summary>
    /// Splits each gap between rows into the fewest equal steps no longer than this. Without data, it is every step's length.
    /// </summary>
    public double? StepSize { get; init; }

    /// <summary>The number of the last step. The default is the step of the last row.</summary>
    public int? Steps { get; init; }
}
