namespace Kiln.Sizes.Demangling;

internal sealed partial class NameParser
{
    private Node Expression() =>
        Nested(() =>
            Next switch
            {
                'L' => Literal(),
                'T' => TemplateParameter(),
                >= '0' and <= '9' => SimpleName(),
                'o' when Peek(1) == 'n' => SimpleName(),
                _ => Operation(Take(2)),
            }
        );

    private Node Operation(string code) =>
        code switch
        {
            "sr" => UnresolvedName(),
            "sp" => new Expansion(Expression()),
            "fp" when Skip("T") => new Word("this", IsName: true),
            "fp" when Qualifiers() is not null => new Word($"{{parm#{Ordinal() + 1}}}", IsName: true),
            "il" => new Phrase("{", Until('E', Expression), "}") { IsName = true },
            "tl" => new Phrase(Type(), "{", Until('E', Expression), "}") { IsName = true },
            "cv" => new Phrase("(", Type(), ")", Skip("_") ? new Phrase("(", Until('E', Expression), ")") : Operand()),
            "cl" => new Phrase(Callee(), "(", Until('E', Expression), ")"),
            "dt" or "pt" => new Phrase(Operand(), code == "dt" ? "." : "->", Operand()),
            "ix" => new Phrase(Operand(), "[", Expression(), "]"),
            "qu" => new Phrase(Operand(), "?", Operand(), " : ", Operand()),
            "gs" => new Phrase("::", Expression()),
            "st" => new Phrase("sizeof (", Type(), ")"),
            "at" => new Phrase("alignof (", Type(), ")"),
            "nx" => new Phrase("noexcept (", Expression(), ")"),
            "sZ" => new PackSize(Expression()),
            "sP" => new PackSize(Until('E', TemplateArgument)),
            "sc" => Cast("static"),
            "dc" => Cast("dynamic"),
            "cc" => Cast("const"),
            "rc" => Cast("reinterpret"),
            "tr" => "throw",
            "nw" or "na" => New(),
            "ad" => AddressOf(Expression()),
            "pp" or "mm" when !Skip("_") => new Phrase(Operand(), Sign(code)),
            "fl" => new Phrase("(...", Sign(Take(2)), Operand(), ")"),
            "fr" when Sign(Take(2)) is var sign => new Phrase("(", Operand(), sign, "...)"),
            "fL" or "fR" when Sign(Take(2)) is var sign => new Phrase(
                "(",
                Operand(),
                $"{sign}...{sign}",
                Operand(),
                ")"
            ),
            // Without the parentheses it would end the template's arguments.
            "gt" => new Phrase("(", Operand(), ">", Operand(), ")"),
            _ => Operators.Find(code) is { IsUnary: true }
                ? new Phrase(Sign(code), Operand())
                : new Phrase(Operand(), Sign(code), Operand()),
        };

    private static string Sign(string code) => Operators.Find(code)?.Sign ?? throw new FormatException();

    private static Phrase AddressOf(Node target) =>
        new("&", new Operand(target is Function { Name: Scoped name, Type.Suffix: Word { Text: "" } } ? name : target));

    private Operand Operand() => new(Expression());

    private Operand Callee() =>
        Expression() is var callee && callee is Function function ? new(function.Name) : new(callee);

    private Phrase Cast(string kind) => new($"{kind}_cast<", Type(), ">(", Expression(), ")");

    private Phrase New()
    {
        var (place, type) = (Until('_', Expression), Type());
        Node arguments =
            Skip("E") ? ""
            : Skip("pi") ? new Phrase("(", Until('E', Expression), ")")
            : Expression();
        return new("new ", place.Members is [] ? "" : new Phrase("(", place, ") "), type, arguments);
    }

    private Node SimpleName(Node? scope = null)
    {
        Skip("on");
        var name = scope is null ? UnqualifiedName() : new Scoped(scope, UnqualifiedName());
        return Next == 'I' ? new Template(name, TemplateArguments()) : name;
    }

    // Clang lists the scopes up to an E, as the ABI says. GCC writes one type, which may begin in the same way.
    private Node UnresolvedName()
    {
        var (start, known) = (_position, _substitutions.Count);
        if (char.IsAsciiDigit(Next) && ++_guesses <= MaxDepth)
        {
            var scope = SimpleName();
            for (var parts = 0; parts < MaxDepth && char.IsAsciiDigit(Next); parts++)
            {
                scope = SimpleName(scope);
            }

            if (Next == 'E' && (char.IsAsciiDigit(Peek(1)) || (Peek(1), Peek(2)) == ('o', 'n')) && Skip("E"))
            {
                return SimpleName(scope);
            }

            _position = start;
            _substitutions.RemoveRange(known, _substitutions.Count - known);
        }

        return SimpleName(Type());
    }

    private Node Literal()
    {
        Expect("L");
        var literal = Skip("_Z") || Skip("Z") ? Encoding() : Value(Type());
        Expect("E");
        return literal;
    }

    private Node Value(Node type)
    {
        var value = (Skip("n") ? "-" : "") + TakeWhile(digit => digit != 'E');
        return ((type as Word)?.Text, value) switch
        {
            (_, "") => type,
            ("bool", "0") => "false",
            ("bool", "1") => "true",
            ("int", _) => value,
            ("unsigned int", _) => value + "u",
            ("long", _) => value + "l",
            ("unsigned long", _) => value + "ul",
            ("long long", _) => value + "ll",
            ("unsigned long long", _) => value + "ull",
            ("float" or "double" or "long double", _) => new Phrase("(", type, $")[{value}]"),
            _ => new Phrase("(", type, ")", value),
        };
    }
}
