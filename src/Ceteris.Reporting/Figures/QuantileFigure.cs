using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>The effects across the outcome's distribution, against the mean effect.</summary>
internal static class QuantileFigure
{
    public static Plot? Of(Estimate estimate)
    {
        if (estimate.Get(Detail.QuantileEffects) is not { Rows.Count: > 1 } table)
        {
            return null;
        }

        double[] quantiles = table.Numbers("quantile"), effects = table.Numbers("estimate");
        IEnumerable<(double, double?, double?)> Between(string lower, string upper) =>
            quantiles.Zip(table.Numbers(lower), table.Numbers(upper)).Select(row => (row.First, Known(row.Second), Known(row.Third)));
        string level = Phrase.Percent(estimate.Inference.Level);
        string description =
            $"From quantile {Phrase.Exact(quantiles[0])} to {Phrase.Exact(quantiles[^1])}, the effects {Wording.Range(effects)}. " +
            "Each compares two distributions, and is not the effect on any one unit." +
            (estimate.Att.StandardError is null ? "" : " The simultaneous band covers all quantiles at once.");
        return new Plot("quantile-effects", "The effect across the distribution", description, table, chart => chart
            .Titles($"Quantile of {estimate.Panel.Outcome}", $"Effect on {estimate.Panel.Outcome}").Level(0, Pen.Guide)
            .Dots(
                quantiles.Zip(effects, (quantile, effect) => (quantile, effect, quantiles.Length > 30 ? 2 : 3.5)), Pen.Estimate, "Estimate")
            .Line(quantiles.Zip(effects), Pen.Estimate with { Width = 1.5 })
            .Band(Between("lower", "upper"), Pen.Estimate.Faded(0.28), $"{level} interval")
            .Band(Between("bandLower", "bandUpper"), Pen.Estimate.Faded(0.13), $"{level} simultaneous band")
            .Level(estimate.Att.Value, Pen.Treated with { Dash = OxyPlot.LineStyle.Dash }, "Average effect"));
    }

    private static double? Known(double value) => double.IsNaN(value) ? null : value;
}
