using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

internal sealed record PasscodeVerifier(byte[] Verifier, byte[] Salt, int Iterations)
{
    public const int MinIterations = 1000;
    public const int MaxIterations = 100_000;

    public static PasscodeVerifier For(uint passcode)
    {
        var salt = RandomNumberGenerator.GetBytes(32);
        return new(Spake2Plus.ComputeVerifier(passcode, salt, MinIterations), salt, MinIterations);
    }
}

/// <summary>Decides whether a commissioner may try a passcode, and hears how it went.</summary>
internal interface IPairingGate
{
    /// <summary>Null while nobody may pair.</summary>
    PasscodeVerifier? Verifier { get; }

    /// <summary>A commissioner is already at work.</summary>
    bool IsTaken { get; }

    void OnWrongPasscode();

    void OnPaired();
}

/// <summary>Gives a session to a commissioner that knows the passcode, one commissioner at a time.</summary>
internal sealed class PaseResponder(SessionTable sessions, IPairingGate gate)
{
    private bool _inHandshake;

    public static byte[] Context(ReadOnlySpan<byte> request, ReadOnlySpan<byte> response) =>
        SHA256.HashData([.. "CHIP PAKE V1 Commissioning"u8, .. request, .. response]);

    public async Task ServeAsync(Exchange exchange, Message request)
    {
        if (gate.Verifier is not { } verifier || gate.IsTaken || _inHandshake)
        {
            exchange.TurnAway(gate.Verifier is null ? StatusReport.InvalidParameter : StatusReport.Busy);
            return;
        }

        _inHandshake = true;
        try
        {
            await Handshake.RefusingBadInputAsync(exchange, () => ShakeAsync(exchange, request, verifier));
        }
        finally
        {
            _inHandshake = false;
        }
    }

    private async Task ShakeAsync(Exchange exchange, Message request, PasscodeVerifier verifier)
    {
        var fields = request.Tlv;
        var peerId = Handshake.PeerSessionId(fields[2]);
        var localId = sessions.NextSessionId();
        exchange.Session.Peer = SessionParameters.Parse(fields.Find(5));
        if (fields[3].AsUInt16() != 0)
        {
            throw new DamagedDataException("Only passcode id 0 exists.");
        }

        var response = TlvWriter.Encode(writer =>
        {
            writer
                .Bytes(1, fields[1].AsBytes(Handshake.RandomLength, Handshake.RandomLength))
                .Bytes(2, RandomNumberGenerator.GetBytes(Handshake.RandomLength))
                .UInt(3, localId);
            if (!fields[4].AsBoolean())
            {
                writer.Structure(4, pbkdf => pbkdf.UInt(1, (uint)verifier.Iterations).Bytes(2, verifier.Salt));
            }

            writer.Structure(5, SessionParameters.Default.Write);
        });
        exchange.Send(Handshake.PbkdfResponse, response);

        var proverShare = (await exchange.NextAsync(Handshake.Pake1)).Tlv[1].AsBytes();
        var (share, outcome) = Spake2Plus.Respond(
            Context(request.Payload.Span, response),
            verifier.Verifier,
            proverShare
        );
        exchange.Send(
            Handshake.Pake2,
            TlvWriter.Encode(writer => writer.Bytes(1, share).Bytes(2, outcome.VerifierConfirmation))
        );
        await ConfirmAsync(exchange, outcome);
        if (!ReferenceEquals(gate.Verifier, verifier))
        {
            throw new DamagedDataException("The pairing window closed during the handshake.");
        }

        sessions.AddSecure(
            exchange.Session,
            new(localId, peerId, SessionKeys.Derive(outcome.Secret, []), false, 0, Subject.Commissioner)
        );
        exchange.Send(StatusReport.SessionEstablished);
        gate.OnPaired();
    }

    // Our confirmation already told the peer whether its guess was right, so walking away counts as a wrong guess.
    private async Task ConfirmAsync(Exchange exchange, Spake2PlusOutcome outcome)
    {
        try
        {
            var confirmation = (await exchange.NextAsync(Handshake.Pake3)).Tlv[1].AsBytes();
            if (!CryptographicOperations.FixedTimeEquals(confirmation, outcome.ProverConfirmation))
            {
                throw new DamagedDataException("The passcode is wrong.");
            }
        }
        catch (KilnException)
        {
            gate.OnWrongPasscode();
            throw;
        }
    }
}
