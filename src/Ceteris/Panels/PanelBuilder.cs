using System.Runtime.CompilerServices;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Makes a <see cref="Panel"/> in one pass over rows.</summary>
internal sealed class PanelBuilder
{
    private readonly RowSource _rows;
    private readonly PanelColumns _columns;
    private readonly RowKeys _keys;
    private readonly TreatmentReader _treatment;
    private readonly DoseReader? _dose;
    private readonly CellColumn? _outcome, _spend;
    private readonly Spending? _spending;
    private readonly Rate? _rate;
    private readonly RowWeights? _weights;
    private readonly CellColumn[] _covariates, _extras, _others;
    private readonly UnitColumn? _cluster, _subgroup;
    private readonly FactorColumns _factors;
    private readonly CellSamples? _samples;
    private readonly FoldedTotals? _foldedTotals;
    private readonly UnitRuns? _runs;
    private readonly RowPipeline _pipeline;
    private readonly int _counts;

    private PanelBuilder(RowPipeline pipeline, RowSource rows)
    {
        PanelColumns columns = pipeline.Columns;
        (_pipeline, _rows, _columns) = (pipeline, rows, columns);
        InvalidOptionException.ThrowUnless(
            columns is { RowCounts: null } or { Collapse: not null }, $"Counts of rows need {Opt.Collapse}.");
        _counts = Find(columns.RowCounts, Opt.Collapse);
        int unit = Find(columns.Unit, Opt.Unit), time = Find(columns.Time, Opt.Time);
        int outcome = Find(columns.LacksOutcome ? null : columns.Outcome, Opt.Outcome), per = Find(columns.Per, Opt.Per);
        int[] covariates = [.. columns.Covariates.Select(name => Find(name, Opt.Covariates))];
        InvalidOptionException.ThrowUnless(
            (unit != time || unit < 0) && (outcome < 0 || (outcome != unit && outcome != time)),
            $"{Opt.Unit}, {Opt.Time} and {Opt.Outcome} must name three different columns.");
        InvalidOptionException.ThrowUnless(
            !covariates.Contains(outcome),
            $"The outcome {Phrase.Quote(columns.Outcome)} cannot also be a covariate. Remove it from {Opt.Covariates}.");
        InvalidOptionException.ThrowUnless(per < 0 || per != outcome, $"{Opt.Per} must name another column than {Opt.Outcome}.");
        Limits.CheckCovariates(columns.Covariates.Count, cells: 0);

        _samples = columns.KeepSamples ? new CellSamples() : null;
        _keys = new RowKeys(rows, unit, time, columns);
        _foldedTotals = columns is { Collapse: not null, KeepTotals: false } ? new FoldedTotals(rows) : null;
        _treatment = new TreatmentReader(rows, _keys, columns);
        int dose = Find(columns.Dose, Opt.Dose);
        InvalidOptionException.ThrowUnless(dose < 0 || dose != outcome, $"{Opt.Dose} must name another column than {Opt.Outcome}.");
        _dose = dose < 0 ? null : new DoseReader(rows, dose, _keys, isTimed: (columns.Treatment ?? Treatment.None) != Treatment.None);
        int[] extras = [.. columns.Extras.Select(name => Names.FindColumn(rows.Columns, name, columns.ExtrasOption)).Distinct()];
        int weights = Find(columns.Weights, Opt.Weights);
        int cluster = Find(columns.Cluster, Opt.Cluster), subgroup = Find(columns.Subgroup, Opt.Subgroup);
        _outcome = outcome < 0 ? null : new CellColumn(rows, outcome, _keys, columns.Collapse ?? Collapse.Mean);
        _rate = per < 0 ? null : new Rate(rows, per, _keys, columns.Collapse);
        _covariates = [.. covariates.Select(column => new CellColumn(rows, column, _keys, allowText: true))];
        _extras = [.. extras.Select(column => new CellColumn(rows, column, _keys) { AllowsFlags = true })];
        _spending = columns.Spend is null ? null : Spending.Parse(columns.Spend, rows.Columns);
        int spend = Find(_spending?.Column, Opt.Spend);
        InvalidOptionException.ThrowUnless(spend < 0 || spend != outcome, $"{Opt.Spend} must name another column than {Opt.Outcome}.");
        _spend = spend < 0 ? null : new CellColumn(rows, spend, _keys, columns.Collapse ?? Collapse.Mean);
        _others = [.. _covariates, .. _extras, .. _spend is null ? [] : new[] { _spend }];
        _weights = weights < 0 ? null : new RowWeights(rows, weights, _keys, columns.WeightsAt);
        _cluster = cluster < 0 ? null : new UnitColumn(rows, cluster, _keys, Opt.Cluster);
        _subgroup = subgroup < 0 ? null : new UnitColumn(rows, subgroup, _keys, Opt.Subgroup);
        _factors = new FactorColumns(rows, _keys, columns, unit, time);
        if (unit >= 0 && time >= 0 && !_keys.Folds && _factors.IsEmpty && (_rate, _dose, _samples) is (null, null, null))
        {
            int[] ofUnit = [.. new[] { unit, cluster, subgroup, _treatment.StartColumn }.Where(column => column >= 0)];
            CellColumn[] ofCell = [.. _others.Append(_outcome).Append(_weights?.Column).OfType<CellColumn>()];
            _runs = new UnitRuns(_keys, _treatment, time, ofUnit, ofCell, _weights?.Column);
        }

        if (rows is HeldRows held)
        {
            held.Keep(HeldRows.Use.Text, _factors.Columns);
            held.Keep(HeldRows.Use.Text, unit, cluster, subgroup, _treatment.StatusColumn);
            held.Keep(HeldRows.Use.Period, _treatment.StartColumn);
            held.Keep(
                HeldRows.Use.Number, [_counts, outcome, per, spend, weights, dose, _treatment.StatusColumn, .. covariates, .. extras]);
        }
    }

    public static Panel Build(RowSource rows, PanelColumns columns, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(columns);
        var pipeline = new RowPipeline(rows, columns);
        PanelBuilder builder = Start(pipeline, pipeline.Rows);
        builder.ReadRows(cancellation);
        return builder.Finish(cancellation);
    }

    /// <summary>A builder for the rows of a pipeline, or for some of them.</summary>
    public static PanelBuilder Start(RowPipeline pipeline, RowSource rows) =>
        new(pipeline, PeriodGate.IsNeeded(pipeline.Columns) ? new HeldRows(rows) : rows);

    /// <param name="cancellation">Stops the work.</param>
    /// <param name="condition">What picked its rows, if it was given only some. A result records that.</param>
    public Panel Finish(CancellationToken cancellation, string? condition = null)
    {
        if (_rows is HeldRows held)
        {
            ReadHeldRows(held, cancellation);
        }

        PanelContent content = Assemble(_pipeline.Notes) with
        {
            Shaping = condition is null ? _pipeline.Shaping :
                [.. _pipeline.Shaping.Where(option => option.Key != Opt.Where.Name), new(
                    Opt.Where.Name, (string[])[.. _columns.Where, condition])],
            UnitOrigins = _pipeline.InTable(_keys.UnitOrigins),
            PeriodOrigins = _columns.Every is null ? _pipeline.InTable(_keys.PeriodOrigins) : null,
        };
        Panel panel = Campaign.PanelOf(content, _columns.End, _spending);
        _spending?.Check(panel);
        return panel;
    }

    /// <summary>Takes the rows that the source has for now.</summary>
    public void ReadRows(CancellationToken cancellation)
    {
        while (_rows.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            if (_keys.Read(out int unit) is var row and >= 0)
            {
                ReadRow(unit, row);
                if (_rows.Block is { } block)
                {
                    _runs?.Follow(block);
                }
            }
        }
    }

    private int Find(string? name, OptionName option) => name is null ? -1 : Names.FindColumn(_rows.Columns, name, option);

    private double ReadCount(int unit)
    {
        InvalidOptionException.ThrowUnless(_rows.TryNumber(_counts, out double count) && count >= 1, "A count of rows must be 1 or more.");
        _keys.CountMore(unit, (long)count - 1);
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReadRow(int unit, int row)
    {
        // A row without weight leaves no value, but still says when its unit is treated.
        double count = _counts < 0 ? 1 : ReadCount(unit), weight = count * (_weights?.Read(unit, row, count) ?? 1);
        if (_outcome is not null)
        {
            double outcome = weight == 0 ? double.NaN : _outcome.Read();
            outcome = _rate?.Read(outcome, row, weight) ?? outcome;
            _outcome.Keep(outcome, row, weight);
            _samples?.Add(row, outcome);
        }

        foreach (CellColumn column in _others)
        {
            column.Keep(weight == 0 ? double.NaN : column.Read(), row, weight);
        }

        _treatment.Read(unit, row);
        _dose?.Read(row, weight);
        _cluster?.Read(unit);
        if (!_factors.IsEmpty)
        {
            _factors.Read(row);
        }

        _subgroup?.Read(unit);
        _foldedTotals?.Look(row);
    }

    /// <summary>Rows outside the periods are not checked, but may be the only ones that give their unit's start or group.</summary>
    private void ReadHeldRows(HeldRows held, CancellationToken cancellation)
    {
        PeriodGate gate = _keys.Gate!;
        gate.Settle();
        held.Replay(gate.Passes);
        ReadRows(cancellation);
        held.Replay(label => !gate.Passes(label));
        while (held.Read())
        {
            held.SetAside(LineUse.Filtered);
            if (_keys.KnownUnit() is var unit and >= 0)
            {
                _treatment.Offer(unit, gate.HeldLabel);
                _cluster?.Offer(unit);
                _subgroup?.Offer(unit);
            }
        }
    }

    private PanelContent Assemble(List<Note> earlier)
    {
        List<Note> notes = [.. _rows.Notes, .. _keys.Notes, .. earlier];
        var map = new CellMap(_keys, _columns, notes);
        Limits.CheckCovariates(_covariates.Sum(column => column.Width), (long)map.Units.Length * map.Periods.Length);
        Status[] statuses = _treatment.ToStatuses(map, notes);
        double[] outcomes = _outcome?.ToVariable(map).Values ?? [.. statuses.Select(_ => double.NaN)];
        ZeroFill? fill = _columns.Fill is null ? null : new ZeroFill(map);
        Variable? doses = ReadDoses(map, statuses, outcomes, fill, notes);
        bool IsTreated(int unit) => statuses.AsSpan(unit * map.Periods.Length, map.Periods.Length).Contains(Status.On);
        if (FindTotal(map, outcomes, IsTreated, notes) is var total and >= 0)
        {
            _keys.LeaveOutTotal(map.KeptUnits[total]);
            return Assemble([.. earlier, Totals.SumLeftOut(map.Units[total])]);
        }

        map.CountExcluded(_rows);
        notes.AddRange(FoldingNotes(map).Append(ZeroFill.Unfolded(map, _keys.Places.Count)).OfType<Note>());
        fill?.Outcomes(outcomes, areMeans: _columns is { Collapse: Collapse.Mean, Per: null }, notes);
        fill?.Statuses(statuses);
        Variable Filled(Variable variable) => fill?.Values(variable, notes) ?? variable;
        double[] Divisors(Rate rate) => fill is not null && rate.IsOfCells
            ? fill.Populations(rate.Divisors(map))
            : Filled(new Variable(rate.Name, rate.Divisors(map))).Values;

        double[]? divisors = _rate is null ? null : Divisors(_rate);
        string name = _outcome?.Name ?? _columns.Outcome;
        var content = new PanelContent
        {
            Units = map.Units,
            Periods = map.Periods,
            Scale = map.Scale,
            Outcomes = _rate?.Divide(outcomes, divisors!, map, notes) ?? outcomes,
            Divisors = _rate is null ? null : new Variable(_rate.Name, divisors!),
            Spend = _spend?.ToVariable(map),
            OutcomeName = _rate is null ? name : $"{name} per {_rate.Name}",
            OutcomeColumn = name,
            OutcomesAreMeans = _columns.Collapse == Collapse.Mean,
            OutcomeIsLog = _columns.Logged is true,
            OutcomeMayBeLog = _columns is { Log: false, Logged: null } && Logarithms.IsSuggestedBy(name),
            Samples = _samples?.Finish(map),
            Statuses = statuses,
            Doses = doses,
            StartTimes = _treatment.StartTimes,
            GivenStarts = _treatment.GivenStarts(map, statuses),
            Covariates = [.. _covariates.SelectMany(column => column.ToRegressors(map, Filled))],
            Extras = [.. _extras.Select(column => column.ToVariable(map))],
            Weights = _weights?.ToVariable(map, fills: fill is not null, notes) is { } weights ? Filled(weights) : null,
            Clusters = _cluster?.ToGrouping(map, _ => true),
            Subgroups = _subgroup?.ToGrouping(map, IsTreated) ?? NamedSubgroup(map, IsTreated),
            FocusSubgroup = _columns.SubgroupUnits.Count > 0 ? 0 : -1,
            Notes = [.. notes],
            Account = _rows.Account,
        };
        content = WithRows(content, map);
        content = _weights?.WithoutZeros(content, map) ?? content;
        content = Logarithms.Doubt(_columns, name) is { } doubt ? content with { Notes = [.. content.Notes, doubt] } : content;
        return _columns.Log ? Logarithms.Take(content) : content;
    }

    private Variable? ReadDoses(CellMap map, Status[] statuses, double[] outcomes, ZeroFill? fill, List<Note> notes)
    {
        if (_dose is null)
        {
            return null;
        }

        fill?.Statuses(statuses);
        Variable doses = _dose.Finish(map, statuses, fill);
        notes.AddRange(DoseReader.Blanks(doses, outcomes, map) is { } blanks ? [blanks] : []);
        return doses;
    }

    private PanelContent WithRows(PanelContent content, CellMap map)
    {
        if (map.Repeats is null || _outcome is null)
        {
            return _factors.IsEmpty ? content : _factors.AddTo(content, map);
        }

        (CellMap byRow, int[] cells) = map.ByRow();
        Limits.CheckCovariates(_covariates.Sum(column => column.Width), cells.Length);
        var table = new RowValues(
            cells,
            _outcome.ToVariable(byRow).Values,
            [.. _covariates.SelectMany(column => column.ToRegressors(byRow, variable => variable))],
            _weights?.ToVariable(byRow, fills: false, []),
            _treatment.OfRows(byRow),
            _dose?.OfRows(byRow),
            _factors.ToFactors(byRow, cells));
        return RepeatedRows.Fold(content, map, table, _factors, _columns);
    }

    private int FindTotal(CellMap map, double[] outcomes, Func<int, bool> isTreated, List<Note> notes)
    {
        if (_columns.KeepTotals || _keys.RowsAreUnits || map.Repeats is not null)
        {
            return -1;
        }

        HashSet<string> hinted = _keys.Screen.Hinted;
        if (hinted.Count > 0 && map.Units.Where((name, unit) => hinted.Contains(name) && !isTreated(unit)).ToArray() is [_, ..] controls)
        {
            notes.Add(Totals.Hinted(controls));
        }

        int earlier = notes.Count, sum = Totals.FindSum(map, outcomes, isTreated, notes);
        if (sum < 0 && notes.Count == earlier)
        {
            notes.AddRange(Subtotals.Notes(map, outcomes));
        }

        if (sum >= 0 && _columns.OnlyWarnsOfTotals)
        {
            notes.Add(Totals.Suspected(map.Units[sum], "as large as"));
            return -1;
        }

        return sum;
    }

    private IEnumerable<Note> FoldingNotes(CellMap map)
    {
        if (_columns is not { Collapse: { } how, KeepSamples: false })
        {
            yield break;
        }

        string weighted = _weights is { AreWithinCells: true }
            ? $", weighted by {Phrase.Quote(_weights.Name)}. The cells themselves are not weighted"
            : "";
        yield return Note.Info(
            Codes.Collapsed,
            $"{Phrase.Count(_keys.FoldedRows, "row")} became {Phrase.Count(_keys.Places.Count, "cell")}, " +
            $"each the {Phrase.Word(how)} of its outcomes{weighted}.");
        if (_foldedTotals?.Note is { } twice)
        {
            yield return twice;
        }

        if (how == Collapse.Sum && _columns.Fill is null && ZeroFill.Advice(map) is { } advice)
        {
            yield return advice;
        }
    }

    private Grouping? NamedSubgroup(CellMap map, Func<int, bool> isTreated)
    {
        if (_columns.Treatment?.NamedCells is { } cells)
        {
            return TestCells.ToGrouping(cells.Keys, TestCells.Find(cells, map.Units), map.Units.Length);
        }

        HashSet<int> named = Names.FindUnits(map.Units, _columns.SubgroupUnits, Opt.SubgroupUnits);
        if (named.Count > 0 && !named.Any(isTreated))
        {
            throw new PanelDataException(
                Codes.SubgroupUntreated, $"{Opt.SubgroupUnits} names no treated unit, so the subgroup has no effect. Name treated units.")
            { Unit = _columns.SubgroupUnits[0] };
        }

        return named.Count == 0
            ? null
            : new Grouping(["selected", "others"], [.. Enumerable.Range(0, map.Units.Length).Select(i => named.Contains(i) ? 0 : 1)]);
    }
}
