using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>How well the treated units and the controls overlap, and how alike a method makes them.</summary>
internal static class BalanceFigures
{
    private const int Bins = 40, MostRows = 40, MostPanes = 8;

    /// <summary>The two groups' propensity scores, as histograms above and below one axis.</summary>
    public static Plot? Overlap(Estimate estimate)
    {
        if (estimate.Get(Detail.UnitScores) is not { } units)
        {
            return null;
        }

        ILookup<bool, double> scores =
            units.Numbers("treated").Zip(units.Numbers("score")).ToLookup(row => row.First > 0, row => row.Second);
        double top = Math.Min(1, Math.Ceiling(10 * scores.Max(group => group.Max())) / 10), width = top / Bins;
        int[] Counts(bool treated)
        {
            Dictionary<int, int> counts = scores[treated].CountBy(score => Math.Min(Bins - 1, (int)(score / width))).ToDictionary();
            return [.. Enumerable.Range(0, Bins).Select(bin => counts.GetValueOrDefault(bin))];
        }

        (int[] above, int[] below) = (Counts(true), Counts(false));
        return new Plot(
            "overlap",
            "Overlap of the propensity scores",
            $"The treated units' scores {Wording.Range(scores[true])}, and the controls' {Wording.Range(scores[false])}. " +
            "A bar with none opposite it holds units that have no counterpart in the other group.",
            new ResultTable(
                ["fromScore", "toScore", "treated", "controls"],
                above.Select(object?[] (count, bin) => [bin * width, (bin + 1) * width, count, below[bin]])),
            chart =>
            {
                chart.Titles("Estimated chance of treatment", "Units, on a log scale").Level(0, Pen.Guide);
                chart.Y.Labels = Ticks(above, 1).Concat(Ticks(below, -1)).ToDictionary();
                for (int bin = 0; bin < Bins; bin++)
                {
                    (double left, double right) = ((bin + 0.06) * width, (bin + 0.94) * width);
                    chart.Box(left, right, 0, Height(above[bin]), Pen.Treated, bin == 0 ? "Treated" : null)
                        .Box(left, right, -Height(below[bin]), 0, Pen.Estimate, bin == 0 ? "Controls" : null);
                }
            });
    }

    /// <summary>Each variable's standardised gap before and after weighting.</summary>
    public static Plot? Covariates(Estimate estimate)
    {
        if (estimate.Get(Detail.CovariateBalance) is not { } table)
        {
            return null;
        }

        (string Name, double Before, double After)[] all =
            [.. table.Texts("variable").Zip(table.Numbers("gapBefore"), table.Numbers("gapAfter"))];
        (string Name, double Before, double After)[] shown = [.. all.OrderByDescending(row => Math.Abs(row.Before)).Take(MostRows)];
        return new Plot(
            "balance",
            "Balance",
            $"The largest gap between the groups is {Phrase.Rough(all.Max(row => Math.Abs(row.Before)))} standard deviations before " +
            $"weighting, and {Phrase.Rough(all.Max(row => Math.Abs(row.After)))} after it." +
            (shown.Length < all.Length ? $" The {MostRows} variables that differed most are drawn." : ""),
            table,
            chart => chart.Rows([.. shown.Select(row => row.Name)]).Titles("Treated less controls, in standard deviations")
                .Upright(0, Pen.Guide)
                .Dots(shown.Select((row, k) => (row.Before, (double)-k, 4.5)), Pen.Treated, "Before weighting", KeyShape.Cross)
                .Dots(shown.Select((row, k) => (row.After, (double)-k, 4.5)), Pen.Estimate, "After weighting"));
    }

    /// <summary>For each variable, the gap between switchers and their matched sets in the periods before the switch.</summary>
    public static Plot? Lags(Estimate estimate)
    {
        if (estimate.Get(Detail.LagBalance) is not { } table)
        {
            return null;
        }

        (string[] names, double[] times) = (table.Texts("variable"), table.Numbers("eventTime"));
        (string, Pen, string)[] lines = [("gapBefore", Pen.Treated, "Same history"), ("gapAfter", Pen.Estimate, "Refined")];
        void Draw(Chart chart, string name)
        {
            chart.Heading(name).Titles("Periods from the switch", "Standardised gap").Level(0, Pen.Guide);
            chart.X.Labels = times.Where(time => time < 0).Distinct().ToDictionary(time => time, Phrase.Exact);
            foreach ((string column, Pen pen, string key) in lines)
            {
                (double Time, double Gap)[] points =
                    [.. times.Zip(table.Numbers(column)).Where(
                        (point, row) => names[row] == name && point.First < 0 && double.IsFinite(point.Second))];
                chart.Line(points, pen, key).Dots(points.Select(point => (point.Time, point.Gap, 3.5)), pen);
            }
        }

        return new Plot(
            "balance",
            "Balance before the switch",
            "Each chart shows how far the switchers' values lie from those of their controls: of all with the same treatment history, " +
            "and of the refined sets. A steady gap is differenced out, and one that drifts speaks against parallel trends.",
            table,
            [.. names.Distinct().Take(MostPanes).Select(Action<Chart> (name) => chart => Draw(chart, name))]);
    }

    /// <summary>A log scale keeps a few controls in sight beside thousands, and those few decide the overlap.</summary>
    private static double Height(double count) => Math.Log10(1 + count);

    private static IEnumerable<(double Place, string Label)> Ticks(int[] counts, int sign) => Enumerable.Range(0, 9)
        .Select(power => Math.Pow(10, power)).Where(count => count <= counts.Max())
        .Select(count => (sign * Height(count), Phrase.Whole((long)count)));
}
