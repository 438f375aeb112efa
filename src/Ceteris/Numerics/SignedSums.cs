using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ceteris.Numerics;

/// <summary>
/// Many sums of the same rows, each with its own random signs. All 256 signed sums of eight rows are tabulated, so that a
/// random byte adds eight rows at once (the method of the four Russians). It works on one vector's width of columns at a time,
/// so that four such tables stay in the processor's nearest cache.
/// </summary>
internal sealed class SignedSums(int draws, int width)
{
    /// <summary>The rows that one byte gives their signs, and how many such batches are added at once.</summary>
    public const int Bits = 8, Batches = 4;

    private const int Entries = 1 << Bits;

    private readonly Vector<double>[] _tables = new Vector<double>[Batches * Entries];
    private readonly Vector<double>[] _sums = new Vector<double>[draws * Strips(width)];
    private readonly byte[] _signs = new byte[draws * Batches];

    /// <summary>The rows to add next.</summary>
    public RowMatrix Rows { get; } = new(Batches * Bits, Strips(width) * Vector<double>.Count);

    /// <summary>Adds the <see cref="Rows"/> to every sum, and clears them.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Add(RandomStream random)
    {
        for (int batch = 0; batch < Batches; batch++)
        {
            ulong signs = 0;
            for (int draw = 0; draw < draws; draw++, signs >>= Bits)
            {
                signs = draw % sizeof(ulong) == 0 ? random.NextBits() : signs;
                _signs[(draw * Batches) + batch] = (byte)signs;
            }
        }

        for (int strip = 0; strip < Strips(width); strip++)
        {
            for (int batch = 0; batch < Batches; batch++)
            {
                Tabulate(batch, strip, _tables.AsSpan(batch * Entries, Entries));
            }

            LookUp(_sums.AsSpan(strip * draws, draws));
        }

        Rows.Clear();
    }

    /// <summary>Adds the sums to a matrix with a row for each draw.</summary>
    public void AddTo(RowMatrix total)
    {
        for (int draw = 0; draw < draws; draw++)
        {
            for (int column = 0; column < width; column++)
            {
                total[draw, column] += _sums[(column / Vector<double>.Count * draws) + draw][column % Vector<double>.Count];
            }
        }
    }

    private static int Strips(int width) => (width + Vector<double>.Count - 1) / Vector<double>.Count;

    [MethodImpl(Kernels.Hot)]
    private void Tabulate(int batch, int strip, Span<Vector<double>> table)
    {
        Span<Vector<double>> rows = stackalloc Vector<double>[Bits];
        table[0] = Vector<double>.Zero;
        for (int bit = 0; bit < Bits; bit++)
        {
            rows[bit] = new Vector<double>(Rows.Row((batch * Bits) + bit)[(strip * Vector<double>.Count)..]);
            table[0] -= rows[bit];
        }

        for (int bit = 0; bit < Bits; bit++)
        {
            Vector<double> flip = rows[bit] + rows[bit];
            Span<Vector<double>> without = table[..(1 << bit)], with = table.Slice(without.Length, without.Length);
            for (int lower = 0; lower < without.Length; lower++)
            {
                with[lower] = without[lower] + flip;
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void LookUp(Span<Vector<double>> sums)
    {
        ref Vector<double> first = ref MemoryMarshal.GetArrayDataReference(_tables), second = ref Unsafe.Add(ref first, Entries);
        ref Vector<double> third = ref Unsafe.Add(ref second, Entries), fourth = ref Unsafe.Add(ref third, Entries);
        ref byte signs = ref MemoryMarshal.GetArrayDataReference(_signs);
        foreach (ref Vector<double> sum in sums)
        {
            sum = sum + Unsafe.Add(ref first, (nuint)signs) + Unsafe.Add(ref second, (nuint)Unsafe.Add(ref signs, 1))
                + Unsafe.Add(ref third, (nuint)Unsafe.Add(ref signs, 2)) + Unsafe.Add(ref fourth, (nuint)Unsafe.Add(ref signs, 3));
            signs = ref Unsafe.Add(ref signs, Batches);
        }
    }
}
