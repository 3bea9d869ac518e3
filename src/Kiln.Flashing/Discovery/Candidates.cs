namespace Kiln.Flashing;

/// <summary>Asks the user which of several devices is meant, and returns its index.</summary>
public delegate Task<int> DeviceChooser(IReadOnlyList<string> devices, CancellationToken cancellation);

/// <param name="Id">A port, or a probe's serial number.</param>
/// <param name="Detail">What tells it from the others, such as the kit that a J-Link is part of.</param>
internal sealed record Candidate(string Id, string? Detail = null)
{
    public override string ToString() => string.IsNullOrEmpty(Detail) ? Id : $"{Id} ({Detail})";
}

/// <summary>The devices that a command could mean: one or more.</summary>
/// <param name="Noun">What one of them is called.</param>
/// <param name="Option">The option that names one.</param>
internal sealed record Candidates(string Noun, string Option, IReadOnlyList<Candidate> All)
{
    public static Candidates Only(string id) => new("device", "--port", [new(id)]);

    public static Candidates OfPorts(
        string noun,
        string ifNone,
        IEnumerable<ConnectedDevice> devices,
        Func<ConnectedDevice, IEnumerable<string>> ports,
        string? serial
    ) =>
        Matching(
            noun,
            "--port PORT",
            ifNone,
            serial,
            [
                .. from device in devices
                from port in ports(device)
                select (
                    new Candidate(port, $"{device.Description} {device.SerialNumber}".Trim()),
                    serial is null || device.HasSerial(serial)
                ),
            ]
        );

    /// <param name="kit">With several probes, those that are known to be part of another kit are passed over.</param>
    public static Candidates OfJLinks(IReadOnlyList<Candidate> probes, string? serial, string? kit)
    {
        bool Fits(Candidate probe) =>
            kit is null || probe.Detail is null || probe.Detail.Equals(kit, StringComparison.OrdinalIgnoreCase);

        // Any kit can also drive a board on its debug-out header, so a probe is never ruled out in favour of none.
        var anyFits = probes.Any(Fits);
        return Matching(
            "J-Link",
            "--probe SERIAL",
            "Plug in the board's debug USB port and switch it on, or use a serial port with --port.",
            serial,
            [
                .. probes.Select(probe =>
                    (probe, serial is null ? Fits(probe) || !anyFits : probe.Id == ConnectedDevice.Normalize(serial))
                ),
            ]
        );
    }

    public async Task<string> ChooseAsync(DeviceChooser? chooser, CancellationToken cancellation) =>
        All is [var only] ? only.Id
        : chooser is not null ? All[await chooser([.. All.Select(device => device.ToString())], cancellation)].Id
        : throw new ProbeException(
            $"{All.Count} {Noun}s are connected: {string.Join(", ", All)}. Choose one with {Option}."
        );

    private static Candidates Matching(
        string noun,
        string option,
        string ifNone,
        string? serial,
        List<(Candidate Device, bool Wanted)> found
    ) =>
        found.Count == 0 ? throw new ProbeException($"No {noun} is connected. {ifNone}")
        : found.Any(one => one.Wanted)
            ? new(noun, option, [.. found.Where(one => one.Wanted).Select(one => one.Device)])
        : throw new ProbeException(
            $"No {noun} has the serial number {serial}. Connected: {string.Join(", ", found.Select(one => one.Device))}."
        );
}
