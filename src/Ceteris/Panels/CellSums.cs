namespace Ceteris.Panels;

/// <summary>Folds the rows of each cell into a weighted sum or mean as they stream by. Missing values are passed over.</summary>
internal sealed class CellSums
{
    private readonly ChunkedList<(Total Values, Total Weights)> _cells = new();

    /// <summary>Adds to a cell that was seen before, or to the next one.</summary>
    public void Add(int cell, double value, double weight)
    {
        if (cell == _cells.Count)
        {
            _cells.Add(default);
        }

        if (!double.IsNaN(value * weight))
        {
            ref (Total Values, Total Weights) sums = ref _cells[cell];
            sums = (sums.Values.Plus(value * weight), sums.Weights.Plus(weight));
        }
    }

    public ChunkedList<double> Finish(Collapse how)
    {
        var values = new ChunkedList<double>();
        for (int cell = 0; cell < _cells.Count; cell++)
        {
            (double sum, double weight) = (_cells[cell].Values.Value, _cells[cell].Weights.Value);
            values.Add(weight == 0 ? double.NaN : how == Collapse.Mean ? sum / weight : sum);
        }

        return values;
    }

    /// <summary>A sum that carries its rounding error along (Knuth's two-sum), so that the order of rows does not show in it.</summary>
    private readonly record struct Total(double Rounded, double Error)
    {
        public double Value => Rounded + Error;

        public Total Plus(double term)
        {
            double sum = Rounded + term, taken = sum - Rounded;
            return new Total(sum, Error + ((Rounded - (sum - taken)) + (term - taken)));
        }
    }
}
