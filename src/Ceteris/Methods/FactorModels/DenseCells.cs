using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>A sample written out in full, with a line for each copy of each row. Its weights average one over the fitted cells.</summary>
internal sealed class DenseCells
{
    private readonly List<int> _firstLines = [];

    public DenseCells(int lines, int periods, int regressors)
    {
        (Lines, Periods, Units, LineWeights) = (lines, periods, new int[lines], new double[lines]);
        (Outcomes, Weights) = (new double[lines * periods], new double[lines * periods]);
        Regressors = [.. Enumerable.Range(0, regressors).Select(_ => new double[lines * periods])];
    }

    public int Lines { get; }

    public int Periods { get; }

    /// <summary>The panel's unit on each line.</summary>
    public int[] Units { get; }

    /// <summary>The outcomes less any one of them, which keeps the digits that a high level would cost.</summary>
    public double[] Outcomes { get; }

    public double[] Weights { get; }

    /// <summary>The mean weight of each line's fitted cells as they were loaded; one for a line that has none.</summary>
    public double[] LineWeights { get; }

    public double[][] Regressors { get; }

    /// <summary>The number of cells that have weight.</summary>
    public int Fitted { get; private set; }

    /// <summary>Writes out a surveyed sample, in the storage of <paramref name="spare"/> if that is of the size.</summary>
    public static DenseCells Of(Sample sample, DenseCells? spare)
    {
        int lines = (int)sample.Rows.Sum(row => row.Count);
        DenseCells cells = spare?.Lines == lines ? spare : new DenseCells(lines, sample.Periods, sample.Data.Regressors);
        cells.Load(sample);
        return cells;
    }

    /// <summary>The first of a row's lines.</summary>
    public int LineOf(int row) => _firstLines[row];

    public Span<double> Line(double[] cells, int line) => cells.AsSpan(line * Periods, Periods);

    /// <summary>Copies a row's residuals to its gaps, which are NaN where the cell is not usable or the row had no weight.</summary>
    public void CopyGaps(double[] residuals, Sample sample, int row, Span<double> gaps)
    {
        Line(residuals, LineOf(row)).CopyTo(gaps);
        sample.Mask(row, gaps);
        if (Kernels.Sum(Line(Weights, LineOf(row))) == 0)
        {
            gaps.Fill(double.NaN);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Load(Sample sample)
    {
        _firstLines.Clear();
        for (int row = 0, line = 0; row < sample.Rows.Count; row++)
        {
            _firstLines.Add(line);
            for (int copy = 0; copy < sample.Rows[row].Count; copy++, line++)
            {
                Units[line] = sample.Rows[row].Unit;
                sample.Weigh(row, Line(Weights, line));
                for (int v = 0; v <= Regressors.Length; v++)
                {
                    sample.Read(sample.Data.Covariates, v, row, Line(v < Regressors.Length ? Regressors[v] : Outcomes, line));
                }
            }
        }

        Fitted = Weights.Length - Weights.AsSpan().Count(0);
        TensorPrimitives.Multiply(Weights, Fitted / Kernels.Sum(Weights), Weights);
        for (int line = 0; line < Lines; line++)
        {
            int fitted = Periods - Line(Weights, line).Count(0);
            LineWeights[line] = fitted > 0 ? Kernels.Sum(Line(Weights, line)) / fitted : 1;
        }

        TensorPrimitives.Subtract(Outcomes, Outcomes[Weights.AsSpan().IndexOfAnyExcept(0)], Outcomes);
    }
}
