using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Tmds.DBus.Protocol;

namespace Kiln.Bluetooth;

/// <summary>Writes the arguments of a call.</summary>
internal delegate void ArgumentWriter(ref MessageWriter writer);

/// <summary>A method of one of BlueZ's objects.</summary>
internal sealed record BlueZCall(
    string Path,
    string Interface,
    string Method,
    string? Signature = null,
    ArgumentWriter? Arguments = null
);

/// <summary>The connection to bluetoothd. Its events are raised in order, on the thread that reads the bus.</summary>
internal sealed class BlueZBus : IDisposable
{
    private const string Daemon = "org.bluez";
    private const string BusError = "org.freedesktop.DBus.Error.";

    private static readonly TimeSpan Greeting = TimeSpan.FromSeconds(10);

    private readonly DBusConnection _connection;
    private readonly ILogger _logger;
    private volatile bool _gone;
    private volatile bool _disposed;

    private BlueZBus(string address, ILogger logger) => (_connection, _logger) = (new(address), logger);

    public event Action<BlueZChange>? Changed;

    /// <summary>The daemon or the bus has ended.</summary>
    public event Action? Gone;

    public bool IsGone => _gone;

    public BlueZTree Tree { get; } = new();

    public static async Task<BlueZBus> ConnectAsync(
        string address,
        TimeProvider time,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        var bus = new BlueZBus(address, logger);
        try
        {
            await bus.StartAsync(address).WaitAsync(Greeting, time, cancellation);
            return bus;
        }
        catch (Exception error)
        {
            bus.Dispose();
            if (error is TimeoutException)
            {
                throw BluetoothUnavailableException.SilentDaemon(Greeting);
            }

            throw;
        }
    }

    /// <exception cref="DBusErrorReplyException">BlueZ refused.</exception>
    /// <exception cref="BluetoothUnavailableException">BlueZ did not get the call.</exception>
    public Task CallAsync(BlueZCall call) => CallAsync(call, _ => { });

    /// <summary>For cleaning up, where a failure means that there is nothing left to clean.</summary>
    public async Task TryAsync(BlueZCall call)
    {
        try
        {
            await CallAsync(call);
        }
        catch (Exception error) when (error is DBusErrorReplyException or BluetoothException)
        {
            LogFailure($"BlueZ's {call.Method} on {call.Path}", error.Message);
        }
    }

    /// <summary>Returns when BlueZ has read every earlier call, though it may still be at work on them.</summary>
    public Task FlushAsync() => TryAsync(new("/", "org.freedesktop.DBus.Peer", "Ping"));

    public Task RefreshAsync() =>
        CallAsync(new("/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects"), Tree.Load);

    public void Dispose()
    {
        _disposed = true;
        _connection.Dispose();
    }

    // Closing the connection fails whatever is under way, which must not be blamed on the daemon.
    private void LogFailure(string what, string reason)
    {
        if (!_disposed)
        {
            _logger.LogDebug("{What}: {Reason}", what, reason);
        }
    }

    private async Task StartAsync(string address)
    {
        try
        {
            await _connection.ConnectAsync();
            await WatchAsync(new() { Sender = Daemon }, signal => Tree.Apply(signal).ForEach(Raise));
            await WatchAsync(
                new()
                {
                    Sender = "org.freedesktop.DBus",
                    Member = "NameOwnerChanged",
                    Arg0 = Daemon,
                },
                _ => End()
            );
        }
        catch (Exception error) when (error is DBusExceptionBase or ArgumentException or FormatException)
        {
            if (
                error.GetBaseException()
                is SocketException { SocketErrorCode: SocketError.AccessDenied }
                    or DBusErrorReplyException { ErrorName: BusError + "AccessDenied" }
            )
            {
                throw BluetoothUnavailableException.NoPermission(error);
            }

            throw BluetoothUnavailableException.NoBus(address, error);
        }

        try
        {
            await RefreshAsync();
        }
        catch (DBusErrorReplyException error)
        {
            throw BluetoothUnavailableException.NoDaemon(error);
        }
    }

    private async Task WatchAsync(MatchRule rule, Action<Message> read)
    {
        rule.Type = MessageType.Signal;
        await _connection.AddMatchAsync(
            rule,
            (signal, _) =>
            {
                read(signal);
                return true;
            },
            (Notification<bool> notification) =>
            {
                if (notification.IsCompletion)
                {
                    LogFailure("D-Bus has closed", notification.CompletionReason.Message);
                    End();
                }
            },
            emitOnCapturedContext: false,
            ObserverFlags.EmitOnConnectionClosed
                | ObserverFlags.EmitOnConnectionFailed
                | ObserverFlags.EmitOnReaderFailed
        );
    }

    private void Raise(BlueZChange change)
    {
        try
        {
            Changed?.Invoke(change);
        }
        catch (Exception error)
        {
            // It would end the watch, and look like the daemon's end.
            _logger.LogError(error, "Kiln has a bug, and dropped a signal from BlueZ: {Message}", error.Message);
        }
    }

    private void End()
    {
        _gone = true;
        Gone?.Invoke();
    }

    private async Task CallAsync(BlueZCall call, Action<Message> read)
    {
        try
        {
            await _connection.CallMethodAsync(Encode(call), (reply, _) =>
            {
                read(reply);
                return true;
            });
        }
        catch (DBusErrorReplyException error) when (error.ErrorName == BusError + "AccessDenied")
        {
            throw BluetoothUnavailableException.NoPermission(error);
        }
        catch (Exception error) when (MeansNoDaemon(error))
        {
            throw BluetoothUnavailableException.NoDaemon(error);
        }
        finally
        {
            // A caller that went on, and blocked, on the thread that reads the bus would never get another reply.
            await Task.Yield();
        }
    }

    private bool MeansNoDaemon(Exception error) =>
        error switch
        {
            DBusErrorReplyException { ErrorName: BusError + "ServiceUnknown" or BusError + "NameHasNoOwner" } => true,
            DBusErrorReplyException { ErrorName: BusError + "NoReply" } => _gone,
            _ => error is DBusConnectionException or ObjectDisposedException,
        };

    private MessageBuffer Encode(BlueZCall call)
    {
        var writer = _connection.GetMessageWriter();
        try
        {
            // On a computer without an adapter, the bus would wait 25 s for a daemon that systemd never starts.
            writer.WriteMethodCallHeader(
                Daemon,
                call.Path,
                call.Interface,
                call.Method,
                call.Signature,
                MessageFlags.NoAutoStart
            );
            call.Arguments?.Invoke(ref writer);
            return writer.CreateMessage();
        }
        finally
        {
            writer.Dispose();
        }
    }
}
