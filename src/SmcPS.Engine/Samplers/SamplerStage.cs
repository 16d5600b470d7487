namespace SmcPS;

/// <summary>One stage of a sampler: a move of the particles, and then a weighing that raises the temperature.</summary>
/// <param name="Stage">The number of the stage. Stage 0 draws from the prior in place of a move.</param>
/// <param name="Temperature">The power of the likelihood that the stage reached, from 0 to 1.</param>
/// <param name="Ess">The effective sample size of the weights.</param>
/// <param name="LogEvidence">The log of the prior mean of the likelihood to that power.</param>
/// <param name="Moves">The Metropolis steps made for each particle.</param>
/// <param name="Acceptance">The share of them that was accepted; NaN at stage 0.</param>
public sealed record SamplerStage(int Stage, double Temperature, double Ess, double LogEvidence, int Moves, double Acceptance);
