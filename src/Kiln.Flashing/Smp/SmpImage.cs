using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>How far to take an image that an application has received over SMP.</summary>
public enum SmpActivation
{
    /// <summary>Start it once. MCUboot goes back at the next reset unless it confirms itself.</summary>
    Test,

    /// <summary>Start it, and confirm it once it answers.</summary>
    Confirm,

    /// <summary>Leave it in its slot, and do not reset.</summary>
    None,
}

/// <param name="Index">MCUboot's number for it: 0 is the application.</param>
internal sealed record SmpImage(int Index, McubootImage Image)
{
    public bool IsIn(SmpSlot slot) => slot.Image == Index && slot.Holds(Image);
}
