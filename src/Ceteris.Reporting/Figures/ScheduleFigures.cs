using Ceteris.Experiments;
using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using OxyPlot;

namespace Ceteris.Reporting.Figures;

/// <summary>The schedules of planned experiments.</summary>
internal static class ScheduleFigures
{
    private const string Name = "schedule";
    private const int MostRows = 8, PeriodsInRow = 120, MostMarkedPeriods = 60;

    /// <summary>A long schedule wraps onto several rows, as text does.</summary>
    public static Plot Of(SwitchbackPlan plan)
    {
        int periods = plan.Design.Periods, rows = Math.Min(MostRows, (periods + PeriodsInRow - 1) / PeriodsInRow);
        int width = (periods + rows - 1) / rows;
        string Label(int row) => $"{Phrase.Whole((row * width) + 1)} to {Phrase.Whole(Math.Min(periods, (row + 1) * width))}";
        return new Plot(
            Name,
            "The switchback schedule",
            $"A coin is flipped {Phrase.Count(plan.Points.Count, "time")} in {Phrase.Count(periods, "period")}, and treatment is on in " +
            $"{Phrase.Whole(plan.Treated.Count(on => on))} of those periods.",
            plan.Schedule,
            chart =>
            {
                chart.Rows([.. Enumerable.Range(0, rows).Select(Label)]).Time(TimeScale.Counting(1, width))
                    .Titles(rows > 1 ? "Period within the row" : "Period").Y.MajorGridlineStyle = LineStyle.None;
                chart.Height += 24;
                for (int start = 0, end = 1; end <= periods; end++)
                {
                    if (end == periods || end % width == 0 || plan.Treated[end] != plan.Treated[start])
                    {
                        (int row, int place) = Math.DivRem(start, width);
                        (Pen pen, string name) = plan.Treated[start] ? (Pen.Treated, "On") : (Pen.Guide.Faded(0.25), "Off");
                        chart.Box(place + 0.5, place + end - start + 0.5, -row - 0.3, -row + 0.2, pen, name);
                        start = end;
                    }
                }

                chart.Dots(
                    plan.Points.Where(_ => width <= 2 * PeriodsInRow)
                        .Select(point => (((point - 1) % width) + 0.5, 0.36 - ((point - 1) / width), 1.7)),
                    Pen.Ink,
                    "Coin flip");
            });
    }

    public static Plot Of(RolloutPlan plan)
    {
        IReadOnlyList<double>? Shares(string design) => plan.Precisions.FirstOrDefault(row => row.Design == design)?.Fractions;
        return new Plot(
            Name,
            "The roll-out schedule",
            $"The treated share rises from {Phrase.Percent(plan.Fractions[0])} to {Phrase.Percent(plan.Fractions[^1])} over " +
            $"{Phrase.Count(plan.Design.Periods, "period")}.",
            new Results.ResultTable(["time", "fraction"], plan.Fractions.Select(object?[] (fraction, t) => [t + 1, fraction])),
            chart => Frame(chart, plan.Design.Periods)
                .Line(Steps(Shares("fifty-fifty")!), Pen.Guide with { Dash = LineStyle.Dot, Width = 1.5 }, "Fifty-fifty")
                .Line(Steps(Shares("before-and-after")!), Pen.Guide with { Dash = LineStyle.Dash, Width = 1.5 }, "Before and after")
                .Line(Steps(plan.Fractions), Pen.Treated, "Optimal")
                .Dots(Marks(Shares("assigned") ?? [], plan.Design.Periods), Pen.Ink, "Assigned"));
    }

    public static Plot Of(AdaptiveStep step)
    {
        double[] shares = step.History.Numbers("fraction");
        return new Plot(
            Name,
            "The adaptive schedule",
            $"The experiment {(step.Stop ? "stopped after" : "has run for")} {step.PeriodsRun} of at most {step.Design.Periods} periods, " +
            $"and the treated share {(step.Stop ? "ended at" : "is next")} {Phrase.Percent(shares[^1])}.",
            step.History,
            chart =>
            {
                Frame(chart, step.Design.Periods)
                    .Line(Steps(RolloutProgram.Linear(step.Design.Periods)), Pen.Guide with { Dash = LineStyle.Dash }, "Without adapting")
                    .Line(Steps(shares[..step.PeriodsRun]), Pen.Treated, step.PeriodsRun > 0 ? "So far" : null)
                    .Dots(step.Stop ? [] : [(shares.Length, 100 * shares[^1], 4)], Pen.Treated, "Next period");
                if ((step.Stop ? step.PeriodsRun : step.ExpectedPeriods) is { } end)
                {
                    chart.Upright(end + 0.5, Pen.Estimate with { Width = 1.5 }, step.Stop ? "Stopped" : "Expected end");
                }
            });
    }

    private static Chart Frame(Chart chart, int periods)
    {
        chart.Y.Cover(0);
        chart.Y.Cover(100);
        return chart.Time(TimeScale.Counting(1, periods)).Titles("Period", "Treated units (%)");
    }

    private static IEnumerable<(double, double)> Steps(IEnumerable<double> shares) =>
        shares.SelectMany((share, t) => new[] { (t + 0.5, 100 * share), (t + 1.5, 100 * share) });

    private static IEnumerable<(double, double, double)> Marks(IEnumerable<double> shares, int periods) =>
        shares.Select((share, t) => (t + 1.0, 100 * share, periods <= MostMarkedPeriods ? 3 : 1.2));
}
