using System.Text.RegularExpressions;

namespace Kiln.Sizes.Demangling;

/// <summary>Parses a mangled name. This part has the names; the others have types and expressions.</summary>
/// <remarks>Its methods follow the grammar in section 5.1 of the Itanium C++ ABI, and throw FormatException.</remarks>
internal sealed partial class NameParser(string text)
{
    private const int MaxDepth = 200;

    private readonly List<Node> _substitutions = [];
    private int _position = 2;
    private int _depth;
    private int _guesses;

    // In a conversion operator's type, the arguments after a template parameter are the operator's own.
    private bool _inConversion;

    // A constructor is called after the last name outside template arguments.
    private string _lastName = "";

    private char Next => Peek(0);

    public Node Parse()
    {
        List<Node> parts = [Encoding()];
        while (CloneSuffix().Match(text, _position) is { Success: true } clone)
        {
            parts.Add($" [clone {clone.Value}]");
            _position += clone.Length;
        }

        return _position == text.Length ? new Phrase([.. parts]) : throw new FormatException();
    }

    [GeneratedRegex(@"\G\.[a-z0-9_]+(\.[0-9]+)*")]
    private static partial Regex CloneSuffix();

    private static bool HasResultType(Node name) =>
        name switch
        {
            Local local => HasResultType(local.Name),
            Template template => Innermost(template.Name) is not (Structor or Conversion),
            _ => false,
        };

    private static Node Innermost(Node name) =>
        name switch
        {
            Scoped scoped => Innermost(scoped.Name),
            Tagged tagged => Innermost(tagged.Name),
            _ => name,
        };

    private Node Encoding() =>
        Nested(() =>
        {
            if (Next is 'T' or 'G')
            {
                return SpecialName();
            }

            var name = Name(out var qualifiers);
            return Next is '\0' or 'E' or '.'
                ? name
                : new Function(name, new(HasResultType(name) ? Type() : null, Parameters(), qualifiers));
        });

    private Phrase SpecialName()
    {
        var code = Take(2);
        switch (code)
        {
            case "Th" or "Tv":
                SkipOffset(code[1]);
                return new Phrase(code == "Th" ? "non-virtual thunk to " : "virtual thunk to ", Encoding());
            case "Tc":
                SkipOffset(Take(1)[0]);
                SkipOffset(Take(1)[0]);
                return new Phrase("covariant return thunk to ", Encoding());
            case "TC":
                var derived = Type();
                SkipOffset('h');
                return new Phrase("construction vtable for ", Type(), "-in-", derived);
            case "GR":
                var referrer = Name(out _);
                return new Phrase($"reference temporary #{(Next == '\0' ? 0 : Sequence())} for ", referrer);
            default:
                return code switch
                {
                    "TV" => new Phrase("vtable for ", Type()),
                    "TT" => new Phrase("VTT for ", Type()),
                    "TI" => new Phrase("typeinfo for ", Type()),
                    "TS" => new Phrase("typeinfo name for ", Type()),
                    "TH" => new Phrase("TLS init function for ", Name(out _)),
                    "TW" => new Phrase("TLS wrapper function for ", Name(out _)),
                    "TA" => new Phrase("template parameter object for ", TemplateArgument()),
                    "GV" => new Phrase("guard variable for ", Name(out _)),
                    "GT" => new Phrase(
                        Take(1) == "n" ? "non-transaction clone for " : "transaction clone for ",
                        Encoding()
                    ),
                    _ => throw new FormatException(),
                };
        }
    }

    private void SkipOffset(char kind)
    {
        for (var numbers = kind == 'v' ? 2 : 1; numbers > 0; numbers--)
        {
            Skip("n");
            Number();
            Expect("_");
        }
    }

    /// <param name="qualifiers">Those of a member function, such as " const".</param>
    private Node Name(out string qualifiers)
    {
        qualifiers = "";
        if (Skip("N"))
        {
            qualifiers =
                Qualifiers()
                + (
                    Skip("R") ? " &"
                    : Skip("O") ? " &&"
                    : ""
                );
            return NestedName();
        }

        if (Skip("Z"))
        {
            return LocalName(out qualifiers);
        }

        var isKnown = Next == 'S' && Peek(1) != 't';
        var name =
            isKnown ? Substitution()
            : Skip("St") ? new Scoped("std", UnqualifiedName())
            : UnqualifiedName();
        return Next == 'I' ? new Template(isKnown ? name : Remember(name), TemplateArguments()) : name;
    }

    private Node NestedName()
    {
        Node? name = null;
        for (var parts = 0; !Skip("E"); parts++)
        {
            if (parts > MaxDepth)
            {
                throw new FormatException();
            }

            // M marks a lambda in a member's initialiser, and adds nothing to the name.
            if (Skip("M"))
            {
                continue;
            }

            if (Next == 'S' && name is null)
            {
                name = Substitution();
                continue;
            }

            name = Next switch
            {
                'I' => new Template(name ?? throw new FormatException(), TemplateArguments()),
                'T' when name is null => TemplateParameter(),
                'D' when name is null && Peek(1) is 't' or 'T' => Decltype(),
                _ => name is null ? UnqualifiedName() : new Scoped(name, UnqualifiedName()),
            };
            if (Next != 'E')
            {
                Remember(name);
            }
        }

        return name ?? throw new FormatException();
    }

    private Local LocalName(out string qualifiers)
    {
        var function = Encoding();
        Expect("E");
        var inner = "";
        var argument = Skip("d") ? $"{{default arg#{Ordinal() + 1}}}" : null;
        var name = Skip("s") ? "string literal" : Nested(() => Name(out inner));
        qualifiers = inner;
        SkipDiscriminator();
        return new(
            function is Function whole ? whole with { Type = whole.Type with { Result = null } } : function,
            argument is null ? name : new Scoped(argument, name)
        );
    }

    private void SkipDiscriminator()
    {
        if (Next == '_' && char.IsAsciiDigit(Peek(1)))
        {
            _position += 2;
        }
        else if (Skip("__"))
        {
            Number();
            Expect("_");
        }
    }

    private Node UnqualifiedName()
    {
        var isStatic = Skip("L");
        Node name = Next switch
        {
            >= '0' and <= '9' => new Word(SourceName(), IsName: true),
            'C' or 'D' => StructorName(),
            'U' when Skip("Ut") => $"{{unnamed type#{Ordinal() + 1}}}",
            'U' when Skip("Ul") => new Lambda(Parameters(), Skip("E") ? Ordinal() + 1 : throw new FormatException()),
            _ => OperatorName(),
        };
        if (isStatic)
        {
            SkipDiscriminator();
        }

        var last = _lastName;
        for (var tags = 0; tags < MaxDepth && Skip("B"); tags++)
        {
            name = new Tagged(name, SourceName());
        }

        _lastName = last;
        return name;
    }

    private Node StructorName()
    {
        if (Skip("DC"))
        {
            return new Phrase("[", Until('E', () => SourceName()), "]");
        }

        var (isDestructor, isInherited) = (Take(1) == "D", Skip("I"));
        _ = char.IsAsciiDigit(Take(1)[0]) ? 0 : throw new FormatException();
        _ = isInherited ? Type() : null;
        return new Structor(isDestructor ? "~" + _lastName : _lastName);
    }

    private Node OperatorName()
    {
        if (Skip("cv"))
        {
            (var wasInConversion, _inConversion) = (_inConversion, true);
            var type = Type();
            _inConversion = wasInConversion;
            return new Conversion(type);
        }

        if (Skip("li"))
        {
            return $"operator\"\" {SourceName()}";
        }

        var sign = Operators.Find(Take(2))?.Sign ?? throw new FormatException();
        return char.IsAsciiLetter(sign[0]) ? $"operator {sign.TrimEnd()}" : $"operator{sign}";
    }

    private string SourceName()
    {
        var name = Take(Number());
        return _lastName = name.StartsWith("_GLOBAL__N", StringComparison.Ordinal) ? "(anonymous namespace)" : name;
    }

    private Node Substitution()
    {
        const string Traits = "char, std::char_traits<char>";
        Expect("S");
        if (!char.IsAsciiLetterLower(Next))
        {
            return _substitutions.ElementAtOrDefault(Sequence()) ?? throw new FormatException();
        }

        var (name, brief, arguments) = Take(1) switch
        {
            "t" => (null, null, ""),
            "a" => ("allocator", null, ""),
            "b" => ("basic_string", null, ""),
            "s" => ("basic_string", "string", $"<{Traits}, std::allocator<char> >"),
            "i" => ("basic_istream", "istream", $"<{Traits} >"),
            "o" => ("basic_ostream", "ostream", $"<{Traits} >"),
            "d" => ((string?)"basic_iostream", (string?)"iostream", $"<{Traits} >"),
            _ => throw new FormatException(),
        };
        _lastName = name ?? _lastName;
        return name is null ? "std"
            : brief is null || Next is 'C' or 'D' ? $"std::{name}{arguments}"
            : $"std::{brief}";
    }

    private Node Remember(Node node)
    {
        _substitutions.Add(node);
        return node;
    }

    private Items Until(char end, Func<Node> read)
    {
        List<Node> items = [];
        while (Next != end)
        {
            items.Add(read());
        }

        _position++;
        return new([.. items]);
    }

    private Node Nested(Func<Node> read)
    {
        var node = ++_depth <= MaxDepth ? read() : throw new FormatException();
        _depth--;
        return node;
    }

    /// <summary>"_" is 0, "0_" is 1, and so on in base 36.</summary>
    private int Sequence()
    {
        var value = -1;
        while (!Skip("_"))
        {
            var digit = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ".IndexOf(Take(1)[0]);
            value = digit >= 0 && value < 1 << 20 ? (Math.Max(value, 0) * 36) + digit : throw new FormatException();
        }

        return value + 1;
    }

    /// <summary>"_" is 0, "0_" is 1, and so on in base 10.</summary>
    private int Ordinal()
    {
        var value = Next == '_' ? 0 : Number() + 1;
        Expect("_");
        return value;
    }

    private int Number() => int.TryParse(Digits(), out var value) ? value : throw new FormatException();

    private string Digits() => TakeWhile(char.IsAsciiDigit);

    private string TakeWhile(Func<char, bool> belongs)
    {
        var length = 0;
        while (Peek(length) != '\0' && belongs(Peek(length)))
        {
            length++;
        }

        return Take(length);
    }

    private char Peek(int ahead) => _position + ahead < text.Length ? text[_position + ahead] : '\0';

    private string Take(int count) =>
        count <= text.Length - _position ? text[_position..(_position += count)] : throw new FormatException();

    private bool Skip(string expected)
    {
        var found = text.AsSpan(_position).StartsWith(expected, StringComparison.Ordinal);
        _position += found ? expected.Length : 0;
        return found;
    }

    private void Expect(string expected) => _ = Skip(expected) ? 0 : throw new FormatException();
}
