using System.Management.Automation;

namespace SmcPS.Cmdlets;

/// <summary>
/// Runs a tiny filter on another core while PowerShell finishes the import. The vector loops are compiled on first use,
/// for the processor at hand, which would otherwise take most of a first short run's time.
/// </summary>
public sealed class WarmUp : IModuleAssemblyInitializer
{
    private const string Model = "param s = 1; initial { x ~ normal(0, s) }; step { x ~ normal(x, s) }; observe { y ~ normal(x, s) }";
    private static int imports;

    void IModuleAssemblyInitializer.OnImport()
    {
        if (Environment.ProcessorCount > 1 && Interlocked.Increment(ref imports) == 1) _ = Task.Run(Filter);
    }

    // A pool thread does not keep the process alive, and a task that nobody awaits keeps any exception to itself.
    private static void Filter() => ParticleFilter.Run(
        SmcModel.Parse(Model), SmcData.FromValues([0, 1, 0]),
        new FilterOptions { Particles = 64, EssThreshold = 1, Seed = 0, ThreadCount = 1 });
}
