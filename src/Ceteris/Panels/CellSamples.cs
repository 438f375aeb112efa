namespace Ceteris.Panels;

/// <summary>Keeps the outcomes of each cell's rows while they are folded. Missing values are passed over.</summary>
internal sealed class CellSamples
{
    private readonly List<List<double>> _cells = [];

    /// <summary>Adds to a cell that was seen before, or to the next one.</summary>
    public void Add(int cell, double value)
    {
        if (cell == _cells.Count)
        {
            _cells.Add([]);
        }

        if (!double.IsNaN(value))
        {
            _cells[cell].Add(value);
        }
    }

    /// <summary>The sorted outcomes of each cell of the panel.</summary>
    public double[][] Finish(CellMap map)
    {
        var numbers = new ChunkedList<int>();
        for (int cell = 0; cell < _cells.Count; cell++)
        {
            _cells[cell].Sort();
            numbers.Add(cell);
        }

        return [.. map.Spread(numbers, -1).Select(cell => cell < 0 ? [] : _cells[cell].ToArray())];
    }
}
