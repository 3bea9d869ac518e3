using System.ComponentModel;

namespace Kiln.Core;

/// <summary>Memory for a whole firmware image, which is not cleared first.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class LargeBuffers
{
    /// <summary>The caller must fill all of it.</summary>
    public static Memory<byte> Take(int length) => GC.AllocateUninitializedArray<byte>(length);
}
