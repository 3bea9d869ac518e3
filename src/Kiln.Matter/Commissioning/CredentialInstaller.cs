using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Kiln.Core;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Commissioning;

internal enum CertificateStatus : byte
{
    Ok = 0,
    InvalidPublicKey = 1,
    InvalidCertificate = 3,
    MissingRequest = 4,
    TableFull = 5,
    InvalidAdminSubject = 6,
    FabricConflict = 9,
    LabelConflict = 10,
    InvalidFabricIndex = 11,
}

/// <summary>The steps by which a commissioner gives the node credentials, each allowed once under a fail-safe.</summary>
internal sealed class CredentialInstaller(FailSafe failSafe, FabricTable fabrics)
{
    /// <summary>Makes the next operational key, and returns a PKCS #10 request for it.</summary>
    public byte[] RequestCertificate(Subject subject, bool forUpdate)
    {
        StatusException.ThrowUnless(!forUpdate || subject.AuthMode == AuthMode.Case, StatusCode.InvalidCommand);
        var progress = ProgressOf(subject);
        (progress.RequestedKey, progress.KeyIsForUpdate) = (P256KeyPair.Generate(), forUpdate);
        using var key = progress.RequestedKey.Open();
        return new CertificateRequest("O=CSR", key, HashAlgorithmName.SHA256).CreateSigningRequest();
    }

    public void AddRoot(Subject subject, byte[] root)
    {
        var progress = ProgressOf(subject);
        StatusException.ThrowUnless(progress.AddedRoot is null, StatusCode.ConstraintError);
        CertificateChain.CheckRoot(root);
        progress.AddedRoot = root;
    }

    public CertificateStatus AddFabric(Invocation call)
    {
        var (protectionKey, administrator, vendorId) = (
            call.Fields[2].AsBytes(16, 16),
            call.Fields[3].AsUInt64(),
            call.Fields[4].AsUInt16()
        );
        var progress = ProgressOf(call.Subject);
        StatusException.ThrowUnless(!progress.KeyIsForUpdate, StatusCode.ConstraintError);
        if (Check(call, progress, progress.AddedRoot, out var status) is not { } credentials)
        {
            return status;
        }

        status =
            fabrics.All.Count >= FabricTable.Capacity ? CertificateStatus.TableFull
            : fabrics.All.Any(other => other.Credentials.CompressedId == credentials.CompressedId)
                ? CertificateStatus.FabricConflict
            : !NodeIds.IsCaseSubject(administrator) ? CertificateStatus.InvalidAdminSubject
            : CertificateStatus.Ok;
        if (status == CertificateStatus.Ok)
        {
            var index = fabrics.NextIndex();
            fabrics.AddOnTrial(
                new Fabric(
                    index,
                    credentials,
                    vendorId,
                    Label: "",
                    [
                        new AccessEntry(Privilege.Administer, AuthMode.Case, [administrator], []),
                        .. fabrics.InitialGrants,
                    ],
                    [new GroupKeySet(GroupKeySet.ProtectionKeyId, [new EpochKey(protectionKey, 0)])],
                    KeyBindings: []
                )
            );
            (progress.FabricIndex, progress.CertificateInstalled) = (index, true);
            if (call.Subject.AuthMode == AuthMode.Pase)
            {
                call.Session.Subject = call.Subject with { FabricIndex = index };
            }
        }

        return status;
    }

    public CertificateStatus UpdateFabric(Invocation call)
    {
        var (progress, fabric) = (ProgressOf(call.Subject), fabrics.Of(call.Subject));
        StatusException.ThrowUnless(
            progress.AddedRoot is null && (progress.RequestedKey is null || progress.KeyIsForUpdate),
            StatusCode.ConstraintError
        );
        if (Check(call, progress, fabric.Credentials.Root, out var status) is not { } credentials)
        {
            return status;
        }

        if (credentials.CompressedId != fabric.Credentials.CompressedId)
        {
            return CertificateStatus.InvalidCertificate;
        }

        fabrics.ReplaceCredentialsOnTrial(fabric, credentials);
        progress.CertificateInstalled = true;
        return CertificateStatus.Ok;
    }

    private static FabricCredentials? Check(
        Invocation call,
        CommissioningProgress progress,
        byte[]? root,
        out CertificateStatus status
    )
    {
        var certificate = call.Fields[0].AsBytes(0, MatterCertificate.MaxLength);
        // matter.js sends an empty intermediate for none.
        var intermediate = call.Fields.Find(1)?.AsBytes(0, MatterCertificate.MaxLength) is { Length: > 0 } given
            ? given
            : null;
        status = progress.RequestedKey is null
            ? CertificateStatus.MissingRequest
            : CertificateStatus.InvalidCertificate;
        if (progress.RequestedKey is not { } key || root is null)
        {
            return null;
        }

        try
        {
            var identity = CertificateChain.Verify(root, intermediate, certificate, call.Session.Loop.Time.GetUtcNow());
            status = identity.PublicKey.SequenceEqual(key.PublicKey)
                ? CertificateStatus.Ok
                : CertificateStatus.InvalidPublicKey;
            return status == CertificateStatus.Ok ? new(root, intermediate, certificate, key.PrivateKey) : null;
        }
        catch (DamagedDataException error)
        {
            call.Session.Loop.Logger.LogWarning(
                "The commissioner's certificates were refused: {Reason}",
                error.Message
            );
            return null;
        }
    }

    private CommissioningProgress ProgressOf(Subject subject)
    {
        var progress =
            failSafe.Progress is { } armed && armed.FabricIndex == subject.FabricIndex
                ? armed
                : throw new StatusException(StatusCode.FailSafeRequired);
        return progress.CertificateInstalled ? throw new StatusException(StatusCode.ConstraintError) : progress;
    }
}
