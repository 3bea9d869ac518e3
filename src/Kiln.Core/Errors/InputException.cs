namespace Kiln.Core;

/// <summary>Bad usage, or input that cannot be read.</summary>
public class InputException(string message, Exception? cause = null) : KilnException(message, cause)
{
    public static InputException At(string file, long line, string message, Exception? cause = null) =>
        new($"{file}:{line}: {message}", cause);
}
