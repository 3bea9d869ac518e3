namespace Kiln.Sizes.Demangling;

/// <summary>A part of a C++ name. Substitutions share nodes, so the whole is a graph.</summary>
internal abstract record Node
{
    public static implicit operator Node(string text) => new Word(text);
}

/// <param name="IsName">Whether an expression can have it without parentheses.</param>
internal sealed record Word(string Text, bool IsName = false) : Node;

/// <summary>Parts that are printed one after another.</summary>
internal sealed record Phrase(params Node[] Parts) : Node
{
    /// <inheritdoc cref="Word.IsName"/>
    public bool IsName { get; init; }
}

/// <summary>Items with commas between them. As a template's argument, it is a pack.</summary>
internal sealed record Items(Node[] Members) : Node;

internal sealed record Scoped(Node Scope, Node Name) : Node;

/// <summary>Something that is defined inside a function.</summary>
internal sealed record Local(Node Function, Node Name) : Node;

internal sealed record Template(Node Name, Items Arguments) : Node;

/// <summary>A constructor or a destructor, which has no return type.</summary>
internal sealed record Structor(string Name) : Node;

internal sealed record Conversion(Node Type) : Node;

internal sealed record Tagged(Node Name, string Tag) : Node;

internal sealed record Lambda(Items Parameters, int Number) : Node;

internal sealed record TemplateParameter(int Index) : Node;

internal sealed record Expansion(Node Pattern) : Node;

internal sealed record PackSize(Node Pack) : Node;

/// <summary>An operand, which gets parentheses unless it is a name.</summary>
internal sealed record Operand(Node Value) : Node;

internal sealed record Qualified(Node Type, string Qualifiers) : Node;

/// <summary>A pointer or a reference, or with <paramref name="Class"/> a pointer to a member.</summary>
internal sealed record Pointer(Node Target, string Sign, Node? Class = null) : Node;

internal sealed record ArrayType(Node Element, Node Length) : Node;

internal sealed record FunctionType(Node? Result, Items Parameters, Node Suffix) : Node;

internal sealed record Function(Node Name, FunctionType Type) : Node;
