using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>An experiment that did not happen: one or more cells of units, as if treated for a run of past periods.</summary>
internal readonly record struct Window(int[][] Cells, int Start, int Duration);

/// <summary>
/// A panel's untreated history, and where windows lie in it. The early periods only ever precede a window. A search picks on
/// the first half of the rest, and power is measured on the second, so the two share no treated cell.
/// </summary>
internal sealed class PlaceboWindows
{
    private const int LeastBefore = 2;

    private readonly PowerAnalysis _analysis;
    private readonly int _firstStart;

    // Each unit's mean outcome before any rate or logarithm; none if an outcome is negative.
    private readonly double[]? _sizes;

    public PlaceboWindows(PowerAnalysis analysis, Panel panel)
    {
        InvalidOptionException.ThrowUnless(panel.Content.Doses is null, $"Power is for a treatment that is on or off, not for {Opt.Dose}.");
        InvalidOptionException.ThrowUnless(
            panel.Content is { Clusters: null, Subgroups: null or { AreCells: true } },
            $"Power is measured on sets of single units, so it cannot use {Opt.Cluster} or subgroups. Leave them out.");
        Campaign.RequireNone(panel, "power");
        _analysis = analysis;
        Panel = Untreated(new Panel(panel.Content with { Subgroups = null }), analysis.Start);
        Panel = analysis.Missing == MissingData.Error ? Panel : Panel.Balanced(analysis.Method.Name, analysis.Missing);
        int periods = Panel.PeriodCount;
        _firstStart = analysis.Before ?? Math.Max(LeastBefore, periods / (analysis.Searches ? 3 : 2));
        FirstMeasured = analysis.Searches ? _firstStart + ((periods - _firstStart) / 2) : _firstStart;

        int room = analysis.Searches ? FirstMeasured - _firstStart : periods - _firstStart;
        IEnumerable<int> usual = new[] { room / 8, room / 4, room / 2 }.Select(length => Math.Max(1, length));
        Durations = [.. (analysis.Durations.Count > 0 ? analysis.Durations : usual).Distinct().Order()];
        if (Durations[^1] > room)
        {
            throw new DesignException(
                Codes.HistoryTooShort,
                $"Windows of {Phrase.Count(Durations[^1], "period")} need {(analysis.Searches ? "twice " : "")}that many after the first " +
                $"{_firstStart}, but the untreated history has {Phrase.Count(periods, "period")} in all.\n" +
                $"Give shorter {Opt.Durations}, a lower {Opt.Before}, or more history.");
        }

        double[] amounts = [.. Enumerable.Range(0, Panel.Content.Outcomes.Length).Select(Panel.Content.Amount)];
        _sizes = amounts.Any(amount => amount < 0) || !amounts.Any(amount => amount > 0) ? null
            : [.. amounts.Chunk(periods).Select(row => Deviations.MeanOfKnown(row) ?? 0)];
        RequirePositive();
    }

    /// <summary>The history, in which no unit is treated.</summary>
    public Panel Panel { get; }

    public int[] Durations { get; }

    /// <summary>The first period of the windows on which power is measured.</summary>
    public int FirstMeasured { get; }

    /// <summary>The starts of at most so many windows on which power is measured, evenly spread.</summary>
    public int[] MeasuredStarts(int duration, int most) => Spread(FirstMeasured, Panel.PeriodCount - duration, most);

    /// <summary>The same for the windows on which a search picks.</summary>
    public int[] SelectionStarts(int duration, int most) => Spread(_firstStart, FirstMeasured - duration, most);

    /// <summary>Whether percentages are planted in logarithms, as amounts: p percent is 100 ln(1 + p / 100) points.</summary>
    private bool InLogPoints => _analysis.Percent && Panel.Content.OutcomeIsLog;

    /// <summary>An effect as the user states it, in the units that <see cref="Plant"/> takes.</summary>
    public double ToPlanted(double stated) => InLogPoints ? 100 * double.LogP1(stated / 100) : stated;

    public double ToStated(double planted) => InLogPoints ? Percentages.OfLogarithm(planted / 100) : planted;

    /// <summary>The panel that the experiment would have given, with an effect planted in its treated cells.</summary>
    public Panel Plant(Window window, double effect)
    {
        PanelContent content = Cut([.. Enumerable.Range(0, Panel.UnitCount)], window.Start, window.Duration);
        int periods = content.Periods.Length;
        foreach (int unit in window.Cells.SelectMany(units => units))
        {
            for (int cell = ((unit + 1) * periods) - window.Duration; cell < (unit + 1) * periods; cell++)
            {
                content.Outcomes[cell] += InLogPoints ? effect / 100 : _analysis.Percent ? effect / 100 * content.Outcomes[cell] : effect;
                content.Statuses[cell] = Status.On;
            }
        }

        return new Panel(window.Cells.Length == 1 ? content : content with
        {
            Subgroups = TestCells.ToGrouping(window.Cells.Select((_, k) => $"{k}"), window.Cells, Panel.UnitCount),
        });
    }

    /// <summary>
    /// The history up to a window's end, and after its units some more that have their mean outcome and are treated in it.
    /// </summary>
    public Panel WithStandIns(int count, int start, int duration)
    {
        PanelContent content = Cut([.. Enumerable.Range(0, Panel.UnitCount), .. Panel.Clusters.UnitOrder.Take(count)], start, duration);
        int periods = content.Periods.Length;
        for (int t = 0; t < periods; t++)
        {
            double[] outcomes = [.. Panel.Clusters.UnitOrder.Select(unit => content.Outcomes[(unit * periods) + t])];
            for (int cell = (Panel.UnitCount * periods) + t; cell < content.Outcomes.Length; cell += periods)
            {
                content.Outcomes[cell] = Deviations.MeanOfKnown(outcomes) ?? double.NaN;
                content.Statuses[cell] = t < periods - duration ? Status.Off : Status.On;
            }
        }

        return new Panel(content with { Units = [.. content.Units.Select((_, unit) => $"{unit}")] });
    }

    /// <summary>A cell's estimate with nothing planted.</summary>
    public double Error(Estimator method, Window window, int cell, FitContext context) =>
        new TrialFit(method, Plant(window, 0), context).EstimateOf(cell);

    /// <summary>What an effect of 1 adds to the mean of some units in a window.</summary>
    public double UnitOfEffect(int[] units, int start, int duration)
    {
        if (!_analysis.Percent || InLogPoints)
        {
            return InLogPoints ? 0.01 : 1;
        }

        double mean = CellsOf(units, start, duration).Select(cell => Panel.Content.Outcomes[cell]).DefaultIfEmpty().Average();
        return mean > 0 ? mean / 100 : throw new DesignException(
            Codes.OutcomeNotPositive,
            $"A percentage has nothing to act on, because the outcomes of {Phrase.List(NamesOf([units]))} from " +
            $"{Panel.PeriodName(start)} are all zero or missing.");
    }

    /// <summary>The variance among some units of what an effect adds to each, over the square of its mean.</summary>
    public double Unevenness(int[] units)
    {
        double[] sizes = !_analysis.Percent || InLogPoints ? [1]
            : Array.ConvertAll(units, unit => Deviations.MeanOfKnown(Panel.Outcomes(unit)[..FirstMeasured]) ?? 0);
        return (sizes.Average(size => size * size) / Math.Pow(sizes.Average(), 2)) - 1;
    }

    /// <summary>Some units' share of the outcome over the whole history; none if an outcome is negative.</summary>
    public double? ShareOf(IEnumerable<int> units) => _sizes is null ? null : units.Sum(unit => _sizes[unit]) / _sizes.Sum();

    /// <summary>The total outcome of some units, before any rate or logarithm, in so many periods up to <paramref name="end"/>.</summary>
    public double Baseline(int[] units, int end, int duration) => Sum(units, end, duration, Panel.Content.Amount);

    /// <summary>What an effect, as the user states it, adds to that total.</summary>
    public double Gain(int[] units, int end, int duration, double effect) =>
        _analysis.Percent ? effect / 100 * Baseline(units, end, duration)
        : Panel.Content.OutcomeIsLog ? double.ExpM1(effect) * Baseline(units, end, duration)
        : effect * Sum(units, end, duration, cell => Panel.Content.Divisors?.Values[cell] ?? 1);

    public string[] NamesOf(int[][] cells) => [.. cells.SelectMany(units => units).Select(Panel.UnitName)];

    /// <summary>The refusal of an option that needs outcomes that are not negative.</summary>
    public DesignException NotPositive(OptionName option, string otherwise = "leave it out")
    {
        int cell = Math.Max(0, Array.FindIndex(Panel.Content.Outcomes, outcome => outcome < 0));
        (string unit, string period) = (Panel.UnitName(cell / Panel.PeriodCount), Panel.PeriodName(cell % Panel.PeriodCount));
        return new DesignException(
            Codes.OutcomeNotPositive,
            $"{option} needs outcomes that are not negative, but {unit} has {Phrase.Exact(Panel.Content.Outcomes[cell])} in {period}. " +
            $"If the outcome is a logarithm, add {Opt.Logged}. If not, {otherwise}.")
        { Column = Panel.Content.OutcomeName, Unit = unit, Period = period };
    }

    public IEnumerable<Note> Notes() =>
        _analysis.Percent && Panel.Content.OutcomeMayBeLog ? Panel.Notes.Append(PercentOfLogarithm()) : Panel.Notes;

    private Note PercentOfLogarithm() => Note.Warning(
        Codes.OutcomeMayBeLog,
        $"The name {Phrase.Quote(Panel.Content.OutcomeColumn)} suggests a logarithm, and {Opt.Percent} took percentages of that. For " +
        $"percentages of what it is the natural logarithm of, add {Opt.Logged}. If it is none, add {Opt.Logged:false}.");

    private static int[] Spread(int first, int last, int most)
    {
        int count = Math.Min(most, last - first + 1);
        return [.. Enumerable.Range(0, count).Select(k => last - (int)((long)k * (last - first) / Math.Max(1, count - 1))).Reverse()];
    }

    private static Panel Untreated(Panel panel, string? planned)
    {
        panel = panel.WithoutAlwaysTreated("power");
        int start = panel.Starts is [var first, ..] ? first : panel.PeriodCount;
        if (planned is not null && panel.Content.Scale is { } scale && scale.Locate(planned, Opt.Start).Start is var place
            && place < scale.Periods.Length)
        {
            start = Math.Min(start, panel.Times.Count(time => time < scale.Periods[place].Time));
        }

        return start == panel.PeriodCount ? panel
            : start == 0 ? throw new DesignException(Codes.NoPrePeriod, $"{Opt.Start} leaves no history before it. Give a later period.")
            : panel.Where(period: t => t < start, note: Note.Info(
                Codes.HistoryEnds, $"The history ends in {panel.PeriodName(start - 1)}, the last period before any unit is treated."));
    }

    /// <summary>A copy, which no panel shares yet, of some units in the periods that a window's analysis sees.</summary>
    private PanelContent Cut(int[] units, int start, int duration)
    {
        int from = _analysis.Before is { } before ? start - before : 0;
        return Panel.Content.Select(units, [.. Enumerable.Range(from, start + duration - from)]) with { Notes = [] };
    }

    /// <summary>The cells of some units in a window that have an outcome.</summary>
    private IEnumerable<int> CellsOf(int[] units, int start, int duration) => units
        .SelectMany(unit => Enumerable.Range((unit * Panel.PeriodCount) + start, duration))
        .Where(cell => double.IsFinite(Panel.Content.Outcomes[cell]));

    /// <summary>A gap counts as the mean of the other cells.</summary>
    private double Sum(int[] units, int end, int duration, Func<int, double> value) =>
        CellsOf(units, end - duration, duration).Select(value).DefaultIfEmpty().Average() * units.Length * duration;

    private void RequirePositive()
    {
        InvalidOptionException.ThrowUnless(
            !InLogPoints || _analysis.Effects.All(effect => effect > -100), $"On a logarithm, each of {Opt.Effects} must be above -100.");
        InvalidOptionException.ThrowUnless(
            _analysis.CostPerOutcome is null || !Panel.Content.OutcomeMayBeLog,
            $"{Opt.CostPerOutcome} needs to know whether the outcome is a logarithm. Give {Opt.Logged} or {Opt.Logged:false}.");
        InvalidOptionException.ThrowUnless(
            _analysis.CostPerOutcome is null || !Panel.Content.OutcomesAreMeans,
            $"{Opt.CostPerOutcome} needs totals, but each unit and period holds a mean. Fold the rows with {Opt.Collapse:sum}.");
        if (_analysis.Percent && !InLogPoints && Panel.Content.Outcomes.Any(outcome => outcome < 0))
        {
            throw NotPositive(Opt.Percent, $"leave out {Opt.Percent}, and give {Opt.Effects} as amounts");
        }
    }
}
