using System.Text.RegularExpressions;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Turns a table with periods or units across its columns into a row for each unit and period.</summary>
internal sealed partial class WideRows : RowSource
{
    private readonly RowSource _rows;
    private readonly int[] _kept;
    private readonly (int Column, string Label)[] _across;
    private readonly List<Note> _notes = [];
    private readonly bool[] _excluded;
    private readonly LineUse[] _uses;

    /// <summary>The columns that have no name, other than an index, until a note has said that one is not empty.</summary>
    private int[] _unnamed;
    private int _at, _setAside;

    public WideRows(RowSource rows, PanelColumns columns)
    {
        _rows = rows;
        bool periodsAcross = columns.Wide == WideLayout.Periods;
        string[] perUnit =
        [
            .. new[] { columns.Treatment?.StartColumn, columns.Dose, columns.Weights, columns.Cluster, columns.Subgroup }.OfType<string>(),
            .. columns.Covariates, .. columns.Extras,
            .. columns.Absorb.Append(columns.SecondCluster).OfType<string>().SelectMany(term => FactorColumns.PartsOf(term, rows.Columns))
                .Where(name => !Names.Match(name, columns.Unit ?? "") && !Names.Match(name, columns.Time ?? "")),
        ];
        Check(columns, periodsAcross, perUnit);

        (string key, string other) = periodsAcross ? (columns.Unit!, columns.Time!) : (columns.Time!, columns.Unit!);
        int keyColumn = FindKey(key, periodsAcross ? Opt.Unit : Opt.Time);
        _kept = [.. perUnit.Select(name => Names.FindColumn(rows.Columns, name, "its option")).Prepend(keyColumn).Distinct()];
        (int Column, string Label)[] rest =
            [.. rows.Columns.Select((name, k) => (k, name.Trim())).Where(column => !_kept.Contains(column.k) && !IsUnnamed(column.Item2))];
        _across = periodsAcross ? PeriodsAmong(rest, columns) : rest;
        if (_across.Length == 0)
        {
            throw new PanelDataException(
                Codes.NoWideColumns,
                $"{Opt.Wide.Is(columns.Wide!.Value)} needs a column for each {(periodsAcross ? "period" : "unit")}, " +
                $"but the columns are: {Phrase.List(rows.Columns, most: 30)}. Leave it out if each row has one outcome.");
        }

        _excluded = [.. _across.Select(column => !periodsAcross && columns.Exclude.Any(name => Names.Match(name, column.Label)))];
        _unnamed = [.. Enumerable.Range(1, rows.Columns.Count - 1).Where(k => IsUnnamed(rows.Columns[k].Trim()))];
        (_at, _uses) = (_across.Length - 1, new LineUse[_across.Length]);
        Columns = [key, .. _kept.Skip(1).Select(k => rows.Columns[k]), other, columns.Outcome];
    }

    public override long Line => _rows.Line;

    public override string LineNoun => _rows.LineNoun;

    public override IEnumerable<Note> Notes => _rows.Notes.Concat(_notes);

    public override LineAccount Account => _rows.Account;

    public override bool Read()
    {
        _at = (_at + 1) % _across.Length;
        _setAside = _at == 0 ? 0 : _setAside;
        return _at > 0 || ReadLine();
    }

    /// <summary>A row here is one cell of the table, whose line is set aside once all of its cells are.</summary>
    public override void SetAside(LineUse use)
    {
        Account.AddCells(use, 1);
        _uses[_setAside++] = use;
        if (_setAside == _across.Length)
        {
            Array.ForEach(_uses, cell => Account.AddCells(cell, -1));
            _rows.SetAside(_uses.Contains(LineUse.Total) ? LineUse.Total : use);
        }
    }

    public override void SetAside(LineUse use, long rows, long? firstLine = null) => Account.AddCells(use, rows);

    public override ReadOnlySpan<char> Text(int column) => column == _kept.Length ? _across[_at].Label : _rows.Text(Source(column));

    public override ReadOnlySpan<char> PeriodText(int column) => column == _kept.Length ? Text(column) : _rows.PeriodText(Source(column));

    public override bool HoldsZero(int column) => _rows.HoldsZero(Source(column));

    public override string SourceName(int column) => _rows.SourceName(Source(column));

    public override bool TryNumber(int column, out double value)
    {
        value = double.NaN;
        return _excluded[_at] || _rows.TryNumber(Source(column), out value);
    }

    private static void Check(PanelColumns columns, bool periodsAcross, string[] perUnit)
    {
        InvalidOptionException.ThrowUnless(
            columns is { Unit: not null, Time: not null },
            $"{Opt.Wide} needs units and periods, so it cannot go with {Opt.CrossSections}.");
        InvalidOptionException.ThrowUnless(
            periodsAcross || perUnit.Length == 0,
            $"With {Opt.Wide:units} a row is a period, so no column can describe a unit. Use {Opt.TreatedUnits} and {Opt.Start}, " +
            "and leave out the other columns, or save the table with a row for each unit and period.");
        InvalidOptionException.ThrowUnless(
            columns.Treatment is { StatusColumn: null },
            $"A wide table has no room for a treatment in each cell. Say who is treated with {Opt.TreatedUnits:A,B} {Opt.Start:PERIOD}" +
            (periodsAcross ? $", or with {Opt.FirstTreated:COLUMN}." : "."));
    }

    /// <summary>What a name has beside the outcome's, or nothing if it neither starts nor ends with that.</summary>
    private static string WithoutStem(string name, string outcome) => (
        name.StartsWith(outcome, StringComparison.OrdinalIgnoreCase) ? name[outcome.Length..]
        : name.EndsWith(outcome, StringComparison.OrdinalIgnoreCase)
            && name[..^outcome.Length] is [>= '0' and <= '9', .., '_' or '.' or ' '] ? name[..^outcome.Length]
        : "").Trim('_', '.', ' ');

    /// <summary>A period without the code or the footnote after it, as in 2015 [YR2015], 2020 (p), 2020* and R's X2015..YR2015.</summary>
    private static string Bare(string name) => Annotated().Match(name) is { Success: true } found ? found.Groups[1].Value : name;

    [GeneratedRegex(@"^(.*?[0-9].*?)\s*(\[[^\]]*\]|\(([0-9]{1,2}|[^)0-9]*)\)|\.\.YR\w+\.|[*†¹²³⁰-⁹]+\)?|(?<=[0-9]{4} ?)[pePE])$")]
    private static partial Regex Annotated();

    private bool ReadLine()
    {
        if (!_rows.Read())
        {
            return false;
        }

        if (_unnamed.Length > 0 && Array.FindIndex(_unnamed, k => !_rows.Shown(k).IsEmpty) is var filled and >= 0)
        {
            _notes.Add(Note.Warning(
                Codes.CellsIgnored,
                $"Columns without a name are left out, though column {_unnamed[filled] + 1} has " +
                $"{Phrase.Quote(_rows.Shown(_unnamed[filled]))} on {Place}. If it holds outcomes, give it a name."));
            _unnamed = [];
        }

        return true;
    }

    private int Source(int column) => column < _kept.Length ? _kept[column] : _across[_at].Column;

    /// <summary>R and pandas save the names of a matrix's rows in a first column that has no name.</summary>
    private int FindKey(string name, OptionName option)
    {
        if (_rows.Columns is [var first, ..] && IsUnnamed(first) && !Names.Has(_rows.Columns, name))
        {
            _notes.Add(
                Note.Info(Codes.UnnamedKey, $"No column is named {Phrase.Quote(name)}, so {option} is the first, which has no name."));
            return 0;
        }

        return Names.FindColumn(_rows.Columns, name, option);
    }

    /// <summary>Where some columns are named after the outcome, as sales_2020 is, only those are periods.</summary>
    private (int Column, string Label)[] PeriodsAmong((int Column, string Label)[] all, PanelColumns columns)
    {
        (int Column, string Label)[] stemmed =
        [
            .. all.Select(column => (column.Column, Label: WithoutStem(column.Label, columns.Outcome)))
                .Where(column => column.Label.Length > 0),
        ];
        (int Column, string Label)[] named =
            [.. (stemmed.Length > 1 ? stemmed : all).Select(column => (column.Column, Bare(column.Label)))];
        if (named.Count(column => column.Label.Any(char.IsAsciiDigit)) > 2 * Limits.MostPeriods)
        {
            throw new PanelDataException(
                Codes.TooManyPeriods,
                $"A panel may have {Phrase.Whole(Limits.MostPeriods)} periods, but the table has {Phrase.Count(named.Length, "column")}. " +
                $"If each is a unit, give {Opt.Wide:units}.");
        }

        PeriodScale scale = PeriodScale.Infer([.. named.Select(column => column.Label)], columns.DateFormat);
        (int Column, string Label)[] periods = [.. named.Where(column => scale.Fits(column.Label))];
        string[] others =
        [
            .. all.ExceptBy(periods.Select(column => column.Column), column => column.Column).Select(column => column.Label),
        ];
        if (others.Length > 0)
        {
            _notes.Add(
                Note.Warning(Codes.ColumnsIgnored, $"These columns were not read as periods, and are left out: {Phrase.List(others)}."));
        }

        return periods;
    }
}
