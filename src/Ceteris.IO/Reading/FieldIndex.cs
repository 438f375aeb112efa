using System.Numerics;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.IO.Reading;

/// <summary>
/// Finds the fields of a text, up to the first quote that does more than enclose a whole field on one line. It works on a bit for each
/// character, as Langdale and Lemire (2019) do for JSON.
/// </summary>
internal sealed class FieldIndex
{
    /// <summary>How far past its end a text must be readable, and hold no mark.</summary>
    public const int Overrun = 2 * TextLanes.Stride;

    private const int AtOnce = 4;

    // Where each field ends, after a first entry of -1.
    private int[] _ends = new int[2 * TextLanes.Stride];

    public int Count { get; private set; }

    /// <summary>How many fields end a line.</summary>
    public int Lines { get; private set; }

    /// <summary>Whether any field has quotes around it or a carriage return after it.</summary>
    public bool IsDressed { get; private set; }

    /// <summary>Where the mark before each field stands, and last the one after the last field.</summary>
    public ReadOnlySpan<int> Marks => _ends.AsSpan(0, Count + 1);

    /// <summary>A field between two marks, without its quotes and the carriage return.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int Start, int End) Between(ReadOnlySpan<char> text, int before, int end, bool isDressed)
    {
        if (!isDressed || end == before + 1)
        {
            return (before + 1, end);
        }

        int quoted = text[before + 1] == '"' ? 1 : 0;
        return (before + 1 + quoted, end - quoted - (text[end - 1] == '\r' ? 1 : 0));
    }

    [MethodImpl(Kernels.Hot)]
    public void Find(ReadOnlySpan<char> text, int length, char delimiter)
    {
        (int count, int lines, uint dressed, uint wrong) = (1, 0, 0, 0);

        // What the last character of the stride before was.
        (uint wasInside, uint wasMark, uint wasClosing) = (0, 1, 0);
        _ends[0] = -1;
        for (int first = 0; first < length && wrong == 0; first += TextLanes.Stride)
        {
            (uint delimiters, uint feeds, uint returns, uint quotes) = TextLanes.Marks(text[first..], delimiter);
            uint marks = delimiters | feeds;
            dressed |= quotes | returns;
            if ((quotes | wasInside | wasClosing) != 0)
            {
                uint inside = Enclosed(quotes) ^ (0 - wasInside), closing = quotes & ~inside;
                marks &= ~inside;
                wrong = (feeds & inside) | (quotes & inside & ~((marks << 1) | wasMark))
                    | (((closing << 1) | wasClosing) & ~(marks | returns));
                marks &= (wrong - 1) & ~wrong;
                (wasInside, wasClosing) = (inside >> 31, closing >> 31);
            }

            (wasMark, lines) = (marks >> 31, lines + BitOperations.PopCount(feeds & marks));
            count = Append(count, first, marks);
        }

        (Count, Lines, IsDressed) = (count - 1, lines, dressed != 0);
    }

    /// <summary>The bits from each opening quote up to its closing one: those with an odd number of quotes so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Enclosed(uint quotes)
    {
        for (int shift = 1; shift < TextLanes.Stride; shift *= 2)
        {
            quotes ^= quotes << shift;
        }

        return quotes;
    }

    /// <summary>It writes a few entries too many, which is cheaper than to ask after each whether it was the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Append(int count, int first, uint marks)
    {
        if (count + TextLanes.Stride + AtOnce > _ends.Length)
        {
            Array.Resize(ref _ends, 4 * _ends.Length);
        }

        int end = count + BitOperations.PopCount(marks);
        for (; count < end; count += AtOnce)
        {
            Span<int> next = _ends.AsSpan(count, AtOnce);
            next[0] = first + BitOperations.TrailingZeroCount(marks);
            next[1] = first + BitOperations.TrailingZeroCount(marks &= marks - 1);
            next[2] = first + BitOperations.TrailingZeroCount(marks &= marks - 1);
            next[3] = first + BitOperations.TrailingZeroCount(marks &= marks - 1);
            marks &= marks - 1;
        }

        return end;
    }
}
