namespace SmcPS;

/// <summary>How a sampler travels from the prior to the posterior.</summary>
public enum SamplerMethod
{
    /// <summary>Adaptive tempering, with resampling and waste-free moves. The more accurate for its time.</summary>
    Tempering,

    /// <summary>
    /// Annealed importance sampling: no resampling, and a schedule fixed by a pilot run, so that the evidence is unbiased.
    /// </summary>
    Annealing,
}
