namespace Kiln.Sizes.Demangling;

internal sealed record Operator(string Sign, bool IsUnary);

internal static class Operators
{
    // Each is the ABI's two letters, and then the sign.
    private const string Unary =
        "ps+;ng-;ad&;de*;co~;nt!;pp++;mm--;dldelete ;dadelete[] ;szsizeof ;azalignof ;twthrow ;awco_await ";
    private const string Others =
        "nwnew;nanew[];pl+;mi-;ml*;dv/;rm%;an&;or|;eo^;aS=;pL+=;mI-=;mL*=;dV/=;rM%=;aN&=;oR|=;eO^=;ls<<;rs>>;lS<<=;"
        + "rS>>=;eq==;ne!=;lt<;gt>;le<=;ge>=;ss<=>;aa&&;oo||;cm,;pm->*;ds.*;pt->;cl();ix[];qu?";

    private static readonly Dictionary<string, Operator> ByCode = Read(Unary, isUnary: true)
        .Concat(Read(Others, isUnary: false))
        .ToDictionary();

    public static Operator? Find(string code) => ByCode.GetValueOrDefault(code);

    private static IEnumerable<(string, Operator)> Read(string list, bool isUnary) =>
        list.Split(';').Select(item => (item[..2], new Operator(item[2..], isUnary)));
}
