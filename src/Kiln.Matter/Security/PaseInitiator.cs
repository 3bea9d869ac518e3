using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

internal sealed class WrongPasscodeException() : DamagedDataException("the passcode is wrong");

/// <summary>The commissioner's side of PASE.</summary>
internal static class PaseInitiator
{
    /// <param name="exchange">From <see cref="SessionTable.BeginHandshake"/>.</param>
    public static async Task<SecureSession> EstablishAsync(SessionTable sessions, Exchange exchange, uint passcode)
    {
        SessionAgreement? agreement = null;
        await Handshake.RefusingBadInputAsync(exchange, async () =>
            agreement = await ShakeAsync(exchange, sessions.NextSessionId(), passcode)
        );
        return sessions.AddSecure(exchange.Session, agreement!);
    }

    private static async Task<SessionAgreement> ShakeAsync(Exchange exchange, ushort localId, uint passcode)
    {
        var random = RandomNumberGenerator.GetBytes(Handshake.RandomLength);
        var request = TlvWriter.Encode(writer =>
            writer
                .Bytes(1, random)
                .UInt(2, localId)
                .UInt(3, 0)
                .Boolean(4, false)
                .Structure(5, SessionParameters.Default.Write)
        );
        exchange.Send(Handshake.PbkdfRequest, request);

        var response = (await exchange.NextAsync(Handshake.PbkdfResponse)).Tlv;
        var (iterations, salt) = (response[4][1].AsUInt32(), response[4][2].AsBytes(16, 32));
        if (
            !response[1].AsBytes().SequenceEqual(random)
            || iterations is < PasscodeVerifier.MinIterations or > PasscodeVerifier.MaxIterations
        )
        {
            throw new DamagedDataException("the device's handshake parameters are not valid");
        }

        exchange.Session.Peer = SessionParameters.Parse(response.Find(5));
        var (share, finish) = Spake2Plus.Prove(
            PaseResponder.Context(request, response.Encoded.Span),
            passcode,
            salt,
            (int)iterations
        );
        exchange.Send(Handshake.Pake1, TlvWriter.Encode(writer => writer.Bytes(1, share)));

        var pake2 = (await exchange.NextAsync(Handshake.Pake2)).Tlv;
        var outcome = finish(pake2[1].AsBytes());
        if (!CryptographicOperations.FixedTimeEquals(pake2[2].AsBytes(), outcome.VerifierConfirmation))
        {
            throw new WrongPasscodeException();
        }

        exchange.Send(Handshake.Pake3, TlvWriter.Encode(writer => writer.Bytes(1, outcome.ProverConfirmation)));
        await exchange.ExpectEstablishedAsync();
        return new(
            localId,
            Handshake.PeerSessionId(response[3]),
            SessionKeys.Derive(outcome.Secret, []),
            true,
            0,
            Subject.Commissioner
        );
    }
}
