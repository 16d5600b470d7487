using System.Management.Automation;

namespace SmcPS.Cmdlets;

/// <summary>Follows a model's hidden state through data, and estimates their likelihood.</summary>
/// <remarks>
/// <para>
/// The result has LogLikelihood with its StandardError, a Verdict, and Steps with each step's ESS. Pipe it to Get-SmcEstimate,
/// Get-SmcPath, Get-SmcForecast or Export-SmcReport. A run that should not be trusted writes a warning that names the cure.
/// </para>
/// <para>The first row is observed at step 0. A missing cell drops only the statement that reads it.</para>
/// </remarks>
/// <example>
/// <code>Import-Csv examples/data/nile.csv | Invoke-ParticleFilter -Model local-level -Seed 1</code>
/// Filters the Nile's flow with a built-in model.
/// </example>
/// <example>
/// <code>Invoke-ParticleFilter volatility examples/data/us-gdp-growth.csv -Particles 10000 -Parameter @{ rho = 0.9 } -Seed 1</code>
/// More particles, and another value for a parameter.
/// </example>
[Cmdlet(VerbsLifecycle.Invoke, "ParticleFilter")]
[OutputType(typeof(FilterResult))]
public sealed class InvokeParticleFilterCommand : ParticleCmdlet
{
    /// <summary>How particles are proposed. The default, Bootstrap, works with every model.</summary>
    [Parameter]
    public FilterMethod Method { get; set; }

    /// <summary>Keeps the particles' paths. Without it, asking for paths or smoothed estimates repeats the run.</summary>
    [Parameter]
    public SwitchParameter KeepHistory { get; set; }

    private protected override StochasticOptions Options() => WithParticles(new FilterOptions { Method = Method, KeepHistory = KeepHistory });
}
