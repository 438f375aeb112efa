using System.Runtime.CompilerServices;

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
}
