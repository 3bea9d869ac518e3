using Kiln.Core;
using Kiln.Matter.Tlv;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Interaction;

internal static class Outcome
{
    /// <summary>Runs a cluster's handler and gives the status for how it ended.</summary>
    /// <param name="malformed">The status for data of the wrong shape.</param>
    public static Status Of(Action handler, StatusCode malformed, ILogger logger)
    {
        try
        {
            handler();
            return StatusCode.Success;
        }
        catch (StatusException refusal)
        {
            return refusal.Status;
        }
        catch (DamagedDataException error)
        {
            return error is TlvException { OutOfRange: true } ? StatusCode.ConstraintError : malformed;
        }
        catch (KilnException error)
        {
            // Our own trouble, such as a full disk.
            logger.LogWarning("A request failed: {Reason}", error.Message);
            return StatusCode.Failure;
        }
    }
}
