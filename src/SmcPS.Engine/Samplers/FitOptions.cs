namespace SmcPS;

/// <summary>The settings of a method that learns a model's parameters.</summary>
public abstract record FitOptions : StochasticOptions
{
    private protected FitOptions()
    {
    }

    /// <summary>The parameters to hold at their values. Their priors are ignored.</summary>
    public IReadOnlyList<string> Fixed { get; init; } = [];

    /// <summary>The most threads that the run may use.</summary>
    internal int Threads => ThreadCount ?? Environment.ProcessorCount;

    // A model of factors alone reads no data, and counts them once.
    internal static bool NeedsNoData(SmcModel? model, SmcData? data) =>
        data is null && model?.Structure is { States.Count: 0, Columns.Count: 0 };

    internal override SmcResult Run(SmcModel model, SmcData? data, RunControl control) =>
        Steps is null && NeedsNoData(model, data) ? (this with { Steps = 0 }).Run(model, data, control) : base.Run(model, data, control);

    internal override void Validate()
    {
        base.Validate();
        if (Fixed is null || Fixed.Contains(null)) throw SmcException.Argument($"Fixed must be a list of parameters' names.");
    }
}
