using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Matter.Clusters;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

/// <summary>The flags with which chip-ota-provider-app tests a requestor, under their names there.</summary>
internal sealed class ForcedReplyFlags(Command command)
{
    private readonly Option<string?> _uri = command.Text(
        "--imageUri",
        "URI",
        "Give this address in every offer.",
        "-i"
    );
    private readonly Option<ForcedStatus?> _query = command.Choice(
        "--queryImageStatus",
        "The reply to the first query.",
        Names<ForcedStatus>(),
        "-q"
    );
    private readonly Option<uint?> _queryDelay = command.Number<uint>(
        "--delayedQueryActionTimeSec",
        "The delay that goes with a forced Busy.",
        "-t"
    );
    private readonly Option<ApplyAction?> _apply = command.Choice(
        "--applyUpdateAction",
        "The reply to the first request to apply.",
        Names<ApplyAction>(),
        "-a"
    );
    private readonly Option<uint?> _applyDelay = command.Number<uint>(
        "--delayedApplyActionTimeSec",
        "The delay in that reply.",
        "-p"
    );
    private readonly Option<Consent?> _consent = command.Choice(
        "--userConsentState",
        "Denied means no update, and deferred Busy.",
        Names<Consent>(),
        "-u"
    );
    private readonly Option<bool> _needsConsent = command.Switch(
        "--userConsentNeeded",
        "Tell a device that can ask its user to do so.",
        "-c"
    );
    private readonly Option<ushort?> _ignoredQueries = command.Number<ushort>(
        "--ignoreQueryImage",
        "Leave this many queries unanswered.",
        "-x"
    );
    private readonly Option<ushort?> _ignoredApplies = command.Number<ushort>(
        "--ignoreApplyUpdate",
        "Leave this many requests to apply unanswered.",
        "-y"
    );

    public ForcedReplies Read(ParseResult parsed) =>
        new()
        {
            ImageUri = parsed.GetValue(_uri),
            FirstQuery = parsed.GetValue(_query) ?? default,
            QueryDelay = TimeSpan.FromSeconds(parsed.GetValue(_queryDelay) ?? 0),
            FirstApply = new(
                parsed.GetValue(_apply) ?? default,
                TimeSpan.FromSeconds(parsed.GetValue(_applyDelay) ?? 0)
            ),
            Consent = parsed.GetValue(_consent) ?? default,
            NeedsConsent = parsed.GetValue(_needsConsent),
            IgnoredQueries = parsed.GetValue(_ignoredQueries) ?? 0,
            IgnoredApplies = parsed.GetValue(_ignoredApplies) ?? 0,
        };

    private static (string, T)[] Names<T>()
        where T : struct, Enum =>
        [
            .. Enum.GetValues<T>()
                .Select(value => (System.Text.Json.JsonNamingPolicy.CamelCase.ConvertName($"{value}"), value)),
        ];
}
