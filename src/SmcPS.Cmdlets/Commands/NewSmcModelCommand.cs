using System.Collections;
using System.Management.Automation;

namespace SmcPS.Cmdlets;

/// <summary>Makes a model from text, a file, a built-in name or script blocks.</summary>
/// <remarks>
/// <para>The model language is described in about_SmcPS_Language. The text is checked at once, and an error shows its line and column.</para>
/// <para>
/// Script blocks are an escape hatch: each is called once a step with all the particles, as $_ and as its argument. They are much slower,
/// and only the bootstrap filter can run them.
/// </para>
/// </remarks>
/// <example>
/// <code>New-SmcModel 'initial { x = 0 }; step { x ~ normal(x, 1) }; observe { y ~ normal(x, 0.5) }'</code>
/// A random walk seen through noise.
/// </example>
/// <example><code>New-SmcModel -Name lorenz96 -Parameter @{ d = 8 }</code>A built-in model, with one of its constants changed.</example>
/// <example>
/// <code>
/// $model = New-SmcModel -Initial { $_.Draw('normal', 1000, 500) } -Step { $_.Draw('normal', $_['x'], 38) } -Observe {
///     $_.LogDensity('normal', $_.Data('flow'), $_['x'], 123)
/// }
/// Invoke-ParticleFilter $model examples/data/nile.csv -Seed 1
/// </code>
/// The Nile's model as script blocks.
/// </example>
[Cmdlet(VerbsCommon.New, "SmcModel", DefaultParameterSetName = nameof(Source))]
[OutputType(typeof(SmcModel))]
public sealed class NewSmcModelCommand : SmcCmdlet
{
    private const string Script = nameof(Script);
    private readonly List<string> lines = [];

    /// <summary>The model's text. Piped lines are joined into one text.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Source))]
    [AllowEmptyString]
    public string[] Source { get; set; } = [];

    /// <summary>A file that holds the model's text.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Path))]
    public string Path { get; set; } = "";

    /// <summary>A built-in model: crash, flu, local-level, lorenz96, sine, trading or volatility.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Name))]
    [ArgumentCompleter(typeof(ModelNameCompleter))]
    public string Name { get; set; } = "";

    /// <summary>Returns the state at step 0: an array with a value for each particle, or a hashtable of such arrays by variable.</summary>
    [Parameter(Mandatory = true, ParameterSetName = Script)]
    public ScriptBlock? Initial { get; set; }

    /// <summary>Returns the state after a step, in the same form. $_['x'] holds the values before it.</summary>
    [Parameter(Mandatory = true, ParameterSetName = Script)]
    public ScriptBlock? Step { get; set; }

    /// <summary>Returns each particle's log likelihood of the step's row. $_.Data('y') reads a cell of it.</summary>
    [Parameter(ParameterSetName = Script)]
    public ScriptBlock? Observe { get; set; }

    /// <summary>The names of the script blocks' state variables. The default is one variable, x.</summary>
    [Parameter(ParameterSetName = Script)]
    public string[] Variable { get; set; } = ["x"];

    /// <summary>New values for constants and new defaults for parameters. For script blocks, the parameters that $_.Parameter('name') reads.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    private protected override void Process() => lines.AddRange(Source);

    private protected override void End()
    {
        Dictionary<string, double>? values = TableInput.ToNumbers(Parameter, "Parameter");
        WriteObject(ParameterSetName switch
        {
            nameof(Path) => SmcModel.Load(ResolvePath(Path), values),
            nameof(Name) => SmcModel.BuiltIn(Name, values),
            Script => SmcModel.FromClass(new ScriptBlockModel(Variable, values ?? [], Initial!, Step!, Observe), "script"),
            _ => SmcModel.Parse(string.Join('\n', lines), values),
        });
    }
}
