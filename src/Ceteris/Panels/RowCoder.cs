using System.Runtime.CompilerServices;

namespace Ceteris.Panels;

/// <summary>
/// Makes the <see cref="IRowBlock.Codes"/> of a column from keys of 128 bits. It remembers only some keys, so a text may get several
/// codes, which costs time and no accuracy.
/// </summary>
internal sealed class RowCoder
{
    private const int MostBits = 12, RowsForASlot = 4;

    private Slot[] _slots = [];
    private int[] _codes = [];
    private int _rows, _next, _shift;

    public ReadOnlySpan<int> Codes => _codes.AsSpan(0, _rows);

    public void Start(int rows)
    {
        int bits = Math.Clamp(int.Log2((rows / RowsForASlot) + 1) + 1, 1, MostBits);
        _slots = _slots.Length == 1 << bits ? _slots : new Slot[1 << bits];
        _codes = _codes.Length < rows ? GC.AllocateUninitializedArray<int>(rows + (rows / 8)) : _codes;
        Array.Fill(_slots, new Slot(0, 0, -1, -1));
        (_rows, _next, _shift) = (rows, 0, 64 - bits);
    }

    /// <summary>Codes a row by its key, and returns the first row that has the code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(int row, ulong low, ulong high)
    {
        ref Slot slot = ref SlotOf(low, high);
        if (slot.Low != low || slot.High != high || slot.Row < 0)
        {
            slot = new Slot(low, high, row, _next++);
        }

        _codes[row] = slot.Code;
        return slot.Row;
    }

    /// <summary>Gives the last row a new code, and its key too, when that proves to be only a part of a different text.</summary>
    public void Replace(int row, ulong low, ulong high) => SlotOf(low, high) = new Slot(low, high, row, _codes[row] = _next++);

    /// <summary>Gives a row a code that no other gets.</summary>
    public void AddAlone(int row) => _codes[row] = _next++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot SlotOf(ulong low, ulong high) =>
        ref _slots[((low + (high * 31) + (low >> 29) + (high >> 37)) * 0x9E37_79B9_7F4A_7C15) >> _shift];

    private readonly record struct Slot(ulong Low, ulong High, int Row, int Code);
}
