using Kiln.Boards;

namespace Kiln.Simulator;

/// <summary>
/// Exchanges the two slots sector by sector through a scratch sector, noting each step in a journal, so that it can go
/// on after a power cut. It has the outcome of MCUboot's three swap modes, but keeps its notes in a file of its own.
/// </summary>
internal sealed class SlotSwap(VirtualFlash flash, Slot primary, Slot secondary, Partition journal, int sectorSize)
{
    private const int Done = 1;
    private const int ConfirmedAt = 0,
        SectorsAt = 1,
        BegunAt = 3,
        StepsAt = 4;

    public bool IsUnfinished => flash.Read(journal, BegunAt, 1) is [Done];

    private long ScratchAt => journal.Size - sectorSize;

    public static Partition JournalFor(Partition slot, int sectorSize) =>
        new("swap", "swap", 0, StepsAt + (3 * ((slot.Size / sectorSize) + 1)) + sectorSize);

    /// <param name="confirmed">What comes into the primary slot is there to stay.</param>
    public void Begin(long bytes, bool confirmed)
    {
        var sectors = (bytes + sectorSize - 1) / sectorSize;
        flash.Erase(journal, 0, journal.Size);
        flash.Write(journal, ConfirmedAt, [(byte)(confirmed ? 1 : 0), (byte)sectors, (byte)(sectors >> 8)]);
        flash.Write(journal, BegunAt, [Done]);
    }

    /// <param name="progress">Gets the share that is done before each step.</param>
    public void Finish(Action<double> progress)
    {
        var head = flash.Read(journal, 0, StepsAt);
        var steps = 3 * (head[SectorsAt] | (head[SectorsAt + 1] << 8));
        for (var step = flash.Read(journal, StepsAt, steps).Count(mark => mark == Done); step < steps; step++)
        {
            progress((double)step / steps);
            var offset = (long)step / 3 * sectorSize;
            (Partition, long) first = (primary.Partition, offset),
                second = (secondary.Partition, offset),
                scratch = (journal, ScratchAt);
            var ((from, fromOffset), (to, toOffset)) = (step % 3) switch
            {
                0 => (first, scratch),
                1 => (second, first),
                _ => (scratch, second),
            };
            flash.Write(
                to,
                toOffset,
                flash.Read(from, fromOffset, Math.Min(sectorSize, Math.Min(primary.Room, secondary.Room) - offset))
            );
            flash.Write(journal, StepsAt + step, [Done]);
        }

        secondary.EraseTrailer();
        primary.EraseTrailer();
        primary.Mark(confirmed: head[ConfirmedAt] == 1, copyDone: true);
        flash.Erase(journal, BegunAt, 1);
    }
}
