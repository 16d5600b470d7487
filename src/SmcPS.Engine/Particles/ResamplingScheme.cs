namespace SmcPS;

/// <summary>How offspring are allotted. Each scheme gives a particle N times its weight on average.</summary>
public enum ResamplingScheme
{
    /// <summary>One uniform places an evenly spaced comb. The fastest, and usually the least noisy.</summary>
    Systematic,

    /// <summary>One uniform in each of N equal strata.</summary>
    Stratified,

    /// <summary>N independent draws.</summary>
    Multinomial,

    /// <summary>The whole part of N times each weight, then independent draws for the remainders.</summary>
    Residual,
}
