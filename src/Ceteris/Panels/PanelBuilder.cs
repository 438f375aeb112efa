using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Makes a <see cref="Panel"/> in one pass over rows.</summary>
internal sealed class PanelBuilder
{
    private static readonly Note AssumedCrossSection = Note.Info(
        "cross-section",
        "There is no column named time, so the rows are read as one cross-section of independent units. For a panel, give --unit " +
        "and --time.");

    private readonly RowSource _rows;
    private readonly PanelColumns _columns;
    private readonly RowKeys _keys;
    private readonly TreatmentReader _treatment;
    private readonly CellColumn? _outcome;
    private readonly CellColumn? _weights;
    private readonly CellColumn[] _covariates, _extras, _values;
    private readonly UnitColumn? _cluster, _subgroup;
    private readonly CellSamples? _samples;
    private long _rowCount;

    private PanelBuilder(RowSource rows, PanelColumns columns)
    {
        (_rows, _columns) = (rows, columns);
        InvalidOptionException.ThrowUnless(
            columns.Subgroup is null || columns.SubgroupUnits.Count == 0, "Give --subgroup or --subgroup-units, not both.");
        InvalidOptionException.ThrowUnless(
            !columns.Log || !columns.Logged, "Give --log to take the outcome's logarithm, or --logged if it is one already, not both.");
        int unit = Find(columns.Unit, "--unit"), time = Find(columns.Time, "--time");
        int outcome = Find(columns.LacksOutcome ? null : columns.Outcome, "--outcome");
        InvalidOptionException.ThrowUnless(
            (unit != time || unit < 0) && (outcome < 0 || (outcome != unit && outcome != time)),
            "--unit, --time and --outcome must name three different columns.");
        InvalidOptionException.ThrowUnless(
            columns.Covariates.All(name => Find(name, "--covariates") != outcome),
            $"The outcome {Phrase.Quote(columns.Outcome)} cannot also be a covariate. Remove it from --covariates.");
        InvalidOptionException.ThrowUnless(
            columns.Collapse is null || unit >= 0 || columns.SingleUnit,
            "--collapse folds the rows of each unit, so it needs --unit and not --cross-sections.");
        Limits.CheckCovariates(columns.Covariates.Count, cells: 0);

        _samples = columns.KeepSamples ? new CellSamples() : null;
        _keys = new RowKeys(rows, unit, time, columns);
        _outcome = outcome < 0 ? null : new CellColumn(rows, outcome, _keys, columns.Collapse ?? Collapse.Mean);
        _treatment = new TreatmentReader(rows, _keys, columns.Treatment);
        _covariates = [.. columns.Covariates.Select(name => new CellColumn(rows, Find(name, "--covariates"), _keys, allowText: true))];
        _extras = [.. columns.Extras.Select(name => Find(name, columns.ExtrasOption)).Distinct()
            .Select(column => new CellColumn(rows, column, _keys) { AllowsFlags = true })];
        _values = [.. new[] { _outcome }.OfType<CellColumn>(), .. _covariates, .. _extras];
        _weights = columns.Weights is null ? null : new CellColumn(rows, Find(columns.Weights, "--weights"), _keys);
        _cluster = columns.Cluster is null ? null : new UnitColumn(rows, Find(columns.Cluster, "--cluster"), _keys, "--cluster");
        _subgroup = columns.Subgroup is null ? null : new UnitColumn(rows, Find(columns.Subgroup, "--subgroup"), _keys, "--subgroup");
    }

    public static Panel Build(RowSource rows, PanelColumns columns, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(columns);
        if (columns is { TimeIsOptional: true, Time: { } time } && !rows.Columns.Any(name => Names.Match(name, time)))
        {
            columns = columns with { Time = null };
        }

        bool Lacks(string? name) => !rows.Columns.Any(column => Names.Match(column, name ?? ""));
        bool assumed = columns is { MayBeCrossSection: true, Wide: null, Time: "time" } && Lacks(columns.Time);
        if (assumed)
        {
            columns = columns with { Time = null, Unit = columns.Unit == "unit" && Lacks(columns.Unit) ? null : columns.Unit };
        }

        if (columns.KeepSamples)
        {
            InvalidOptionException.ThrowUnless(
                columns is { Collapse: null, Weights: null, Unit: not null },
                "Keeping the distribution within each unit needs --unit, and cannot go with --collapse, --weights or --cross-sections.");
            columns = columns with { Collapse = Collapse.Mean };
        }

        if (columns is { SingleUnit: true, Wide: null, Unit: "unit" } && !rows.Columns.Any(name => Names.Match(name, columns.Unit)))
        {
            columns = columns with { Unit = null };
        }

        rows = columns.Wide is null ? rows : new WideRows(rows, columns);
        if (columns is { TreatmentIsOptional: true, Treatment: null } && TreatmentReader.UsualColumn(rows.Columns) is null)
        {
            columns = columns with { Treatment = Treatment.None };
        }

        var builder = new PanelBuilder(rows, columns);
        while (rows.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            builder.ReadRow();
        }

        return builder.Assemble(assumed ? [AssumedCrossSection] : []);
    }

    private int Find(string? name, string option) => name is null ? -1 : Names.FindColumn(_rows.Columns, name, option);

    private void ReadRow()
    {
        (int unit, int row) = _keys.Read();
        double weight = _weights?.Read() ?? 1;
        if (weight <= 0)
        {
            throw NotPositive(weight, unit);
        }

        foreach (CellColumn column in _values)
        {
            double value = column.Read();
            column.Keep(value, row, weight);
            (column == _outcome ? _samples : null)?.Add(row, value);
        }

        if (!_keys.Folds)
        {
            _weights?.Keep(weight, row, 1);
        }

        _treatment.Read(unit, row);
        _cluster?.Read(unit);
        _subgroup?.Read(unit);
        _rowCount++;
    }

    private PanelDataException NotPositive(double weight, int unit) => new(
        "weight-not-positive",
        $"Weights must be positive, but column {Phrase.Quote(_weights!.Name)} has {Phrase.Exact(weight)} on " +
        $"{_rows.LineNoun} {_rows.Line}. Correct it, or remove the row.")
    { Column = _weights.Name, Unit = _keys.UnitLabels[unit], Line = _rows.Line };

    private Note Collapsed(Collapse how) => Note.Info(
        "collapsed",
        $"{Phrase.Count(_rowCount, "row")} became {Phrase.Count(_keys.UnitOfRow.Count, "cell")}, " +
        $"each the {Phrase.Word(how)} of its outcomes" +
        (_weights is null ? "." : $", weighted by {Phrase.Quote(_weights.Name)}. The cells themselves are not weighted.") +
        (how == Collapse.Sum ? " A cell without a row is a gap, not a zero." : ""));

    private Panel Assemble(Note[] assumptions)
    {
        if (_keys.UnitOfRow.Count == 0)
        {
            throw new PanelDataException("empty-panel", "There are column names but no rows. Give a row for each unit and period.");
        }

        List<Note> notes = [.. _rows.Notes, .. assumptions];
        var map = new CellMap(_keys, _columns, notes);
        Limits.CheckCovariates(_covariates.Sum(column => column.Width), (long)map.Units.Length * map.Periods.Length);
        if (_columns is { Collapse: { } how, KeepSamples: false })
        {
            notes.Add(Collapsed(how));
        }

        Status[] statuses = _treatment.ToStatuses(map, notes);
        bool IsTreated(int unit) => statuses.AsSpan(unit * map.Periods.Length, map.Periods.Length).Contains(Status.On);

        var content = new PanelContent
        {
            Units = map.Units,
            Periods = map.Periods,
            Scale = map.Scale,
            Outcomes = _outcome?.ToVariable(map).Values ?? [.. statuses.Select(_ => double.NaN)],
            OutcomeName = _outcome?.Name ?? _columns.Outcome,
            Samples = _samples?.Finish(map),
            Statuses = statuses,
            GivenStarts = _treatment.GivenStarts(map, statuses),
            StartTimes = _treatment.StartTimes,
            OutcomeIsLog = _columns.Logged,
            Covariates = [.. _covariates.SelectMany(column => column.ToRegressors(map))],
            Extras = [.. _extras.Select(column => column.ToVariable(map))],
            Weights = _keys.Folds ? null : _weights?.ToVariable(map),
            Clusters = _cluster?.ToGrouping(map, _ => true),
            Subgroups = _subgroup?.ToGrouping(map, IsTreated) ?? NamedSubgroup(map, IsTreated),
            FocusSubgroup = _columns.SubgroupUnits.Count > 0 ? 0 : -1,
            Notes = [.. notes],
            Account = _rows.Account,
        };
        return new Panel(_columns.Log ? Logarithms.Take(content) : content);
    }

    private Grouping? NamedSubgroup(CellMap map, Func<int, bool> isTreated)
    {
        HashSet<int> named = Names.FindUnits(map.Units, _columns.SubgroupUnits, "--subgroup-units");
        if (named.Count > 0 && !named.Any(isTreated))
        {
            throw new PanelDataException(
                "subgroup-untreated", "--subgroup-units names no treated unit, so the subgroup has no effect. Name treated units.")
            { Unit = _columns.SubgroupUnits[0] };
        }

        return named.Count == 0
            ? null
            : new Grouping(["selected", "others"], [.. Enumerable.Range(0, map.Units.Length).Select(i => named.Contains(i) ? 0 : 1)]);
    }
}
