using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.SyntheticControls;

/// <summary>Takes the covariates out of the outcomes by one regression, before any weights are fitted.</summary>
internal sealed class CovariateRegression(BlockPlan plan)
{
    private readonly double[] _cellWeights = new double[plan.Panel.Content.Outcomes.Length];
    private readonly PanelRegression _regression = new(
        plan.Panel.UnitCount,
        plan.Panel.PeriodCount,
        [.. plan.Panel.Content.Covariates.Select(covariate => covariate.Values)],
        plan.Estimator.CovariateMethod == CovariateMethod.Pooled ? null : FixedEffects(plan));

    private CovariateMethod Method => plan.Estimator.CovariateMethod;

    /// <summary>Refuses a covariate whose coefficient the whole panel cannot tell.</summary>
    public void Check()
    {
        Panel panel = plan.Panel;
        if (Method == CovariateMethod.Projected && panel.UnitCount - panel.Treated.Length < 2)
        {
            throw new DesignException(
                "no-control",
                "--covariate-method projected needs at least two never-treated units. Use --covariate-method untreated.");
        }

        Fit(new Draw(panel.UnitCount));
        _regression.RequireIdentified(panel.Content.Covariates, Method switch
        {
            CovariateMethod.Projected => "among the never-treated units",
            CovariateMethod.Untreated => "among the untreated cells",
            _ => "in the panel",
        });
    }

    /// <summary>Writes the coefficients and the net outcomes of a draw; false if it cannot tell a coefficient.</summary>
    public bool Adjust(Draw draw, Span<double> coefficients, Span<double> net)
    {
        Fit(draw);
        plan.Panel.NetOfCovariates(_regression.Coefficients, net);
        bool any = false;
        for (int k = 0; k < coefficients.Length; k++)
        {
            coefficients[k] = _regression.IsDropped(k) ? double.NaN : _regression.Coefficients[k];
            any |= double.IsFinite(coefficients[k]);
        }

        return any;
    }

    /// <summary>Where subgroups have their own controls by default, they have their own period effects too.</summary>
    private static TwoWayEffects FixedEffects(BlockPlan plan)
    {
        (Panel panel, int periods) = (plan.Panel, plan.Panel.PeriodCount);
        if (!panel.HasStrata() || plan.Estimator.SubgroupWeights != SubgroupWeights.Auto)
        {
            return new TwoWayEffects(panel.UnitCount, periods);
        }

        int[] strata = [.. Enumerable.Range(0, panel.UnitCount).Select(panel.StratumOf)], distinct = [.. strata.Distinct().Order()];
        int[] PatternOf(int place) =>
            [.. Enumerable.Range(0, periods).Select(t => place == 0 ? Indicators.None : ((place - 1) * periods) + t)];
        var indicators = new Indicators(
            (distinct.Length - 1) * periods,
            [.. Enumerable.Range(0, distinct.Length).Select(PatternOf)],
            [.. strata.Select(own => Array.BinarySearch(distinct, own))]);
        return new TwoWayEffects(panel.UnitCount, periods, indicators);
    }

    private void Fit(Draw draw)
    {
        Panel panel = plan.Panel;
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            int start = panel.FirstTreated[draw.Roles[unit]];
            int used = start == Panel.Never ? panel.PeriodCount : Method switch
            {
                CovariateMethod.Projected => 0,
                CovariateMethod.Untreated => plan.FirstResponses[start],
                _ => panel.PeriodCount,
            };
            Span<double> row = _cellWeights.AsSpan(unit * panel.PeriodCount, panel.PeriodCount);
            row.Clear();
            row[..used].Fill(draw.Counts[unit] * plan.Weights[draw.Roles[unit]]);
        }

        _regression.Fit(panel.Content.Outcomes, _cellWeights);
    }
}
