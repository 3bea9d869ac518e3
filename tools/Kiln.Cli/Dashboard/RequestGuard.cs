using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Kiln.Cli.Dashboard;

/// <summary>Who may use the dashboard. The page itself holds no data, so it needs no token.</summary>
internal sealed class RequestGuard(bool isLoopback, string token)
{
    /// <summary>The status and the reason with which to refuse a request; null to serve it.</summary>
    public (int Status, string Reason)? Refusal(HttpRequest request) =>
        !IsOwnName(request.Host.Host) ? (StatusCodes.Status421MisdirectedRequest, "Use this machine's address or name.")
        : request.Headers.Origin is [var origin, ..]
        && origin != $"http://{request.Host}"
        && origin != $"https://{request.Host}"
            ? (StatusCodes.Status403Forbidden, "Other sites may not use this API.")
        : (!HttpMethods.IsGet(request.Method) || (!isLoopback && request.Path != "/")) && !HasToken(request)
            ? (StatusCodes.Status401Unauthorized, "Send the token as 'Authorization: Bearer TOKEN'.")
        : null;

    // Another site can point its own name at this machine, and so look like the same origin.
    private bool IsOwnName(string host) =>
        IPAddress.TryParse(host, out var address)
            ? !isLoopback || IPAddress.IsLoopback(address)
            : (
                isLoopback ? ["localhost"] : (string[])["localhost", Dns.GetHostName(), $"{Dns.GetHostName()}.local"]
            ).Contains(host, StringComparer.OrdinalIgnoreCase);

    private bool HasToken(HttpRequest request) =>
        CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(Encoding.UTF8.GetBytes(request.Headers.Authorization.ToString())),
            SHA256.HashData(Encoding.UTF8.GetBytes($"Bearer {token}"))
        );
}
