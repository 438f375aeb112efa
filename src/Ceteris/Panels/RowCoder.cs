using System.Runtime.CompilerServices;

namespace Ceteris.Panels;

/// <summary>
/// Makes the <see cref="IRowBlock.Codes"/> of a column from keys. It remembers only some keys, so a text may get several codes, which
/// costs time and no accuracy.
/// </summary>
internal sealed class RowCoder
{
    private const int MostBits = 12, RowsForASlot = 4;

    private Slot[] _slots = [];
    private int[] _codes = [];
    private int _rows, _last, _shift;

    public ReadOnlySpan<int> Codes => _codes.AsSpan(0, _rows);

    /// <summary>Forgets all keys, and gives the <see cref="Codes"/> to be filled in.</summary>
    public Span<int> Start(int rows)
    {
        int bits = Math.Min(int.Log2((rows / RowsForASlot) + 1) + 1, MostBits);
        _slots = _slots.Length == 1 << bits ? _slots : new Slot[1 << bits];
        _codes = _codes.Length < rows ? GC.AllocateUninitializedArray<int>(rows + (rows / 8)) : _codes;
        Array.Clear(_slots);
        (_rows, _last, _shift) = (rows, 0, 64 - bits);
        return _codes.AsSpan(0, rows);
    }

    /// <summary>The code of a row's key, and the first row that has it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Code, int First) CodeOf(ulong key, int row)
    {
        ref Slot slot = ref _slots[(int)(((key ^ (key >> 32)) * 0x9E37_79B9_7F4A_7C15) >> _shift)];
        if (slot.Key != key || slot.Code == 0)
        {
            slot = new Slot(key, row, NewCode());
        }

        return (slot.Code, slot.Row);
    }

    /// <summary>A code that no key has. Neither it nor any key's is 0.</summary>
    public int NewCode() => ++_last;

    private readonly record struct Slot(ulong Key, int Row, int Code);
}
