using System.Text;

namespace Kiln.Sizes.Demangling;

/// <summary>
/// Prints a parsed name. A type has a left and a right part, between which a declarator goes, as in
/// <c>void (*name)(int)</c>.
/// </summary>
internal sealed class NamePrinter
{
    // Substitutions can double a name at each step, and a parameter can refer to itself.
    private const int MaxLength = 1 << 16;
    private const int MaxSteps = 1 << 18;
    private const int MaxDepth = 400;

    private readonly StringBuilder _text = new();
    private int _steps;
    private int _depth;
    private int _packIndex = -1;
    private bool _inLambda;

    /// <summary>The arguments that template parameters stand for. They are themselves printed in the outer scope.</summary>
    private sealed record Scope(Items Arguments, Scope? Outer);

    private char Last => _text.Length > 0 ? _text[^1] : '\0';

    public static string Print(Node name)
    {
        var printer = new NamePrinter();
        printer.Whole(name, null);
        return printer._text.ToString();
    }

    private static Scope? ScopeOf(Node name, Scope? outer) =>
        name switch
        {
            Local local => ScopeOf(local.Name, outer),
            Template template => new(template.Arguments, outer),
            _ => outer,
        };

    private static Node[] Children(Node node) =>
        node switch
        {
            Phrase phrase => phrase.Parts,
            Items items => items.Members,
            Scoped scoped => [scoped.Scope, scoped.Name],
            Template template => [template.Name, template.Arguments],
            Operand operand => [operand.Value],
            Qualified qualified => [qualified.Type],
            Pointer pointer => [pointer.Class ?? "", pointer.Target],
            ArrayType array => [array.Length, array.Element],
            FunctionType function => [function.Result ?? "", function.Parameters],
            _ => [],
        };

    private void Whole(Node node, Scope? scope)
    {
        Left(node, scope);
        Right(node, scope);
    }

    private void Left(Node node, Scope? scope)
    {
        Enter();
        (node, scope) = Resolve(node, scope);
        switch (node)
        {
            case Word word:
                _text.Append(word.Text);
                break;
            case Structor structor:
                _text.Append(structor.Name);
                break;
            case Phrase phrase:
                Array.ForEach(phrase.Parts, part => Whole(part, scope));
                break;
            case Items items:
                List(items.Members.Length, index => Whole(items.Members[index], scope));
                break;
            case Scoped(var outer, var name):
                Between(outer, "::", name, scope);
                break;
            case Local(var function, var name):
                Between(function, "::", name, scope);
                break;
            case Tagged(var name, var tag):
                Between(name, "[abi:", tag + "]", scope);
                break;
            case Conversion conversion:
                Between("operator", " ", conversion.Type, scope);
                break;
            case Template(var name, var arguments):
                Whole(name, name is Scoped { Name: Conversion } ? new(arguments, scope) : scope);
                _text.Append(Last == '<' ? " <" : "<");
                var endsEmpty = List(arguments.Members.Length, index => Whole(arguments.Members[index], scope));
                _text.Append(Last == '>' && !endsEmpty ? " >" : ">");
                break;
            case Lambda(var parameters, var number):
                (var wasInLambda, _inLambda) = (_inLambda, true);
                Whole(new Phrase("{lambda(", parameters, $")#{number}}}"), scope);
                _inLambda = wasInLambda;
                break;
            case TemplateParameter parameter:
                _text.Append("auto:").Append(parameter.Index + 1);
                break;
            case Expansion expansion:
                Expand(expansion.Pattern, scope);
                break;
            case PackSize size:
                _text.Append((size.Pack as Items ?? FindPack(size.Pack, scope))?.Members.Length ?? 0);
                break;
            case Operand(var value):
                var isName = value is Word { IsName: true } or Phrase { IsName: true } or Scoped;
                Whole(isName ? value : new Phrase("(", value, ")"), scope);
                break;
            case Function(var name, var type):
                var inner = ScopeOf(name, scope);
                Left(type, inner);
                Whole(name, scope);
                Right(type, inner);
                break;
            default:
                TypeLeft(node, scope);
                break;
        }

        _depth--;
    }

    private void TypeLeft(Node node, Scope? scope)
    {
        switch (node)
        {
            case Qualified(var type, var qualifiers):
                Left(type, scope);
                var isRepeated = Resolve(type, scope).Node is Qualified inner && inner.Qualifiers == qualifiers;
                _text.Append(isRepeated ? "" : qualifiers);
                break;
            case Pointer pointer:
                var (target, sign, targetScope) = Collapse(pointer, scope);
                Left(target, targetScope);
                var shape = Unqualified(target, targetScope);
                _text.Append(
                    shape is ArrayType ? " ("
                    : shape is FunctionType
                        ? (Last is ' ' or '(' || (Last == '*' && pointer.Class is null) ? "(" : " (")
                    : pointer.Class is null ? ""
                    : " "
                );
                Between(pointer.Class ?? "", sign, "", scope);
                break;
            case ArrayType array:
                Left(array.Element, scope);
                break;
            case FunctionType { Result: { } result }:
                Left(result, scope);
                _text.Append(HasRight(result, scope) ? "" : " ");
                break;
        }
    }

    private void Right(Node node, Scope? scope)
    {
        Enter();
        (node, scope) = Resolve(node, scope);
        switch (node)
        {
            case Qualified qualified:
                Right(qualified.Type, scope);
                break;
            case Pointer pointer:
                var (target, _, targetScope) = Collapse(pointer, scope);
                _text.Append(Unqualified(target, targetScope) is ArrayType or FunctionType ? ")" : "");
                Right(target, targetScope);
                break;
            case ArrayType(var element, var length):
                Whole(new Phrase(Last == ']' ? "[" : " [", length, "]"), scope);
                Right(element, scope);
                break;
            case FunctionType(var result, var parameters, var suffix):
                Whole(new Phrase("(", parameters, ")", suffix), scope);
                Right(result ?? "", scope);
                break;
        }

        _depth--;
    }

    private void Between(Node first, string text, Node second, Scope? scope)
    {
        Whole(first, scope);
        _text.Append(text);
        Whole(second, scope);
    }

    /// <summary>Returns whether the list ends in an empty pack, after which GNU's tools put no space.</summary>
    private bool List(int count, Action<int> print)
    {
        var (start, endsEmpty) = (_text.Length, false);
        for (var index = 0; index < count; index++)
        {
            var before = _text.Length;
            var item = _text.Append(before > start ? ", " : "").Length;
            print(index);
            endsEmpty = _text.Length == item && index > 0;
            _text.Length = _text.Length == item ? before : _text.Length;
        }

        return endsEmpty;
    }

    private void Expand(Node pattern, Scope? scope)
    {
        if (FindPack(pattern, scope) is not { } pack)
        {
            Between(new Operand(pattern), "...", "", scope);
            return;
        }

        var outer = _packIndex;
        List(pack.Members.Length, index =>
        {
            _packIndex = index;
            Whole(pattern, scope);
        });
        _packIndex = outer;
    }

    private Items? FindPack(Node node, Scope? scope)
    {
        Enter();
        var pack = node is TemplateParameter parameter
            ? (_inLambda ? null : scope?.Arguments.Members.ElementAtOrDefault(parameter.Index) as Items)
            : Children(node).Select(child => FindPack(child, scope)).FirstOrDefault(found => found is not null);
        _depth--;
        return pack;
    }

    // In a lambda's signature, a template parameter is one of its own auto parameters.
    private (Node Node, Scope? Scope) Resolve(Node node, Scope? scope)
    {
        while (node is TemplateParameter parameter && !_inLambda)
        {
            node = scope?.Arguments.Members.ElementAtOrDefault(parameter.Index) ?? throw new FormatException();
            scope = scope.Outer;
            if (node is Items pack && _packIndex >= 0)
            {
                node = pack.Members.ElementAtOrDefault(_packIndex) ?? throw new FormatException();
            }
        }

        return (node, scope);
    }

    // A reference to a reference is one reference, and an rvalue one only if both are.
    private (Node Target, string Sign, Scope? Scope) Collapse(Pointer pointer, Scope? scope)
    {
        var (target, sign) = (pointer.Target, pointer.Sign);
        while (sign[0] == '&' && Resolve(target, scope) is (Pointer { Sign: ['&', ..] } inner, var innerScope))
        {
            (target, sign, scope) = (inner.Target, sign == "&" ? sign : inner.Sign, innerScope);
        }

        return (target, sign, scope);
    }

    private Node Unqualified(Node node, Scope? scope)
    {
        while (((node, scope) = Resolve(node, scope)).node is Qualified qualified)
        {
            node = qualified.Type;
        }

        return node;
    }

    private bool HasRight(Node node, Scope? scope)
    {
        while (((node, scope) = Resolve(node, scope)).node is Qualified or Pointer)
        {
            node = node is Pointer pointer ? pointer.Target : ((Qualified)node).Type;
        }

        return node is ArrayType or FunctionType;
    }

    private void Enter()
    {
        if (++_depth > MaxDepth || ++_steps > MaxSteps || _text.Length > MaxLength)
        {
            throw new FormatException();
        }
    }
}
