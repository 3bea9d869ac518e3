using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Clusters;

internal sealed class GeneralCommissioningCluster : Cluster
{
    private const uint Breadcrumb = 0;
    private const uint RegulatoryConfig = 2;
    private const byte IndoorOutdoor = 2;

    private readonly FailSafe _failSafe;
    private readonly PairingWindow _window;
    private readonly NodeStore _store;
    private readonly BasicInformationCluster _basicInformation;
    private ulong _breadcrumb;

    public GeneralCommissioningCluster(
        FailSafe failSafe,
        PairingWindow window,
        NodeStore store,
        BasicInformationCluster basicInformation
    )
        : base(ClusterIds.GeneralCommissioning, revision: 1)
    {
        const uint BasicCommissioningInfo = 1,
            LocationCapability = 3,
            SupportsConcurrentConnection = 4;
        (_failSafe, _window, _store, _basicInformation) = (failSafe, window, store, basicInformation);
        Add(
            new AttributeDefinition(Breadcrumb, (writer, _) => writer.UInt(default, _breadcrumb))
            {
                Write = (_, value) => _breadcrumb = value.AsUInt64(),
                WritePrivilege = Privilege.Administer,
            }
        );
        AddValue(BasicCommissioningInfo, writer =>
            writer
                .StartStructure()
                .UInt(0, (ulong)FailSafe.DefaultLength.TotalSeconds)
                .UInt(1, (ulong)FailSafe.MaxLength.TotalSeconds)
                .End()
        );
        AddNumber(RegulatoryConfig, () => store.State.RegulatoryConfig);
        AddNumber(LocationCapability, () => IndoorOutdoor);
        AddValue(SupportsConcurrentConnection, writer => writer.Boolean(default, true));
        Add(Command(0, ArmFailSafe));
        Add(Command(2, SetRegulatoryConfig));
        Add(Command(4, CommissioningComplete) with { IsFabricScoped = true });
        failSafe.Ended += _ => SetBreadcrumb(0);
    }

    private static CommandDefinition Command(uint id, Func<Invocation, CommissioningError> run) =>
        new(id, id + 1, Privilege.Administer, call => call.Response.UInt(0, (byte)run(call)).String(1, ""));

    private CommissioningError ArmFailSafe(Invocation call)
    {
        var (seconds, breadcrumb) = (call.Fields[0].AsUInt16(), call.Fields[1].AsUInt64());
        // An open window is for a new commissioner, whom an existing administrator must not lock out.
        var busy = _failSafe.Progress is { } progress
            ? progress.FabricIndex != call.Subject.FabricIndex
            : _window.Opening is not null && call.Subject.AuthMode == AuthMode.Case;
        if (busy)
        {
            return CommissioningError.BusyWithOtherAdmin;
        }

        if (seconds == 0)
        {
            _failSafe.Expire();
        }
        else
        {
            _failSafe.Arm(call.Subject.FabricIndex, TimeSpan.FromSeconds(seconds));
            SetBreadcrumb(breadcrumb);
        }

        return CommissioningError.Ok;
    }

    private CommissioningError SetRegulatoryConfig(Invocation call)
    {
        var (config, country, breadcrumb) = (
            call.Fields[0].AsByte(),
            call.Fields[1].AsString(2, 2),
            call.Fields[2].AsUInt64()
        );
        if (config > IndoorOutdoor)
        {
            return CommissioningError.ValueOutsideRange;
        }

        _store.Save(_store.State with { RegulatoryConfig = config, Location = country });
        _basicInformation.MarkChanged(BasicInformationCluster.Location);
        MarkChanged(RegulatoryConfig);
        SetBreadcrumb(breadcrumb);
        return CommissioningError.Ok;
    }

    private CommissioningError CommissioningComplete(Invocation call)
    {
        if (_failSafe.Progress is not { } progress)
        {
            return CommissioningError.NoFailSafe;
        }

        // Only a CASE session shows that the new credentials work.
        if (call.Subject.AuthMode != AuthMode.Case || call.Subject.FabricIndex != progress.FabricIndex)
        {
            return CommissioningError.InvalidAuthentication;
        }

        _failSafe.Complete();
        return CommissioningError.Ok;
    }

    private void SetBreadcrumb(ulong value)
    {
        _breadcrumb = value;
        MarkChanged(Breadcrumb);
    }
}
