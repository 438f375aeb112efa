using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// A sample written out in full, with a line for each row, which weighs as much as all its copies. Any lines after those have no
/// weight. The weights average one over the fitted cells of the copies.
/// </summary>
internal sealed class DenseCells
{
    public DenseCells(int lines, int periods, int regressors)
    {
        (Lines, Periods, LineWeights, Counts) = (lines, periods, new double[lines], new double[lines]);
        (Outcomes, Weights) = (new double[lines * periods], new double[lines * periods]);
        Regressors = [.. Enumerable.Range(0, regressors).Select(_ => new double[lines * periods])];
    }

    public int Lines { get; }

    public int Periods { get; }

    /// <summary>The outcomes less any one of them, which keeps the digits that a high level would cost.</summary>
    public double[] Outcomes { get; }

    public double[] Weights { get; }

    /// <summary>The mean weight of each line's fitted cells as they were loaded; one for a line that has none.</summary>
    public double[] LineWeights { get; }

    /// <summary>The number of copies that each line stands for.</summary>
    public double[] Counts { get; }

    public double[][] Regressors { get; }

    /// <summary>The number of the copies' cells that have weight.</summary>
    public double Fitted { get; private set; }

    /// <summary>The lines for a sample. A bootstrap's are rounded up, so that its draws come in few sizes.</summary>
    public static int LinesFor(Sample sample)
    {
        int rows = sample.Rows.Count, step = RowMatrix.Tile * (1 + (sample.Data.Panel.UnitCount / 256));
        return sample.Rows.Exists(row => row.Count > 1) ? (rows + step - 1) / step * step : rows;
    }

    public Span<double> Line(double[] cells, int line) => cells.AsSpan(line * Periods, Periods);

    /// <summary>Copies a row's residuals to its gaps, which are NaN where the cell is not usable or the row had no weight.</summary>
    public void CopyGaps(double[] residuals, Sample sample, int row, Span<double> gaps)
    {
        Line(residuals, row).CopyTo(gaps);
        sample.Mask(row, gaps);
        if (Kernels.Sum(Line(Weights, row)) == 0)
        {
            gaps.Fill(double.NaN);
        }
    }

    /// <summary>Writes out a surveyed sample.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Load(Sample sample)
    {
        int rows = sample.Rows.Count;
        double total = 0;
        Fitted = 0;
        for (int row = 0; row < rows; row++)
        {
            Span<double> weights = Line(Weights, row);
            sample.Weigh(row, weights);
            for (int v = 0; v <= Regressors.Length; v++)
            {
                sample.Read(sample.Data.Covariates, v, row, Line(v < Regressors.Length ? Regressors[v] : Outcomes, row));
            }

            (Counts[row], LineWeights[row]) = (sample.Rows[row].Count, Kernels.Sum(weights));
            total += Counts[row] * LineWeights[row];
            int fitted = CountFitted(weights);
            Fitted += Counts[row] * fitted;
            LineWeights[row] /= Math.Max(1, fitted);
        }

        for (int row = 0; row < rows; row++)
        {
            double factor = Counts[row] * (Fitted / total);
            TensorPrimitives.Multiply(Line(Weights, row), factor, Line(Weights, row));
            LineWeights[row] = LineWeights[row] > 0 ? factor * LineWeights[row] : 1;
        }

        ClearFrom(rows);
        TensorPrimitives.Subtract(Outcomes, Outcomes[Weights.AsSpan().IndexOfAnyExcept(0)], Outcomes);
    }

    /// <summary>Leaves nothing in this line and all later ones.</summary>
    public void ClearFrom(int line)
    {
        foreach (double[] cells in (double[][])[Weights, Outcomes, .. Regressors])
        {
            cells.AsSpan(line * Periods).Clear();
        }

        LineWeights.AsSpan(line).Fill(1);
        Counts.AsSpan(line).Fill(1);
    }

    /// <summary>The lines that have weight, in sets whose weights are the same multiples of their <see cref="LineWeights"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public List<List<int>> LinesWeighedAlike()
    {
        double[] probe = [.. Enumerable.Range(1, Periods).Select(t => Math.Sqrt(t))];
        List<List<int>> sets = [];
        Dictionary<long, List<int>> byKey = [];
        for (int line = 0; line < Lines; line++)
        {
            Span<double> weights = Line(Weights, line);
            int fitted = CountFitted(weights);
            if (fitted == 0)
            {
                continue;
            }

            // Like lines that rounding keeps apart cost only time.
            long key = ((long)fitted << 32) + BitConverter.SingleToInt32Bits((float)(Kernels.Dot(weights, probe) / LineWeights[line]));
            if (!byKey.TryGetValue(key, out List<int>? set) || !AreWeighedAlike(line, set[0]))
            {
                sets.Add(set = []);
                byKey.TryAdd(key, set);
            }

            set.Add(line);
        }

        return sets;
    }

    [MethodImpl(Kernels.Hot)]
    private static int CountFitted(ReadOnlySpan<double> weights) =>
        weights.Length - System.Runtime.InteropServices.MemoryMarshal.Cast<double, long>(weights).Count(0);

    [MethodImpl(Kernels.Hot)]
    private bool AreWeighedAlike(int line, int other)
    {
        ReadOnlySpan<double> own = Line(Weights, line), others = Line(Weights, other);
        double ratio = LineWeights[line] / LineWeights[other];
        for (int t = 0; t < own.Length; t++)
        {
            if (Math.Abs(own[t] - (ratio * others[t])) > 1e-13 * own[t])
            {
                return false;
            }
        }

        return true;
    }
}
