namespace Kiln.Matter.Commissioning;

/// <summary>Verhoeff's check digit, computed in the symmetries of a pentagon: 0 to 4 turn it, 5 to 9 mirror it.</summary>
internal static class Verhoeff
{
    private static readonly int[] Permutation = [1, 5, 7, 6, 2, 8, 3, 0, 9, 4];

    public static char CheckDigit(string digits)
    {
        var product = 0;
        for (var place = 1; place <= digits.Length; place++)
        {
            var digit = digits[^place] - '0';
            for (var turn = 0; turn < place; turn++)
            {
                digit = Permutation[digit];
            }

            product = Compose(product, digit);
        }

        return (char)('0' + (product < 5 ? (5 - product) % 5 : product));
    }

    private static int Compose(int first, int second) =>
        ((first + (first < 5 ? second : 10 - second)) % 5) + (first < 5 == second < 5 ? 0 : 5);
}
