using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>An experiment that did not happen: some units, as if treated for a run of past periods.</summary>
internal readonly record struct Window(int[] Units, int Start, int Duration);

/// <summary>
/// A panel's untreated history, and where windows lie in it. The early periods only ever precede a window. A search picks on
/// the first half of the rest, and power is measured on the second, so the two share no treated cell.
/// </summary>
internal sealed class PlaceboWindows
{
    private const int LeastBefore = 2;

    private readonly PowerAnalysis _analysis;
    private readonly int _firstStart;

    public PlaceboWindows(PowerAnalysis analysis, Panel panel)
    {
        InvalidOptionException.ThrowUnless(panel.Content.Doses is null, $"Power is for a treatment that is on or off, not for {Opt.Dose}.");
        InvalidOptionException.ThrowUnless(
            panel.Content is { Clusters: null, Subgroups: null },
            $"Power is measured on sets of single units, so it cannot use {Opt.Cluster} or subgroups. Leave them out.");
        _analysis = analysis;
        Panel = Untreated(panel);
        Panel = analysis.Missing == MissingData.Error ? Panel : Panel.Balanced(analysis.Method.Name, analysis.Missing);
        int periods = Panel.PeriodCount;
        _firstStart = analysis.Before ?? Math.Max(LeastBefore, periods / (analysis.Search ? 3 : 2));
        FirstMeasured = analysis.Search ? _firstStart + ((periods - _firstStart) / 2) : _firstStart;

        int room = analysis.Search ? FirstMeasured - _firstStart : periods - _firstStart;
        IEnumerable<int> usual = new[] { room / 8, room / 4, room / 2 }.Select(length => Math.Max(1, length));
        Durations = [.. (analysis.Durations.Count > 0 ? analysis.Durations : usual).Distinct().Order()];
        if (Durations[^1] > room)
        {
            throw new DesignException(
                Codes.HistoryTooShort,
                $"Windows of {Phrase.Count(Durations[^1], "period")} need {(analysis.Search ? "twice " : "")}that many after the first " +
                $"{_firstStart}, but the untreated history has {Phrase.Count(periods, "period")} in all.\n" +
                $"Give shorter {Opt.Durations}, a lower {Opt.Before}, or more history.");
        }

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
        int from = _analysis.Before is { } before ? window.Start - before : 0, periods = window.Start + window.Duration - from;
        PanelContent content = Panel.Content.Select([.. Enumerable.Range(0, Panel.UnitCount)], [.. Enumerable.Range(from, periods)]);

        // The selection is a copy that no panel shares yet.
        foreach (int unit in window.Units)
        {
            for (int cell = ((unit + 1) * periods) - window.Duration; cell < (unit + 1) * periods; cell++)
            {
                content.Outcomes[cell] += InLogPoints ? effect / 100 : _analysis.Percent ? effect / 100 * content.Outcomes[cell] : effect;
                content.Statuses[cell] = Status.On;
            }
        }

        return new Panel(content with { Notes = [] });
    }

    /// <summary>What an effect of 1 adds to the mean of a window's treated cells.</summary>
    public double UnitOfEffect(Window window)
    {
        if (!_analysis.Percent || InLogPoints)
        {
            return InLogPoints ? 0.01 : 1;
        }

        double mean = window.Units.SelectMany(unit => Panel.Outcomes(unit).Slice(window.Start, window.Duration).ToArray())
            .Where(double.IsFinite).DefaultIfEmpty().Average();
        return mean > 0 ? mean / 100 : throw new DesignException(
            Codes.OutcomeNotPositive,
            $"A percentage has nothing to act on, because the outcomes of {Describe(window)} are all zero or missing.");
    }

    public IEnumerable<Note> Notes() =>
        _analysis.Percent && Panel.Content.OutcomeMayBeLog ? Panel.Notes.Append(PercentOfLogarithm()) : Panel.Notes;

    private Note PercentOfLogarithm() => Note.Warning(
        Codes.OutcomeMayBeLog,
        $"The name {Phrase.Quote(Panel.Content.OutcomeColumn)} suggests a logarithm, and {Opt.Percent} took percentages of that. For " +
        $"percentages of what it is the natural logarithm of, add {Opt.Logged}. If it is none, add {Opt.Logged:false}.");

    public string Describe(Window window) =>
        $"{Phrase.List(window.Units.Select(Panel.UnitName))} from {Panel.PeriodName(window.Start)}";

    private static int[] Spread(int first, int last, int most)
    {
        int count = Math.Min(most, last - first + 1);
        return [.. Enumerable.Range(0, count).Select(k => last - (int)((long)k * (last - first) / Math.Max(1, count - 1))).Reverse()];
    }

    private static Panel Untreated(Panel panel)
    {
        panel = panel.WithoutAlwaysTreated("power");
        return panel.Starts is not [var start, ..] ? panel : panel.Where(period: t => t < start, note: Note.Info(
            Codes.HistoryEnds, $"The history ends in {panel.PeriodName(start - 1)}, the last period before any unit is treated."));
    }

    private void RequirePositive()
    {
        InvalidOptionException.ThrowUnless(
            !InLogPoints || _analysis.Effects.All(effect => effect > -100), $"On a logarithm, each of {Opt.Effects} must be above -100.");
        if (_analysis.Percent && !InLogPoints && Array.FindIndex(Panel.Content.Outcomes, outcome => outcome < 0) is var cell and >= 0)
        {
            (string unit, string period) = (Panel.UnitName(cell / Panel.PeriodCount), Panel.PeriodName(cell % Panel.PeriodCount));
            throw new DesignException(
                Codes.OutcomeNotPositive,
                $"{Opt.Percent} needs outcomes that are not negative, " +
                $"but {unit} has {Phrase.Exact(Panel.Content.Outcomes[cell])} in {period}. " +
                $"If the outcome is a logarithm, add {Opt.Logged}. If not, leave out {Opt.Percent}, and give {Opt.Effects} as amounts.")
            { Column = Panel.Content.OutcomeName, Unit = unit, Period = period };
        }
    }
}
