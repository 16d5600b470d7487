namespace SmcPS;

/// <summary>Which effective sample size triggers resampling.</summary>
public enum EssKind
{
    /// <summary>1 over the sum of the squared weights.</summary>
    Quadratic,

    /// <summary>The exponential of the weights' entropy. It is never smaller, so it resamples less often.</summary>
    Entropy,
}
