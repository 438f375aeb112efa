using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;
using MathNet.Numerics.Statistics;

namespace Ceteris.Reporting.Figures;

/// <summary>The data before any method: the raw paths, and who is treated when.</summary>
internal static class PanelFigures
{
    private const int MostLines = 60, MostTreatedLines = 12, MostNamedUnits = 24;

    public static Plot? Outcomes(Panel panel)
    {
        int[] controls = [.. Enumerable.Range(0, panel.UnitCount).Except(panel.Treated)];
        double[] Means(int[] units) => [.. Enumerable.Range(0, panel.PeriodCount).Select(t => Mean(panel, units, t))];
        (double[] treated, double[] untreated) = (Means(panel.Treated), Means(controls));
        string Course(string who, double[] means) => means.Where(double.IsFinite).ToArray() is [var first, .., var last]
            ? $" The mean of the {who} goes from {Phrase.Rough(first)} to {Phrase.Rough(last)}."
            : "";
        return panel.PeriodCount < 2 ? null : new Plot(
            "outcomes",
            "The raw outcomes",
            $"{panel.Content.OutcomeName} from {panel.PeriodName(0)} to " +
            $"{panel.PeriodName(panel.PeriodCount - 1)}, without any adjustment." +
            (panel.Content.Weights is { } weights ? $" The means are weighted by {weights.Name}." : "") +
            Course("treated units", treated) + Course("never-treated units", untreated),
            new ResultTable(
                ["period", "treatedMean", "neverTreatedMean"],
                panel.Periods.Select(object?[] (period, t) => [period.Label, treated[t], untreated[t]])),
            chart =>
            {
                var time = new TimeScale(panel.Periods);
                chart.Time(time).Titles(null, panel.Content.OutcomeName);
                Crowd(chart, panel, time, controls, MostLines, Pen.Guide, "Never treated");
                Crowd(chart, panel, time, panel.Treated.Length > 1 ? panel.Treated : [], MostTreatedLines, Pen.Treated, "Treated");
                chart.Line(Path(panel, time, untreated), Pen.Ink with { Width = 2, Dash = OxyPlot.LineStyle.Dash },
                    controls.Length > 0 ? "Mean, never treated" : null)
                    .Line(Path(panel, time, treated), Pen.Treated with { Width = 2.5 },
                        panel.TreatedUnits is [var only] ? only : "Mean, treated");
                if (panel.Starts is [var start, ..])
                {
                    chart.Upright(time.Before(panel.Periods[start]), PathFigures.Start);
                }
            });
    }

    public static Plot? Treatment(Panel panel)
    {
        bool named = panel.Treated.Length <= MostNamedUnits;
        string Group(int unit) => Start(panel, unit) is not { } start ? "Never treated" : named ? panel.UnitName(unit) : $"From {start}";
        string Label(string group, int[] units) =>
            named && Start(panel, units[0]) is not null ? group : $"{group} ({Phrase.Whole(units.Length)})";
        (string Label, int[] Units)[] rows =
        [
            .. Enumerable.Range(0, panel.UnitCount).OrderBy(unit => panel.FirstTreated[unit]).GroupBy(Group)
                .Select(row => (Label(row.Key, [.. row]), row.ToArray())),
        ];
        return panel.PeriodCount < 2 || panel.Starts.Length == 0 ? null : new Plot(
            "treatment",
            "Who is treated when",
            $"Of {Phrase.Count(panel.UnitCount, "unit")}, {Phrase.Count(panel.Treated.Length, "is", "are")} treated, starting in " +
            $"{Phrase.List(panel.Starts.Select(panel.PeriodName))}." +
            (panel.Design == PanelDesign.Switching ? " Treatment also switches off." : ""),
            new ResultTable(["group", "units", "firstTreated"],
                rows.Select(object?[] (row) => [row.Label, row.Units.Length, Start(panel, row.Units[0])])),
            chart =>
            {
                var time = new TimeScale(panel.Periods);
                chart.Rows([.. rows.Select(row => row.Label)]).Time(time).Y.MajorGridlineStyle = OxyPlot.LineStyle.None;
                chart.Height -= 22;
                foreach ((int k, (_, int[] units)) in rows.Index())
                {
                    EventTimes(chart, panel, time, units, -k);
                }
            });
    }

    private static string? Start(Panel panel, int unit) =>
        panel.FirstTreated[unit] == Panel.Never ? null : panel.PeriodName(panel.FirstTreated[unit]);

    private static double Mean(Panel panel, int[] units, int period)
    {
        (double Outcome, double Weight)[] cells =
        [
            .. units.Select(unit => (panel.Outcomes(unit)[period], panel.Content.Weights?.Values[(unit * panel.PeriodCount) + period] ?? 1))
                .Where(cell => double.IsFinite(cell.Item1 + cell.Item2)),
        ];
        return cells.Sum(cell => cell.Weight * cell.Outcome) / cells.Sum(cell => cell.Weight);
    }

    private static double[] Seen(Panel panel, int[] units, int period) =>
        [.. units.Select(unit => panel.Outcomes(unit)[period]).Where(double.IsFinite)];

    private static IEnumerable<(double, double)> Path(Panel panel, TimeScale time, double[] values) =>
        panel.Periods.Select((period, t) => (time[period], values[t]));

    /// <summary>A line for each of a few units, and the middle four fifths of many.</summary>
    private static void Crowd(Chart chart, Panel panel, TimeScale time, int[] units, int most, Pen pen, string name)
    {
        if (units.Length <= most)
        {
            Array.ForEach(
                units, unit => chart.Line(Path(panel, time, [.. panel.Outcomes(unit)]), pen.Faded(0.35) with { Width = 1 }, name));
            return;
        }

        chart.Band(
            panel.Periods.Select((period, t) => (Place: time[period], Values: Seen(panel, units, t)))
                .Select((double, double?, double?) (column) =>
                (column.Place, ArrayStatistics.QuantileInplace(column.Values, 0.1), ArrayStatistics.QuantileInplace(column.Values, 0.9))),
            pen.Faded(0.18),
            $"{name}, middle 80%");
    }

    /// <summary>A box for each run of periods in which the units are alike. Where none is observed it is left blank.</summary>
    private static void EventTimes(Chart chart, Panel panel, TimeScale time, int[] units, double height)
    {
        (string Name, Pen Pen)? State(int t) =>
            units.Where(unit => panel.IsComplete(unit, t)).Select(unit => panel.Statuses(unit)[t]).Distinct().ToArray() switch
            {
                [] => null,
                [Status.On] => ("Treated", Pen.Treated),
                [Status.Off] => ("Untreated", Pen.Guide.Faded(0.22)),
                _ => ("Some treated", Pen.Treated.Faded(0.5)),
            };

        (string Name, Pen Pen)?[] states = [.. Enumerable.Range(0, panel.PeriodCount).Select(State)];
        for (int from = 0, to = 1; from < states.Length; from = to++)
        {
            while (to < states.Length && states[to] == states[from])
            {
                to++;
            }

            if (states[from] is var (name, pen))
            {
                double end = to < states.Length ? time.Before(panel.Periods[to]) : time.Last + (time.Step / 2);
                chart.Box(time.Before(panel.Periods[from]), end, height - 0.4, height + 0.4, pen, name);
            }
        }
    }
}
