using System.Collections;
using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>Orders and narrows the units and periods that were read, and gives each row its cell.</summary>
internal sealed class CellMap
{
    private readonly RowKeys _keys;
    private readonly int[] _unitIndex, _periodIndex;

    // Whether the rows are the cells themselves, as in a sorted file without gaps.
    private readonly bool _inOrder;

    public CellMap(RowKeys keys, PanelColumns columns, List<Note> notes)
    {
        _keys = keys;
        HashSet<int> excluded = Names.FindUnits(keys.UnitLabels, columns.Exclude, "--exclude");
        KeptUnits = [.. Enumerable.Range(0, keys.UnitLabels.Count).Where(i => !excluded.Contains(i))];
        Units = [.. KeptUnits.Select(i => keys.UnitLabels[i])];
        if (Units.Zip(Units.Skip(1)).Any(pair => Names.NaturalOrder.Compare(pair.First, pair.Second) > 0))
        {
            Array.Sort(Units, KeptUnits, Names.NaturalOrder);
        }

        _unitIndex = [.. Enumerable.Repeat(-1, keys.UnitLabels.Count)];
        for (int i = 0; i < KeptUnits.Length; i++)
        {
            _unitIndex[KeptUnits[i]] = i;
        }

        Scale = PeriodScale.Infer(keys.PeriodLabels, columns.DateFormat);
        Period[] read = [.. keys.PeriodLabels.Select((label, k) => Scale.Fits(label) ? Scale.Read(label)! : throw Unreadable(k))];
        double from = columns.From is null ? double.NegativeInfinity : ValueOf(columns.From, "--from");
        double to = columns.To is null ? double.PositiveInfinity : Math.Max(ValueOf(columns.To, "--to"), Scale.EndOf(columns.To));
        Periods =
        [
            .. read.Where(period => period.Value >= from && period.Value <= to)
                .OrderBy(period => period.Value).ThenBy(period => period.Label, StringComparer.Ordinal).DistinctBy(period => period.Value),
        ];
        double[] values = [.. Periods.Select(period => period.Value)];
        _periodIndex = [.. read.Select(period => Array.BinarySearch(values, period.Value))];

        CheckSize(read);
        notes.AddRange(Scale.Notes);
        if (UnitSpellings.Check(keys, KeptUnits) is { } twins)
        {
            notes.Add(twins);
        }

        _inOrder = RowsAreCells();
        if (!_inOrder && FindDuplicates() is { } duplicates)
        {
            notes.Add(columns.ToleratesDuplicates ? Note.Warning(duplicates.Code, duplicates.Message) : throw duplicates);
        }
    }

    public string[] Units { get; }

    /// <summary>For each of <see cref="Units"/>, its number in the order of reading.</summary>
    public int[] KeptUnits { get; }

    public Period[] Periods { get; }

    public PeriodScale Scale { get; }

    /// <summary>The place in time of a period that an option names.</summary>
    public double ValueOf(string label, string option) => Scale.Read(label)?.Value ?? throw new PanelDataException(
        "unreadable-period",
        $"{option} gives {Phrase.Quote(label)}, but the panel's periods are {Scale.Description}. " +
        $"Spell it like {Phrase.Quote(_keys.PeriodLabels[0])}.")
    { Period = label };

    /// <summary>Puts a value from each row into its cell.</summary>
    public T[] Spread<T>(ChunkedList<T> ofRow, T absent)
    {
        T[] cells = GC.AllocateUninitializedArray<T>(Units.Length * Periods.Length);
        if (_inOrder && ofRow.Count == cells.Length)
        {
            ofRow.CopyTo(cells);
            return cells;
        }

        Array.Fill(cells, absent);
        for (int row = 0; row < ofRow.Count; row++)
        {
            if (CellOf(row) is var cell and >= 0)
            {
                cells[cell] = ofRow[row];
            }
        }

        return cells;
    }

    [MethodImpl(Kernels.Hot)]
    private bool RowsAreCells()
    {
        int row = 0, rows = _keys.UnitOfRow.Count;
        while (row < rows && CellOf(row) == row)
        {
            row++;
        }

        return row == rows && rows == Units.Length * Periods.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CellOf(int row)
    {
        int unit = _unitIndex[_keys.UnitOfRow[row]], period = _periodIndex[_keys.PeriodOfRow[row]];
        return unit < 0 || period < 0 ? -1 : (unit * Periods.Length) + period;
    }

    private void CheckSize(Period[] read)
    {
        if (Units.Length == 0)
        {
            throw new PanelDataException("empty-panel", "--exclude leaves no unit. Exclude fewer.");
        }

        if (Periods.Length == 0)
        {
            throw new PanelDataException(
                "empty-panel",
                $"--from and --to leave no period. The periods run from {read.MinBy(p => p.Value)} to {read.MaxBy(p => p.Value)}.");
        }

        Limits.CheckCells(Units.Length, Periods.Length);
    }

    private PanelDataException? FindDuplicates()
    {
        var seen = new BitArray(Units.Length * Periods.Length);
        (int firstRepeat, int repeats) = (-1, 0);
        for (int row = 0; row < _keys.UnitOfRow.Count; row++)
        {
            if (CellOf(row) is var cell and >= 0)
            {
                firstRepeat = seen[cell] && repeats++ == 0 ? row : firstRepeat;
                seen[cell] = true;
            }
        }

        if (repeats == 0)
        {
            return null;
        }

        int repeated = CellOf(firstRepeat), original = Enumerable.Range(0, firstRepeat).First(row => CellOf(row) == repeated);
        string[] absent = [.. Enumerable.Range(0, seen.Length).Where(cell => !seen[cell]).Take(4).Select(Describe)];
        return new PanelDataException(
            "duplicate-cell",
            $"A unit may have one row in each period, but {Describe(repeated)} is on {_keys.LineNoun}s {_keys.LineOf(original)} and " +
            $"{_keys.LineOf(firstRepeat)}" + (repeats > 1 ? $", and there are {Phrase.Count(repeats - 1, "more repeat")}" : "") + "." +
            (absent.Length > 0 ? $" There is no row for {string.Join(", ", absent.Take(3))}{(absent.Length > 3 ? " and others" : "")}."
                : "") +
            "\nCorrect the rows, or check that --unit and --time name the right columns." +
            (_keys.Folds ? "" : " To fold finer rows, give --collapse mean or sum."))
        { Unit = Units[repeated / Periods.Length], Period = Periods[repeated % Periods.Length].Label, Line = _keys.LineOf(firstRepeat) };
    }

    private string Describe(int cell) => $"{Units[cell / Periods.Length]} in {Periods[cell % Periods.Length]}";

    private PanelDataException Unreadable(int period) => new(
        "unreadable-period",
        $"Periods must all be {(_keys.PeriodLabels.Any(Scale.Fits) || Scale is CalendarScale ? Scale.Description : "numbers or dates")}, " +
        $"so that they can be ordered, but column {Phrase.Quote(_keys.TimeColumn)} has " +
        $"{Phrase.Quote(_keys.PeriodLabels[period])} on {_keys.LineNoun} {_keys.FirstLineOfPeriod(period)}. " +
        "Correct it, give its spelling with --date-format, or name another column with --time.")
    { Column = _keys.TimeColumn, Period = _keys.PeriodLabels[period], Line = _keys.FirstLineOfPeriod(period) };
}
