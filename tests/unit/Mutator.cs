using System.Globalization;
using System.Text;

namespace SmcPS.Tests;

/// <summary>Damages text or bytes at random, for tests that bad input gives only results or our own errors.</summary>
internal static class Mutator
{
    private const int MostEdits = 4;
    private const int LongestPiece = 40;

    private static readonly string[] AwkwardText =
    [
        "0", "-1", "0.5", "1e308", "1e-320", "1e999", "2147483647", "2147483648", "99999999999999999999", "NaN", "inf", "NA",
        " ", "\t", "\n", "\r", "\r\n", "\0", "\"", "'", "\\", ",", ";", ".", "..", ":", "#", "(", ")", "[", "]", "{", "}",
        "+", "-", "*", "/", "^", "=", "<", "~", "\u00A0", "\u2212", "\uFEFF", "\u00E9", "\U0001D465", "\uD800",
    ];

    private static readonly byte[][] AwkwardBytes =
    [
        [0], [0xFF], [0x80], [0xFF, 0xFE], [0xEF, 0xBB, 0xBF], [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0x80],
        new byte[8], BitConverter.GetBytes(double.NaN), BitConverter.GetBytes(long.MaxValue),
        .. AwkwardText.Select(Encoding.UTF8.GetBytes),
    ];

    /// <summary>How many cases to run: the environment variable SMCPS_MUTATIONS, or else the quick share given.</summary>
    public static int Cases(int defaultCount) =>
        int.TryParse(Environment.GetEnvironmentVariable("SMCPS_MUTATIONS"), CultureInfo.InvariantCulture, out int count) ? count : defaultCount;

    /// <summary>The text after a few edits. <paramref name="words"/> are pieces of its own grammar to put in.</summary>
    public static string Mutate(string text, Random random, params string[] words) => new(Edit(
        text.ToCharArray(),
        random,
        () => Pick(words.Length > 0 && random.Next(3) > 0 ? words : AwkwardText, random).ToCharArray(),
        letter => (char)(letter ^ (1 << random.Next(7)))));

    /// <summary>A copy of the bytes after a few edits.</summary>
    public static byte[] Mutate(byte[] bytes, Random random) =>
        Edit(bytes, random, () => Pick(AwkwardBytes, random), value => (byte)(value ^ (1 << random.Next(8))));

    private static T Pick<T>(T[] choices, Random random) => choices[random.Next(choices.Length)];

    private static T[] Edit<T>(T[] items, Random random, Func<T[]> awkward, Func<T, T> flip)
    {
        // Half of the cases get one edit alone, so that many pass the first checks and reach the later ones.
        for (int edits = random.Next(2) == 0 ? 1 : random.Next(1, MostEdits + 1); edits > 0; edits--)
        {
            int at = random.Next(items.Length + 1);
            T[] before = items[..at], after = items[at..];
            int length = Math.Min(after.Length, 1 + random.Next(random.Next(2) == 0 ? 2 : LongestPiece));
            int elsewhere = random.Next(items.Length - length + 1);
            T[] piece = awkward();
            items = random.Next(16) switch
            {
                < 3 => [.. before, .. piece, .. after],
                < 5 => [.. before, .. piece, .. after[length..]],
                < 7 => [.. before, .. piece, .. after.Skip(piece.Length)],
                < 10 => [.. before, .. after[length..]],
                < 12 => [.. before, .. after.Take(1).Select(flip), .. after.Skip(1)],
                < 14 => [.. before, .. items.AsSpan(elsewhere, length), .. after],
                14 => [.. before, .. Enumerable.Repeat(after[..length], 1 << random.Next(9)).SelectMany(copy => copy), .. after],
                _ => before,
            };
        }
        return items;
    }
}
