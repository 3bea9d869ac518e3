using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>Answers invoke requests, of one command each.</summary>
internal sealed class CommandInvoker(DataModel model)
{
    private static readonly TlvElement NoFields = TlvElement.Parse(TlvWriter.Encode(_ => { }));

    /// <summary>A command was refused for lack of a privilege.</summary>
    public event Action<SecureSession, CommandPath>? Refused;

    public void Serve(Exchange exchange, TlvElement request, bool timed)
    {
        StatusException.ThrowUnless(request[1].AsBoolean() == timed, StatusCode.TimedRequestMismatch);
        var data = request[2].AsArray().ToList() is [var only]
            ? only
            : throw new StatusException(StatusCode.InvalidAction);
        var (path, reference) = (CommandPath.Parse(data[0]), data.Find(2)?.AsUInt16());
        var invocation = new Invocation((SecureSession)exchange.Session, data.Find(1) ?? NoFields, new TlvWriter());

        uint? responseId = null;
        var status = Outcome.Of(
            () => responseId = Invoke(path, invocation, timed),
            StatusCode.InvalidCommand,
            exchange.Session.Loop.Logger
        );
        if (status.Code == StatusCode.UnsupportedAccess)
        {
            Refused?.Invoke(invocation.Session, path);
        }

        // A command's own response is sent even where the client asked for none; only a bare status is held back.
        if (invocation.IsIgnored || (responseId is null && request.Flag(0)))
        {
            return;
        }

        exchange.SendFields(InteractionMessages.InvokeResponse, writer =>
        {
            writer.Boolean(0, false).StartArray(1).StartStructure().StartStructure(responseId is null ? 1 : 0);
            (path with { Command = responseId ?? path.Command })
                .Write(writer, 0)
                .Structure(1, responseId is null ? status.Write : fields => fields.Raw(invocation.Response.ToArray()))
                .OptionalUInt(2, reference)
                .End()
                .End()
                .End();
        });
    }

    private uint? Invoke(CommandPath path, Invocation invocation, bool timed)
    {
        var command = model
            .Resolve(invocation.Subject, path.Endpoint, path.Cluster)
            .Commands.GetValueOrDefault(path.Command)
            ?? throw new StatusException(StatusCode.UnsupportedCommand);
        model.Demand(invocation.Subject, command.Privilege, path.Endpoint, path.Cluster);
        StatusException.ThrowUnless(timed || !command.NeedsTimedRequest, StatusCode.NeedsTimedInteraction);
        StatusException.ThrowUnless(
            !command.IsFabricScoped || invocation.Subject.FabricIndex != 0,
            StatusCode.UnsupportedAccess
        );
        command.Invoke(invocation);
        return command.ResponseId;
    }
}
