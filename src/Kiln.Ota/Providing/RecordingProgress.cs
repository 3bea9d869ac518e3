using Kiln.Core;
using Kiln.Matter;
using Microsoft.Extensions.Logging;

namespace Kiln.Ota;

/// <summary>Writes each event to its device's timeline, and passes it on.</summary>
internal sealed class RecordingProgress(Ledger ledger, IProgress<NodeEvent> next, ILogger logger) : IProgress<NodeEvent>
{
    private readonly DeviceLog _log = new(ledger);
    private bool _isFailing;

    public void Report(NodeEvent value)
    {
        try
        {
            // A fault in the ledger then shows at the start, and not when a device asks.
            if (value is NodeReady)
            {
                ledger.Prepare();
            }

            _log.Record(value);
            _isFailing = false;
        }
        catch (KilnException error)
        {
            // A full disk is no reason to break off a transfer, nor to fill the log.
            logger.Log(
                _isFailing ? LogLevel.Debug : LogLevel.Warning,
                "The timeline is not being kept: {Reason}",
                error.Message
            );
            _isFailing = true;
        }

        next.Report(value);
    }
}
