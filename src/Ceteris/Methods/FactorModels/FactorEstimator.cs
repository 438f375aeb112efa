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

    /// <summary>Drops the units that are seen in fewer untreated periods than this.</summary>
    [Option(Min = 1)]
    public int? MinUntreated { get; init; }

    /// <summary>Tests for an effect in this many periods before each start of treatment, which a second fit leaves out.</summary>
    [Option(Min = 1, When = nameof(ImputesCells))]
    public int? PlaceboPeriods { get; init; }

    /// <summary>Tests for an effect in this many periods after each end of treatment, which a second fit leaves out.</summary>
    [Option(Min = 1, When = nameof(ImputesAfterExits))]
    public int? CarryoverPeriods { get; init; }

    internal abstract FitScope Scope { get; }

    internal override Traits Traits => Traits.Covariates | Traits.Weights | Traits.Clusters | Traits.Gaps | Traits.Staggered
        | (Scope == FitScope.Controls ? Traits.TunesOnTreated : Traits.Switching)
        | (Scope == FitScope.All ? Traits.ConstantEffect : Traits.Subgroups | Traits.Cohorts | Traits.PlaceboRatios | Traits.ExactStarts);

    internal override Detail[] Details =>
    [
        .. Detail.If(ImputesCells, HoldOut.PlaceboTest, Detail.Subgroups),
        .. Detail.If(ImputesAfterExits, HoldOut.CarryoverTest, Detail.ExitStudy), .. base.Details,
    ];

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

    internal bool ImputesCells => Scope != FitScope.All;

    internal bool ImputesAfterExits => Scope == FitScope.Untreated;

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            ImputesCells || (PlaceboPeriods ?? CarryoverPeriods) is null,
            $"{Name} fits one constant effect and imputes no cell, so it cannot use {Opt.PlaceboPeriods} or {Opt.CarryoverPeriods}.");
        InvalidOptionException.ThrowUnless(
            CarryoverPeriods is null || ImputesAfterExits,
            $"{Name} needs treatment to stay on, so it cannot use {Opt.CarryoverPeriods}. Use ife or mc.");
    }

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        Sample whole = FactorDesign.Prepare(this, panel);
        return new FactorModel(this, whole, Tune(whole, context));
    }

    /// <summary>Chooses whatever the options leave open, and returns the model, not yet fitted.</summary>
    internal abstract Tuning Tune(Sample whole, FitContext context);
}
