using Kiln.Matter;

namespace Kiln.Ota;

/// <summary>Limits how many transfers run at once, for each mesh or for all, and keeps the others in line.</summary>
internal sealed class TransferGate(ProviderOptions options, TimeProvider time)
{
    public const int TransfersPerMesh = 3;

    /// <summary>What the reference provider's polling comes to, under which Thread networks are known to cope.</summary>
    public static readonly TimeSpan MeshPace = TimeSpan.FromMilliseconds(100);

    // The Matter SDK waits at least this long after Busy, whatever it is told.
    private static readonly TimeSpan DelayFloor = TimeSpan.FromSeconds(120);

    // How long a place is kept for a device that should be starting its transfer, or coming back.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(60);

    // The SDK comes back three times, and then not for a day. So each estimate that was too short makes the next safer.
    private static readonly double[] Margins = [1.1, 1.5, 3];

    private readonly Dictionary<PeerId, Place> _places = [];
    private readonly Dictionary<string, TimeSpan> _lastDuration = [];
    private readonly long _started = time.GetTimestamp();
    private long _tickets;

    public int Running => _places.Values.Count(place => place.IsRunning);

    private TimeSpan Now => time.GetElapsedTime(_started);

    /// <summary>Gives the device a place to download from, or tells it when to ask again and where it stands.</summary>
    public (TimeSpan Delay, int Position)? Ask(PeerId device, string? mesh, int blocks)
    {
        var line = options.MaxTransfers is null ? mesh : "";
        var (ticket, refusals) =
            _places.GetValueOrDefault(device) is { IsWaiting: true } earlier && earlier.Expires > Now
                ? (earlier.Ticket, earlier.Refusals)
                : (++_tickets, 0);
        var pace = options.Pace ?? (mesh is null ? TimeSpan.Zero : MeshPace);
        var place = _places[device] = new Place(this, device, line, ticket, pace, blocks) { Expires = Now + Grace };
        // Until a transfer has been timed, a block is taken to need its pace, or else a slow round trip.
        place.Duration =
            line is not null && _lastDuration.TryGetValue(line, out var timed)
                ? timed
                : blocks * (pace > MeshPace / 5 ? pace : MeshPace / 5);
        if (line is null)
        {
            return null;
        }

        _places.Values.Where(other => other.Expires <= Now).ToList().ForEach(other => _places.Remove(other.Device));
        var ahead = _places
            .Values.Where(other => other != place && other.Line == line && (!other.IsWaiting || other.Ticket < ticket))
            .ToList();
        var limit = options.MaxTransfers ?? TransfersPerMesh;
        if (ahead.Count < limit)
        {
            return null;
        }

        var margin = Margins[Math.Min(refusals, Margins.Length - 1)];
        var delay = TimeSpan.FromSeconds(Math.Ceiling(Math.Max(1, FirstFree(ahead, limit).TotalSeconds * margin)));
        place.Refusals = refusals + 1;
        (place.IsWaiting, place.Due) = (true, Now + (delay > DelayFloor ? delay : DelayFloor));
        place.Expires = place.Due + Grace;
        return (delay, ahead.Count(other => other.IsWaiting) + 1);
    }

    /// <summary>Null if the device has lost its place and there is no other.</summary>
    public Place? Start(PeerId device, string? mesh, int blocks)
    {
        var isReserved =
            _places.GetValueOrDefault(device) is { IsWaiting: false, IsRunning: false } reserved
            && reserved.Expires > Now;
        if (!isReserved && Ask(device, mesh, blocks) is not null)
        {
            return null;
        }

        _places[device].Expires = TimeSpan.MaxValue;
        return _places[device];
    }

    public void Leave(PeerId device) => _places.Remove(device);

    // Plays the line forward: each place frees when its transfer ends, and goes to the next device when that is back.
    private TimeSpan FirstFree(List<Place> ahead, int limit)
    {
        var ends = ahead
            .Where(other => !other.IsWaiting)
            .Select(other => other.Duration - other.Elapsed)
            .Concat(Enumerable.Repeat(TimeSpan.Zero, limit))
            .Take(limit);
        var free = new PriorityQueue<TimeSpan, TimeSpan>(ends.Select(end => (end, end)));
        foreach (var waiting in ahead.Where(other => other.IsWaiting).OrderBy(other => other.Ticket))
        {
            var end = new[] { free.Dequeue(), waiting.Due - Now }.Max() + waiting.Duration;
            free.Enqueue(end, end);
        }

        return free.Peek();
    }

    /// <param name="line">Null where there is no limit.</param>
    internal sealed class Place(TransferGate gate, PeerId device, string? line, long ticket, TimeSpan pace, int blocks)
    {
        public PeerId Device => device;

        public string? Line => line;

        public long Ticket => ticket;

        public TimeSpan Pace => pace;

        public bool IsWaiting { get; set; }

        /// <summary>How often in a row the device has been told Busy.</summary>
        public int Refusals { get; set; }

        public bool IsRunning => Expires == TimeSpan.MaxValue;

        /// <summary>When a waiting device will be back.</summary>
        public TimeSpan Due { get; set; }

        public TimeSpan Expires { get; set; }

        /// <summary>How long the whole transfer is expected to take.</summary>
        public TimeSpan Duration { get; set; }

        public TimeSpan Elapsed { get; private set; }

        public void Progress(TimeSpan elapsed, double fraction)
        {
            Elapsed = elapsed;
            if (fraction > 0.02 && elapsed > TimeSpan.Zero)
            {
                // The first block does not wait for the pace, so early progress promises too much.
                Duration = new[] { elapsed / fraction, blocks * pace }.Max();
            }
        }

        /// <param name="took">Null for a transfer that failed.</param>
        public void Release(TimeSpan? took)
        {
            // A device that has asked again has a newer place, which stays.
            if (gate._places.GetValueOrDefault(device) == this)
            {
                gate._places.Remove(device);
            }

            if (line is not null && took is { } duration)
            {
                gate._lastDuration[line] = duration;
            }
        }
    }
}
