using System.CommandLine;
using Kiln.Bluetooth;

namespace Kiln.Cli.Shell;

/// <summary><c>--adapter</c>, for every command that uses Bluetooth.</summary>
internal sealed class AdapterOption : Option<string?>
{
    public AdapterOption()
        : base("--adapter")
    {
        HelpName = "ADAPTER";
        Description =
            $"The Bluetooth adapter, as hci0, 0 or its address. Default: {BluetoothAdapters.Variable}, else the first "
            + "that is on.";
    }

    public Task<IBluetoothAdapter> OpenAsync(ParseResult parsed, CancellationToken cancellation) =>
        BluetoothAdapters.OpenAsync(parsed.GetValue(this), TimeProvider.System, parsed.Logger(), cancellation);
}
