using System.Reflection;
using Nuke.Common;

namespace Kiln.Graph;

/// <summary>
/// A parameter that only the command line sets. Nuke would also take it from the environment, where Podman sets
/// <c>container</c> and npm sets <c>NODE</c>. Without a value it is empty, and if it is repeated, a list with commas.
/// </summary>
internal sealed class TypedParameterAttribute(string description) : ParameterAttribute(description)
{
    /// <summary>The name of the parameter that a word is, as Nuke compares it; null for a value.</summary>
    public static string? NameIn(string word) => word.StartsWith('-') ? word.Replace("-", "").ToLowerInvariant() : null;

    public override object? GetValue(MemberInfo member, object instance)
    {
        var words = Environment.GetCommandLineArgs();
        var values = words
            .Index()
            .Where(word => member.Name.Equals(NameIn(word.Item), StringComparison.OrdinalIgnoreCase))
            .Select(word => words.Skip(word.Index + 1).TakeWhile(next => NameIn(next) is null))
            .ToList();
        return values is [] ? null : string.Join(',', values.SelectMany(value => value));
    }
}
