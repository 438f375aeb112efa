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

    /// <summary>The number of outcomes just before treatment to adjust for; by default 1, or none in a cross-section.</summary>
    public int? Lags { get; init; }

    /// <summary>Whose effects <see cref="Estimate.Att"/> averages.</summary>
    public Estimand Estimand { get; init; }

    /// <summary>
    /// Units whose propensity score is above 1 less this are left out before the fit, and for <see cref="Estimand.Ate"/> also
    /// those whose score is below it.
    /// </summary>
    public double Trim { get; init; }

    /// <summary>What to do about gaps.</summary>
    public MissingData Missing { get; init; }

    internal override Traits Traits =>
        Traits.Covariates | Traits.Clusters | Traits.Cohorts | Traits.Staggered | Traits.CrossSection | Traits.ElapsedTime;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap];

    /// <summary>Whether its fits are penalised, so that the variables may be about as many as the units, or more.</summary>
    internal virtual bool TakesManyVariables => false;

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(Lags is null or >= 0, $"--lags must be 0 or more, but is {Lags}.");
        InvalidOptionException.ThrowUnless(
            Trim is >= 0 and < 0.5, $"--trim must be at least 0 and under 0.5, such as 0.1, but is {Phrase.Exact(Trim)}.");
    }

    internal override Fields Settings() =>
        new Fields().With("lags", Lags).With("estimand", Phrase.Word(Estimand)).With("trim", Trim).With("missing", Phrase.Word(Missing));

    internal sealed override FittedModel Solve(Panel panel, FitContext context)
    {
        int lags = Lags ?? (panel.PeriodCount > 1 ? 1 : 0);
        Panel usable = WithHistory(panel.Balanced(Name, Missing), lags);
        if (Estimand == Estimand.Ate && usable.Starts.Length > 1)
        {
            throw new DesignException(
                "staggered-ate",
                $"--estimand ate needs one start for all units, but treatment starts at {usable.Starts.Length} times, and the controls " +
                "have none.\nUse --estimand att, or keep one cohort with --exclude.");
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
                "nothing-to-adjust-for",
                panel.PeriodCount > 1 ? $"{Name} has nothing to adjust for with --lags 0. Give --covariates, or raise --lags."
                    : $"{Name} has nothing to adjust for in a single cross-section. Give --covariates or, for a panel, --unit and --time.");
        }

        Panel kept = panel.PeriodCount > 1 ? panel.WithoutAlwaysTreated(Name) : panel;
        if (kept.Starts[^1] < lags)
        {
            throw new DesignException(
                "too-few-pre-periods",
                $"--lags is {lags}, but no treated unit has more than {Phrase.Count(kept.Starts[^1], "period")} before its start. " +
                (panel.PeriodCount > 1 ? "Lower --lags." : "In a cross-section, give past outcomes as --covariates."));
        }

        string[] early = [.. kept.Treated.Where(unit => kept.FirstTreated[unit] < lags).Select(kept.UnitName)];
        Panel usable = early.Length == 0 ? kept : kept.Where(unit => kept.FirstTreated[unit] >= lags, note: Note.Warning(
            "early-units-dropped",
            $"Dropped {Phrase.Count(early.Length, "unit")} treated too early to have {lags} lags: {Phrase.List(early)}."));
        usable.RequireControls(Name);
        return usable;
    }
}
