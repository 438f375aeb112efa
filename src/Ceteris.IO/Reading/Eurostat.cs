using System.Buffers;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>The layout of Eurostat's downloads, whose first column is headed <c>freq,unit,geo\TIME_PERIOD</c>.</summary>
internal static class Eurostat
{
    private static readonly SearchValues<char> AnyFlag = SearchValues.Create("bcdefimnprsuz@CN");

    /// <summary>Estimated, forecast, provisional, revised, unreliable. Elsewhere b and m could be billions and millions.</summary>
    private static readonly SearchValues<char> PlainFlag = SearchValues.Create("efpru");

    public static bool Heads(string name) =>
        name.Split('\\') is [[_, ..], var across] && RowSource.IsAny(across, "TIME_PERIOD", "time", "geo");

    /// <summary>The names of the codes that the first column joins, each of which can be named as a column.</summary>
    public static string[] Dimensions(string firstColumn) => Heads(firstColumn) ? firstColumn.Split('\\')[0].Split(',') : [];

    public static ReadOnlySpan<char> Code(ReadOnlySpan<char> joined, int dimension)
    {
        foreach (Range code in joined.Split(','))
        {
            if (dimension-- == 0)
            {
                return joined[code].Trim();
            }
        }

        return [];
    }

    /// <summary>What stands before the flags in a text such as <c>68.6 p</c> or <c>: c</c>, or nothing if it has no flags.</summary>
    public static ReadOnlySpan<char> Unflagged(ReadOnlySpan<char> text, bool isEurostats)
    {
        int space = text.LastIndexOfAny(' ', '\u00A0');
        ReadOnlySpan<char> value = text[..Math.Max(0, space)].TrimEnd(), flags = text[(space + 1)..];
        flags = flags is ['(', .. var inner, ')'] ? inner : flags;
        bool known = flags.Length is >= 1 and <= 5 && !flags.ContainsAnyExcept(AnyFlag);
        return known && (isEurostats || value is ":" || (flags.Length <= 2 && !flags.ContainsAnyExcept(PlainFlag))) ? value : [];
    }
}
