using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Tests;

/// <summary>A peer of the provider whose every step a test can take, or leave out, by itself.</summary>
internal sealed class Client
{
    public const ulong AdminId = 112233;
    public const ulong ProviderId = 0x1234;

    public static readonly AttributePath Acl = new(0, 0x1F, 0),
        NodeLabel = new(0, 0x28, 5),
        Fabrics = new(0, 0x3E, 1);
    public static readonly AccessEntry Administers = new(Privilege.Administer, AuthMode.Case, [AdminId], []);

    private static readonly byte[] EpochKey = Seeded.Bytes(16);

    private readonly MemoryNetwork _network;
    private readonly Fabric _fabric;
    private readonly CaseInitiator _case;

    public Client(MemoryNetwork network, int host, CertificateAuthority authority, ulong nodeId, uint[] tags)
    {
        (_network, Authority) = (network, authority);
        _fabric = Fabric.Own(authority.Enrol(nodeId, tags), EpochKey);
        Messenger = new Messenger(network.Loop, network.Unicast(host));
        Subscriptions = new SubscriptionClient(Messenger);
        _case = new CaseInitiator(Messenger.Sessions, new ResumptionCache());
        Messenger.Start();
    }

    public CertificateAuthority Authority { get; }

    public Messenger Messenger { get; }

    public SubscriptionClient Subscriptions { get; }

    public SecureSession Session { get; private set; }

    public Exchange BeginHandshake() =>
        Messenger.Sessions.BeginHandshake(
            new(Messenger.Transport, MemoryNetwork.AddressOf(1)),
            SessionParameters.Default
        );

    public Client Pase(uint passcode = ProviderRig.Passcode) =>
        Shake(exchange => PaseInitiator.EstablishAsync(Messenger.Sessions, exchange, passcode));

    public Client Case(ulong nodeId = ProviderId) => Shake(exchange => _case.EstablishAsync(exchange, _fabric, nodeId));

    public TlvElement Invoke(uint cluster, uint command, Action<TlvWriter> fields = null, bool timed = false) =>
        _network.Run(() => Session.InvokeAsync(new(0, cluster, command), fields, timed));

    public List<ReportChunk> Read(ReportQuery query) => _network.Run(() => Session.ReadAsync(query));

    public List<AttributeReport> Reports(AttributePath path, bool fabricFiltered = true) =>
        [.. Read(ReportQuery.For(path) with { FabricFiltered = fabricFiltered }).SelectMany(chunk => chunk.Attributes)];

    public TlvElement Read(AttributePath path) => Reports(path).Single().Value.Value;

    public void Write(AttributePath path, Action<TlvWriter> value, uint? dataVersion = null)
    {
        var writer = new TlvWriter();
        value(writer);
        _network.Run(() => Session.WriteAsync(path, TlvElement.Parse(writer.ToArray()), dataVersion));
    }

    public void WriteAcl(params AccessEntry[] entries) =>
        Write(Acl, writer =>
            writer.Array(default, entries, (list, entry) => list.Structure(default, entry.WriteFields))
        );

    public byte ArmFailSafe(ushort seconds) =>
        Invoke(0x30, 0, writer => writer.UInt(0, seconds).UInt(1, 7))[0].AsByte();

    public byte[] RequestKey(bool forUpdate = false)
    {
        var elements = TlvElement.Parse(
            Invoke(0x3E, 4, writer => writer.Bytes(0, new byte[32]).Boolean(1, forUpdate))[0].AsBytes()
        );
        return CertificateRequest
            .LoadSigningRequest(elements[1].AsBytes(), HashAlgorithmName.SHA256)
            .PublicKey.EncodedKeyValue.RawData;
    }

    public void AddRoot() => Invoke(0x3E, 11, writer => writer.Bytes(0, Authority.Certificate));

    public byte AddCertificate(byte[] certificate) =>
        Invoke(0x3E, 6, writer => writer.Bytes(0, certificate).Bytes(2, EpochKey).UInt(3, AdminId).UInt(4, 0xFFF1))[0]
            .AsByte();

    /// <summary>Everything up to, but without, CommissioningComplete.</summary>
    public void AddFabric(uint passcode = ProviderRig.Passcode)
    {
        Pase(passcode).ArmFailSafe(600);
        AddRoot();
        Assert.That(AddCertificate(Authority.Issue(ProviderId, RequestKey())), Is.Zero);
    }

    public byte Complete() => Invoke(0x30, 4)[0].AsByte();

    public void Commission(uint passcode = ProviderRig.Passcode)
    {
        AddFabric(passcode);
        Assert.That(Case().Complete(), Is.Zero);
    }

    public void OpenWindow() => Invoke(0x3C, 1, writer => writer.UInt(0, 180), timed: true);

    public TlvElement QueryImage(byte protocol = 0) =>
        Invoke(0x29, 0, writer =>
            writer.UInt(0, 0xFFF1).UInt(1, 0x8001).UInt(2, 1).StartArray(3).UInt(default, protocol).End()
        );

    private Client Shake(Func<Exchange, Task<SecureSession>> handshake)
    {
        Session = _network.Run(async () =>
        {
            using var exchange = BeginHandshake();
            return await handshake(exchange);
        });
        return this;
    }
}
