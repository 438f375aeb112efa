using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>A table's values row by row, in the order of reading.</summary>
/// <param name="Cells">Each row's cell, or -1 if it is left out.</param>
/// <param name="Outcomes">The outcomes.</param>
/// <param name="Covariates">The covariates.</param>
/// <param name="Weights">The weights, if any.</param>
/// <param name="Statuses">The treatment, if a column gives it.</param>
/// <param name="Doses">The doses, if any.</param>
/// <param name="Factors">What <see cref="FactorColumns"/> read.</param>
internal sealed record RowValues(
    int[] Cells, double[] Outcomes, Variable[] Covariates, Variable? Weights, Status[]? Statuses, double[]? Doses, Factor[] Factors);

/// <summary>
/// Makes a panel of a table that has several rows for each unit and period. A cell holds its rows' means and their total weight, and
/// <see cref="CellRows"/> the rest. A regression sees rows that share their cell and all labels only through their means and their
/// scatter, so many such rows are held as a few stand-ins that have exactly those. A refit then costs little however large the survey.
/// </summary>
internal sealed class RepeatedRows
{
    // With fewer rows in a cell, repeats are more often a fault, or a table of several measures, than a sample.
    private const int UsualSample = 5;

    private readonly RowValues _table;
    private readonly CellMap _map;

    // The covariates, and then the outcome: by row, by cell, and as the kept rows' distances from their cells.
    private readonly double[][] _values, _means;
    private readonly List<double>[] _distances;
    private readonly List<double> _shares = [], _copies = [];
    private readonly List<int> _sources = [];
    private readonly double[] _totals;
    private readonly Cholesky _scatter = new();
    private readonly RowMatrix _centred = new();
    private int _unlabelled, _incomplete;

    private RepeatedRows(RowValues table, CellMap map, double[] outcomes)
    {
        (_table, _map, _values) = (table, map, [.. table.Covariates.Select(column => column.Values), outcomes]);
        double[] Gaps() => [.. Enumerable.Repeat(double.NaN, map.Units.Length * map.Periods.Length)];
        (_means, _totals) = (Array.ConvertAll(_values, _ => Gaps()), Gaps());
        _distances = Array.ConvertAll(_values, _ => new List<double>());
    }

    /// <summary>The content with each cell's values taken from all of its rows.</summary>
    /// <exception cref="PanelDataException">Rows were not asked for and do not look like a sample, or differ in treatment.</exception>
    public static PanelContent Fold(PanelContent content, CellMap map, RowValues table, FactorColumns labels, PanelColumns columns)
    {
        if (!columns.KeepRows && !LooksLikeSample(table, content.Outcomes.Length))
        {
            throw map.Repeats!;
        }

        var rows = new RepeatedRows(table, map, columns.Log ? Array.ConvertAll(table.Outcomes, Math.Log) : table.Outcomes);
        rows.RequireCommonDoses();
        Status[] statuses = table is { Statuses: not null, Doses: null } ? rows.CommonStatuses() : content.Statuses;
        (int[] offsets, int used) = rows.FoldCells();
        var kept = new CellRows
        {
            Offsets = offsets,
            Shares = [.. rows._shares],
            Copies = [.. rows._copies],
            Outcomes = [.. rows._distances[^1]],
            Covariates = table.Covariates.Zip(rows._distances).DistinctBy(column => column.First.Name)
                .ToDictionary(column => column.First.Name, column => column.Second.ToArray()),
        };
        int[] sources = [.. rows._sources];
        return content with
        {
            Outcomes = columns.Log ? rows.GeometricMeans() : rows._means[^1],
            Statuses = statuses,
            Covariates = [.. table.Covariates.Zip(rows._means, (column, means) => column with { Values = means })],
            Weights = new Variable(table.Weights?.Name ?? CellRows.Counts, rows._totals),
            Rows = labels.Label(kept, Array.ConvertAll(table.Factors, factor => factor.Of(sources))),
            Notes = [.. content.Notes, .. rows.Notes(used, columns.KeepRows), .. labels.Lacking(rows._unlabelled)],
        };
    }

    /// <summary>Whether most cells have many rows, which are not mere copies of each other.</summary>
    private static bool LooksLikeSample(RowValues table, int cells)
    {
        (var sizes, var firsts, bool varies) = (new int[cells], new double[cells], false);
        foreach ((int row, int cell) in table.Cells.Index().Where(entry => entry.Item >= 0))
        {
            firsts[cell] = sizes[cell]++ == 0 ? table.Outcomes[row] : firsts[cell];
            varies |= !firsts[cell].Equals(table.Outcomes[row]);
        }

        return varies && 2 * sizes.Count(size => size >= UsualSample) > sizes.Count(size => size > 0);
    }

    /// <summary>A cell has the dose of one of its rows, so all must have that one.</summary>
    private void RequireCommonDoses()
    {
        var firsts = new Dictionary<int, (double, Status?)>();
        for (int row = 0; _table.Doses is { } doses && row < doses.Length; row++)
        {
            (int cell, (double, Status?) treatment) = (_table.Cells[row], (doses[row], _table.Statuses?[row]));
            if (cell >= 0 && !firsts.TryAdd(cell, treatment) && !firsts[cell].Equals(treatment))
            {
                throw _map.TreatmentVaries(row);
            }
        }
    }

    private Status[] CommonStatuses()
    {
        var statuses = new Status[_totals.Length];
        foreach ((int row, int cell) in _table.Cells.Index())
        {
            if (cell >= 0 && _table.Statuses![row] is var status and not Status.Unknown)
            {
                statuses[cell] = statuses[cell] == Status.Unknown || statuses[cell] == status ? status : throw _map.TreatmentVaries(row);
            }
        }

        return statuses;
    }

    /// <summary>The panel takes the logarithm of these, and refuses a cell that is given one of its rows that has none.</summary>
    private double[] GeometricMeans()
    {
        double[] means = Array.ConvertAll(_means[^1], Math.Exp);
        foreach ((int row, int cell) in _table.Cells.Index().Where(entry => entry.Item >= 0 && _table.Outcomes[entry.Index] <= 0))
        {
            means[cell] = _table.Outcomes[row];
        }

        return means;
    }

    private (int[] Offsets, int Used) FoldCells()
    {
        int[] rows = [.. Enumerable.Range(0, _table.Cells.Length).Where(IsUsable)], offsets = new int[_totals.Length + 1];
        int[] cells = Array.ConvertAll(rows, row => _table.Cells[row]);
        Array.Sort(cells, rows);
        for (int cell = 0, first = 0; cell < _totals.Length; offsets[++cell] = _shares.Count)
        {
            int count = cells.AsSpan(first).IndexOfAnyExcept(cell) is var other and >= 0 ? other : cells.Length - first;
            if (count > 0)
            {
                FoldCell(cell, rows.AsSpan(first, count));
            }

            first += count;
        }

        return (offsets, rows.Length);
    }

    [MethodImpl(Kernels.Hot)]
    private bool IsUsable(int row)
    {
        if (_table.Cells[row] < 0 || !double.IsFinite(_values[^1][row]))
        {
            return false;
        }

        bool labelled = true, complete = !double.IsNaN(WeightOf(row)) && _table.Statuses?[row] != Status.Unknown;
        foreach (Factor factor in _table.Factors)
        {
            labelled &= factor.Levels[row] >= 0;
        }

        foreach (double[] values in _values)
        {
            complete &= !double.IsNaN(values[row]);
        }

        (_unlabelled, _incomplete) = (_unlabelled + (labelled ? 0 : 1), _incomplete + (labelled && !complete ? 1 : 0));
        return labelled && complete;
    }

    private double WeightOf(int row) => _table.Weights?.Values[row] ?? 1;

    private void FoldCell(int cell, Span<int> rows)
    {
        rows.Sort(Compare);
        var means = new double[_values.Length];
        _totals[cell] = Average(rows, means);
        for (int k = 0; k < means.Length; k++)
        {
            _means[k][cell] = means[k];
        }

        for (int first = 0, end = 0; first < rows.Length; first = end)
        {
            while (end < rows.Length && CompareLabels(rows[first], rows[end]) == 0)
            {
                end++;
            }

            if (end - first > 2 * _values.Length)
            {
                KeepStandIns(cell, rows[first..end]);
                continue;
            }

            foreach (int row in rows[first..end])
            {
                Keep(cell, row, WeightOf(row), copies: 1, k => _values[k][row]);
            }
        }
    }

    /// <summary>The means, plus and minus each row of the scatter's Cholesky factor.</summary>
    private void KeepStandIns(int cell, ReadOnlySpan<int> rows)
    {
        int width = _values.Length;
        var means = new double[width];
        double total = Average(rows, means), scale = Math.Sqrt(width / total);
        _centred.Reshape(rows.Length, width);
        for (int r = 0; r < rows.Length; r++)
        {
            double root = Math.Sqrt(WeightOf(rows[r]));
            for (int k = 0; k < width; k++)
            {
                _centred[r, k] = root * (_values[k][rows[r]] - means[k]);
            }
        }

        Gram.Upper(_centred, _scatter.Matrix);
        _scatter.Factor(tolerance: 1e-13);
        for (int standIn = 0; standIn < 2 * width; standIn++)
        {
            (int j, double step) = (standIn / 2, standIn % 2 == 0 ? scale : -scale);
            double ValueOf(int k) => k < j ? means[k] : means[k] + (step * _scatter.Matrix[j, k]);
            Keep(cell, rows[0], total / (2 * width), rows.Length / (2.0 * width), ValueOf);
        }
    }

    private void Keep(int cell, int source, double weight, double copies, Func<int, double> valueOf)
    {
        _sources.Add(source);
        _shares.Add(weight / _totals[cell]);
        _copies.Add(copies);
        for (int k = 0; k < _distances.Length; k++)
        {
            _distances[k].Add(valueOf(k) - _means[k][cell]);
        }
    }

    /// <summary>Returns the total weight. Summing distances from the first row keeps a constant exact.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Average(ReadOnlySpan<int> rows, double[] means)
    {
        double total = 0;
        foreach (int row in rows)
        {
            total += WeightOf(row);
            for (int k = 0; k < means.Length; k++)
            {
                means[k] += WeightOf(row) * (_values[k][row] - _values[k][rows[0]]);
            }
        }

        for (int k = 0; k < means.Length; k++)
        {
            means[k] = _values[k][rows[0]] + (means[k] / total);
        }

        return total;
    }

    private int CompareLabels(int a, int b)
    {
        int order = 0;
        for (int f = 0; order == 0 && f < _table.Factors.Length; f++)
        {
            order = _table.Factors[f].Levels[a].CompareTo(_table.Factors[f].Levels[b]);
        }

        return order;
    }

    /// <summary>By their labels and then their values, so that the order of the table changes no sum.</summary>
    private int Compare(int a, int b)
    {
        int order = CompareLabels(a, b);
        for (int k = _values.Length - 1; order == 0 && k >= 0; k--)
        {
            order = _values[k][a].CompareTo(_values[k][b]);
        }

        return order != 0 ? order : WeightOf(a).CompareTo(WeightOf(b));
    }

    private IEnumerable<Note> Notes(int used, bool wasAsked)
    {
        string kept = $"The {Phrase.Count(_totals.Count(double.IsFinite), "cell")} of units and periods hold " +
            $"{Phrase.Count(used, "row")}, and each row is an observation.";
        yield return wasAsked ? Note.Info(Codes.RowsKept, kept) : Note.Warning(
            Codes.RowsKept,
            $"{kept} If they are people or the like, {Opt.KeepRows} says so. If they are different measures, or totals and their " +
            $"parts, pick among them with {Opt.Where}.");
        if (_incomplete > 0)
        {
            yield return Note.Warning(
                Codes.IncompleteRows,
                $"Left out {Phrase.Count(_incomplete, "row")} with an outcome but no treatment, weight or covariate.");
        }
    }
}
