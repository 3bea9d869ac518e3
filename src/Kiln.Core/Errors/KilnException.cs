namespace Kiln.Core;

/// <summary>
/// An error that a user can act on. Its message names the thing, the numbers and the way out. Thrown as it is or
/// through a subclass, it means that an operation or a check failed.
/// </summary>
public class KilnException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Lines to show under the message, such as the part of a tool's output that matters.</summary>
    public virtual IReadOnlyList<string> Details => [];
}
