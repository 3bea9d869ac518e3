using Kiln.Core;

namespace Kiln.Releases;

/// <summary>A file of <c>NAME=value</c> lines: Kconfig's .config, or Zephyr's VERSION.</summary>
internal sealed class SettingsFile
{
    private const string Unset = " is not set";

    // A .config has thousands of lines, of which a build looks at a few, so a value stays in the text until then.
    private readonly Dictionary<string, (ReadOnlyMemory<char> Value, int Line, ReadOnlyMemory<char> Source)> _settings;

    private SettingsFile(string path, int lines) =>
        (Path, _settings) = (path, new(lines, StringComparer.OrdinalIgnoreCase));

    public string Path { get; }

    public static SettingsFile? ReadIfPresent(string path) => File.Exists(path) ? Read(path) : null;

    public static SettingsFile Read(string path) => Parse(TextInput.Read(path), path);

    /// <summary>Each setting as a line of a .conf file.</summary>
    public IEnumerable<string> Lines =>
        _settings.Select(setting =>
            setting.Value.Source.IsEmpty ? $"{setting.Key}=n" : setting.Value.Source.ToString()
        );

    public static SettingsFile Parse(string text, string path)
    {
        var (file, number) = (new SettingsFile(path, text.AsSpan().Count('\n')), 0);
        foreach (var range in text.AsSpan().Split('\n'))
        {
            var source = text.AsMemory(range);
            var line = source.Span;
            number++;
            if (line.IndexOf('=') is var equals and > 0 && line[..equals].Trim() is [not '#', ..] name)
            {
                file._settings[name.ToString()] = (source[(equals + 1)..], number, source);
            }
            else if (line.StartsWith("# ") && line[2..].EndsWith(Unset) && !line[2..^Unset.Length].Contains(' '))
            {
                file._settings[line[2..^Unset.Length].ToString()] = (default, number, default);
            }
        }

        return file;
    }

    /// <summary>Null if the setting is missing or empty.</summary>
    public string? Text(string name) =>
        _settings.TryGetValue(name, out var setting) && Unquote(setting.Value.Trim().ToString()) is [_, ..] value
            ? value
            : null;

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
