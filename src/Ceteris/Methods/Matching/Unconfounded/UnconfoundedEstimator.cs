using System.ComponentModel;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>Whose effects are averaged.</summary>
public enum Estimand
{
    /// <summary>Those of the treated units.</summary>
    Att,

    /// <summary>Those of all units, treated or not.</summary>
    Ate,
}

/// <summary>
/// An estimator that takes treatment to be as good as random among units with the same past outcomes and covariates. It sets
/// each cohort against the never-treated units, and also takes a panel of one period: a single cross-section.
/// </summary>
public abstract record UnconfoundedEstimator : Estimator
{
    private protected UnconfoundedEstimator()
    {
    }

    /// <summary>The number of periods before treatment whose outcomes are adjusted for; by default 1, or none in a cross-section.</summary>
    [Option(Min = 0, Tunes = true, Was = "lags")]
    public int? Before { get; init; }

    /// <summary>The earlier name of <see cref="Before"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? Lags { get => Before; init => Before = value; }

    /// <summary>
    /// Whether to average the effects of the treated units, or those of all units. The latter needs one start of treatment. JSON calls
    /// either att.
    /// </summary>
    public Estimand Estimand { get; init; }

    /// <summary>
    /// With a value of X, leaves out the units whose propensity score is over 1 - X, and for the effect on all units also those under X.
    /// Everything is then fitted again.
    /// </summary>
    [Option(Min = 0, Below = 0.5)]
    public double Trim { get; init; }

    /// <summary>What to do about gaps.</summary>
    public MissingData Missing { get; init; }

    private UnconfoundedEstimator InPeriods => this with { EventTime = EventTimeScale.Periods, BalancedThrough = null };

    private protected static string UsualExample => $"{Opt.Before:2} {Opt.Covariates} age,school";

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override Traits Traits =>
        Traits.Covariates | Traits.Clusters | Traits.Cohorts | Traits.Staggered | Traits.CrossSection | Traits.ElapsedTime;

    /// <summary>With a single cohort, the result repeats its details.</summary>
    internal override Detail[] Details =>
        [.. DetailsOf.UnconfoundedModel, .. CohortDetails, .. DetailsOf.Diagnostics, Detail.CovariateBalance, Detail.UnitScores];

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap];

    /// <summary>Whether its fits are penalised, so that the variables may be about as many as the units, or more.</summary>
    internal virtual bool TakesManyVariables => false;

    internal override Alternatives? AlternativesTo(Estimate estimate) => estimate.Get(UnconfoundedModel.Lags) is > 0
        ? Alternatives.Ranks(estimate, UnconfoundedModel.Lags, "number of lags", least: 1, lags => InPeriods with { Before = lags })
        : null;

    internal override string? WhyNotCheck(CheckKind kind, Estimate estimate) => Baselines.WhyNotCheck(kind, estimate);

    internal override string DescribeAverage(Estimate estimate) =>
        estimate.Notes.Any(note => note.Code is Codes.Trimmed or Codes.BlocksDropped)
        ? $"the mean effect over the {(Estimand == Estimand.Ate ? "" : "treated ")}units that have a like in the other group"
        : Estimand == Estimand.Ate ? "the mean effect over all units, treated or not" : base.DescribeAverage(estimate);

    internal sealed override FittedModel Solve(Panel panel, FitContext context)
    {
        int lags = panel.CommonPeriodsBefore(Before) ?? (panel.PeriodCount > 1 ? 1 : 0);
        Panel usable = WithHistory(panel.Balanced(Name, Missing), lags);
        if (Estimand == Estimand.Ate && usable.Starts.Length > 1)
        {
            throw new DesignException(
                Codes.StaggeredAte,
                $"{Opt.Estimand:ate} needs one start for all units, but treatment starts at {usable.Starts.Length} times, and the " +
                $"controls have none.\nUse {Opt.Estimand:att}, or keep one cohort with {Opt.Exclude}.");
        }

        TwoArms[] cohorts = [.. usable.Starts.Select(start => TwoArms.Of(this, usable, start, lags, context.Cancellation).Trimmed(Trim))];
        return new UnconfoundedModel(this, usable, [.. cohorts.Select(arms => (arms, Adjust(arms, context)))]);
    }

    /// <summary>Estimates the effect on each outcome of one cohort.</summary>
    internal abstract Adjusted Adjust(TwoArms arms, FitContext context);

    /// <summary>The analytic standard errors; by default, from the influences.</summary>
    internal virtual Uncertainty Analytic(UnconfoundedModel model, InferenceRun run) => model.FromInfluences(run);

    /// <summary>The panel without the units that start too early to have the lags.</summary>
    private Panel WithHistory(Panel panel, int lags)
    {
        panel.RequireTreated();
        if (lags == 0 && panel.Content.Covariates.Length == 0)
        {
            throw new DesignException(
                Codes.NothingToAdjustFor,
                panel.PeriodCount > 1
                    ? $"{Name} has nothing to adjust for with {Opt.Before:0}. Give {Opt.Covariates}, or raise {Opt.Before}."
                    : $"{Name} has nothing to adjust for in a single cross-section. Give {Opt.Covariates} or, for a panel, {Opt.Unit} " +
                      $"and {Opt.Time}.");
        }

        Panel kept = panel.PeriodCount > 1 ? panel.WithoutAlwaysTreated(Name) : panel;
        if (kept.Starts[^1] < lags)
        {
            throw new DesignException(
                Codes.TooFewPrePeriods,
                $"{Opt.Before} is {lags}, but no treated unit has more than {Phrase.Count(kept.Starts[^1], "period")} before its start. " +
                (panel.PeriodCount > 1 ? $"Lower {Opt.Before}." : $"In a cross-section, give past outcomes as {Opt.Covariates}."));
        }

        string[] early = [.. kept.Treated.Where(unit => kept.FirstTreated[unit] < lags).Select(kept.UnitName)];
        Panel usable = early.Length == 0 ? kept : kept.Where(unit => kept.FirstTreated[unit] >= lags, note: Note.Warning(
            Codes.EarlyUnitsDropped,
            $"Dropped {Phrase.Count(early.Length, "unit")} treated too early to have {lags} lags: {Phrase.List(early)}."));
        usable.RequireControls(Name);
        return usable;
    }
}
