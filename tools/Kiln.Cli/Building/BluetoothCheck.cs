using Kiln.Bluetooth;
using Kiln.Releases;

namespace Kiln.Cli.Building;

/// <summary>The line of <c>kiln doctor</c> on Bluetooth. No build needs it, so it is never an error.</summary>
internal static class BluetoothCheck
{
    private const string Name = "bluetooth";

    /// <param name="opening">Opening an adapter tries the daemon, the permission, the adapter and its power.</param>
    public static async Task<IEnumerable<Diagnosis>> RunAsync(Task<IBluetoothAdapter> opening)
    {
        try
        {
            await using var adapter = await opening;
            return [new(Name, Health.Ok, $"{adapter.Name} is on, and BlueZ lets this user use it")];
        }
        catch (BluetoothException error)
        {
            var isAbsent =
                error is BluetoothUnavailableException
                {
                    Problem: BluetoothProblem.UnsupportedSystem
                        or BluetoothProblem.NoDaemon
                        or BluetoothProblem.NoAdapter
                };
            var sentences = error.Message.Split(". ", 2);
            return
            [
                new(Name, isAbsent ? Health.Absent : Health.Warning, sentences[0], sentences.ElementAtOrDefault(1)),
            ];
        }
    }
}
