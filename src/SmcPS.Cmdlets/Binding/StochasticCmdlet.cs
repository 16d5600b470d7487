using System.Management.Automation;

namespace SmcPS.Cmdlets;

/// <summary>A cmdlet that runs a model with random numbers, and writes a result for each replicate.</summary>
public abstract class StochasticCmdlet : ModelCmdlet
{
    /// <summary>Fixes the random numbers. Without it one is chosen, and recorded in the result.</summary>
    [Parameter]
    public long? Seed { get; set; }

    /// <summary>Which of the seed's independent streams to run, such as 0..99; each gives a result. The default is 0.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public int[] Replicate { get; set; } = [0];

    /// <summary>The most threads to use; by default as many as help. It never changes the result.</summary>
    [Parameter]
    public int? ThreadCount { get; set; }

    /// <summary>The method's own settings; the common ones are filled in afterwards.</summary>
    private protected abstract StochasticOptions Options();

    private protected override void Run(SmcModel model, SmcData? data)
    {
        StochasticOptions options = WithProblem(Options());
        options = options with { Seed = Seed ?? options.Seed ?? StochasticOptions.NewSeed(), ThreadCount = ThreadCount };
        foreach (int replicate in IsBound(nameof(Replicate)) ? Replicate : [options.Replicate])
            WriteResult((options with { Replicate = replicate }).Run(model, data, Control));
    }
}
