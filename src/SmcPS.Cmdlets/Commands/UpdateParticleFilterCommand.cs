using System.Collections;
using System.Management.Automation;

namespace SmcPS.Cmdlets;

/// <summary>Continues a filter through rows that have arrived since it ran.</summary>
/// <remarks>
/// <para>
/// The new result has the same bits as one run over all the rows, and the old one is unchanged. Only the new rows are computed,
/// except with a method that looks ahead (Auxiliary or Twisted), whose earlier steps depend on them.
/// </para>
/// </remarks>
/// <example>
/// <code>
/// $rows = Import-Csv examples/data/nile.csv
/// $rows[0..89] | Invoke-ParticleFilter local-level -Seed 1 | Update-ParticleFilter -Data $rows[90..99]
/// </code>
/// Filters ninety years, and then ten more.
/// </example>
[Cmdlet(VerbsData.Update, "ParticleFilter")]
[OutputType(typeof(FilterResult), typeof(KalmanResult))]
public sealed class UpdateParticleFilterCommand : SmcCmdlet
{
    /// <summary>The result to continue, from Invoke-ParticleFilter, Invoke-KalmanFilter, an earlier update or Import-SmcResult.</summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [Alias("InputObject")]
    public SmcResult Result { get; set; } = null!;

    /// <summary>The new rows only: a path, a DataFrame, row objects, or an array of numbers.</summary>
    [Parameter(Mandatory = true, Position = 0)]
    public object Data { get; set; } = null!;

    /// <summary>Maps a name in the model to the header of the column that holds it.</summary>
    [Parameter]
    public IDictionary? Column { get; set; }

    /// <summary>The most threads to use. It never changes the result.</summary>
    [Parameter]
    public int? ThreadCount { get; set; }

    private protected override void Process() => WriteResult(Result switch
    {
        FilterResult filter => filter.Update(ReadData(Data), TableInput.ToNames(Column), ThreadCount, Control),
        KalmanResult exact => exact.Update(ReadData(Data), TableInput.ToNames(Column), Control),
        _ => throw SmcException.Unsupported(
            $"Only a result of Invoke-ParticleFilter or Invoke-KalmanFilter can be updated, and this one is of {Result.Method}."),
    });
}
