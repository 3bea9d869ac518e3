using Kiln.Bluetooth;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public enum SplitMessages
{
    Reassembled,

    /// <summary>As Zephyr does without reassembly.</summary>
    CalledCorrupt,

    /// <summary>As a server does that never looks at a header's length.</summary>
    TakenAsWhole,
}

/// <summary>Puts an <see cref="SmpServer"/> on the air, behind a transport like Zephyr's.</summary>
internal sealed class BluetoothDevice
{
    public const string Name = "MatterLight";

    private static readonly GattCharacteristic Smp = new(
        new("8d53dc1d-1db7-4cd3-868b-8a527460aa84"),
        new("da2e7828-fbce-4e01-ae9e-261174997c48")
    );

    private readonly SmpServer _server;
    private int _number;

    /// <param name="number">The last byte of its address.</param>
    public BluetoothDevice(MemoryAir air, SmpServer server, int number = 1)
    {
        (_server, _number) = (server, number);
        Radio = new()
        {
            Characteristics = [Smp],
            Advertisement = new(Address) { Name = Name },
        };
        Radio.Connected += Serve;
        air.Add(Radio);
    }

    public MemoryPeripheral Radio { get; }

    public string Address => $"C0:00:00:00:00:{_number:X2}";

    public SplitMessages Split { get; init; }

    public bool DemandsBonding { get; init; }

    /// <summary>Is asked at each subscription, write and notification, which is then lost with the link.</summary>
    public Func<bool> Drops { get; init; } = () => false;

    /// <summary>Chooses writes and notifications that are lost while the link stays, for want of a buffer.</summary>
    public Func<bool> Misses { get; init; } = () => false;

    /// <summary>Runs between a reset and the end of its link.</summary>
    public Action<BluetoothDevice> OnReset { get; init; } = _ => { };

    public int Connections { get; private set; }

    public void ChangeAddress()
    {
        _number += 16;
        Radio.Advertisement = new(Address) { Name = Name };
    }

    private void Serve(MemoryConnection link)
    {
        Connections++;
        List<byte> collected = [];
        link.Subscribed += _ =>
        {
            if (DemandsBonding)
            {
                throw new BondingRequiredException(Address);
            }

            Survives(link);
        };
        link.Written += (_, value) =>
        {
            if (!Survives(link) || Misses())
            {
                return;
            }

            collected.AddRange(value);
            var size = collected.Count < 8 ? 0 : 8 + (collected[2] << 8) + collected[3];
            if (Split == SplitMessages.Reassembled && collected.Count < size && size <= _server.BufferSize)
            {
                return;
            }

            byte[] message = [.. collected];
            collected.Clear();
            if (message.Length == size && size <= _server.BufferSize)
            {
                Answer(link, message);
            }
            else if (message.Length < size && Split == SplitMessages.TakenAsWhole)
            {
                Answer(link, [.. message[..2], 0, 1, .. message[4..8], 0xA0]);
            }
            else if (message.Length < size && Split == SplitMessages.CalledCorrupt)
            {
                Notify(link, [(byte)(message[0] + 1), 0, 0, 5, .. message[4..8], 0xA1, 0x62, .. "rc"u8, 9]);
            }
        };
    }

    private void Answer(MemoryConnection link, byte[] message)
    {
        SmpRequest request;
        try
        {
            request = SmpRequest.Parse(message);
        }
        catch (Exception error) when (error is InvalidOperationException or System.Formats.Cbor.CborContentException)
        {
            return;
        }

        Notify(link, _server.Answer(request) ?? []);
        if (request.Name == "reset")
        {
            OnReset(this);
            link.Disconnect();
        }
    }

    private void Notify(MemoryConnection link, byte[] reply)
    {
        foreach (var part in reply.Chunk(Gatt.Room(link.Mtu)).TakeWhile(_ => Survives(link) && !Misses()))
        {
            link.Notify(Smp, part);
        }
    }

    private bool Survives(MemoryConnection link)
    {
        var drops = Drops();
        if (drops)
        {
            link.Disconnect();
        }

        return !drops;
    }
}
