using System.Text.Json;
using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>A development kit on a J-Link.</summary>
public sealed record Kit(string Serial = "1050012345", string Family = "nrf52")
{
    public bool Locked { get; init; }

    /// <summary>A byte that stays erased whatever is written to it.</summary>
    public uint? WornByte { get; init; }

    /// <summary>The command during which the cable comes out.</summary>
    public string UnpluggedDuring { get; init; }
}

/// <summary>The kits that a stand-in tool finds, their memories and the calls so far, all kept in a folder.</summary>
public sealed class Desk(string folder)
{
    /// <summary>A PATH that has the stand-in tools first.</summary>
    public string SearchPath => folder + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH");

    public Kit[] Kits => JsonSerializer.Deserialize<Kit[]>(File.ReadAllText(PathOf("kits.json")));

    public string[][] Calls =>
        File.Exists(PathOf("calls"))
            ? [.. File.ReadLines(PathOf("calls")).Select(line => JsonSerializer.Deserialize<string[]>(line))]
            : [];

    /// <summary>The device command of each call, such as list or program.</summary>
    public string[] Verbs => [.. Calls.Select(call => call[Array.IndexOf(call, "device") + 1])];

    public static Desk With(string folder, params Kit[] kits)
    {
        Directory.CreateDirectory(folder);
        var desk = new Desk(folder);
        File.WriteAllText(desk.PathOf("kits.json"), JsonSerializer.Serialize(kits));
        var program = Path.Join(AppContext.BaseDirectory, "Kiln.StandIns");
        if (OperatingSystem.IsWindows())
        {
            File.WriteAllText(desk.PathOf("nrfutil.cmd"), $"@\"{program}.exe\" nrfutil \"%~dp0.\" %*\r\n");
        }
        else
        {
            File.WriteAllText(desk.PathOf("nrfutil"), $"#!/bin/sh\nexec \"{program}\" nrfutil \"${{0%/*}}\" \"$@\"\n");
            File.SetUnixFileMode(
                desk.PathOf("nrfutil"),
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
            );
        }

        return desk;
    }

    public byte[] Read(Kit kit, long address, int length)
    {
        var bytes = Enumerable.Repeat((byte)0xFF, length).ToArray();
        foreach (var segment in Load(kit).Slice(address, address + length).Segments)
        {
            segment.Data.CopyTo(bytes.AsMemory((int)(segment.Address - address)));
        }

        return bytes;
    }

    /// <summary>Sets a kit's memory, as a factory or an earlier run would have.</summary>
    public void Write(Kit kit, MemoryImage image)
    {
        Erase(kit, image.Segments.Select(segment => ((long)segment.Address, segment.End)));
        IntelHex.Save(
            PathOf($"{kit.Serial}.hex"),
            MemoryImage.FromSegments([.. Load(kit).Segments, .. image.Segments], "memory")
        );
    }

    internal void Erase(Kit kit, IEnumerable<(long Start, long End)> ranges) =>
        IntelHex.Save(
            PathOf($"{kit.Serial}.hex"),
            ranges.Aggregate(Load(kit), (memory, range) =>
                MemoryImage.FromSegments(
                    [.. memory.Slice(0, range.Start).Segments, .. memory.Slice(range.End, 1L << 32).Segments],
                    "memory"
                )
            )
        );

    internal void Record(string[] call) => File.AppendAllLines(PathOf("calls"), [JsonSerializer.Serialize(call)]);

    private MemoryImage Load(Kit kit) =>
        PathOf($"{kit.Serial}.hex") is var path && File.Exists(path) && new FileInfo(path).Length > 16
            ? IntelHex.Load(path)
            : MemoryImage.FromSegments([], "memory");

    private string PathOf(string name) => Path.Join(folder, name);
}
