namespace SmcPS;

/// <summary>How a filter draws the next state.</summary>
public enum StepProposal
{
    /// <summary>From the model's transition, as the bootstrap filter does.</summary>
    Standard,

    /// <summary>From the transition given the coming observation.</summary>
    Optimal,
}
