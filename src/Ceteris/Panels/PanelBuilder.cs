using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Makes a <see cref="Panel"/> in one pass over rows.</summary>
internal sealed class PanelBuilder
{
    private readonly RowSource _rows;
    private readonly PanelColumns _columns;
    private readonly RowKeys _keys;
    private readonly TreatmentReader _treatment;
    private readonly CellColumn _outcome;
    private readonly CellColumn? _weights;
    private readonly CellColumn[] _covariates, _extras;
    private readonly UnitColumn? _cluster, _subgroup;

    private PanelBuilder(RowSource rows, PanelColumns columns)
    {
        (_rows, _columns) = (rows, columns);
        InvalidOptionException.ThrowUnless(
            columns.Subgroup is null || columns.SubgroupUnits.Count == 0, "Give --subgroup or --subgroup-units, not both.");
        int unit = Find(columns.Unit, "--unit"), time = Find(columns.Time, "--time"), outcome = Find(columns.Outcome, "--outcome");
        InvalidOptionException.ThrowUnless(
            (unit != time || unit < 0) && outcome != unit && outcome != time,
            "--unit, --time and --outcome must name three different columns.");
        InvalidOptionException.ThrowUnless(
            columns.Covariates.All(name => Find(name, "--covariates") != outcome),
            $"The outcome {Phrase.Quote(columns.Outcome)} cannot also be a covariate. Remove it from --covariates.");

        _keys = new RowKeys(rows, unit, time);
        _outcome = new CellColumn(rows, outcome);
        _treatment = new TreatmentReader(rows, columns.Treatment);
        _covariates = [.. columns.Covariates.Select(name => new CellColumn(rows, Find(name, "--covariates"), allowText: true))];
        _extras = [.. columns.Extras.Select(name => Find(name, "the method's options")).Distinct().Select(k => new CellColumn(rows, k))];
        _weights = columns.Weights is null ? null : new CellColumn(rows, Find(columns.Weights, "--weights"));
        _cluster = columns.Cluster is null ? null : new UnitColumn(rows, Find(columns.Cluster, "--cluster"), "--cluster");
        _subgroup = columns.Subgroup is null ? null : new UnitColumn(rows, Find(columns.Subgroup, "--subgroup"), "--subgroup");
    }

    public static Panel Build(RowSource rows, PanelColumns columns, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(columns);
        if (columns is { TimeIsOptional: true, Time: { } time } && !rows.Columns.Any(name => Names.Match(name, time)))
        {
            columns = columns with { Time = null };
        }

        var builder = new PanelBuilder(rows, columns);
        while (rows.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            builder.ReadRow();
        }

        return builder.Assemble();
    }

    private int Find(string? name, string option) => name is null ? -1 : Names.FindColumn(_rows.Columns, name, option);

    private void ReadRow()
    {
        int unit = _keys.Read();
        string name = _keys.UnitLabels[unit];
        _outcome.Read();
        _treatment.Read(unit, name);
        _cluster?.Read(unit, name);
        _subgroup?.Read(unit, name);
        foreach (CellColumn column in _covariates)
        {
            column.Read();
        }

        foreach (CellColumn column in _extras)
        {
            column.Read();
        }

        if (_weights?.Read() is double weight and <= 0)
        {
            throw new PanelDataException(
                "weight-not-positive",
                $"Weights must be positive, but column {Phrase.Quote(_weights.Name)} has {Phrase.Exact(weight)} on " +
                $"{_rows.LineNoun} {_rows.Line}. Correct it, or remove the row.")
            { Column = _weights.Name, Unit = name, Line = _rows.Line };
        }
    }

    private Panel Assemble()
    {
        if (_keys.UnitOfRow.Count == 0)
        {
            throw new PanelDataException("empty-panel", "There are column names but no rows. Give a row for each unit and period.");
        }

        var map = new CellMap(_keys, _columns);
        var notes = new List<Note>();
        Status[] statuses = _treatment.ToStatuses(map, notes);
        bool IsTreated(int unit) => statuses.AsSpan(unit * map.Periods.Length, map.Periods.Length).Contains(Status.On);

        return new Panel(new PanelContent
        {
            Units = map.Units,
            Periods = map.Periods,
            Scale = map.Scale,
            Outcomes = _outcome.ToVariable(map).Values,
            OutcomeName = _outcome.Name,
            Statuses = statuses,
            GivenStarts = _treatment.GivenStarts(map, statuses),
            Covariates = [.. _covariates.SelectMany(column => column.ToRegressors(map))],
            Extras = [.. _extras.Select(column => column.ToVariable(map))],
            Weights = _weights?.ToVariable(map),
            Clusters = _cluster?.ToGrouping(map, _ => true),
            Subgroups = _subgroup?.ToGrouping(map, IsTreated) ?? NamedSubgroup(map, IsTreated),
            FocusSubgroup = _columns.SubgroupUnits.Count > 0 ? 0 : -1,
            Notes = [.. notes],
        });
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
