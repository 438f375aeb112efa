using System.Collections;
using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>Orders and narrows the units and periods that were read, and gives each row its cell.</summary>
internal sealed class CellMap
{
    private readonly RowKeys _keys;
    private readonly int[] _unitIndex, _periodIndex, _placeOfLabel;
    private readonly HashSet<int> _excluded;

    // Whether the rows are the cells themselves, as in a sorted file without gaps.
    private readonly bool _inOrder;
    private readonly int? _threads;
    private bool _byRow;

    public CellMap(RowKeys keys, PanelColumns columns, List<Note> notes)
    {
        (_keys, _threads) = (keys, columns.Reading.Threads);
        string[] stillThere = [.. columns.Exclude.Where(name => !keys.Screen.UnitsLeftOut.Any(unit => Names.Match(unit, name)))];
        _excluded = Names.FindUnits(keys.UnitLabels, stillThere, Opt.Exclude);
        int[] all = [.. Enumerable.Range(0, keys.UnitLabels.Count)];
        bool keepsAll = _excluded.Count + keys.TotalUnits.Count == 0;
        KeptUnits = keepsAll ? all : Array.FindAll(all, i => !_excluded.Contains(i) && !keys.TotalUnits.Contains(i));
        if (KeptUnits.Length == 0)
        {
            throw new PanelDataException(
                Codes.EmptyPanel,
                keys.Screen.Note is { } totals ? $"No unit is left. {totals.Text}"
                : columns.Exclude.Count > 0 ? $"{Opt.Exclude} leaves no unit. Exclude fewer."
                : "There are column names but no rows. Give a row for each unit and period.");
        }

        Units = Array.ConvertAll(KeptUnits, i => keys.UnitLabels[i]);
        if (!AreInOrder(Units))
        {
            Array.Sort(Units, KeptUnits, Names.NaturalOrder);
        }

        _unitIndex = new int[keys.UnitLabels.Count];
        Array.Fill(_unitIndex, -1);
        for (int i = 0; i < KeptUnits.Length; i++)
        {
            _unitIndex[KeptUnits[i]] = i;
        }

        Scale = keys.Gate?.Scale ?? PeriodScale.Infer(keys.PeriodLabels, columns.DateFormat, keys.TimeColumn);
        Scale.RequireAll(keys.PeriodLabels, keys.TimeColumn, keys.LineNoun, keys.FirstLineOfPeriod);
        (FirstPeriod, int last) = keys.Gate?.Range ?? Scale.Range(columns.From, columns.To);
        if (columns is { Fill: not null, Time: { } time } && !columns.Where.Any(text => Condition.IsAbout(text, [.. Names.Split(time)])))
        {
            int had = Scale.Periods.Length;
            Scale = EmptyPeriods.Add(Scale, (FirstPeriod, last), RowsOfUnits(last), notes);
            last += Scale.Periods.Length - had;
        }

        Periods = Scale.Periods[FirstPeriod..(last + 1)];
        _placeOfLabel = [.. keys.PeriodLabels.Select(Scale.IndexOf)];
        _periodIndex = [.. _placeOfLabel.Select(place => place <= last ? place - FirstPeriod : -1)];

        Limits.CheckCells(Units.Length, Periods.Length);
        notes.AddRange(Scale.Notes);
        notes.AddRange(new[] { UnitSpellings.Check(keys, KeptUnits), UnitSpellings.CheckRounded(keys, KeptUnits) }.OfType<Note>());

        _inOrder = RowsAreCells();
        if (!_inOrder && FindDuplicates(columns is { MayKeepRows: true, LeavesRows: true }) is { } duplicates)
        {
            if (columns is { KeepRows: true } or { MayKeepRows: true, LeavesRows: true, Every: null })
            {
                Repeats = duplicates;
                return;
            }

            notes.Add(columns.ToleratesDuplicates ? Note.Warning(duplicates.Code, duplicates.Text) : throw duplicates);
        }
    }

    /// <summary>Where cells have several rows that may be kept: the refusal, should they not be.</summary>
    public PanelDataException? Repeats { get; }

    public string[] Units { get; }

    /// <summary>For each of <see cref="Units"/>, its number in the order of reading.</summary>
    public int[] KeptUnits { get; }

    public Period[] Periods { get; }

    public PeriodScale Scale { get; }

    /// <summary>The place of the first of <see cref="Periods"/> among those of the <see cref="Scale"/>.</summary>
    public int FirstPeriod { get; }

    /// <summary>Each row's cell, or -1.</summary>
    private int[] Cells => field ??= _keys.Places.Cells(_unitIndex, _periodIndex, Periods.Length);

    public string Describe(int cell) => $"{Units[cell / Periods.Length]} in {Periods[cell % Periods.Length]}";

    /// <summary>Accounts for the units that --exclude names in other letter case, whose rows were read.</summary>
    public void CountExcluded(RowSource rows)
    {
        if (_excluded.Count > 0)
        {
            rows.SetAside(LineUse.Filtered, _keys.RowsOf(_excluded), _excluded.Min(_keys.FirstLineOfUnit));
        }
    }

    public int[] CellsWithoutRow()
    {
        var seen = new BitArray(Units.Length * Periods.Length);
        for (int row = 0; row < _keys.Places.Count; row++)
        {
            if (CellOf(row) is var cell and >= 0)
            {
                seen[cell] = true;
            }
        }

        return [.. Enumerable.Range(0, seen.Length).Where(cell => !seen[cell])];
    }

    /// <summary>Each unit's value in one of the scale's periods, which need not be among the panel's.</summary>
    public double[] InPeriod(ChunkedList<double> ofRow, int place)
    {
        double[] values = [.. Enumerable.Repeat(double.NaN, Units.Length)];
        for (int row = 0; row < ofRow.Count; row++)
        {
            if (_placeOfLabel[_keys.Places[row].Period] == place && _unitIndex[_keys.Places[row].Unit] is var unit and >= 0)
            {
                values[unit] = ofRow[row];
            }
        }

        return values;
    }

    /// <summary>The map whose <see cref="Spread"/> leaves each value with its row, and each row's cell or -1.</summary>
    public (CellMap Map, int[] Cells) ByRow()
    {
        var map = (CellMap)MemberwiseClone();
        map._byRow = true;
        return (map, [.. Cells]);
    }

    /// <summary>The refusal of a kept row whose treatment is not that of the rows before it in its cell.</summary>
    public PanelDataException TreatmentVaries(int row) => new(
        Codes.VariesWithinCell,
        $"The rows of one unit and period must share their treatment, but {Describe(CellOf(row))} has another on {_keys.LineNoun} " +
        $"{_keys.LineOf(row)} than before.\nName as {Opt.Unit} the groups that are treated together, and give the larger ones to " +
        $"{Opt.Cluster}.")
    { Unit = Units[CellOf(row) / Periods.Length], Period = Periods[CellOf(row) % Periods.Length].Label, Line = _keys.LineOf(row) };

    /// <summary>Puts a value from each row into its cell.</summary>
    public T[] Spread<T>(ChunkedList<T> ofRow, T absent)
    {
        T[] cells = GC.AllocateUninitializedArray<T>(_byRow ? ofRow.Count : Units.Length * Periods.Length);
        if (_byRow || (_inOrder && ofRow.Count == cells.Length))
        {
            ofRow.CopyTo(cells, _threads);
            return cells;
        }

        Array.Fill(cells, absent);
        for (int first = 0; first < ofRow.Count; first += ofRow.From(first).Length)
        {
            ReadOnlySpan<T> values = ofRow.From(first);
            ReadOnlySpan<int> places = Cells.AsSpan(first, values.Length);
            for (int row = 0; row < values.Length; row++)
            {
                if (places[row] >= 0)
                {
                    cells[places[row]] = values[row];
                }
            }
        }

        return cells;
    }

    private static bool AreInOrder(string[] names)
    {
        int next = 1;
        while (next < names.Length && Names.NaturalOrder.Compare(names[next - 1], names[next]) <= 0)
        {
            next++;
        }

        return next >= names.Length;
    }

    /// <summary>How many rows each unit has, from the panel's first period to another of the scale's.</summary>
    private int[] RowsOfUnits(int last)
    {
        bool[] kept = [.. _keys.PeriodLabels.Select(Scale.IndexOf).Select(place => place >= FirstPeriod && place <= last)];
        var rows = new int[Units.Length];
        for (int row = 0; row < _keys.Places.Count; row++)
        {
            if (_unitIndex[_keys.Places[row].Unit] is var unit and >= 0 && kept[_keys.Places[row].Period])
            {
                rows[unit]++;
            }
        }

        return rows;
    }

    [MethodImpl(Kernels.Hot)]
    private bool RowsAreCells()
    {
        if (_keys.Places.FillGrid && _keys.Places.Count == Units.Length * Periods.Length
            && _unitIndex.Length == Units.Length && _periodIndex.Length == Periods.Length)
        {
            return new[] { _unitIndex, _periodIndex }.All(index => index.AsSpan().SequenceEqual([.. Enumerable.Range(0, index.Length)]));
        }

        int row = 0, rows = _keys.Places.Count;
        while (row < rows && CellOf(row) == row)
        {
            row++;
        }

        return row == rows && rows == Units.Length * Periods.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CellOf(int row)
    {
        (int unit, int period) = _keys.Places[row];
        (unit, period) = (_unitIndex[unit], _periodIndex[period]);
        return unit < 0 || period < 0 ? -1 : (unit * Periods.Length) + period;
    }

    private PanelDataException? FindDuplicates(bool offersRows)
    {
        var seen = new BitArray(Units.Length * Periods.Length);
        (int firstRepeat, int repeats, int[] cells) = (-1, 0, Cells);
        for (int row = 0; row < cells.Length; row++)
        {
            if (cells[row] is var cell and >= 0)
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
        string folding =
            (Scale.OnlyReading?.Unit == Grain.Moment ? $"{Opt.Every:day}, week or month and " : "") + $"{Opt.Collapse:mean} or sum";
        string[] absent = [.. CellsWithoutRow().Take(4).Select(Describe)];
        return new PanelDataException(
            Codes.DuplicateCell,
            $"A unit may have one row in each period, but {Describe(repeated)} is on {_keys.LineNoun}s {_keys.LineOf(original)} and " +
            $"{_keys.LineOf(firstRepeat)}" + (repeats > 1 ? $", and there are {Phrase.Count(repeats - 1, "more repeat")}" : "") + "." +
            (absent.Length > 0 ? $" There is no row for {string.Join(", ", absent.Take(3))}{(absent.Length > 3 ? " and others" : "")}."
                : "") +
            $"\nCorrect the rows, or check that {Opt.Unit} and {Opt.Time} name the right columns." +
            (_keys.Folds ? "" : $" To fold finer rows, give {folding}; to pick among them, give {Opt.Where}.") +
            (offersRows ? $" To use each row as an observation, give {Opt.KeepRows}." : ""))
        { Unit = Units[repeated / Periods.Length], Period = Periods[repeated % Periods.Length].Label, Line = _keys.LineOf(firstRepeat) };
    }
}
