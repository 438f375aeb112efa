using System.ComponentModel;
using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.DifferenceInDifferences;

/// <summary>How a comparison of two periods allows for covariates.</summary>
public enum Adjustment
{
    /// <summary>Doubly robust: a logit propensity score and a linear model of the outcome (Sant'Anna and Zhao, 2020).</summary>
    Dr,

    /// <summary>Their improved form, whose score balances the covariates exactly.</summary>
    DrImproved,

    /// <summary>Inverse probability weights that sum to one.</summary>
    Ipw,

    /// <summary>Inverse probability weights as Abadie (2005) gives them.</summary>
    IpwUnnormalized,

    /// <summary>A linear model of the controls' outcomes.</summary>
    Regression,
}

/// <summary>The period that an estimate before treatment is measured from.</summary>
public enum BasePeriod
{
    /// <summary>The period just before each.</summary>
    Varying,

    /// <summary>The last period before treatment, as for the effects.</summary>
    Universal,
}

/// <summary>The groups whose outcomes the doubly robust estimators model in repeated cross-sections.</summary>
public enum OutcomeModels
{
    /// <summary>The treated and the controls, which is locally efficient.</summary>
    All,

    /// <summary>The controls alone, which needs fewer treated rows.</summary>
    Controls,
}

/// <summary>
/// Callaway and Sant'Anna (2021): each cohort's effect in each period, from two periods and untreated controls. A panel with
/// gaps is pooled as repeated cross-sections. Its bootstrap is the multiplier bootstrap.
/// </summary>
public sealed record CallawaySantAnna : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "callaway-santanna";

    /// <summary>The units to compare with.</summary>
    public ControlGroup Controls { get; init; }

    /// <summary>
    /// The number of periods before its start in which a unit may already respond. Effects are measured from before them, but the test
    /// before treatment still includes them. A unit that starts after the panel's end but may respond within it is dropped, unless the
    /// controls are those not yet treated.
    /// </summary>
    [Option(Min = 0)]
    public int Anticipation { get; init; }

    /// <summary>What the estimates before treatment are measured from.</summary>
    public BasePeriod BasePeriod { get; init; }

    /// <summary>How covariates are allowed for. In a panel they are read in the earlier of the two periods.</summary>
    public Adjustment Adjustment { get; init; }

    /// <summary>In repeated cross-sections, whose outcomes the doubly robust estimator models.</summary>
    public OutcomeModels OutcomeModels { get; init; }

    /// <summary>The number of periods before treatment that the event study shows; by default all.</summary>
    [Option(Min = 0, Was = "leads")]
    public int? Before { get; init; }

    /// <summary>The earlier name of <see cref="Before"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? Leads { get => Before; init => Before = value; }

    /// <summary>The last event time that the event study shows; by default all. The average effect uses every one.</summary>
    [Option(Min = 0, Was = "lags")]
    public int? After { get; init; }

    /// <summary>The earlier name of <see cref="After"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? Lags { get => After; init => After = value; }

    /// <summary>How to balance a panel with gaps. By default the gaps stay, and the rows are compared as repeated cross-sections.</summary>
    public MissingData? Missing { get; init; }

    internal override Description Description => new(
        "Callaway and Sant'Anna",
        "Each cohort in each period against untreated units; doubly robust with covariates.",
        "takes a difference in differences for each cohort and period, assuming parallel trends",
        new(
            "Callaway and Sant'Anna, 2021",
            "Callaway, B. and Sant'Anna, P. H. C. (2021). Difference-in-differences with multiple time periods. Journal of " +
            "Econometrics, 225(2), 200–230."));

    internal override Detail[] Details =>
        [.. DetailsOf.GroupTimeModel, .. DetailsOf.MultiplierBootstrap, PreTest.ChiSquare, .. base.Details];

    internal override Traits Traits => base.Traits | Traits.ExactStarts;

    internal override Estimator ForSensitivity => this with { BasePeriod = BasePeriod.Universal };

    internal override LeadBasis BasisOfLeads(bool isBlock) => BasePeriod == BasePeriod.Universal
        ? base.BasisOfLeads(isBlock)
        : LeadBasis.Refused(
            $"under {Opt.BasePeriod:varying} each is measured from the period before it, and not from the same one as the effects",
            $"Estimate again with {Opt.BasePeriod:universal} or with {Opt.Sensitivity}, which change no effect");

    internal bool IsDoublyRobust => Adjustment is Adjustment.Dr or Adjustment.DrImproved;

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            !(After < BalancedThrough), $"{Opt.After} must be at least {Opt.BalancedThrough}, {BalancedThrough}, but is {After}.");
        InvalidOptionException.ThrowUnless(
            OutcomeModels == OutcomeModels.All || IsDoublyRobust, $"{Opt.OutcomeModels} goes with {Opt.Adjustment:dr} or dr-improved.");
    }

    internal override ControlGroup Comparison => Controls;

    internal override int AnticipatedPeriods => Anticipation;

    /// <summary>The panel is balanced already, and the cells that backdating masks are no reason to drop their units.</summary>
    internal override Estimator Backdated(Panel panel, int shift, int window) =>
        this with { Missing = null, Anticipation = shift - window };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = (Missing is { } rule ? panel.Balanced(Name, rule) : panel).Observed().WithoutAlwaysTreated(Name);
        panel.RequireTreated();
        Panel seen = panel;
        bool IsEarly(int unit) => seen.FirstResponse(unit, Anticipation) == 0;
        if (seen.Treated.All(IsEarly))
        {
            throw new DesignException(
                Codes.NoPrePeriod, $"With {Opt.Anticipation.Is(Anticipation)}, no cohort has a period left to measure from. Lower it.");
        }

        panel =
            seen.Without(IsEarly, Codes.EarlyUnitsDropped, "with no period before they may anticipate")
                .WithoutTreatedEntrants(Anticipation);
        if (Controls == ControlGroup.Never)
        {
            panel = panel.WithoutLateAnticipators(Anticipation);
            panel.RequireControls(Name, $", or compare with later cohorts by {Opt.Controls:not-yet}");
        }

        panel = panel.WithLastCohortAsControls(Name, Anticipation);
        panel.RequireDistinctCovariates();
        var sample = new CohortSample(panel, this);
        InvalidOptionException.ThrowUnless(
            OutcomeModels == OutcomeModels.All || (sample.IsPooled && panel.Content.Covariates.Length > 0),
            $"{Opt.OutcomeModels} applies only with {Opt.Covariates}, to repeated cross-sections or a panel with gaps.");
        return new GroupTimeModel(this, sample, context);
    }
}
