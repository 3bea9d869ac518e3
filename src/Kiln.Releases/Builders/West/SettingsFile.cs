using Kiln.Core;

namespace Kiln.Releases;

/// <summary>A file of <c>NAME=value</c> lines: Kconfig's .config, or Zephyr's VERSION.</summary>
internal sealed class SettingsFile
{
    private readonly Dictionary<string, (string Value, int Line, string Source)> _settings = new(
        StringComparer.OrdinalIgnoreCase
    );

    private SettingsFile(string path) => Path = path;

    public string Path { get; }

    public static SettingsFile? ReadIfPresent(string path) => File.Exists(path) ? Read(path) : null;

    public static SettingsFile Read(string path) => Parse(TextInput.Read(path), path);

    /// <summary>Each setting as a line of a .conf file.</summary>
    public IEnumerable<string> Lines => _settings.Values.Select(setting => setting.Source);

    public static SettingsFile Parse(string text, string path)
    {
        var file = new SettingsFile(path);
        foreach (var (index, line) in text.Split('\n').Index())
        {
            if (line.Split('=', 2, StringSplitOptions.TrimEntries) is [[not '#', ..] name, var value])
            {
                file._settings[name] = (Unquote(value), index + 1, line);
            }
            else if (line.Split(' ') is ["#", var unset, "is", "not", "set"])
            {
                file._settings[unset] = ("", index + 1, $"{unset}=n");
            }
        }

        return file;
    }

    /// <summary>Null if the setting is missing or empty.</summary>
    public string? Text(string name) =>
        _settings.TryGetValue(name, out var setting) && setting.Value.Length > 0 ? setting.Value : null;

    public bool IsOn(string name) => Text(name) is "y" or "Y";

    public long? Number(string name, long max = uint.MaxValue) =>
        Text(name) is not { } text ? null
        : Numbers.TryParse(text, out var number) && number <= (ulong)max ? (long)number
        : throw InputException.At(Path, _settings[name].Line, $"{name} takes a number from 0 to {max}, not '{text}'.");

    /// <summary>A text in the form of a Kconfig string.</summary>
    public static string Quote(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    private static string Unquote(string value) =>
        value is ['"', _, ..] && value.LastIndexOf('"') is var end and > 0
            ? string.Join('\\', value[1..end].Split(@"\\").Select(part => part.Replace("\\\"", "\"")))
            : value.Split('#')[0].TrimEnd();
}
