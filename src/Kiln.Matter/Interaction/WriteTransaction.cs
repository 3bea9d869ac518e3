using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>
/// One write, in one or more chunks. Clients send a list as an empty list and then its items. Those are gathered and
/// applied at once, so that an administrator who rewrites the access list is never locked out half-way.
/// </summary>
internal sealed class WriteTransaction(DataModel model, SecureSession session)
{
    /// <summary>As many statuses as are sure to fit the response.</summary>
    public const int MaxPathsPerChunk = 40;

    private const int MaxListItems = 256;

    private readonly List<Piece> _pieces = [];

    public async Task RunAsync(Exchange exchange, TlvElement request, bool timed)
    {
        while (true)
        {
            var more = request.Flag(3);
            StatusException.ThrowUnless(request[1].AsBoolean() == timed, StatusCode.TimedRequestMismatch);
            StatusException.ThrowUnless(!more || !(timed || request.Flag(0)), StatusCode.InvalidAction);
            var answers = Take([.. request[2].AsArray().Select(Piece.Parse)], more);
            if (!request.Flag(0))
            {
                exchange.SendFields(InteractionMessages.WriteResponse, writer =>
                    writer.Array(0, answers, (list, piece) =>
                        piece.Path.Write(list.StartStructure(), 0).Structure(1, piece.Status.Write).End()
                    )
                );
            }

            if (!more)
            {
                return;
            }

            request = (await exchange.ReceiveAsync()).Expect(InteractionMessages.WriteRequest).Tlv;
        }
    }

    private List<Piece> Take(List<Piece> chunk, bool more)
    {
        StatusException.ThrowUnless(
            chunk.Count <= MaxPathsPerChunk && _pieces.Count <= MaxListItems,
            StatusCode.ResourceExhausted
        );
        var carriedOver = _pieces.LastOrDefault();
        foreach (var piece in chunk)
        {
            if (_pieces.Count > 0 && piece.Path != _pieces[0].Path with { Appends = true })
            {
                Apply();
            }

            _pieces.Add(piece);
        }

        if (!more || _pieces is [{ Path.Appends: false, Value.Type: not TlvType.Array }])
        {
            Apply();
        }

        // A list that ended with the last chunk was answered before it was applied, so its failure is told now.
        return carriedOver is { Status.Code: not StatusCode.Success } ? [carriedOver, .. chunk] : chunk;
    }

    private void Apply()
    {
        if (_pieces.Count > 0)
        {
            var status = Outcome.Of(() => Write(_pieces[0]), StatusCode.InvalidDataType, session.Loop.Logger);
            _pieces.ForEach(piece => piece.Status = status);
            _pieces.Clear();
        }
    }

    private void Write(Piece first)
    {
        var (subject, endpoint) = (session.Subject, first.Path.Endpoint!.Value);
        var cluster = model.Resolve(subject, endpoint, first.Path.Cluster!.Value);
        var attribute = cluster.Attributes.GetValueOrDefault(first.Path.Attribute!.Value)
            ?? throw new StatusException(StatusCode.UnsupportedAttribute);
        var write = attribute.Write ?? throw new StatusException(StatusCode.UnsupportedWrite);
        model.Demand(subject, attribute.WritePrivilege, endpoint, cluster.Id);
        StatusException.ThrowUnless(
            !attribute.IsFabricScoped || subject.FabricIndex != 0,
            StatusCode.UnsupportedAccess
        );
        StatusException.ThrowUnless(
            (first.DataVersion ?? cluster.DataVersion) == cluster.DataVersion,
            StatusCode.DataVersionMismatch
        );
        write(subject, _pieces[^1].Path.Appends ? Joined(attribute) : first.Value);
        cluster.MarkChanged(attribute.Id);
    }

    private TlvElement Joined(AttributeDefinition attribute)
    {
        var start = _pieces[0].Value;
        if (_pieces[0].Path.Appends)
        {
            var current = new TlvWriter();
            attribute.Read(current, new Reader(session.Subject, FabricFiltered: true));
            start = TlvElement.Parse(current.ToArray());
        }

        var items = start.AsArray().Concat(_pieces.Where(piece => piece.Path.Appends).Select(piece => piece.Value));
        return TlvElement.Parse(
            new TlvWriter().Array(default, items, (list, item) => list.Element(default, item)).ToArray()
        );
    }

    private sealed record Piece(AttributePath Path, uint? DataVersion, TlvElement Value)
    {
        public Status Status { get; set; }

        public static Piece Parse(TlvElement data) =>
            AttributePath.Parse(data[1]) is { IsConcrete: true } path
                ? new(path, data.Find(0)?.AsUInt32(), data[2])
                : throw new StatusException(StatusCode.InvalidAction);
    }
}
