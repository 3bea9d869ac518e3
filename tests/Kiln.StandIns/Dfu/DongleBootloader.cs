using System.Security.Cryptography;

namespace Kiln.StandIns;

/// <summary>The objects and checks of the nRF5 SDK's bootloader, as Nordic's two clients expect them.</summary>
public sealed class DongleBootloader
{
    private const int ObjectSize = 4096;

    private readonly List<byte>[] _objects = [null, [], []];
    private int _selected = 1;
    private int _executed;
    private int _created;
    private bool _initValid;

    /// <summary>2051 on USB, 131 on a UART.</summary>
    public int Mtu { get; init; } = 2051;

    /// <summary>The extended error with which it refuses every init packet.</summary>
    public byte? RefusesInit { get; init; }

    /// <summary>Null until a whole image has arrived that has the hash in its init packet.</summary>
    public byte[] Application { get; private set; }

    /// <summary>Every request that it acted on.</summary>
    public List<byte[]> Requests { get; } = [];

    private List<byte> Current => _objects[_selected];

    internal byte[] Answer(byte[] request)
    {
        Requests.Add(request);
        byte[] reply = request switch
        {
            [1, 1 or 2, _, _, _, _] => Create(request[1], BitConverter.ToInt32(request, 2)),
            [2, 0, 0] => [1],
            [3] => [1, .. Progress()],
            [4] => _selected == 1 ? ExecuteInit() : ExecuteData(),
            [6, 1 or 2] =>
            [
                1,
                .. BitConverter.GetBytes((_selected = request[1]) == 1 ? 512 : ObjectSize),
                .. Progress(),
            ],
            [7] => [1, (byte)Mtu, (byte)(Mtu >> 8)],
            [8, .. var data] => Write(data),
            [9, var id] => [1, id],
            _ => [2],
        };
        return reply is null ? null : [0x60, request[0], .. reply];
    }

    // A bit at a time, to share nothing with the client.
    private byte[] Progress()
    {
        var crc = uint.MaxValue;
        foreach (var value in Current)
        {
            crc ^= value;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
            }
        }

        return [.. BitConverter.GetBytes(Current.Count), .. BitConverter.GetBytes(~crc)];
    }

    private byte[] Create(int type, int size)
    {
        if (size > (type == 1 ? 512 : ObjectSize) || (type == 2 && !_initValid))
        {
            return [type == 2 && !_initValid ? (byte)8 : (byte)4];
        }

        if (type == 1)
        {
            (_objects[1], _executed, _initValid) = ([], 0, false);
        }

        _objects[2].RemoveRange(_executed, _objects[2].Count - _executed);
        (_selected, _created) = (type, size);
        return [1];
    }

    private byte[] Write(byte[] data)
    {
        if (
            data.Length > ((Mtu - 1) / 2) - 1
            || Current.Count + data.Length > _created + (_selected == 2 ? _executed : 0)
        )
        {
            return [3];
        }

        Current.AddRange(data);
        return null;
    }

    private byte[] ExecuteInit()
    {
        _initValid = RefusesInit is null && (_initValid || Current.Count == _created);
        return RefusesInit is { } error ? [0x0B, error] : [_initValid ? (byte)1 : (byte)8];
    }

    private byte[] ExecuteData()
    {
        if (Current.Count - _executed != _created)
        {
            return [8];
        }

        (_executed, _created) = (Current.Count, 0);
        if (_objects[1].ToArray().AsSpan().IndexOf([.. Enumerable.Reverse(SHA256.HashData([.. Current]))]) >= 0)
        {
            Application = [.. Current];
        }

        return [1];
    }
}
