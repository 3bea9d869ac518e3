using Tmds.DBus.Protocol;

namespace Kiln.Interop.Tests;

/// <summary>Stands in for a desktop whose user says yes to each prompt to pair.</summary>
public sealed class PairingAgent : IPathMethodHandler, IDisposable
{
    private readonly DBusConnection _bus;

    private PairingAgent(string busAddress) => _bus = new(busAddress);

    public string Path => "/agent";

    public bool HandlesChildPaths => false;

    public static async Task<PairingAgent> StartAsync(string busAddress)
    {
        var agent = new PairingAgent(busAddress);
        await agent._bus.ConnectAsync();
        agent._bus.AddMethodHandler(agent);
        await agent._bus.CallMethodAsync(agent.Registration());
        return agent;
    }

    public ValueTask HandleMethodAsync(MethodContext context)
    {
        using var reply = context.CreateReplyWriter(null);
        context.Reply(reply.CreateMessage());
        return ValueTask.CompletedTask;
    }

    public void Dispose() => _bus.Dispose();

    // BlueZ makes the first agent its default.
    private MessageBuffer Registration()
    {
        using var call = _bus.GetMessageWriter();
        call.WriteMethodCallHeader("org.bluez", "/org/bluez", "org.bluez.AgentManager1", "RegisterAgent", "os");
        call.WriteObjectPath(Path);
        call.WriteString("DisplayYesNo");
        return call.CreateMessage();
    }
}
