using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>Looks at <see cref="Width"/> characters at once, so that no branch hangs on the length of a field.</summary>
internal static class TextLanes
{
    public const int Width = 16, KeyLength = 8;

    /// <summary>A bit for each of the first characters that is a delimiter, a line feed or a quote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Marks(ReadOnlySpan<char> text, char delimiter)
    {
        Vector128<byte> letters = Load(text);
        return (Is(letters, delimiter) | Is(letters, '\n') | Is(letters, '"')).ExtractMostSignificantBits();
    }

    /// <summary>Eight characters as two numbers, with all but the last <paramref name="length"/> of them made line feeds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (ulong Low, ulong High) Key(ReadOnlySpan<char> window, int length)
    {
        Vector128<ushort> letters = Vector128.Create(MemoryMarshal.Cast<char, ushort>(window));
        Vector128<short> outside = Vector128.LessThan(Vector128<short>.Indices, Vector128.Create((short)Math.Max(0, KeyLength - length)));
        Vector128<ulong> key = Vector128.ConditionalSelect(outside.AsUInt16(), Vector128.Create((ushort)'\n'), letters).AsUInt64();
        return (key[0], key[1]);
    }

    /// <summary>Reads the last <paramref name="length"/> characters as digits with at most one decimal mark among them.</summary>
    /// <param name="window">Exactly <see cref="Width"/> characters.</param>
    /// <param name="length">From 1 to <see cref="Width"/>.</param>
    /// <param name="mark">The decimal mark.</param>
    /// <param name="digits">The digits as a whole number.</param>
    /// <param name="decimals">How many of them follow the mark.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryDigits(ReadOnlySpan<char> window, int length, char mark, out long digits, out int decimals)
    {
        Vector128<byte> letters = Load(window), places = Vector128<byte>.Indices;
        Vector128<byte> inside = Vector128.GreaterThanOrEqual(places, Vector128.Create((byte)(Width - length)));
        Vector128<byte> values = (letters - Vector128.Create((byte)'0')) & inside;
        uint others = Vector128.GreaterThan(values, Vector128.Create((byte)9)).ExtractMostSignificantBits();
        uint marks = Is(letters, mark).ExtractMostSignificantBits() & others;

        // The digits before the mark move up into its place.
        int past = 32 - BitOperations.LeadingZeroCount(marks);
        Vector128<byte> moved = Vector128.Shuffle(values, Vector128.Create(255, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, (byte)14));
        Vector128<ulong> halves =
            Vector128.ConditionalSelect(Vector128.LessThan(places, Vector128.Create((byte)past)), moved, values).AsUInt64();
        digits = (long)((EightDigits(halves[0]) * 100_000_000) + EightDigits(halves[1]));
        decimals = (Width - past) % Width;
        return others == marks && (marks & (marks - 1)) == 0 && (length > 1 || marks == 0);
    }

    /// <summary>Joins a digit in each byte into pairs, the pairs into fours, and those into one number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong EightDigits(ulong bytes)
    {
        ulong pairs = ((bytes * 10) + (bytes >> 8)) & 0x00FF_00FF_00FF_00FF;
        ulong fours = ((pairs * 100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
        return ((fours * 10_000) + (fours >> 32)) & 0xFFFF_FFFF;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Is(Vector128<byte> letters, char letter) => Vector128.Equals(letters, Vector128.Create((byte)letter));

    /// <summary>A character beyond 255 becomes 255, which is no digit and no mark.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Load(ReadOnlySpan<char> text)
    {
        ref ushort first = ref Unsafe.As<char, ushort>(ref MemoryMarshal.GetReference(text[..Width]));
        var most = Vector128.Create((ushort)byte.MaxValue);
        return Vector128.Narrow(
            Vector128.Min(Vector128.LoadUnsafe(ref first), most), Vector128.Min(Vector128.LoadUnsafe(ref first, Width / 2), most));
    }
}
