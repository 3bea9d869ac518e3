using System.Net;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>GitHub refused a request, or could not be reached.</summary>
/// <param name="status">Null if there was no answer.</param>
public sealed class GitHubException(string message, HttpStatusCode? status) : KilnException(message)
{
    /// <summary>What was asked for has been deleted or has expired, or the token may not see it.</summary>
    internal bool IsGone => status is HttpStatusCode.NotFound or HttpStatusCode.Gone;

    /// <summary>The request may or may not have had its effect.</summary>
    internal bool IsTransient =>
        status is null or HttpStatusCode.RequestTimeout or >= HttpStatusCode.InternalServerError;
}
