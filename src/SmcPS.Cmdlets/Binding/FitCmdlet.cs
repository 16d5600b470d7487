using System.Management.Automation;

namespace SmcPS.Cmdlets;

/// <summary>A cmdlet that learns a model's parameters.</summary>
public abstract class FitCmdlet : StochasticCmdlet
{
    /// <summary>The names of parameters to hold at their defaults, or at the values in -Parameter. By default all are fitted.</summary>
    [Parameter]
    [ValidateNotNull]
    public string[] Fixed { get; set; } = [];
}
