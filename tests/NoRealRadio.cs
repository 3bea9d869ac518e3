using System.Runtime.CompilerServices;

namespace Kiln.Testing;

/// <summary>Part of every test project, so that neither a test nor a program that it starts finds the machine's BlueZ.</summary>
internal static class NoRealRadio
{
    [ModuleInitializer]
    internal static void HideTheSystemBus()
    {
        Environment.SetEnvironmentVariable("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent/bus");
        Environment.SetEnvironmentVariable("KILN_BLUETOOTH_ADAPTER", null);
    }
}
