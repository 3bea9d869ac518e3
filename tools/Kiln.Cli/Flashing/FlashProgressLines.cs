using Kiln.Cli.Shell;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

/// <summary>Prints a line for each step, and for each tenth of an upload.</summary>
internal sealed class FlashProgressLines : IProgress<FlashProgress>
{
    private (string Step, long Tenths) _shown;

    public void Report(FlashProgress value)
    {
        var now = (value.Step, value.Total > 0 ? value.Done * 10 / value.Total : 0);
        if (now != _shown)
        {
            _shown = now;
            Terminal.Note(value.Total > 0 ? $"{value.Step}: {value.Done:N0} of {value.Total:N0} bytes" : value.Step);
        }
    }
}
