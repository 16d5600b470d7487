namespace SmcPS;

/// <summary>A job's link to its caller. Report only from the thread that started the job; any thread may check for a stop.</summary>
internal sealed record RunControl(IProgress<SmcProgress>? Progress, CancellationToken Cancellation)
{
    public static RunControl None { get; } = new(null, CancellationToken.None);

    /// <summary>Told of doubts about an answer that has no verdict to carry them.</summary>
    public Action<string>? Warnings { get; init; }

    /// <summary>For work inside a job, or on another thread: it can be stopped but reports nothing.</summary>
    public RunControl Quiet => this with { Progress = null, Warnings = null };

    public void Warn(string message) => Warnings?.Invoke(message);

    public void Report(string stage, long done, long total)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new(stage, done, total));
    }
}
