using System.ComponentModel;

namespace Kiln.Ota;

/// <summary>Matter's 32-bit software versions as people read them.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Versions
{
    /// <summary>A large number is shown as the four bytes that a VERSION file packs into it, and a small one as it is.</summary>
    public static string Text(uint version) =>
        version < 0x10000
            ? $"{version}"
            : $"{version >> 24}.{(byte)(version >> 16)}.{(byte)(version >> 8)}{((byte)version == 0 ? "" : $"+{(byte)version}")}";
}
