using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Ortiz-Villavicencio and Sant'Anna (2025): a unit is treated once its group adopts, if it is eligible. The panel's treatment is the
/// group's, so it is given for the ineligible units too.
/// </summary>
public sealed record TripleDifferences : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "triple-differences";

    /// <summary>
    /// The column that is 1 for the units that the treatment reaches once their group adopts it, and else 0. Fill it in for the groups that
    /// never adopt too. It must not change over time.
    /// </summary>
    /// <remarks>List it in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column, Required = true)]
    public string? Eligible { get; init; }

    /// <summary>The groups to compare with.</summary>
    public ControlGroup Controls { get; init; }

    /// <summary>How covariates are allowed for. They are read in the earlier of the two periods.</summary>
    public Adjustment Adjustment { get; init; }

    /// <summary>Whether a cohort's share of an average counts its ineligible units too, as R's triplediff does.</summary>
    public bool CountIneligible { get; init; }

    /// <summary>What to do about gaps.</summary>
    public MissingData Missing { get; init; }

    internal override Description Description => new(
        "Triple differences",
        "Eligible against ineligible units, in groups that adopt against groups that do not.",
        "compares the gap between eligible and ineligible units in groups that adopt the treatment with that gap in groups that have " +
        "not, assuming that the two gaps would have moved in parallel",
        new(
            "Ortiz-Villavicencio and Sant'Anna, 2025",
            "Ortiz-Villavicencio, M. and Sant'Anna, P. H. C. (2025). Better understanding triple differences estimators. Working paper."))
    {
        Example = $"{Opt.Eligible} married",
        Remarks =
        [
            (Opt.FirstTreated, "It is when the unit's group adopts, so fill it in for the ineligible units too."),
            (Opt.Cluster, "Name the group that adopts, such as the state, or the intervals take all units as independent."),
        ],
    };

    internal override Detail[] Details => [PreTest.ChiSquare, .. base.Details];

    internal override Traits Traits => (Usual & ~Traits.Gaps) | Traits.Cohorts;

    internal override string WhyNotPlant => "it treats only the eligible units of a group";

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => WithoutPermutation;

    internal override ControlGroup Comparison => Controls;

    internal override string? ObstacleIn(DesignFacts design) => $"{Opt.Eligible} left out";

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = Eligibility.Marked(panel.Balanced(Name, Missing), Eligible!).WithoutAlwaysTreated(Name);
        panel.RequireTreated();
        if (Controls == ControlGroup.Never)
        {
            panel.RequireControls(Name, $", or compare with later cohorts by {Opt.Controls:not-yet}");
        }

        panel = Eligibility.WithBothKinds(panel.WithLastCohortAsControls(Name), this);
        panel.RequireDistinctCovariates();
        return new TripleModel(this, panel, context);
    }
}
