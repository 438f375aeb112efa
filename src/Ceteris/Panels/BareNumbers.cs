using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>
/// Reads a number as programs write it: digits, with perhaps a minus and a decimal mark. The result is the nearest double. Whatever
/// these methods decline goes to <see cref="NumberText.TryRead"/>.
/// </summary>
internal static class BareNumbers
{
    private const long MostExact = 1L << 53, MostDigits = 100_000_000_000_000_000;

    // A quotient of two doubles is off by far less than this share.
    private const double Slack = 1e-14;

    /// <summary>Those that a double holds exactly.</summary>
    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    public static bool TryRead(ReadOnlySpan<char> text, char mark, out double value) => !double.IsNaN(value = Read(text, mark));

    /// <summary>The same for a part of a text, with NaN for what it declines. It is faster, as it may look at what comes before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double OrNaN(ReadOnlySpan<char> text, int start, int end, char mark)
    {
        int minus = text[start] == '-' ? 1 : 0, length = end - start - minus;
        if ((uint)(length - 1) >= TextLanes.Width || end < TextLanes.Width)
        {
            return Read(text[start..end], mark);
        }

        return TextLanes.TryDigits(text.Slice(end - TextLanes.Width, TextLanes.Width), length, mark, out long digits, out int decimals)
            ? Scaled(digits, decimals) * (1 - (2 * minus))
            : double.NaN;
    }

    [MethodImpl(Kernels.Hot)]
    private static double Read(ReadOnlySpan<char> text, char mark)
    {
        bool negative = text is ['-', ..];
        text = negative ? text[1..] : text;
        (long digits, int markAt) = (0, -1);
        for (int k = 0; k < text.Length; k++)
        {
            if (char.IsAsciiDigit(text[k]) && digits < MostDigits)
            {
                digits = (digits * 10) + (text[k] - '0');
            }
            else if (text[k] == mark && markAt < 0 && !char.IsAsciiDigit(mark))
            {
                markAt = k;
            }
            else
            {
                return double.NaN;
            }
        }

        int decimals = markAt < 0 ? 0 : text.Length - markAt - 1;
        return text.Length > (markAt < 0 ? 0 : 1) && decimals < PowersOfTen.Length
            ? Scaled(digits, decimals) * (negative ? -1 : 1)
            : double.NaN;
    }

    /// <summary>
    /// If the digits and the power of ten are both exact in a double, one division rounds correctly (Clinger 1990). Longer digits leave
    /// a remainder, which is known exactly and corrects the quotient, unless the number lies all but halfway between two doubles.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Scaled(long digits, int decimals)
    {
        double power = PowersOfTen[decimals], rounded = digits, quotient = rounded / power;
        if (digits <= MostExact)
        {
            return quotient;
        }

        double correction = (Math.FusedMultiplyAdd(-quotient, power, rounded) + (digits - (long)rounded)) / power;
        return quotient + (correction * (1 - Slack)) == quotient + (correction * (1 + Slack)) ? quotient + correction : double.NaN;
    }
}
