using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>A test of untreated cells that a second fit does not see (Liu, Wang and Xu, 2024).</summary>
/// <param name="Name">Its name in the result's details.</param>
/// <param name="Hidden">The cells, by unit and period.</param>
internal sealed record HoldOut(string Name, bool[] Hidden);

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
            Layout = new EffectLayout { Cells = [new EffectCell(None, None, None, Treated: true)], Members = [panel.Treated], Terms = terms };
            return;
        }

        Imputed = new ImputedEffects(panel, terms, imputable: (_, t) => whole.UnitsIn[t] > 0);
        Layout = Imputed.Layout;
        if (estimator.PlaceboPeriods is { } before)
        {
            HoldOuts.Add(Hide(panel, "placeboTest", "--placebo-periods", cell => cell.EventTime < 0 && cell.EventTime >= -before));
        }

        if (estimator.CarryoverPeriods is { } after)
        {
            HoldOuts.Add(Hide(panel, "carryoverTest", "--carryover-periods", cell => cell.ExitTime >= 0 && cell.ExitTime < after));
        }

        terms.AddRange(HoldOuts.Select(test => new Term(test.Name, IsCoefficient: false)));
    }

    public EffectLayout Layout { get; }

    /// <summary>Nothing if the model fits a constant effect.</summary>
    public ImputedEffects? Imputed { get; }

    public List<HoldOut> HoldOuts { get; } = [];

    private HoldOut Hide(Panel panel, string name, string option, Func<EffectCell, bool> wanted)
    {
        var hidden = new bool[panel.UnitCount * panel.PeriodCount];
        foreach ((int index, EffectCell cell) in Layout.Cells.Index().Where(entry => wanted(entry.Item)))
        {
            Array.ForEach(Layout.Members[index], unit => hidden[(unit * panel.PeriodCount) + cell.Period] = true);
        }

        return hidden.Contains(true) ? new HoldOut(name, hidden) : throw new DesignException(
            "nothing-to-hold-out",
            $"{option} hides untreated periods next to a switch of treatment, but no unit is seen in such a period" +
            $"{(panel.Design == PanelDesign.Switching ? "" : ", and treatment never switches off")}. Leave it out.");
    }
}
