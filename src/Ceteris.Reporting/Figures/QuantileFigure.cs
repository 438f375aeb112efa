using Ceteris.Checks;
using Ceteris.Messages;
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
        string description =
            $"From quantile {Phrase.Exact(quantiles[0])} to {Phrase.Exact(quantiles[^1])}, the effects {Wording.Range(effects)}. " +
            "Each compares two distributions, and is not the effect on any one unit." +
            (estimate.Att.StandardError is null ? "" : " The simultaneous band covers all quantiles at once.");
        return new Plot("quantile-effects", "The effect across the distribution", description, table, chart => chart
            .Titles($"Quantile of {estimate.Panel.Outcome}", $"Effect on {estimate.Panel.Outcome}").Curve(estimate, table, "quantile")
            .Level(estimate.Att.Value, BandedCurve.Average, "Average effect"));
    }
}
