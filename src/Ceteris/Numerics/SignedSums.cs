using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Many sums of the same rows, each with its own random signs. All 256 signed sums of eight rows are tabulated, so that a
/// random byte adds eight rows at once (the method of the four Russians).
/// </summary>
internal sealed class SignedSums(int draws, int width)
{
    private const int Bits = 8;

    private readonly RowMatrix _table = new(1 << Bits, width);

    /// <summary>The rows to add next.</summary>
    public RowMatrix Rows { get; } = new(Bits, width);

    /// <summary>One row for each draw.</summary>
    public RowMatrix Sums { get; } = new(draws, width);

    /// <summary>Adds the <see cref="Rows"/> to every sum, and clears them.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Add(RandomStream random)
    {
        int stride = _table.Stride;
        _table.Row(0).Clear();
        for (int bit = 0; bit < Bits; bit++)
        {
            Kernels.AddScaled(_table.Row(0), -1, Rows.Row(bit));
        }

        for (int bit = 0; bit < Bits; bit++)
        {
            Add(ref Rows[bit, 0], ref Rows[bit, 0], ref Rows[bit, 0], stride);
            for (int lower = 0; lower < 1 << bit; lower++)
            {
                Add(ref _table[lower, 0], ref Rows[bit, 0], ref _table[(1 << bit) + lower, 0], stride);
            }
        }

        ulong signs = 0;
        for (int draw = 0; draw < draws; draw++, signs >>= Bits)
        {
            signs = draw % sizeof(ulong) == 0 ? random.NextBits() : signs;
            ref double sum = ref Sums[draw, 0];
            Add(ref sum, ref _table[(byte)signs, 0], ref sum, stride);
        }

        Rows.Clear();
    }

    // A padded row is a whole number of vectors.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(ref double left, ref double right, ref double result, int length)
    {
        for (nuint at = 0; at < (nuint)length; at += (nuint)Vector<double>.Count)
        {
            (Vector.LoadUnsafe(ref left, at) + Vector.LoadUnsafe(ref right, at)).StoreUnsafe(ref result, at);
        }
    }
}
