namespace Kiln.Sizes.Demangling;

internal sealed partial class NameParser
{
    private static string? BuiltIn(char first, char second) =>
        (first, second) switch
        {
            ('v', _) => "void",
            ('w', _) => "wchar_t",
            ('b', _) => "bool",
            ('c', _) => "char",
            ('a', _) => "signed char",
            ('h', _) => "unsigned char",
            ('s', _) => "short",
            ('t', _) => "unsigned short",
            ('i', _) => "int",
            ('j', _) => "unsigned int",
            ('l', _) => "long",
            ('m', _) => "unsigned long",
            ('x', _) => "long long",
            ('y', _) => "unsigned long long",
            ('n', _) => "__int128",
            ('o', _) => "unsigned __int128",
            ('f', _) => "float",
            ('d', _) => "double",
            ('e', _) => "long double",
            ('g', _) => "__float128",
            ('z', _) => "...",
            ('D', 'd') => "decimal64",
            ('D', 'e') => "decimal128",
            ('D', 'f') => "decimal32",
            ('D', 'h') => "half",
            ('D', 'i') => "char32_t",
            ('D', 's') => "char16_t",
            ('D', 'u') => "char8_t",
            ('D', 'a') => "auto",
            ('D', 'c') => "decltype(auto)",
            ('D', 'n') => "decltype(nullptr)",
            _ => null,
        };

    private Node Type()
    {
        if (BuiltIn(Next, Peek(1)) is { } builtIn)
        {
            _position += Next == 'D' ? 2 : 1;
            return builtIn;
        }

        if (Skip("DF"))
        {
            return $"_Float{Number()}{Take(1).TrimEnd('_')}";
        }

        return Nested(() =>
        {
            if (Next == 'T' || (Next == 'S' && Peek(1) != 't'))
            {
                var known = Next == 'T' ? Remember(TemplateParameter()) : Substitution();
                return Next == 'I' && !(_inConversion && known is TemplateParameter)
                    ? Remember(new Template(known, TemplateArguments()))
                    : known;
            }

            return Remember(CompoundType());
        });
    }

    private Node CompoundType()
    {
        var qualifiers = Qualifiers();
        if (Next == 'F' || (Next == 'D' && Peek(1) is 'o' or 'O' or 'w'))
        {
            return FunctionType(qualifiers);
        }

        return Next switch
        {
            _ when qualifiers.Length > 0 => new Qualified(Type(), qualifiers),
            'P' when Skip("P") => new Pointer(Type(), "*"),
            'R' when Skip("R") => new Pointer(Type(), "&"),
            'O' when Skip("O") => new Pointer(Type(), "&&"),
            'C' when Skip("C") => new Qualified(Type(), " _Complex"),
            'G' when Skip("G") => new Qualified(Type(), " _Imaginary"),
            'M' when Skip("M") && Type() is var owner => new Pointer(Type(), "::*", owner),
            'A' when Skip("A") && Length() is var length => new ArrayType(Type(), length),
            'U' when char.IsAsciiDigit(Peek(1)) && Skip("U") && SourceName() is var name => new Qualified(
                Type(),
                $" {name}"
            ),
            'u' when Skip("u") => SourceName(),
            'D' when Skip("Dp") => new Expansion(Type()),
            'D' when Skip("Dv") && Length() is var length => new Phrase(Type(), " __vector(", length, ")"),
            'D' => Decltype(),
            'N' or 'Z' or 'S' or 'U' or (>= '0' and <= '9') => Name(out _),
            _ => throw new FormatException(),
        };
    }

    private Node Length()
    {
        var length = Next is '_' or (>= '0' and <= '9') ? Digits() : Expression();
        Expect("_");
        return length;
    }

    private FunctionType FunctionType(string qualifiers)
    {
        Node exceptions =
            Skip("Do") ? " noexcept"
            : Skip("DO") ? new Phrase(" noexcept(", Until('E', Expression), ")")
            : Skip("Dw") ? new Phrase(" throw(", Until('E', Type), ")")
            : "";
        Expect("F");
        Skip("Y");
        var (result, parameters) = (Type(), Parameters());
        var reference =
            Skip("R") ? " &"
            : Skip("O") ? " &&"
            : "";
        Expect("E");
        return new(result, parameters, new Phrase(exceptions, qualifiers, reference));
    }

    private Items Parameters()
    {
        List<Node> types = [];
        do
        {
            types.Add(Type());
        } while (Next is not ('\0' or 'E' or '.') && (Next, Peek(1)) is not ('R' or 'O', 'E'));

        return new(types is [Word { Text: "void" }] ? [] : [.. types]);
    }

    private string Qualifiers()
    {
        var (isRestricted, isVolatile, isConstant) = (Skip("r"), Skip("V"), Skip("K"));
        return (isConstant ? " const" : "") + (isVolatile ? " volatile" : "") + (isRestricted ? " restrict" : "");
    }

    private Phrase Decltype() =>
        Skip("Dt") || Skip("DT") ? new("decltype (", Until('E', Expression), ")") : throw new FormatException();

    private TemplateParameter TemplateParameter()
    {
        Expect("T");
        return new(Ordinal());
    }

    private Items TemplateArguments()
    {
        Expect("I");
        var last = _lastName;
        var arguments = Until('E', TemplateArgument);
        _lastName = last;
        return arguments;
    }

    private Node TemplateArgument() =>
        Next switch
        {
            'X' when Skip("X") => Until('E', Expression).Members is [var only] ? only : throw new FormatException(),
            'L' => Literal(),
            _ when Skip("J") || Skip("I") => Nested(() => Until('E', TemplateArgument)),
            _ => Type(),
        };
}
