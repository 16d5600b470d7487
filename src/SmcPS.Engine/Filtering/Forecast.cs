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
}

/// <summary>Predicts states and observations past the end of a result's data.</summary>
public static class Forecast
{
    /// <summary>Runs the result's last particles onward. Any other result is first filtered, at its own parameters.</summary>
    public static IReadOnlyList<Estimate> Run(SmcResult result, ForecastQuery? query = null, CancellationToken cancellation = default) =>
        Run(result, query ?? new(), new RunControl(null, cancellation));

    internal static IReadOnlyList<Estimate> Run(SmcResult result, ForecastQuery query, RunControl control)
    {
        ArgumentNullException.ThrowIfNull(result);
        Expect.AtLeast(query.Steps, 1, nameof(query.Steps));
        ParticleResult start = result as ParticleResult ?? Refilter(result, control);
        double[] weights = start.FinalWeights("forecasts").Normalised();
        Problem longer = query.Future is { } future
            ? ProblemExtension.Append(start.Problem, start.Options, future, query.Columns, observe: false)
            : ProblemExtension.AppendEmpty(start.Problem, start.Options, query.Steps ?? 1);
        int[] steps = [.. Enumerable.Range(start.Problem.Timeline.Count, Math.Max(longer.LastStep - start.Problem.LastStep, 0))
            .Where(step => longer.Timeline.IsObserved(step) || longer.Timeline.Row(step) < 0).Take(query.Steps ?? int.MaxValue)];
        if (steps.Length < (query.Steps ?? 1))
            throw SmcException.Argument($"Steps is {query.Steps ?? 1}, but the coming Data reach only {steps.Length} rows past the result.");

        CheckedModel? model = start.Model.Structure;
        string[] names = [.. start.Model.Variables, .. (model?.Observations ?? []).Select(observation => model!.Columns[observation.Column].Name)];
        var wanted = new EstimateQuery { Steps = steps, Variables = query.Variables, Expressions = query.Expressions, Quantiles = query.Quantiles };
        var summariser = new Summariser(longer, new(wanted, names, longer.LastStep));

        using WorkerTeam team = start.Settings.TeamFor(weights.Length, names.Length, control);
        var loop = new ParticleLoop(longer, new(Simulation.FreeRun(longer)), weights.Length, ResamplingRule.Never, team);
        LoopState last = start.Record.Final;
        double[][] state = [.. names.Select((_, i) => i < start.Model.Variables.Count ? last.State[i] : [])];
        loop.Start(longer, RandomPurpose.Forecast.Of(start.Settings.Key), new FilteredClouds(summariser, start.Record.Lineage is { } lines ? new(lines) : null));
        loop.Restore(last with { State = state, ResamplingDue = false, Casualties = null });
        while (loop.Step < steps[^1])
        {
            loop.Advance();
            control.Report("Forecasting", loop.Step - last.Step, steps[^1] - last.Step);
        }
        return loop.Casualties is { } failure
            ? throw SmcException.Argument($"The forecast reached a value that is not a number at step {failure.FirstStep}, from {failure.Cause}.")
            : summariser.Rows;
    }

    private static ParticleResult Refilter(SmcResult result, RunControl control)
    {
        const int Particles = 20_000;
        var options = new FilterOptions { Particles = Particles, Seed = result.Seed ?? 0 }.Continuing(result);
        return (ParticleResult)options.Run(result.Model, result.Data, control);
    }
}
