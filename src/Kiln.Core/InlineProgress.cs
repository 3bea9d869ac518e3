namespace Kiln.Core;

/// <summary>Reports on the caller's thread, where <see cref="Progress{T}"/> would reorder reports in a console program.</summary>
public sealed class InlineProgress<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
