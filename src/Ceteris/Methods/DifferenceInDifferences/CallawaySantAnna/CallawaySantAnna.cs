using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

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
    /// <summary>The one just before it.</summary>
    Varying,

    /// <summary>The last one before treatment, as for the effects.</summary>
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

    /// <summary>The number of periods before its start in which a unit may already respond.</summary>
    public int Anticipation { get; init; }

    /// <summary>What the estimates before treatment are measured from.</summary>
    public BasePeriod BasePeriod { get; init; }

    /// <summary>How covariates are allowed for. In a panel they are read in the earlier of the two periods.</summary>
    public Adjustment Adjustment { get; init; }

    /// <summary>Whose outcomes are modelled in repeated cross-sections.</summary>
    public OutcomeModels OutcomeModels { get; init; }

    /// <summary>The number of periods before treatment that the event study shows; by default all.</summary>
    public int? Leads { get; init; }

    /// <summary>The last event time that the event study shows; by default all. The average effect uses every one.</summary>
    public int? Lags { get; init; }

    /// <summary>How to balance a panel with gaps; by default it is not balanced, but pooled.</summary>
    public MissingData? Missing { get; init; }

    internal override string Title => "Callaway and Sant'Anna";

    internal override Traits Traits => base.Traits | Traits.ExactStarts;

    internal bool IsDoublyRobust => Adjustment is Adjustment.Dr or Adjustment.DrImproved;

    internal override void ValidateOptions()
    {
        RequireAtLeast(0, Anticipation, "--anticipation");
        RequireAtLeast(0, Leads, "--leads");
        RequireAtLeast(BalancedThrough ?? 0, Lags, "--lags");
        InvalidOptionException.ThrowUnless(
            OutcomeModels == OutcomeModels.All || IsDoublyRobust, "--outcome-models goes with --adjustment dr or dr-improved.");
    }

    internal override ControlGroup Comparison => Controls;

    internal override Fields Settings() => new Fields()
        .With("controls", Phrase.Word(Controls)).With("anticipation", Anticipation).With("basePeriod", Phrase.Word(BasePeriod))
        .With("adjustment", Phrase.Word(Adjustment)).With("outcomeModels", Phrase.Word(OutcomeModels))
        .With("leads", Leads).With("lags", Lags).With("missing", Missing is { } rule ? Phrase.Word(rule) : null);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = (Missing is { } rule ? panel.Balanced(Name, rule) : panel).Observed().WithoutAlwaysTreated(Name);
        panel.RequireTreated();
        Panel seen = panel;
        bool IsEarly(int unit) => seen.FirstResponse(unit, Anticipation) == 0;
        if (seen.Treated.All(IsEarly))
        {
            throw new DesignException(
                "no-pre-period", $"With --anticipation {Anticipation}, no cohort has a period left to measure from. Lower it.");
        }

        panel =
            seen.Without(IsEarly, "early-units-dropped", "with no period before they may anticipate").WithoutTreatedEntrants(Anticipation);
        if (Controls == ControlGroup.Never)
        {
            panel = panel.WithoutLateAnticipators(Anticipation);
            panel.RequireControls(Name, ", or compare with later cohorts by --controls not-yet");
        }

        panel = panel.WithLastCohortAsControls(Name, Anticipation);
        panel.RequireDistinctCovariates();
        var sample = new CohortSample(panel, this);
        InvalidOptionException.ThrowUnless(
            OutcomeModels == OutcomeModels.All || (sample.IsPooled && panel.Content.Covariates.Length > 0),
            "--outcome-models applies only with --covariates, to repeated cross-sections or a panel with gaps.");
        return new GroupTimeModel(this, sample, context);
    }
}
