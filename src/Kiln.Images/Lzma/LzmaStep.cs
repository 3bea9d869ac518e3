namespace Kiln.Images;

/// <summary>The numbers that an LZMA stream's writer and reader must agree on: lc, lp, pb and the dictionary.</summary>
internal sealed record LzmaSettings(int ContextBits, int LiteralPositionBits, int PositionBits, int DictionarySize)
{
    public byte PropertiesByte => (byte)((((PositionBits * 5) + LiteralPositionBits) * 9) + ContextBits);
}

/// <summary>One literal byte, or a copy of earlier bytes.</summary>
/// <param name="Recent">Which of the four latest distances the copy uses again, or -1.</param>
/// <param name="Distance">How far back the copy starts; 0 for a literal, and 2^32 for the end marker.</param>
internal readonly record struct LzmaStep(int Length, int Recent, long Distance)
{
    public const int MaxLength = 273;

    public static LzmaStep Literal => new(1, -1, 0);

    public static LzmaStep EndMarker => new(2, -1, 1L << 32);

    public bool IsLiteral => Distance == 0;
}

/// <summary>What the coder remembers: one of twelve states for the latest kinds of step, and four distances.</summary>
internal readonly record struct LzmaHistory(int State, int First, int Second, int Third, int Fourth)
{
    public static LzmaHistory Initial => new(0, 1, 1, 1, 1);

    public bool AfterLiteral => State < 7;

    public int this[int recent] =>
        recent switch
        {
            0 => First,
            1 => Second,
            2 => Third,
            _ => Fourth,
        };

    public LzmaHistory After(LzmaStep step) =>
        step switch
        {
            { IsLiteral: true } => this with
            {
                State =
                    State < 4 ? 0
                    : State < 10 ? State - 3
                    : State - 6,
            },
            { Length: 1 } => this with { State = AfterLiteral ? 9 : 11 },
            { Recent: < 0 } => new(AfterLiteral ? 7 : 10, (int)step.Distance, First, Second, Third),
            _ => new(
                AfterLiteral ? 8 : 11,
                this[step.Recent],
                step.Recent >= 1 ? First : Second,
                step.Recent >= 2 ? Second : Third,
                step.Recent >= 3 ? Third : Fourth
            ),
        };
}
