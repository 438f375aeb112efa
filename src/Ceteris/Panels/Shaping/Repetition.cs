namespace Ceteris.Panels;

/// <summary>Watches whether a column only repeats one value in the rows of each cell, as a population does beside each sale.</summary>
internal sealed class Repetition
{
    private readonly ChunkedList<(double First, bool Repeats, bool Varies)> _cells = new();
    private int _repeating, _varying;

    /// <summary>Whether some cell has several values, and none has two that differ.</summary>
    public bool IsExact => _repeating > 0 && _varying == 0;

    /// <summary>
    /// Whether that is so of most cells, as a yearly population changes only in the week of New Year. A count that is mostly 1 repeats
    /// as well, but is then the same in most cells.
    /// </summary>
    public bool Holds => IsExact || (2L * _varying < _repeating && 2L * Commonest <= _cells.Count);

    private int Commonest => Enumerable.Range(0, _cells.Count).CountBy(cell => _cells[cell].First).Max(count => count.Value);

    /// <summary>Takes a value of a cell that was seen before, or of the next one.</summary>
    public void Add(double value, int cell)
    {
        if (cell == _cells.Count)
        {
            _cells.Add((double.NaN, false, false));
        }

        ref (double First, bool Repeats, bool Varies) seen = ref _cells[cell];
        if (double.IsNaN(seen.First))
        {
            seen.First = value;
        }
        else if (!double.IsNaN(value) && !seen.Varies)
        {
            _repeating += seen.Repeats ? 0 : 1;
            _varying += value == seen.First ? 0 : 1;
            (seen.Repeats, seen.Varies) = (true, value != seen.First);
        }
    }
}
