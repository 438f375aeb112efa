using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>
/// The options that the factor models share. Each fits a model of untreated outcomes in which units respond differently to
/// common shocks, and measures the effect from what that model predicts for the treated cells.
/// </summary>
public abstract record FactorEstimator : Estimator
{
    private protected FactorEstimator()
    {
    }

    /// <summary>If set, units that are seen in fewer untreated periods than this are dropped, with a note.</summary>
    public int? MinUntreated { get; init; }

    /// <summary>If set, a second fit hides this many periods before each start of treatment, and its mean gap in them is tested.</summary>
    public int? PlaceboPeriods { get; init; }

    /// <summary>If set, a second fit hides this many periods after each end of treatment, and its mean gap in them is tested.</summary>
    public int? CarryoverPeriods { get; init; }

    internal abstract FitScope Scope { get; }

    internal override Traits Traits => Traits.Covariates | Traits.Weights | Traits.Clusters | Traits.Gaps | Traits.Staggered
        | (Scope == FitScope.Controls ? Traits.None : Traits.Switching)
        | (Scope == FitScope.All ? Traits.None : Traits.Subgroups | Traits.Cohorts | Traits.PlaceboRatios | Traits.ExactStarts);

    internal override Panels.ControlGroup Comparison => Scope == FitScope.Controls ? Panels.ControlGroup.Never : Panels.ControlGroup.NotYet;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
    [
        InferenceMethod.Calibrated, InferenceMethod.Bootstrap, InferenceMethod.Placebo, InferenceMethod.Jackknife,

        // These three read gaps period by period, which a regression with one constant effect does not have.
        .. Scope == FitScope.All
            ? Array.Empty<InferenceMethod>()
            : [InferenceMethod.Permutation, InferenceMethod.Conformal, InferenceMethod.TTest],
    ];

    /// <summary>The model's additive effects, which absorb some covariates.</summary>
    internal virtual AdditiveEffects Additive => AdditiveEffects.TwoWay;

    internal bool IsTwoWay => Additive == AdditiveEffects.TwoWay;

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(MinUntreated is null or >= 1, $"--min-untreated must be at least 1, but is {MinUntreated}.");
        foreach ((string option,
            int? periods) in new[] { ("--placebo-periods", PlaceboPeriods), ("--carryover-periods", CarryoverPeriods) })
        {
            InvalidOptionException.ThrowUnless(periods is null or >= 1, $"{option} must be at least 1, but is {periods}.");
            InvalidOptionException.ThrowUnless(
                periods is null || Scope != FitScope.All,
                $"{Name} fits one constant effect and imputes no cell, so it cannot use {option}.");
        }

        InvalidOptionException.ThrowUnless(
            CarryoverPeriods is null || Traits.HasFlag(Traits.Switching),
            $"{Name} needs treatment to stay on, so it cannot use --carryover-periods. Use ife or mc.");
    }

    internal override Fields Settings() =>
        new Fields().With("minUntreated", MinUntreated).With("placeboPeriods", PlaceboPeriods).With("carryoverPeriods", CarryoverPeriods);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        Sample whole = FactorDesign.Prepare(this, panel);
        return new FactorModel(this, whole, Tune(whole, context));
    }

    /// <summary>Chooses whatever the options leave open, and returns the model, not yet fitted.</summary>
    internal abstract Tuning Tune(Sample whole, FitContext context);
}
