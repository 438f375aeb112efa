using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.SyntheticControls;

/// <summary>Takes the covariates out of the outcomes by one regression, before any weights are fitted.</summary>
internal sealed class CovariateRegression(BlockPlan plan)
{
    private readonly double[] _cellWeights = new double[plan.Panel.Content.Outcomes.Length];
    private readonly PanelRegression _regression = new(
        plan.Panel.PeriodCount, [.. plan.Panel.Content.Covariates.Select(covariate => covariate.Values)], FixedEffects(plan));

    private CovariateMethod Method => plan.Estimator.CovariateMethod;

    /// <summary>Refuses a covariate whose coefficient the whole panel cannot tell.</summary>
    public void Check()
    {
        Panel panel = plan.Panel;
        if (Method == CovariateMethod.Projected && panel.UnitCount - panel.Treated.Length < 2)
        {
            throw new DesignException(
                Codes.NoControl,
                $"{Opt.CovariateMethod:projected} needs at least two never-treated units. Use {Opt.CovariateMethod:untreated}.");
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
    private static IFixedEffects FixedEffects(BlockPlan plan)
    {
        Panel panel = plan.Panel;
        if (plan.Estimator.CovariateMethod == CovariateMethod.Pooled)
        {
            return new Intercept();
        }

        IEnumerable<int[]> strata = Enumerable.Range(0, panel.UnitCount).GroupBy(panel.StratumOf).Select(units => units.ToArray());
        return panel.HasStrata() && plan.Estimator.SubgroupWeights == SubgroupWeights.Auto
            ? new StratifiedEffects([.. strata], panel.PeriodCount)
            : new TwoWayEffects(panel.UnitCount, panel.PeriodCount);
    }

    private void Fit(Draw draw)
    {
        Panel panel = plan.Panel;
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            int start = panel.FirstTreated[draw.TreatedAs[unit]];
            int used = start == Panel.Never ? panel.PeriodCount : Method switch
            {
                CovariateMethod.Projected => 0,
                CovariateMethod.Untreated => plan.FirstResponses[start],
                _ => panel.PeriodCount,
            };
            Span<double> row = _cellWeights.AsSpan(unit * panel.PeriodCount, panel.PeriodCount);
            row.Clear();
            row[..used].Fill(draw.Counts[unit] * plan.Weights[draw.TreatedAs[unit]]);
        }

        _regression.Fit(panel.Content.Outcomes, _cellWeights);
    }
}
