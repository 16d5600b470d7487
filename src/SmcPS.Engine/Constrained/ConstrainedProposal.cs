namespace SmcPS;

/// <summary>How a constrained run draws each step.</summary>
public enum ConstrainedProposal
{
    /// <summary>Steered by the lookahead if it can do that, else as the model's <c>propose</c> block says, else from the model.</summary>
    Auto,

    /// <summary>From the model, so that the lookahead is a priority only.</summary>
    Model,

    /// <summary>As the model's <c>propose</c> block says.</summary>
    Guided,

    /// <summary>Straight toward the next fixed point. For comparison: it never resamples.</summary>
    DurhamGallant,

    /// <summary>From the model, with each path forced onto a constraint at its last draw. For comparison: it never resamples.</summary>
    Pedersen,

    /// <summary>From the model, keeping the paths that happen to meet the regions. For comparison: it never resamples.</summary>
    Rejection,
}
