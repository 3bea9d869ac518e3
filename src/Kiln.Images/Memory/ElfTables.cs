namespace Kiln.Images;

/// <summary>A program header.</summary>
/// <param name="Address">Where the segment is while the program runs.</param>
/// <param name="LoadAddress">Where it is stored.</param>
public sealed record ElfSegment(
    uint Type,
    uint Flags,
    ulong Offset,
    ulong Address,
    ulong LoadAddress,
    ulong FileSize,
    ulong MemorySize
)
{
    public bool IsLoaded => Type == 1;

    public bool IsForDynamicLinker => Type is 2 or 3;

    public bool IsThreadLocal => Type == 7;

    public bool IsExecutable => (Flags & 1) != 0;

    public bool IsWritable => (Flags & 2) != 0;

    public bool HoldsOffset(ulong offset) => offset >= Offset && offset - Offset < FileSize;
}

/// <summary>A section header.</summary>
public sealed record ElfSection(
    int Index,
    string Name,
    uint Type,
    ulong Flags,
    ulong Address,
    ulong Offset,
    ulong Size,
    uint Link
)
{
    /// <summary>False for a section such as .bss, which has no bytes in the file.</summary>
    public bool HasContent => Type != 8;

    public bool IsWritable => (Flags & 1) != 0;

    public bool IsAllocated => (Flags & 2) != 0;

    public bool IsThreadLocal => (Flags & 0x400) != 0;

    public bool IsCompressed => (Flags & 0x800) != 0;
}

/// <summary>What a symbol names.</summary>
public enum ElfSymbolType
{
    None = 0,
    Object = 1,
    Function = 2,
    Section = 3,
    File = 4,
    ThreadLocal = 6,
}

/// <summary>Who can refer to a symbol.</summary>
public enum ElfBinding
{
    Local = 0,
    Global = 1,
    Weak = 2,
}

/// <summary>An entry of the symbol table.</summary>
/// <param name="Section">The index of its section.</param>
public readonly record struct ElfSymbol(
    string Name,
    ulong Value,
    ulong Size,
    ElfSymbolType Type,
    ElfBinding Binding,
    int Section
);
