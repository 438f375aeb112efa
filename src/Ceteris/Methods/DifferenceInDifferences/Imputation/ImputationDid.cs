using System.ComponentModel;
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
    [Option(Min = 0, Was = "leads")]
    public int? Before { get; init; }

    /// <summary>The earlier name of <see cref="Before"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? Leads { get => Before; init => Before = value; }

    /// <summary>Tests for an effect in this many periods before each start of treatment, which a second fit leaves out.</summary>
    [Option(Min = 1)]
    public int? PlaceboPeriods { get; init; }

    /// <summary>Tests for an effect in this many periods after each end of treatment, which a second fit leaves out.</summary>
    [Option(Min = 1)]
    public int? CarryoverPeriods { get; init; }

    internal override Description Description => new(
        "Imputation from two-way fixed effects",
        "Imputes treated cells from the untreated ones. Treatment may switch off.",
        "fits unit and period effects to the untreated cells, and predicts the treated cells from them",
        new(
            "Borusyak, Jaravel and Spiess, 2024",
            "Borusyak, K., Jaravel, X. and Spiess, J. (2024). Revisiting event-study designs: robust and efficient estimation. Review " +
            "of Economic Studies, 91(6), 3253–3285."));

    internal override Detail[] Details =>
    [
        .. DetailsOf.ImputationModel, .. DetailsOf.HoldOut, .. DetailsOf.HoldOut.Select(HeldOutFit.Bound),
        .. DetailsOf.HoldOut.Select(HeldOutFit.Equivalence), Detail.ExitStudy, PreTest.F, .. base.Details,
    ];

    internal override Traits Traits => base.Traits | Traits.Switching | Traits.ExactStarts | Traits.Rows;

    internal override string WhyLeadsTestNothing =>
        "fits its model to all untreated cells, so that its gaps before treatment are residuals, which understate a trend";

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [.. base.InferenceMethods, InferenceMethod.Cr3];

    internal override bool SharesFitAmongSubgroups => true;

    internal override int? SpanTested => Before;

    /// <summary>The shorter past may not hold the leads that were asked for, and backdating does not read their test.</summary>
    internal override Estimator Backdated(Panel panel, int shift, int window) => this with { Before = null };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        RequireFixedCohorts(panel);
        Panel seen = panel.Observed();
        int UntreatedCells(Panel of, int unit) =>
            Enumerable.Range(0, of.PeriodCount).Count(t => of.Statuses(unit)[t] == Status.Off && of.IsComplete(unit, t));
        bool Lacks(Panel of, int unit, int cells) => of.FirstTreated[unit] != Panel.Never && UntreatedCells(of, unit) < cells;
        if (seen.Treated.All(unit => Lacks(seen, unit, UnitTrends ? 2 : 1)))
        {
            throw new DesignException(
                Codes.NoPrePeriod,
                $"{Name} needs {(UnitTrends ? "two untreated periods for a unit's trend" : "an untreated period for a unit's effect")}, " +
                $"but no treated unit has that.\nAdd earlier periods{(UnitTrends ? $", or leave out {Opt.UnitTrends}" : "")}. " +
                "Repeated cross-sections need callaway-santanna or wooldridge.");
        }

        Panel kept = seen.Without(unit => Lacks(seen, unit, 1), Codes.AlwaysTreatedDropped, "with no untreated period");
        panel = !UnitTrends ? kept
            : kept.Without(unit => Lacks(kept, unit, 2), Codes.ShortUnitsDropped, "with one untreated period, too few for a trend");
        return new ImputationModel(this, panel);
    }
}
