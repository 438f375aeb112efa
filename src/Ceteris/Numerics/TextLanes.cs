using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>Looks at <see cref="Width"/> characters at once, so that no branch hangs on the length of a field.</summary>
internal static class TextLanes
{
    public const int Width = 16, Stride = 32;

    /// <summary>No text has this <see cref="Key"/>.</summary>
    public const ulong NoKey = ulong.MaxValue;

    private const int LongestKey = 7;

    /// <summary>For each kind of mark, a bit for each of the first <see cref="Stride"/> characters that is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (uint Delimiters, uint Feeds, uint Returns, uint Quotes) Marks(ReadOnlySpan<char> text, char delimiter)
    {
        (Vector128<byte> low, Vector128<byte> high) = (Load(text), Load(text[Width..]));
        return (Bits(low, high, delimiter), Bits(low, high, '\n'), Bits(low, high, '\r'), Bits(low, high, '"'));
    }

    /// <summary>
    /// A short start of a text and its length as one number, below 2^63, which no other text has. If it is too long, or has other
    /// letters than Latin-1, this is <see cref="NoKey"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Key(ReadOnlySpan<char> text, int length)
    {
        Vector128<byte> letters = Load(text);
        return length > LongestKey || (Is(letters, '\xFF').ExtractMostSignificantBits() & ((1u << length) - 1)) != 0
            ? NoKey
            : (letters.AsUInt64().ToScalar() & ((1UL << (8 * length)) - 1)) | (1UL << (8 * length));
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
        digits = Join(Vector128.ConditionalSelect(Vector128.LessThan(places, Vector128.Create((byte)past)), moved, values));
        decimals = (Width - past) & (Width - 1);
        return others == marks && (marks & (marks - 1)) == 0 && (length > 1 || marks == 0);
    }

    /// <summary>Joins a digit in each byte into pairs, the pairs into fours, those into eights, and the eights into one number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Join(Vector128<byte> digits)
    {
        Vector128<ushort> pairs = ((digits.AsUInt16() & Vector128.Create((ushort)byte.MaxValue)) * 10) + (digits.AsUInt16() >>> 8);
        Vector128<uint> fours = ((pairs.AsUInt32() & Vector128.Create((uint)ushort.MaxValue)) * 100) + (pairs.AsUInt32() >>> 16);
        Vector128<uint> eights = (fours * 10_000) + (fours.AsUInt64() >>> 32).AsUInt32();
        return (eights[0] * 100_000_000L) + eights[2];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Is(Vector128<byte> letters, char letter) => Vector128.Equals(letters, Vector128.Create((byte)letter));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Bits(Vector128<byte> low, Vector128<byte> high, char letter) =>
        Is(low, letter).ExtractMostSignificantBits() | (Is(high, letter).ExtractMostSignificantBits() << Width);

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
