using System.Collections.Immutable;
using Tmds.DBus.Protocol;

namespace Kiln.Bluetooth;

/// <summary>An object after a signal, and the properties that the signal set. A removed object has none left.</summary>
internal sealed record BlueZChange(BlueZObject Object, IReadOnlyDictionary<string, VariantValue> Set)
{
    public bool IsRemoval => Object.Properties.IsEmpty;

    /// <summary>Whether this says that the link to that device has ended. BlueZ may skip either signal.</summary>
    public bool Disconnects(string device) =>
        (Object.Path, Object.Interface) == (device, BlueZObject.Device)
        && (IsRemoval || Clears("Connected") || Clears("ServicesResolved"));

    private bool Clears(string flag) => Set.ContainsKey(flag) && !Object.Is(flag);
}

/// <summary>A copy of BlueZ's objects. The thread that reads the bus keeps it current; any thread may look.</summary>
internal sealed class BlueZTree
{
    private volatile ImmutableDictionary<(string Path, string Interface), BlueZObject> _objects = ImmutableDictionary<
        (string, string),
        BlueZObject
    >.Empty;

    public BlueZObject? Find(string path, string name) => _objects.GetValueOrDefault((path, name));

    public IEnumerable<BlueZObject> All(string name) => _objects.Values.Where(found => found.Interface == name);

    public IEnumerable<BlueZObject> Under(string parent, string name) =>
        All(name).Where(found => found.Parent == parent);

    /// <summary>Takes the reply to GetManagedObjects.</summary>
    public void Load(Message reply)
    {
        var reader = reply.GetBodyReader();
        var end = reader.ReadDictionaryStart();
        while (reader.HasNext(end))
        {
            Add(ref reader);
        }
    }

    public List<BlueZChange> Apply(Message signal)
    {
        var reader = signal.GetBodyReader();
        return (signal.MemberAsString, signal.SignatureAsString) switch
        {
            ("InterfacesAdded", "oa{sa{sv}}") => Add(ref reader),
            ("InterfacesRemoved", "oas") => Remove(reader.ReadObjectPathAsString(), reader.ReadArrayOfString()),
            ("PropertiesChanged", "sa{sv}as") => Change(signal.PathAsString!, ref reader),
            _ => [],
        };
    }

    private List<BlueZChange> Add(ref Reader reader)
    {
        var (path, changes) = (reader.ReadObjectPathAsString(), new List<BlueZChange>());
        var end = reader.ReadDictionaryStart();
        while (reader.HasNext(end))
        {
            var added = new BlueZObject(
                path,
                reader.ReadString(),
                reader.ReadDictionaryOfStringToVariantValue().ToImmutableDictionary()
            );
            _objects = _objects.SetItem((path, added.Interface), added);

            // What a new object starts with, such as a cached value, is no event.
            changes.Add(new(added, added.Properties.Clear()));
        }

        return changes;
    }

    private List<BlueZChange> Remove(string path, string[] names)
    {
        var none = ImmutableDictionary<string, VariantValue>.Empty;
        _objects = _objects.RemoveRange(names.Select(name => (path, name)));
        return [.. names.Select(name => new BlueZChange(new(path, name, none), none))];
    }

    private List<BlueZChange> Change(string path, ref Reader reader)
    {
        if (Find(path, reader.ReadString()) is not { } before)
        {
            return [];
        }

        var set = reader.ReadDictionaryOfStringToVariantValue();
        var after = before with
        {
            Properties = before.Properties.SetItems(set).RemoveRange(reader.ReadArrayOfString()),
        };
        _objects = _objects.SetItem((path, after.Interface), after);
        return [new(after, set)];
    }
}
