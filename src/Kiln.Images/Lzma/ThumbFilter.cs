namespace Kiln.Images;

/// <summary>
/// XZ's ARM-Thumb filter. It makes the targets of BL instructions absolute, so that calls to one function match.
/// </summary>
internal static class ThumbFilter
{
    public static void Apply(Span<byte> code) => Shift(code, +1);

    public static void Undo(Span<byte> code) => Shift(code, -1);

    private static void Shift(Span<byte> code, int direction)
    {
        for (var at = 0; at + 4 <= code.Length; at += 2)
        {
            if (code[at + 1] >> 3 == 0x1E && code[at + 3] >> 3 == 0x1F)
            {
                var halfwords =
                    ((code[at + 1] & 7) << 19) | (code[at] << 11) | ((code[at + 3] & 7) << 8) | code[at + 2];
                halfwords += direction * ((at + 4) / 2);
                (code[at], code[at + 1]) = ((byte)(halfwords >> 11), (byte)(0xF0 | ((halfwords >> 19) & 7)));
                (code[at + 2], code[at + 3]) = ((byte)halfwords, (byte)(0xF8 | ((halfwords >> 8) & 7)));
                at += 2;
            }
        }
    }
}
