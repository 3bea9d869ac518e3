using System.Reflection;
using Kiln.Matter.Requests;
using Kiln.Matter.Schema;

namespace Kiln.Matter.Tests;

/// <summary>The schema is held against matter.js's model, so these names are too.</summary>
public class RequestTests
{
    private static IEnumerable<MemberInfo> Members =>
        typeof(Request)
            .Assembly.GetTypes()
            .Where(type => type.Namespace == typeof(Request).Namespace && type.IsAbstract)
            .SelectMany(type => type.GetMembers(BindingFlags.Public | BindingFlags.Static));

    [Test]
    public void Each_command_and_attribute_has_the_name_of_its_number()
    {
        var names = Members
            .Select(member => (Given: $"{member.DeclaringType.Name}.{member.Name}", Right: NameOf(ValueOf(member))))
            .Where(name => name.Right is not null && name.Given != "Binding.List")
            .ToList();

        Assert.That(names, Has.Count.GreaterThan(25));
        Assert.That(names.Where(name => name.Given != name.Right), Is.Empty);
    }

    // The fields are not written here, so any arguments will do.
    private static object ValueOf(MemberInfo member) =>
        member is MethodInfo method
            ? method.Invoke(null, new object[method.GetParameters().Length])
            : (member as FieldInfo)?.GetValue(null);

    private static string NameOf(object value) =>
        value switch
        {
            Request { Path: var path } when ClusterSchema.Of(path.Cluster) is var cluster =>
                $"{cluster.Name}.{cluster.Command($"{path.Command}").Name}",
            AttributePath path when ClusterSchema.Of(path.Cluster.Value) is var cluster =>
                $"{cluster.Name}.{cluster.Attribute(path.Attribute.Value).Name}",
            _ => null,
        };
}
