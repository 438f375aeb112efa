using Ceteris.Messages;

namespace Ceteris.IO.Reading;

/// <summary>Caps that keep a small or damaged file from taking much time or memory.</summary>
internal static class FileLimits
{
    /// <summary>Characters in a line of text, or bytes in a row or a long string of Stata's.</summary>
    public const int LongestRow = 16 << 20;

    /// <summary>Bytes of a binary file that must be held in memory because it comes through a pipe, gzip or zip.</summary>
    public const int MostHeld = 1 << 30;

    /// <summary>As many as Stata allows, which is more than a sheet does.</summary>
    public const int MostColumns = 120_000;

    private const long AlwaysAllowed = 256 << 20;
    private const int MostExpansion = 200;

    public static void CheckExpansion(long compressed, double expanded)
    {
        if (expanded > Math.Max(AlwaysAllowed, compressed * MostExpansion))
        {
            throw new PanelDataException(
                Codes.FileTooLarge,
                $"A compressed file may expand to {AlwaysAllowed >> 20} MB or to {MostExpansion} times its size, but " +
                $"{Phrase.Count(compressed, "byte")} of this one expand to more. If that is as it should be, save it as plain CSV.");
        }
    }

    public static void CheckColumns(int columns)
    {
        if (columns > MostColumns)
        {
            throw new PanelDataException(
                Codes.TooManyColumns,
                $"A table may have {Phrase.Count(MostColumns, "column")}, but this one has more. " +
                "Save it with a row for each unit and period, and only the columns that you need.");
        }
    }

    public static PanelDataException RowTooLong(long line, string advice, Exception? cause = null) => new(
        Codes.RowTooLong, $"A row may have {Phrase.Count(LongestRow, "character")}, but the one on line {line} has more. {advice}", cause)
    { Line = line };
}
