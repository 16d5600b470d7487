namespace SmcPS;

/// <summary>How paths are chosen from the final particles.</summary>
public enum PathSampling
{
    /// <summary>By weight, so that the paths are an equally weighted sample of the answer.</summary>
    Resampled,

    /// <summary>Evenly, each with its weight; the weights of the chosen paths sum to 1.</summary>
    Weighted,

    /// <summary>Evenly, ignoring the weights: what the sampler drew, rather than the answer.</summary>
    AsDrawn,
}
