using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.Matter.Commissioning;
using Kiln.Releases;

namespace Kiln.Simulator;

/// <summary>Several boards of one kind, kept in <c>sim/</c> of the state folder.</summary>
public sealed record BoardBatch(BoardProfile Board, DeviceKind Kind)
{
    public const int MaxCount = 2000;

    public int Count { get; init; } = 1;

    /// <summary>What a new board is flashed with. It also gives the layout and the ids.</summary>
    public Release? Release { get; init; }

    /// <summary>Without a release, a new board gets a placeholder image of this version. Null leaves it in recovery.</summary>
    public FirmwareVersion? Placeholder { get; init; } = new(1);

    /// <summary>The key that the bootloaders trust: public or private. Without it, the development key.</summary>
    public string? KeyPath { get; init; }

    /// <summary>Starts with erased and unpaired boards.</summary>
    public bool IsFresh { get; init; }

    /// <summary>Describes each board. Passcodes and ports count up from the first's.</summary>
    /// <param name="first">Changes the first board's options, and with them the others'.</param>
    public async Task<IReadOnlyList<VirtualBoardOptions>> DescribeAsync(
        StateFolder state,
        Func<VirtualBoardOptions, VirtualBoardOptions> first,
        CancellationToken cancellation = default
    )
    {
        var keyPath = KeyPath ?? (await SigningKey.ResolveAsync(null, state, cancellation)).Path;
        var model = first(
            new("", "", Board, PublicImageKey.Load(keyPath))
            {
                Kind = Kind,
                Firmware = await FirmwareAsync(keyPath, cancellation),
                Layout = Release?.Layout,
                Boot = Release?.Boot,
                VendorId = Release?.VendorId ?? TestAttestation.VendorId,
                ProductId = Release?.ProductId ?? 0x8001,
            }
        );
        return [.. Enumerable.Range(0, Count).Select(index => Numbered(model, index, state))];
    }

    private async Task<McubootImage?> FirmwareAsync(string keyPath, CancellationToken cancellation)
    {
        if (Release is not null || Placeholder is null || Board.Boot is null)
        {
            return Release?.UpdateImage is { } image ? McubootImage.Load(image.Path) : null;
        }

        var key = PrivateImageKey.IsInFile(keyPath)
            ? PrivateImageKey.Load(keyPath)
            : throw new InputException(
                $"{keyPath} cannot sign a first image. Name a release to start from, or pass --blank and flash one."
            );
        var options = new McubootOptions
        {
            Version = Placeholder.Mcuboot,
            HeaderSize = Board.Boot.HeaderSize,
            AddHeader = true,
            SlotSize = 0,
        };
        return (
            await McubootSigner.SignAsync(
                MemoryImage.FromBytes(0, "A placeholder for a virtual board."u8.ToArray()),
                options,
                key,
                cancellation
            )
        ).Image;
    }

    private VirtualBoardOptions Numbered(VirtualBoardOptions model, int index, StateFolder state)
    {
        var name = $"{Board.Name}-{EnumNames.Of(Kind)}-{index + 1}";
        var folder = Path.Join(state.Subfolder("sim"), name);
        if (IsFresh && Directory.Exists(folder))
        {
            (
                FileLock.TryAcquire(Path.Join(folder, "board.lock"))
                ?? throw new KilnException($"{name} is already running. Choose another --state.")
            ).Dispose();
            Directory.Delete(folder, recursive: true);
        }

        return model with
        {
            Name = name,
            Folder = folder,
            Passcode = model.Passcode + (uint)index,
            // A step of 257 also changes the four bits that a manual code has.
            Discriminator = (ushort)((model.Discriminator + (index * 257)) & PairingCode.MaxDiscriminator),
            Port = model.Port == 0 ? 0 : model.Port + index,
            SmpPort = model.SmpPort == 0 ? 0 : model.SmpPort + index,
            Faults = model.Faults with { Seed = model.Faults.Seed + index },
        };
    }
}
