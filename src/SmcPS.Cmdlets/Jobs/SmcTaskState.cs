namespace SmcPS.Cmdlets;

/// <summary>How far a task of a job has come.</summary>
public enum SmcTaskState
{
    /// <summary>It has no result, is not in the queue, and left no sign of why.</summary>
    Missing,

    /// <summary>It waits in Slurm's queue.</summary>
    Queued,

    /// <summary>It is running.</summary>
    Running,

    /// <summary>Its result is saved and sound.</summary>
    Finished,

    /// <summary>It met an error, Slurm ended it, or its result cannot be used.</summary>
    Failed,
}
