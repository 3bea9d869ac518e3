using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Bdx;
using Kiln.Matter.Controller;
using Kiln.Matter.Discovery;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;

namespace Kiln.Bench;

/// <summary>Requestors without a board: each has its own certificate, socket and session, and hashes what it downloads.</summary>
internal static class Swarm
{
    /// <summary>Connects them all, then has all query and download at once. Returns how many got exactly the file.</summary>
    public static Task<int> DownloadAsync(MatterController controller, ulong providerId, int count, byte[] sha256) =>
        controller.Host.Loop.RunAsync(async () =>
        {
            using var search = ServiceSearch.Resolve(
                controller.Host.Mdns,
                new(controller.Fabric.Credentials.CompressedId, providerId)
            );
            var provider = await search.FirstAsync(_ => true, Connector.SearchTime, default)
                ?? throw new KilnException("The provider is not advertised.");
            List<(Messenger Messenger, SecureSession Session)> members = [];
            try
            {
                for (var index = 0; index < count; index++)
                {
                    var messenger = new Messenger(controller.Host.Loop, controller.Host.Listen(0, oneOfMany: true));
                    messenger.Start();
                    var fabric = Fabric.Own(
                        controller.State.Authority.Enrol(NodeIds.RandomOperational()),
                        controller.State.ProtectionKey
                    );
                    members.Add(
                        (
                            messenger,
                            await new Connector(messenger, controller.Host.Mdns).ConnectAsync(
                                fabric,
                                providerId,
                                provider,
                                default
                            )
                        )
                    );
                }

                return (await Task.WhenAll(members.Select(member => FetchAsync(member.Session)))).Count(hash =>
                    hash.SequenceEqual(sha256)
                );
            }
            finally
            {
                members.ForEach(member => member.Messenger.Dispose());
            }
        });

    private static async Task<byte[]> FetchAsync(SecureSession session)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        try
        {
            var offer = await session.InvokeAsync(new(0, ClusterIds.OtaProvider, 0), fields =>
                fields.UInt(0, 0xFFF1).UInt(1, 0x8001).UInt(2, 1).StartArray(3).UInt(default, 0).End()
            );
            await BlockReceiver.DownloadAsync(session, offer[2].AsString().Split('/')[^1], (block, _) =>
                hash.AppendData(block.Span)
            );
            return hash.GetHashAndReset();
        }
        catch (KilnException error)
        {
            Console.WriteLine($"  a requestor failed: {error.Message}");
            return [];
        }
    }
}
