using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>Two image slots behind SMP, served as Zephyr's image management or MCUboot's serial recovery does.</summary>
/// <param name="trusted">The key in the bootloader.</param>
/// <param name="running">The image of the application that serves. Null for MCUboot's recovery on an empty board.</param>
public sealed class SmpServer(PublicImageKey trusted, byte[] running = null)
{
    private bool _isRecovery = running is null;
    private byte[] _upload = [];
    private byte[] _uploadHash;
    private int _offset;
    private bool _toNetwork;
    private bool _networkPending;
    private byte[] _networkSlot;

    public int BufferSize { get; init; } = 384;

    public bool StatesBufferSize { get; init; }

    public int SlotSize { get; init; } = 0x69000;

    /// <summary>The only version of the protocol that it speaks; 0 for both.</summary>
    public int OnlyVersion { get; init; }

    /// <summary>Its errors have the name that Zephyr 3.4 gives them.</summary>
    public bool IsZephyr34 { get; init; }

    /// <summary>MCUboot can be built without hashes and states in its list.</summary>
    public bool ListsOnlyVersions { get; init; }

    /// <summary>The new image has no SMP server.</summary>
    public bool SilentAfterSwap { get; init; }

    /// <summary>A byte of the slot that is stored wrongly.</summary>
    public int? WornByte { get; init; }

    /// <summary>Chooses requests before which the device restarts, and so forgets its upload.</summary>
    public Func<SmpRequest, bool> RestartsBefore { get; init; } = _ => false;

    public byte[] Primary { get; private set; } = running;

    public byte[] Secondary { get; private set; }

    /// <summary>It takes image 1, as an nRF5340 does. That is listed only while it waits in its slot.</summary>
    public bool HasNetworkCore { get; init; }

    public byte[] Network { get; private set; }

    public bool Pending { get; private set; }

    public bool OnTest { get; private set; }

    /// <summary>Every request that it acted on.</summary>
    public List<SmpRequest> Requests { get; } = [];

    public int Count(string name) => Requests.Count(request => request.Name == name);

    /// <summary>Restarts into MCUboot's recovery, with the slots as they are.</summary>
    public void EnterRecovery() => _isRecovery = true;

    public byte[] Answer(SmpRequest request)
    {
        if ((SilentAfterSwap && OnTest) || (OnlyVersion == 1 && request.Version == 2))
        {
            return null;
        }

        if (OnlyVersion == 2 && request.Version == 1)
        {
            return request.Reply(new { rc = 12 });
        }

        Requests.Add(request);
        if (RestartsBefore(request))
        {
            ForgetUpload();
        }

        return request.Reply(
            request.Name switch
            {
                "parameters" when StatesBufferSize => new { buf_size = BufferSize, buf_count = 4 },
                "list" => List(),
                "upload" => Upload(request),
                "mark" when !_isRecovery => Mark(request),
                "mark" => MarkInRecovery(),
                "erase" when !_isRecovery => Erase(request),
                "reset" => Reset(),
                _ => new { rc = 8 },
            }
        );
    }

    private static McubootImage Parse(byte[] slot) => McubootImage.Parse(slot, "the slot");

    private object Refuse(SmpRequest request, int code, int oldCode) =>
        request.Version == 1 || _isRecovery ? new { rc = oldCode }
        : IsZephyr34 ? new { ret = new { group = 1, rc = code } }
        : new { err = new { group = 1, rc = code } };

    private bool Boots(byte[] slot)
    {
        try
        {
            Parse(slot).Verify(trusted);
            return true;
        }
        catch (KilnException)
        {
            return false;
        }
    }

    // Recovery lists what it would boot. An application lists the hash that an image states, and checks nothing.
    private object List() =>
        new
        {
            images = new[] { Primary, Secondary }
                .Index()
                .Where(slot => slot.Item is not null && (!_isRecovery || Boots(slot.Item)))
                .Select(slot => Describe(slot.Index, Parse(slot.Item)))
                .Concat(
                    _networkSlot is null
                        ? []
                        :
                        [
                            new
                            {
                                image = 1,
                                slot = 1,
                                version = "0.0.0",
                                hash = Parse(_networkSlot).Digest.ToArray(),
                                pending = _networkPending,
                            },
                        ]
                ),
        };

    private object Describe(int slot, McubootImage image)
    {
        var version = image.Version.ToString().Replace("+0", "").Replace('+', '.');
        return ListsOnlyVersions
            ? new { slot, version }
            : new
            {
                slot,
                version,
                hash = image.Digest.ToArray(),
                active = slot == 0,
                pending = slot == 1 && Pending,
                confirmed = slot == (OnTest ? 1 : 0),
            };
    }

    private object Upload(SmpRequest request)
    {
        var hash = request.Fields.GetValueOrDefault("sha") as byte[];
        var resumes = !_isRecovery && _uploadHash is not null && _uploadHash.SequenceEqual(hash ?? []);
        if (request.Offset == 0 && !resumes)
        {
            var length = (int)request.Fields["len"];
            // Recovery with direct upload takes 1 for the application's slot.
            _toNetwork = !_isRecovery && request.Fields.GetValueOrDefault("image") is 1;
            var refusal =
                request.Data.Length < 32 ? Refuse(request, 22, 3)
                : _toNetwork && !HasNetworkCore ? Refuse(request, 14, 3)
                : Pending || OnTest ? Refuse(request, 9, 6)
                : length > SlotSize ? Refuse(request, 30, 3)
                : null;
            if (refusal is not null)
            {
                return refusal;
            }

            (_upload, _uploadHash, _offset) = (new byte[length], hash, 0);
            Store(null);
        }
        else if (request.Offset != _offset || request.Offset == 0)
        {
            return new { off = _offset };
        }

        // Recovery writes whole flash words only, and asks for the rest again.
        var isLast = _offset + request.Data.Length == _upload.Length;
        request.Data.CopyTo(_upload, _offset);
        _offset += _isRecovery && !isLast ? request.Data.Length / 16 * 16 : request.Data.Length;
        return isLast ? Finish() : new { off = _offset };
    }

    private object Finish()
    {
        if (WornByte is { } worn)
        {
            _upload[worn] ^= 1;
        }

        Store(_upload);
        if (_isRecovery)
        {
            return new { rc = 0, off = _offset };
        }

        var reply = new { off = _offset, match = SHA256.HashData(_upload).SequenceEqual(_uploadHash ?? []) };
        ForgetUpload();
        return reply;
    }

    private void Store(byte[] image) =>
        (Primary, Secondary, _networkSlot) =
            _isRecovery ? (image, Secondary, null)
            : _toNetwork ? (Primary, Secondary, image)
            : (Primary, image, _networkSlot);

    private object Erase(SmpRequest request)
    {
        var slot = request.Fields.GetValueOrDefault("slot", 1);
        if (slot is not int || (slot is 1 && (Pending || OnTest)))
        {
            return slot is int ? Refuse(request, 9, 6) : new { rc = 3 };
        }

        (Secondary, _networkSlot) = slot is 3 ? (Secondary, (byte[])null) : (null, _networkSlot);
        ForgetUpload();
        return new { };
    }

    private void ForgetUpload() => (_uploadHash, _offset) = (null, 0);

    private object Mark(SmpRequest request)
    {
        bool Named(byte[] slot) =>
            slot is not null && Parse(slot).Digest.Span.SequenceEqual((byte[])request.Fields["hash"]);
        if (request.Fields.GetValueOrDefault("confirm") is true)
        {
            OnTest = false;
            return List();
        }

        if (Named(_networkSlot))
        {
            _networkPending = true;
            return List();
        }

        var refusal =
            Named(Primary) ? Refuse(request, 33, 6)
            : !Named(Secondary) ? Refuse(request, 8, 3)
            : null;
        Pending |= refusal is null;
        return refusal ?? List();
    }

    // Whatever the request says, recovery marks the update slot.
    private object MarkInRecovery()
    {
        Pending = Secondary is not null;
        return List();
    }

    private object Reset()
    {
        (Network, _networkSlot, _networkPending) = _networkPending
            ? (_networkSlot, (byte[])null, false)
            : (Network, _networkSlot, false);
        var swaps = OnTest || (Pending && Boots(Secondary));
        (Primary, Secondary) = swaps ? (Secondary, Primary) : (Primary, Pending ? null : Secondary);
        (OnTest, Pending) = (swaps && Pending, false);
        ForgetUpload();
        return new { };
    }
}
