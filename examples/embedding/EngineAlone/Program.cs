using EngineAlone;
using SmcPS;

if (args is not [string dataPath])
{
    Console.Error.WriteLine("Give the path of a data file with a column called flow, such as examples/data/nile.csv.");
    return 2;
}

try
{
    // Compile once. Models, data, options and results are immutable, so threads can share them.
    SmcModel model = SmcModel.BuiltIn("local-level");
    SmcData data = SmcData.Load(dataPath);
    var options = new FilterOptions { Particles = 2000, Seed = 1 };

    RunOnManyThreads(model, data, options);
    WatchAndCancel(model, data, options);
    FilterAStream(model, data.GetColumn("flow"), options);
    RunAModelClass(data);
    return 0;
}
catch (SmcException error)
{
    Console.Error.WriteLine($"{error.Kind}: {error.Message}");
    return 1;
}

static void RunOnManyThreads(SmcModel model, SmcData data, FilterOptions options)
{
    // The runs already fill the cores, so each keeps to one thread.
    var results = new FilterResult[8];
    Parallel.For(0, results.Length, i => results[i] = ParticleFilter.Run(model, data, options with { Replicate = i, ThreadCount = 1 }));
    foreach (FilterResult result in results)
        Console.WriteLine($"Replicate {result.Replicate}: {result.LogLikelihood:F3}, fingerprint {result.Fingerprint}");
}

static void WatchAndCancel(SmcModel model, SmcData data, FilterOptions options)
{
    using var cancellation = new CancellationTokenSource();
    var watcher = new Watcher(progress =>
    {
        if (progress.Done % 10 == 0) Console.WriteLine($"{progress.Stage}: {progress.Done} of {progress.Total}");
        if (progress.Done == 30) cancellation.Cancel();
    });
    try
    {
        Console.WriteLine(ParticleFilter.Run(model, data, options, watcher, cancellation.Token));
    }
    catch (OperationCanceledException)
    {
        Console.WriteLine("Cancelled.");
    }
}

static void FilterAStream(SmcModel model, IEnumerable<double> readings, FilterOptions options)
{
    FilterResult? filter = null;
    foreach (double reading in readings)
    {
        SmcData row = SmcData.FromColumns(("flow", [reading]));
        filter = filter?.Update(row) ?? ParticleFilter.Run(model, row, options);
    }
    if (filter is not null) Console.WriteLine($"Streamed: {filter.GetEstimates()[^1]}, fingerprint {filter.Fingerprint}");
}

static void RunAModelClass(SmcData data)
{
    FilterResult result = ParticleFilter.Run(SmcModel.FromClass(new LocalLevel()), data, new() { Particles = 20_000, Seed = 1 });
    Console.WriteLine($"Model class: {result.LogLikelihood:F3} +/- {result.StandardError:F3}");
}
