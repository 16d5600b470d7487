namespace SmcPS;

/// <summary>How far a long job has come.</summary>
/// <param name="Stage">What is being done, such as "Filtering".</param>
/// <param name="Done">The units finished in this stage.</param>
/// <param name="Total">The units in this stage.</param>
public readonly record struct SmcProgress(string Stage, long Done, long Total);
