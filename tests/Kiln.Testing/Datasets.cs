namespace Kiln.Testing;

/// <summary>A made-up Thread network, with the fields that OpenThread writes and in their order.</summary>
public static class Datasets
{
    public const string Key = "a1b2c3d4e5f60718293a4b5c6d7e8f90";

    public const string Workshop =
        "0e080000000000010000"
        + "000300000f"
        + "35060004001fffe0"
        + "02081111111122222222"
        + "0708fd00112233445566"
        + $"0510{Key}"
        + "0308576f726b73686f70"
        + "01021234"
        + "0410445f2b5ca6f2a93a55ce570a70efeecb"
        + "0c0402a0f7f8";

    /// <summary>Another network, named Workshed.</summary>
    public static string Other =>
        Workshop.Replace("1111111122222222", "3333333344444444").Replace("73686f70", "73686564");
}
