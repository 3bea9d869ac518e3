using Kiln.Matter.Messages;
using Kiln.Matter.Requests;
using Kiln.Matter.Tlv;
using static Kiln.Matter.Interaction.InteractionMessages;

namespace Kiln.Matter.Interaction;

/// <summary>Reads, writes and commands over one session. A refusal throws <see cref="StatusException"/>.</summary>
internal static class InteractionClient
{
    /// <summary>A report of this many messages is a peer that will never finish.</summary>
    public const int MaxChunks = 10_000;

    private const ushort TimedWindowMilliseconds = 10_000;

    /// <summary>Returns the whole report, in its chunks.</summary>
    public static async Task<List<ReportChunk>> ReadAsync(this SecureSession session, ReportQuery query)
    {
        using var exchange = session.OpenExchange();
        exchange.SendFields(ReadRequest, query.WriteRead);
        return await exchange.ReceiveReportAsync(await exchange.ReplyAsync(ReportData));
    }

    /// <summary>Returns the fields of the response; none where the answer is a bare success.</summary>
    /// <param name="thinkingTime">Extra time for a command that is slow on a small device.</param>
    public static async Task<TlvElement> InvokeAsync(
        this SecureSession session,
        CommandPath path,
        Action<TlvWriter>? fields = null,
        bool timed = false,
        TimeSpan thinkingTime = default
    )
    {
        using var exchange = await BeginAsync(session, timed);
        exchange.SendFields(InvokeRequest, writer =>
            path.Write(writer.Boolean(0, false).Boolean(1, timed).StartArray(2).StartStructure(), 0)
                .Structure(1, fields ?? (_ => { }))
                .End()
                .End()
        );
        var response = (await exchange.ReplyAsync(InvokeResponse, thinkingTime))[1].AsArray().ToList() is [var only]
            ? only
            : throw new TlvException("One command did not get one response.");
        if (response.Find(1) is { } status)
        {
            ThrowUnlessSuccess(Status.Parse(status[1]));
        }

        return response.Find(0)?.Find(1) ?? TlvElement.Parse(TlvWriter.Encode(_ => { }));
    }

    public static Task<TlvElement> SendAsync(
        this SecureSession session,
        Request request,
        TimeSpan thinkingTime = default
    ) => session.InvokeAsync(request.Path, request.Fields, thinkingTime: thinkingTime);

    /// <summary>A list that fits one message is written whole, which a device applies or refuses as one.</summary>
    public static async Task WriteAsync(
        this SecureSession session,
        AttributePath path,
        TlvElement value,
        uint? dataVersion = null,
        bool timed = false
    )
    {
        var chunks = Chunk(path, value, dataVersion);
        using var exchange = await BeginAsync(session, timed);
        foreach (var chunk in chunks)
        {
            exchange.SendFields(WriteRequest, writer =>
                writer
                    .Boolean(0, false)
                    .Boolean(1, timed)
                    .Array(2, chunk, (list, piece) => list.Raw(piece))
                    .Boolean(3, chunk != chunks[^1])
            );
            foreach (var status in (await exchange.ReplyAsync(WriteResponse))[0].AsArray())
            {
                ThrowUnlessSuccess(Status.Parse(status[1]));
            }
        }
    }

    /// <summary>Takes the rest of the report that starts with <paramref name="first"/>.</summary>
    public static async Task<List<ReportChunk>> ReceiveReportAsync(this Exchange exchange, TlvElement first)
    {
        List<ReportChunk> chunks = [ReportChunk.Parse(first)];
        while (chunks[^1].More)
        {
            exchange.SendStatus(
                chunks.Count < MaxChunks
                    ? StatusCode.Success
                    : throw new ExchangeException("the peer's report has no end")
            );
            chunks.Add(ReportChunk.Parse(await exchange.ReplyAsync(ReportData)));
        }

        if (chunks[^1].WantsStatus)
        {
            exchange.SendStatus(StatusCode.Success);
        }

        return chunks;
    }

    public static async Task<TlvElement> ReplyAsync(
        this Exchange exchange,
        MessageType expected,
        TimeSpan thinkingTime = default
    )
    {
        var reply = await exchange.ReceiveAsync(exchange.Session.ReplyTimeout + thinkingTime);
        if (reply.Type == StatusResponse)
        {
            ThrowUnlessSuccess((StatusCode)reply.Tlv[0].AsByte());
        }

        return reply.Expect(expected).Tlv;
    }

    private static void ThrowUnlessSuccess(Status status) =>
        StatusException.ThrowUnless(status.Code == StatusCode.Success, status);

    private static async Task<Exchange> BeginAsync(SecureSession session, bool timed)
    {
        var exchange = session.OpenExchange();
        try
        {
            if (timed)
            {
                exchange.SendFields(TimedRequest, writer => writer.UInt(0, TimedWindowMilliseconds));
                await exchange.ReplyAsync(StatusResponse);
            }

            return exchange;
        }
        catch
        {
            exchange.Dispose();
            throw;
        }
    }

    // The first piece carries as many items as fit, so that an access list is never without its administrator.
    private static List<List<byte[]>> Chunk(AttributePath path, TlvElement value, uint? dataVersion)
    {
        byte[] Piece(AttributePath at, Action<TlvWriter> data) =>
            TlvWriter.Encode(writer => data(at.Write(writer.OptionalUInt(0, at.Appends ? null : dataVersion), 1)));

        var items = value.Type == TlvType.Array ? value.Members.ToList() : [];
        byte[] Head(int count) =>
            Piece(path, writer =>
                _ =
                    value.Type == TlvType.Array
                        ? writer.Array(2, items.Take(count), (list, item) => list.Element(default, item))
                        : writer.Element(2, value)
            );
        var headCount = Enumerable
            .Range(0, items.Count + 1)
            .LastOrDefault(count => Head(count).Length <= ReportSender.Capacity);

        List<List<byte[]>> chunks =
        [
            [],
        ];
        foreach (
            var piece in items
                .Skip(headCount)
                .Select(item => Piece(path with { Appends = true }, writer => writer.Element(2, item)))
                .Prepend(Head(headCount))
        )
        {
            StatusException.ThrowUnless(piece.Length <= ReportSender.Capacity, StatusCode.ResourceExhausted);
            if (
                chunks[^1].Sum(earlier => earlier.Length) + piece.Length > ReportSender.Capacity
                || chunks[^1].Count == WriteTransaction.MaxPathsPerChunk
            )
            {
                chunks.Add([]);
            }

            chunks[^1].Add(piece);
        }

        return chunks;
    }
}
