using System.Diagnostics;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>The kits that a stand-in tool finds, their memories and the calls so far, all kept in a folder.</summary>
public sealed class Desk(string folder)
{
    /// <summary>A PATH that has the stand-in tools first.</summary>
    public string SearchPath => folder + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH");

    public Sysfs Sysfs => new(PathOf("sys"));

    public Kit[] Kits => [.. File.ReadAllLines(PathOf("kits")).Select(Kit.Parse)];

    /// <summary>Each command line, with the tool's name first.</summary>
    public string[][] Calls => Records("calls");

    /// <summary>What the tools did to the chips: read, write, erase all, recover or reset.</summary>
    public string[] Operations => [.. Records("operations").Select(operation => operation[0])];

    /// <summary>A desk with every tool.</summary>
    public static Desk With(string folder, params Kit[] kits) => With(folder, Tool.All.Keys, kits);

    public static Desk With(string folder, IEnumerable<string> tools, params Kit[] kits)
    {
        Directory.CreateDirectory(folder);
        var desk = new Desk(folder);
        File.WriteAllLines(desk.PathOf("kits"), kits.Select(kit => kit.Format()));
        foreach (var kit in kits)
        {
            var vendor = kit.Family.StartsWith("nrf") ? "1366" : "1a86";
            desk.Sysfs.Plug(kit.Serial, vendor, "1051", kit.Serial.PadLeft(12, '0'), kit.Ports);
        }

        var program = Path.Join(AppContext.BaseDirectory, "Kiln.StandIns");
        foreach (var tool in tools)
        {
            if (OperatingSystem.IsWindows())
            {
                File.WriteAllText(desk.PathOf($"{tool}.cmd"), $"@\"{program}.exe\" {tool} \"%~dp0.\" %*\r\n");
            }
            else
            {
                File.WriteAllText(desk.PathOf(tool), $"#!/bin/sh\nexec \"{program}\" {tool} \"${{0%/*}}\" \"$@\"\n");
                File.SetUnixFileMode(
                    desk.PathOf(tool),
                    UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
                );
            }
        }

        return desk;
    }

    /// <summary>The process of the last tool that hung or served, if it is still there.</summary>
    public Process Waiting()
    {
        try
        {
            return Records("waiting") is [.., [var id]] ? Process.GetProcessById(int.Parse(id)) : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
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

    // One file for each, since tools run side by side.
    internal void Record(string kind, params string[] words) =>
        AtomicFile.WriteText(
            PathOf($"{kind}/{Stopwatch.GetTimestamp():d20}-{Environment.ProcessId}.txt"),
            string.Join('\n', words)
        );

    internal string[][] Records(string kind) =>
        Directory.Exists(PathOf(kind))
            ? [.. Directory.GetFiles(PathOf(kind), "*.txt").Order().Select(file => File.ReadAllLines(file))]
            : [];

    private MemoryImage Load(Kit kit) =>
        PathOf($"{kit.Serial}.hex") is var path && File.Exists(path) && new FileInfo(path).Length > 16
            ? IntelHex.Load(path)
            : MemoryImage.FromSegments([], "memory");

    internal string PathOf(string name) => Path.Join(folder, name);
}
