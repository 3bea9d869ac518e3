namespace Kiln.Sizes.Dwarf;

/// <summary>How an attribute is encoded: section 7.5.6 of DWARF 5, and GNU's extensions.</summary>
internal enum Form
{
    None = 0,
    Addr = 0x01,
    Block2 = 0x03,
    Block4,
    Data2,
    Data4,
    Data8,
    String,
    Block,
    Block1,
    Data1,
    Flag,
    Sdata,
    Strp,
    Udata,
    RefAddr,
    Ref1,
    Ref2,
    Ref4,
    Ref8,
    RefUdata,
    Indirect,
    SecOffset,
    Exprloc,
    FlagPresent,
    Strx,
    Addrx,
    RefSup4,
    StrpSup,
    Data16,
    LineStrp,
    RefSig8,
    ImplicitConst,
    Loclistx,
    Rnglistx,
    RefSup8,
    Strx1,
    Strx2,
    Strx3,
    Strx4,
    Addrx1,
    Addrx2,
    Addrx3,
    Addrx4,
    GnuAddrIndex = 0x1F01,
    GnuStrIndex,
    GnuRefAlt = 0x1F20,
    GnuStrpAlt,
}

/// <param name="Number">For a string or a block that is stored in place, its position.</param>
/// <param name="Length">That of a block.</param>
internal readonly record struct DwarfValue(Form Form, ulong Number, int Length = 0)
{
    public bool Exists => Form != Form.None;

    public bool IsAddressIndex => Form is Form.Addrx or (>= Form.Addrx1 and <= Form.Addrx4);
}

/// <summary>The sizes of things in one unit.</summary>
internal readonly record struct DwarfEncoding(int Version, int AddressSize, int OffsetSize)
{
    /// <summary>Negative for a form whose size varies.</summary>
    public int SizeOf(Form form) =>
        form switch
        {
            Form.FlagPresent or Form.ImplicitConst => 0,
            Form.Data1 or Form.Flag or Form.Ref1 or Form.Strx1 or Form.Addrx1 => 1,
            Form.Data2 or Form.Ref2 or Form.Strx2 or Form.Addrx2 => 2,
            Form.Strx3 or Form.Addrx3 => 3,
            Form.Data4 or Form.Ref4 or Form.RefSup4 or Form.Strx4 or Form.Addrx4 => 4,
            Form.Data8 or Form.Ref8 or Form.RefSig8 or Form.RefSup8 => 8,
            Form.Data16 => 16,
            Form.Addr => AddressSize,
            Form.RefAddr => Version == 2 ? AddressSize : OffsetSize,
            Form.Strp or Form.LineStrp or Form.SecOffset or Form.StrpSup or Form.GnuRefAlt or Form.GnuStrpAlt =>
                OffsetSize,
            _ => -1,
        };

    public DwarfValue Read(ref DwarfCursor cursor, Form form)
    {
        form = form == Form.Indirect ? (Form)cursor.Variable() : form;
        if (SizeOf(form) is >= 0 and var size)
        {
            return new(form, cursor.Fixed(size));
        }

        switch (form)
        {
            case Form.Sdata or Form.Udata or Form.RefUdata or Form.Strx or Form.Addrx:
            case Form.Loclistx or Form.Rnglistx or Form.GnuAddrIndex or Form.GnuStrIndex:
                return new(form, cursor.Variable());
            case Form.String:
                var text = new DwarfValue(form, (ulong)cursor.Position);
                cursor.SkipText();
                return text;
            default:
                var length = form switch
                {
                    Form.Block1 => cursor.Byte(),
                    Form.Block2 => cursor.Fixed(2),
                    Form.Block4 => cursor.Fixed(4),
                    Form.Block or Form.Exprloc => cursor.Variable(),
                    _ => throw DwarfCursor.Damaged($"it has the unknown form 0x{(int)form:X}"),
                };
                var block = new DwarfValue(form, (ulong)cursor.Position, (int)length);
                cursor.Skip(length);
                return block;
        }
    }
}
