namespace Ceteris.Panels;

/// <summary>Watches whether a column only repeats one value in the rows of each cell, as a population does beside each sale.</summary>
internal sealed class Repetition
{
    private readonly ChunkedList<double> _firsts = new();
    private bool _repeats, _varies;

    /// <summary>Whether some cell has several values, and none has two that differ.</summary>
    public bool Holds => _repeats && !_varies;

    /// <summary>Takes a value of a cell that was seen before, or of the next one.</summary>
    public void Add(double value, int cell)
    {
        if (_varies)
        {
            return;
        }

        if (cell == _firsts.Count)
        {
            _firsts.Add(value);
        }
        else if (double.IsNaN(_firsts[cell]))
        {
            _firsts[cell] = value;
        }
        else if (!double.IsNaN(value))
        {
            (_repeats, _varies) = (true, value != _firsts[cell]);
        }
    }
}
