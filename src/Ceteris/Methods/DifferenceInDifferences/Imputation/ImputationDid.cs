using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Borusyak, Jaravel and Spiess (2024): fits unit and period effects to the untreated cells, and imputes the treated ones.
/// Treatment may switch off, if it leaves no trace.
/// </summary>
public sealed record ImputationDid : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "imputation";

    /// <summary>Whether each unit also has a linear trend in the periods' values.</summary>
    public bool UnitTrends { get; init; }

    /// <summary>The number of periods before treatment in the pre-trend test; by default five, or as many as the data allow.</summary>
    public int? Leads { get; init; }

    /// <summary>If set, a second fit hides this many periods before each start of treatment, and its mean gap in them is tested.</summary>
    public int? PlaceboPeriods { get; init; }

    /// <summary>If set, a second fit hides this many periods after each end of treatment, and its mean gap in them is tested.</summary>
    public int? CarryoverPeriods { get; init; }

    internal override string Title => "Imputation from two-way fixed effects";

    internal override Traits Traits => base.Traits | Traits.Switching | Traits.ExactStarts;

    internal override bool SharesFitAmongSubgroups => true;

    internal override void ValidateOptions()
    {
        RequireAtLeast(0, Leads, "--leads");
        RequireAtLeast(1, PlaceboPeriods, "--placebo-periods");
        RequireAtLeast(1, CarryoverPeriods, "--carryover-periods");
    }

    internal override Fields Settings() => new Fields().With("unitTrends", UnitTrends).With("leads", Leads)
        .With("placeboPeriods", PlaceboPeriods).With("carryoverPeriods", CarryoverPeriods);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        InvalidOptionException.ThrowUnless(
            BalancedThrough is null || panel.Design != PanelDesign.Switching,
            "--balanced-through holds cohorts fixed, so it needs treatment that stays on.");
        Panel seen = panel.Observed();
        int UntreatedCells(Panel of, int unit) =>
            Enumerable.Range(0, of.PeriodCount).Count(t => of.Statuses(unit)[t] == Status.Off && of.IsComplete(unit, t));
        bool Lacks(Panel of, int unit, int cells) => of.FirstTreated[unit] != Panel.Never && UntreatedCells(of, unit) < cells;
        if (seen.Treated.All(unit => Lacks(seen, unit, UnitTrends ? 2 : 1)))
        {
            throw new DesignException(
                "no-pre-period",
                $"{Name} needs {(UnitTrends ? "two untreated periods for a unit's trend" : "an untreated period for a unit's effect")}, " +
                $"but no treated unit has that.\nAdd earlier periods{(UnitTrends ? ", or leave out --unit-trends" : "")}. " +
                "Repeated cross-sections need callaway-santanna or wooldridge.");
        }

        Panel kept = seen.Without(unit => Lacks(seen, unit, 1), "always-treated-dropped", "with no untreated period");
        panel = !UnitTrends ? kept
            : kept.Without(unit => Lacks(kept, unit, 2), "short-units-dropped", "with one untreated period, too few for a trend");
        return new ImputationModel(this, panel);
    }
}
