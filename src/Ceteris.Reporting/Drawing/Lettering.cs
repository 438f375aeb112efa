using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Reporting.Drawing;

/// <summary>Text in a plot: how wide it is, how it is shortened, and how it passes through OxyPlot unchanged.</summary>
internal static class Lettering
{
    public const double Size = 12;

    // OxyPlot reads "_{" and "^{" as subscripts and superscripts. A control character parts them, as no printable text has one.
    private const string Guard = "\u0001";

    public static string Guarded(string text) => Phrase.Printable(text).Replace("{", Guard + "{", StringComparison.Ordinal);

    public static string Unguarded(string text) => text.Replace(Guard, "", StringComparison.Ordinal);

    /// <summary>A generous width, because the font of an SVG is not known until it is shown.</summary>
    public static double Width(string text, double size = Size) => size * text.EnumerateRunes().Sum(letter => letter.Value switch
    {
        >= 0x1100 and not (>= 0x1E00 and < 0x2E80) => 1.0,
        'm' or 'w' or 'M' or 'W' or '%' or '@' or '…' => 1.0,
        'i' or 'j' or 'l' or 'I' or '.' or ',' or ' ' or '\'' => 0.31,
        'f' or 'r' or 't' or '-' or '(' or ')' => 0.39,
        (>= 'A' and <= 'Z') or '<' or '>' or '=' or '+' => 0.74,
        _ => 0.62,
    });

    /// <summary>The text, with its middle left out if it is wider than the room. Names often differ only at their ends.</summary>
    public static string Fitted(string text, double room, double size = Size)
    {
        var letters = new StringInfo(text);
        string fitted = text;
        for (int kept = Math.Min(letters.LengthInTextElements - 1, (int)room); kept >= 3 && Width(fitted, size) > room; kept--)
        {
            int tail = kept / 3;
            fitted = letters.SubstringByTextElements(0, kept - tail) + "…" +
                letters.SubstringByTextElements(letters.LengthInTextElements - tail);
        }

        return fitted;
    }
}
