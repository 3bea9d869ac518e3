namespace Kiln.Core;

/// <summary>Binary data that breaks the rules of its format.</summary>
public class DamagedDataException(string message, Exception? cause = null) : InputException(message, cause);
