namespace Kiln.Sizes.Demangling;

/// <summary>Turns a name of the Itanium C++ ABI, which GCC and Clang use, into C++ as GNU nm spells it.</summary>
internal static class Demangler
{
    /// <summary>A name that is not C++, is malformed or is beyond the limits comes back as it is.</summary>
    public static string Demangle(string symbol)
    {
        if (!symbol.StartsWith("_Z", StringComparison.Ordinal))
        {
            return symbol;
        }

        // A symbol version follows an at sign.
        var end = symbol.IndexOf('@') is > 0 and var at ? at : symbol.Length;
        try
        {
            return NamePrinter.Print(new NameParser(symbol[..end]).Parse()) + symbol[end..];
        }
        catch (FormatException)
        {
            return symbol;
        }
    }
}
