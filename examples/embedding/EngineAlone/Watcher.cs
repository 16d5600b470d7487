using SmcPS;

namespace EngineAlone;

/// <summary>Handles progress at once and in order. In a console program, <see cref="Progress{T}"/> would post it to the thread pool.</summary>
internal sealed class Watcher(Action<SmcProgress> handle) : IProgress<SmcProgress>
{
    public void Report(SmcProgress value) => handle(value);
}
