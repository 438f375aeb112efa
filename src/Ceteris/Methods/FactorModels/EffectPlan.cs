using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>What a factor model's tables hold: imputed effects or one constant effect, then coefficients and tests.</summary>
internal sealed class EffectPlan
{
    private const int None = EffectCell.None;

    public EffectPlan(FactorEstimator estimator, Sample whole)
    {
        Panel panel = whole.Data.Panel;
        List<Term> terms = [.. panel.Content.Covariates.Select(covariate => new Term(covariate.Name))];
        if (estimator.Scope == FitScope.All)
        {
            Layout = new EffectLayout
            {
                Cells = [new EffectCell(None, None, None, Treated: true)],
                Members = [panel.Treated],
                Terms = terms,
            };
            return;
        }

        Imputed = new ImputedEffects(panel, terms, imputable: (_, t) => whole.UnitsIn[t] > 0);
        Layout = Imputed.Layout;
        HoldOuts.AddRange(HoldOut.Around(panel, Layout, estimator.PlaceboPeriods, estimator.CarryoverPeriods));
        terms.AddRange(HoldOuts.Select(test => new Term(test.Gap.Name, IsCoefficient: false)));
    }

    public EffectLayout Layout { get; }

    /// <summary>Nothing if the model fits a constant effect.</summary>
    public ImputedEffects? Imputed { get; }

    public List<HoldOut> HoldOuts { get; } = [];
}
