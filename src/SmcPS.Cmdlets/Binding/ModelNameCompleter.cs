using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;

namespace SmcPS.Cmdlets;

/// <summary>Completes the names of the built-in models.</summary>
internal sealed class ModelNameCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName, string parameterName, string wordToComplete, CommandAst commandAst, IDictionary fakeBoundParameters) =>
        SmcModel.BuiltInNames
            .Where(name => name.StartsWith(wordToComplete.Trim('\'', '"'), StringComparison.OrdinalIgnoreCase))
            .Select(name => new CompletionResult(name));
}
