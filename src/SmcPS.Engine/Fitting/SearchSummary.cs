namespace SmcPS;

/// <summary>Where one search for the maximum ended.</summary>
/// <param name="Start">The number of the search, from 0.</param>
/// <param name="LogLikelihood">The log-likelihood at its end.</param>
/// <param name="StandardError">The Monte Carlo error of that; 0 when it is exact.</param>
/// <param name="Parameters">The parameters at its end.</param>
public sealed record SearchSummary(int Start, double LogLikelihood, double StandardError, IReadOnlyDictionary<string, double> Parameters);
