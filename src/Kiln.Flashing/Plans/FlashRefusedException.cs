using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Flashing would destroy data or leave a board that cannot boot. Nothing has been written.</summary>
public sealed class FlashRefusedException : KilnException
{
    internal FlashRefusedException(string message)
        : base(message) { }
}
