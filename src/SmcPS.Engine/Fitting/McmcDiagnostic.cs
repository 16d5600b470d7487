namespace SmcPS;

/// <summary>How well the chains have explored one parameter.</summary>
/// <param name="Parameter">The parameter's name.</param>
/// <param name="RHat">Split R-hat: the spread of all draws over that within half a chain. It is near 1 when the chains agree.</param>
/// <param name="EffectiveSize">The number of independent draws that would give the mean as precisely.</param>
public sealed record McmcDiagnostic(string Parameter, double RHat, double EffectiveSize);
