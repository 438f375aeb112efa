using System.Globalization;
using System.Text;
using Ceteris.Messages;

namespace Ceteris.Results;

/// <summary>Sets a table in plain text: words to the left, numbers to the right.</summary>
internal static class TextTable
{
    public static string Render(IReadOnlyList<string> header, IEnumerable<IReadOnlyList<object?>> rows)
    {
        IReadOnlyList<object?>[] body = [.. rows];
        double[] largest =
        [
            .. header.Select((_, k) => body.Select(row => row[k] is double x and not double.NaN ? Math.Abs(x) : 0).Append(0).Max()),
        ];

        // A column shares its decimals, unless they would show a small number as zero.
        string Cell(object? value, int k) =>
            value is double x && Math.Abs(x) is var size && (size == 0 || size >= 1e-4 * Math.Min(1, largest[k]))
            ? Phrase.Number(x, largest[k])
            : Show(value);
        string[][] cells = [[.. header.Select(Show)], .. body.Select(row => row.Select(Cell).ToArray())];
        int[] widths = [.. header.Select((_, k) => cells.Max(row => Width(row[k])))];
        bool[] left = [.. header.Select((_, k) => body.Any(row => row[k] is string))];
        var text = new StringBuilder();
        foreach (string[] row in cells)
        {
            IEnumerable<string> padded = row.Select((cell, k) =>
                new string(' ', widths[k] - Width(cell)) is var gap && left[k] ? cell + gap : gap + cell);
            text.Append(string.Join("  ", padded).TrimEnd()).Append('\n');
        }

        return text.ToString();
    }

    /// <summary>One value, as a table shows it.</summary>
    public static string Show(object? value) => value switch
    {
        null or double.NaN => "-",
        double number => Phrase.Number(number),
        bool flag => flag ? "yes" : "no",
        _ => Phrase.Printable(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
    };

    /// <summary>The columns that text takes on a terminal, where East Asian letters take two and accents none.</summary>
    private static int Width(string text) => text.EnumerateRunes().Sum(letter => letter.Value switch
    {
        >= 0x300 and <= 0x36F => 0,
        (>= 0x1100 and <= 0x115F) or (>= 0x2E80 and <= 0xA4CF) or (>= 0xAC00 and <= 0xD7A3) or (>= 0xF900 and <= 0xFAFF)
            or (>= 0xFF00 and <= 0xFF60) or >= 0x1F300 => 2,
        _ => 1,
    });
}
