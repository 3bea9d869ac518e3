using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Clusters;

/// <summary>Attestation, and the adding, renewing and removing of fabrics.</summary>
internal sealed class OperationalCredentialsCluster : Cluster
{
    private const uint TrustedRootCertificates = 4;
    private const int NonceLength = 32;

    private readonly FabricTable _fabrics;
    private readonly FailSafe _failSafe;
    private readonly AttestationCredentials _attestation;
    private readonly AccessControlCluster _accessControl;
    private readonly CredentialInstaller _installer;

    public OperationalCredentialsCluster(
        FabricTable fabrics,
        FailSafe failSafe,
        AttestationCredentials attestation,
        AccessControlCluster accessControl
    )
        : base(ClusterIds.OperationalCredentials, revision: 1)
    {
        const uint Certificates = 0,
            Fabrics = 1,
            SupportedFabrics = 2,
            CommissionedFabrics = 3,
            CurrentFabricIndex = 5;
        (_fabrics, _failSafe, _attestation, _accessControl) = (fabrics, failSafe, attestation, accessControl);
        _installer = new CredentialInstaller(failSafe, fabrics);
        Add(PerFabric(Certificates, WriteCertificates, sensitive: true) with { ReadPrivilege = Privilege.Administer });
        Add(PerFabric(Fabrics, WriteDescriptor, sensitive: false));
        AddNumber(SupportedFabrics, () => FabricTable.Capacity);
        AddNumber(CommissionedFabrics, () => (ulong)fabrics.All.Count);
        AddValue(TrustedRootCertificates, writer =>
            writer.Array(default, Roots(), (list, root) => list.Bytes(default, root))
        );
        Add(
            new AttributeDefinition(CurrentFabricIndex, (writer, reader) =>
                writer.UInt(default, reader.Subject.FabricIndex)
            )
        );

        Add(new CommandDefinition(0, 1, Privilege.Administer, Attest));
        Add(new CommandDefinition(2, 3, Privilege.Administer, ShowAttestationCertificate));
        Add(new CommandDefinition(4, 5, Privilege.Administer, RequestCertificate));
        Add(FabricCommand(6, AddFabric));
        Add(
            FabricCommand(7, call => (_installer.UpdateFabric(call), call.Subject.FabricIndex)) with
            {
                IsFabricScoped = true,
            }
        );
        Add(FabricCommand(9, Relabel) with { IsFabricScoped = true });
        Add(FabricCommand(10, RemoveFabric));
        Add(new CommandDefinition(11, null, Privilege.Administer, AddRoot));
        fabrics.Changed += () => MarkChanged(Certificates, Fabrics, CommissionedFabrics, TrustedRootCertificates);
        failSafe.Ended += _ => MarkChanged(TrustedRootCertificates);
    }

    private static CommandDefinition FabricCommand(
        uint id,
        Func<Invocation, (CertificateStatus Status, byte FabricIndex)> run
    ) => new(id, ResponseId: 8, Privilege.Administer, call =>
        {
            var (status, index) = run(call);
            call.Response.UInt(0, (byte)status).OptionalUInt(1, status == CertificateStatus.Ok ? index : null);
        });

    private static void WriteCertificates(TlvWriter writer, Fabric fabric)
    {
        writer.Bytes(1, fabric.Credentials.Certificate);
        _ = fabric.Credentials.Intermediate is { } intermediate ? writer.Bytes(2, intermediate) : writer.Null(2);
    }

    private static void WriteDescriptor(TlvWriter writer, Fabric fabric) =>
        writer
            .Bytes(1, fabric.Credentials.RootPublicKey)
            .UInt(2, fabric.VendorId)
            .UInt(3, fabric.Credentials.Identity.FabricId)
            .UInt(4, fabric.Credentials.Identity.NodeId)
            .String(5, fabric.Label);

    private AttributeDefinition PerFabric(uint id, Action<TlvWriter, Fabric> fields, bool sensitive) =>
        new(id, (writer, reader) =>
            WriteScoped(writer, reader, _fabrics.All.Select(fabric => (fabric.Index, fabric)), fields, sensitive)
        );

    private IEnumerable<byte[]> Roots() =>
        _fabrics
            .All.Select(fabric => fabric.Credentials.Root)
            .Concat(_failSafe.Progress is { AddedRoot: { } pending, CertificateInstalled: false } ? [pending] : []);

    private void Attest(Invocation call) =>
        RespondSigned(call, writer =>
            writer
                .Bytes(1, _attestation.Declaration)
                .Bytes(2, call.Fields[0].AsBytes(NonceLength, NonceLength))
                .UInt(3, 0)
        );

    private void ShowAttestationCertificate(Invocation call) =>
        call.Response.Bytes(
            0,
            call.Fields[0].AsByte() switch
            {
                1 => _attestation.Certificate,
                2 => _attestation.Intermediate,
                _ => throw new StatusException(StatusCode.InvalidCommand),
            }
        );

    private void RequestCertificate(Invocation call)
    {
        var nonce = call.Fields[0].AsBytes(NonceLength, NonceLength);
        RespondSigned(call, writer =>
            writer.Bytes(1, _installer.RequestCertificate(call.Subject, call.Fields.Flag(1))).Bytes(2, nonce)
        );
    }

    // The session's challenge is signed along, so that the answer is of no use in any other session.
    private void RespondSigned(Invocation call, Action<TlvWriter> fields)
    {
        var elements = TlvWriter.Encode(fields);
        call.Response.Bytes(0, elements)
            .Bytes(1, _attestation.Key.Sign([.. elements, .. call.Session.AttestationChallenge]));
    }

    private void AddRoot(Invocation call)
    {
        _installer.AddRoot(call.Subject, call.Fields[0].AsBytes(0, MatterCertificate.MaxLength));
        MarkChanged(TrustedRootCertificates);
    }

    private (CertificateStatus, byte) AddFabric(Invocation call)
    {
        var status = _installer.AddFabric(call);
        if (status != CertificateStatus.Ok)
        {
            return (status, 0);
        }

        var added = _fabrics.All[^1];
        _accessControl.RecordChanges(call.Subject with { FabricIndex = added.Index }, [], added.AccessList);
        return (status, added.Index);
    }

    private (CertificateStatus, byte) Relabel(Invocation call)
    {
        var (label, own) = (call.Fields[0].AsString(0, 32), _fabrics.Of(call.Subject));
        if (label.Length > 0 && _fabrics.All.Any(other => other.Index != own.Index && other.Label == label))
        {
            return (CertificateStatus.LabelConflict, 0);
        }

        _fabrics.Update(own with { Label = label });
        return (CertificateStatus.Ok, own.Index);
    }

    private (CertificateStatus, byte) RemoveFabric(Invocation call)
    {
        var index = call.Fields[0].AsByte();
        if (_fabrics.Find(index) is null)
        {
            return (CertificateStatus.InvalidFabricIndex, 0);
        }

        _fabrics.Remove(index);
        if (_failSafe.Progress?.FabricIndex == index)
        {
            _failSafe.Expire();
        }

        return (CertificateStatus.Ok, index);
    }
}
