namespace SmcPS;

/// <summary>The settings of <see cref="Simulation"/>.</summary>
public sealed record SimulationOptions : ProblemOptions
{
    /// <summary>Fixes the random numbers. Without it they differ each time.</summary>
    public long? Seed { get; init; }

    /// <summary>Which of the seed's independent streams to use. The default is 0.</summary>
    public int Replicate { get; init; }
}
