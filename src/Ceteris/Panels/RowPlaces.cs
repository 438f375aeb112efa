using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>
/// The unit and the period of each row, numbered in the order of reading. A sorted file without gaps runs through the same periods
/// for one unit after another, and nothing is stored for as long as it does.
/// </summary>
internal sealed class RowPlaces
{
    private readonly ChunkedList<int> _units = new();
    private readonly ChunkedList<ushort> _periods = new();

    // The first rows, which fill a grid of this width, and the place of the last of them.
    private int _gridRows, _width, _unit, _period = -1;

    public int Count { get; private set; }

    /// <summary>Whether every unit has run through every period, in the same order.</summary>
    public bool FillGrid => Count == _gridRows && _period + 1 == _width;

    public (int Unit, int Period) this[int row] =>
        row < _gridRows ? Math.DivRem(row, _width) : (_units[row - _gridRows], _periods[row - _gridRows]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int unit, int period)
    {
        bool goesOn = unit == _unit
            ? period == _period + 1 && (unit == 0 || period < _width)
            : unit == _unit + 1 && period == 0 && _period + 1 == _width && _width > 0;
        if (Count++ == _gridRows && goesOn)
        {
            (_unit, _period, _width) = (unit, period, Math.Max(_width, period + 1));
            _gridRows++;
            return;
        }

        _units.Add(unit);
        _periods.Add((ushort)period);
    }

    /// <summary>Adds rows of the last row's unit.</summary>
    [MethodImpl(Kernels.Hot)]
    public void AddRange(int unit, ReadOnlySpan<int> periods)
    {
        foreach (int period in periods)
        {
            Add(unit, period);
        }
    }

    /// <summary>Each row's cell in a grid of some width, given the places in it of the units and the periods; -1 if one has none.</summary>
    [MethodImpl(Kernels.Hot)]
    public int[] Cells(int[] unitIndex, int[] periodIndex, int width)
    {
        int[] cells = GC.AllocateUninitializedArray<int>(Count);
        int CellOf(int unit, int period) =>
            unitIndex[unit] < 0 || periodIndex[period] < 0 ? -1 : (unitIndex[unit] * width) + periodIndex[period];
        for (int row = 0; row < _gridRows; row++)
        {
            cells[row] = CellOf(row / _width, row % _width);
        }

        for (int first = 0; first < _units.Count; first += _units.From(first).Length)
        {
            ReadOnlySpan<int> units = _units.From(first);
            ReadOnlySpan<ushort> periods = _periods.From(first);
            for (int row = 0; row < units.Length; row++)
            {
                cells[_gridRows + first + row] = CellOf(units[row], periods[row]);
            }
        }

        return cells;
    }
}
