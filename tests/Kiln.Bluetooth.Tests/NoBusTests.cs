using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Bluetooth.Tests;

public class NoBusTests
{
    [TestCase("unix:path=/nonexistent/bus")]
    [TestCase("nonsense")]
    [TestCase("unix:")]
    [TestCase("unix:path=%zz")]
    public async Task An_address_where_no_bus_is_says_what_to_install(string address)
    {
        var error = await Assert.ThrowsAsync<BluetoothUnavailableException>(() =>
            BlueZAdapter.OpenAsync(address, null, TimeProvider.System, NullLogger.Instance, default)
        );

        Assert.That(error.Problem, Is.EqualTo(BluetoothProblem.NoDaemon));
        Assert.That(error.Message, Does.Contain(address).And.Contain("bluez"));
    }
}
