using System.Management.Automation;
using System.Management.Automation.Runspaces;
using SmcPS;

if (args is not [string manifest, string script, string dataPath])
{
    Console.Error.WriteLine("Give the paths of SmcPS.psd1, a script with a -Data parameter, and a data file.");
    return 2;
}

var session = InitialSessionState.CreateDefault2();
session.ImportPSModule(Path.GetFullPath(manifest));
session.ThrowOnRunspaceOpenError = true;
session.Variables.Add(new SessionStateVariableEntry("ErrorActionPreference", ActionPreference.Stop, null));
if (OperatingSystem.IsWindows()) session.ExecutionPolicy = Microsoft.PowerShell.ExecutionPolicy.RemoteSigned;

try
{
    using var shell = PowerShell.Create(session);
    shell.Streams.Warning.DataAdded += (_, added) => Console.Error.WriteLine($"Warning: {shell.Streams.Warning[added.Index]}");

    // The module uses this program's copy of the engine, so objects cross in both directions as they are.
    shell.AddCommand(Path.GetFullPath(script)).AddParameter("Data", SmcData.Load(dataPath));
    foreach (PSObject? output in shell.Invoke()) Console.WriteLine(Describe(output?.BaseObject));
    return 0;
}
catch (Exception error) when (error is RuntimeException or SmcException)
{
    Exception cause = (error as RuntimeException)?.ErrorRecord.Exception ?? error;
    Console.Error.WriteLine(cause is SmcException known ? $"{known.Kind}: {known.Message}" : error.Message);
    return 1;
}

static string Describe(object? output) => output switch
{
    SmcResult result => $"Result: {result.Method} gives {result.LogLikelihood:F3}, fingerprint {result.Fingerprint}",
    Estimate estimate => $"Estimate: {estimate.Variable} at step {estimate.Step} is {estimate.Mean:F1}",
    _ => $"Other: {output}",
};
