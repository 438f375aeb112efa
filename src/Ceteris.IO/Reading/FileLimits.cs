using Ceteris.Messages;

namespace Ceteris.IO.Reading;

/// <summary>Caps that keep a small or damaged file from taking much time or memory.</summary>
internal static class FileLimits
{
    /// <summary>Characters in a line of text, or bytes in a row or a long string of Stata's.</summary>
    public const int LongestRow = 16 << 20;

    /// <summary>Bytes of a binary file that must be held in memory because it comes through a pipe or gzip.</summary>
    public const int MostHeld = 1 << 30;

    private const long AlwaysAllowed = 256 << 20;
    private const int MostExpansion = 200;

    public static void CheckExpansion(long compressed, double expanded)
    {
        if (expanded > Math.Max(AlwaysAllowed, compressed * MostExpansion))
        {
            throw new PanelDataException(
                "file-too-large",
                $"A compressed file may expand to {AlwaysAllowed >> 20} MB or to {MostExpansion} times its size, but " +
                $"{Phrase.Count(compressed, "byte")} of this one expand to more. If that is as it should be, save it as plain CSV.");
        }
    }
}
