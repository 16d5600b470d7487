namespace SmcPS;

/// <summary>How closely a rerun agrees with a result.</summary>
public enum ResultMatch
{
    /// <summary>It does not: the bits differ although the engine is the same, or the answers differ by more than chance.</summary>
    None,

    /// <summary>Another version made the result, and the answers agree within their Monte Carlo or rounding error.</summary>
    Statistical,

    /// <summary>The fingerprints are equal.</summary>
    BitForBit,
}
