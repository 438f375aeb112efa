using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>The factors, the loadings and the cross-validation of any method whose details hold them, after Xu (2017).</summary>
internal static class FactorFigures
{
    private const int MostFactors = 6, MostDots = 1500, MostLabels = 12;

    public static Plot? Factors(Estimate estimate)
    {
        if (estimate.Get(Detail.FactorPaths) is not { Columns.Count: > 1, Rows.Count: > 1 } table)
        {
            return null;
        }

        Dictionary<string, Period> periods =
            estimate.Panel.Source.Periods.DistinctBy(period => period.Label).ToDictionary(period => period.Label);
        var time = new TimeScale(estimate.Panel.Source.Periods);
        string[] factors = [.. table.Columns.Except(Detail.FactorPaths.Columns)];
        int count = factors.Length;
        return new Plot(
            "factors",
            "The latent factors",
            $"The model has {Phrase.Count(count, "factor")}{(count > MostFactors ? $", and the first {MostFactors} are drawn" : "")}. " +
            "A factor is a path that units follow to different degrees. Its sign and scale are arbitrary.",
            table,
            [.. factors.Take(MostFactors).Select(Action<Chart> (column, k) => chart => chart.Heading($"Factor {k + 1}").Time(time)
                .Level(0, Pen.Guide)
                .Line(table.Texts("period").Select(label => time[periods[label]]).Zip(table.Numbers(column)), Pen.Estimate))]);
    }

    public static Plot? Loadings(Estimate estimate)
    {
        if (estimate.Get(Detail.Loadings) is not { } table || !table.Columns.Contains("factor1"))
        {
            return null;
        }

        bool flat = !table.Columns.Contains("factor2");
        (double[] first, double[] isTreated, string[] names) = (table.Numbers("factor1"), table.Numbers("treated"), table.Texts("unit"));
        double[] second = flat ? [.. isTreated.Select(flag => flag - 1)] : table.Numbers("factor2");
        ILookup<bool, (double X, double Y, string Name)> units = Enumerable.Range(0, names.Length)
            .Where(i => double.IsFinite(first[i] + second[i]))
            .ToLookup(i => isTreated[i] != 0, i => (first[i], second[i], names[i]));
        if (!units[false].Any())
        {
            return null;
        }

        (double least, double most) = (units[false].Min(unit => unit.X), units[false].Max(unit => unit.X));
        (double X, double Y)[] hull = flat
            ? [(least, -1.4), (most, -1.4), (most, 0.4), (least, 0.4)]
            : ConvexHull.Of(units[false].Select(unit => (unit.X, unit.Y)));
        (double X, double Y, string Name)[] outside = [.. units[true].Where(unit => !ConvexHull.Contains(hull, (unit.X, unit.Y)))];
        return new Plot(
            "loadings",
            "The units' loadings",
            $"On the first {(flat ? "factor" : "two factors")}, {Phrase.Whole(outside.Length)} of " +
            $"{Phrase.Count(units[true].Count(), "treated unit")} " +
            $"{(outside.Length == 1 ? "lies" : "lie")} outside the hull of the controls, where a counterfactual is an extrapolation.",
            table,
            chart => (flat ? chart.Rows(["Treated", "Controls"]) : chart).Titles("Loading on factor 1", flat ? null : "Loading on factor 2")
                .Dots(Sample.Evenly([.. units[false]], MostDots).Select(unit => (unit.X, unit.Y, 2.5)), Pen.Guide.Faded(0.6), "Controls")
                .Dots(Sample.Evenly([.. units[true]], MostDots).Select(unit => (unit.X, unit.Y, 4.0)), Pen.Treated, "Treated")
                .Shape(hull, Pen.Estimate.Faded(0.12), "Hull of the controls").Labels(outside.Union(units[true]).Take(MostLabels)));
    }

    public static Plot? CrossValidation(Estimate estimate)
    {
        if (estimate.Get(Detail.CrossValidation) is not { Rows.Count: > 1 } table)
        {
            return null;
        }

        string setting = table.Columns.Except(Detail.CrossValidation.Columns).First();
        bool counts = setting == Detail.Factors.Name;
        double Place(double value) => counts ? value : Math.Log10(value);
        (double X, double Y)[] curve =
            [.. table.Numbers(setting).Select(Place).Zip(table.Numbers("error")).Where(point => double.IsFinite(point.First)).Order()];
        double? chosen = estimate.Get(Detail.Lambda) ?? estimate.Get(Detail.Factors) ?? estimate.Get(Detail.Groups);
        return new Plot(
            "cross-validation",
            "Cross-validation",
            $"The error in predicting outcomes that were held out, at each value of {setting}." +
            (chosen is { } value ? $" The choice was {Phrase.Rough(value)}." : ""),
            table,
            chart =>
            {
                chart.Height = 260;
                if (counts)
                {
                    chart.Time(TimeScale.Counting((int)curve[0].X, (int)curve[^1].X));
                }

                chart.Titles(counts ? "Number of factors" : $"Logarithm of {setting}, base 10", "Prediction error")
                    .Line(curve, Pen.Estimate).Dots(curve.Select(point => (point.X, point.Y, 3.0)), Pen.Estimate);
                if (chosen is { } best && double.IsFinite(Place(best)))
                {
                    chart.Upright(Place(best), Pen.Treated, "Chosen");
                }
            });
    }
}
