using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>The effects that a method gives beside the main one: spillovers, and those on other outcomes.</summary>
internal static class SideEffectFigures
{
    private const int MostUnits = 40;

    public static Plot? Spillovers(Estimate estimate)
    {
        if (estimate.Get(Detail.Spillovers) is not { } table)
        {
            return null;
        }

        IEnumerable<(string Unit, Effect Effect)> all = table.Texts("unit").Zip(Effects(table));
        return EffectFigures.SideBySide(
            "spillovers",
            table.Rows.Count > MostUnits ? $"The {MostUnits} largest spillovers" : "The spillover on each exposed unit",
            "unit",
            estimate,
            [.. all.OrderByDescending(row => Math.Abs(row.Effect.Value)).Take(MostUnits).OrderBy(row => row.Effect.Value)]);
    }

    public static Plot? SpilloverPaths(Estimate estimate) => estimate.Get(Detail.SpilloverPaths) is not { } table ? null : Paths(
        "spillover-paths", "The spillover over time", $"Spillover on {estimate.Panel.Outcome}", estimate, table);

    /// <summary>Each outcome has its own units, and so its own plot.</summary>
    public static IEnumerable<Plot> OutcomePaths(Estimate estimate) => estimate.Get(Detail.OutcomePaths) is not { } table ? [] :
        table.Rows.Chunk(estimate.Panel.Periods).Select((rows, k) => Paths(
            FormattableString.Invariant($"other-outcome-{k + 1}"),
            $"The effect on {rows[0][0]}",
            $"Effect on {rows[0][0]}",
            estimate,
            Detail.OutcomePaths.Of(rows.Select(row => row.ToArray()))));

    private static IEnumerable<Effect> Effects(ResultTable table)
    {
        static double? Known(double value) => double.IsFinite(value) ? value : null;
        return table.Numbers("estimate").Zip(table.Numbers("lower"), table.Numbers("upper"))
            .Select(row => new Effect(row.First) { Lower = Known(row.Second), Upper = Known(row.Third) });
    }

    /// <summary>One path with its interval, or several with their mean. The table has each path's periods in turn.</summary>
    private static Plot Paths(string name, string title, string axis, Estimate estimate, ResultTable table)
    {
        Panel panel = estimate.Panel.Source;
        var time = new TimeScale(panel.Periods);
        double[] places = [.. panel.Periods.Select(period => time[period])];
        Effect[][] paths = [.. Effects(table).Chunk(places.Length)];
        double[] mean = [.. places.Select((_, t) => paths.Average(path => path[t].Value))];
        string start = panel.PeriodName(panel.Starts[0]);
        return new Plot(
            name,
            title,
            $"From {start} on, the mean{(paths.Length > 1 ? $" over {Phrase.Count(paths.Length, "unit")}" : "")} is " +
            $"{Phrase.Rough(mean[panel.Starts[0]..].Average())}. Before that there is no effect, so the gaps show the error of the fit.",
            table,
            chart =>
            {
                chart.Time(time).Titles(null, axis).Level(0, Pen.Guide).Upright(places[panel.Starts[0]], Pen.Treated, "Treatment starts");
                if (paths is [var only])
                {
                    chart.Band(
                        places.Zip(only, (place, gap) => (place, gap.Lower, gap.Upper)),
                        Pen.Estimate.Faded(0.2),
                        $"{Phrase.Percent(estimate.Inference.Level)} interval");
                }

                foreach (Effect[] path in paths.Length > 1 ? Sample.Evenly(paths, MostUnits) : [])
                {
                    chart.Line(places.Zip(path, (place, gap) => (place, gap.Value)), Pen.Crowd, "Each exposed unit");
                }

                chart.Line(places.Zip(mean), Pen.Estimate, paths.Length > 1 ? "Their mean" : "Estimate");
            });
    }
}
