using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>What every method that adjusts for covariates does with them.</summary>
internal static class CovariateChecks
{
    /// <summary>Refuses a covariate that a fitted regression dropped; <paramref name="among"/> says on which cells.</summary>
    public static void RequireIdentified(this PanelRegression regression, Variable[] covariates, string among, bool exceptLevels = false)
    {
        foreach ((int k, Variable covariate) in covariates.Index()
            .Where(entry => regression.IsDropped(entry.Index) && !(exceptLevels && entry.Item.IsLevel)))
        {
            throw regression.IsAbsorbed(k)
                ? new DesignException(
                    Codes.CovariateAbsorbed,
                    $"Covariate {Phrase.Quote(covariate.Name)} varies only by unit or only by period, or not at all, {among}, " +
                    $"so the fixed effects absorb it. Remove it from {Opt.Covariates}.")
                { Column = covariate.Name }
                : new DesignException(
                    Codes.CovariateCollinear,
                    $"Covariate {Phrase.Quote(covariate.Name)} repeats a combination of those before it " +
                    $"({Phrase.List(covariates[..k].Select(other => other.Name))}) {among}. Remove it from {Opt.Covariates}.")
                { Column = covariate.Name };
        }
    }

    /// <summary>Refuses a covariate that is constant or repeats others, for a method with no unit effects to sweep out.</summary>
    public static void RequireDistinctCovariates(this Panel panel)
    {
        Variable[] covariates = panel.Content.Covariates;
        if (covariates.Length > 0)
        {
            var pooled = new PanelRegression(panel.PeriodCount, [.. covariates.Select(x => x.Values)], new Intercept());
            pooled.Weigh(panel.RegressionWeights());
            pooled.RequireIdentified(covariates, "in the panel");
        }
    }

    /// <summary>Writes the outcomes less the covariates times their coefficients.</summary>
    public static void NetOfCovariates(this Panel panel, ReadOnlySpan<double> coefficients, Span<double> net)
    {
        panel.Content.Outcomes.CopyTo(net);
        for (int k = 0; k < coefficients.Length; k++)
        {
            Kernels.AddScaled(net, -coefficients[k], panel.Content.Covariates[k].Values);
        }
    }
}
