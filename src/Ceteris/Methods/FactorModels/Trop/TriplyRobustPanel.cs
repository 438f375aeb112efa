using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>What <see cref="TriplyRobustPanel"/> does with the treated cells.</summary>
public enum TreatedCells
{
    /// <summary>Fits them too, with one effect for all, and so assumes that the effect is constant.</summary>
    Fit,

    /// <summary>Leaves them out and imputes them, which lets the effect differ by unit and period.</summary>
    Omit,
}

/// <summary>
/// The triply robust panel estimator (Athey, Imbens, Qu and Viviano, 2025): fixed effects and a low-rank matrix, fitted with
/// weights that favour units like the treated ones and periods near the treatment. Placebo runs tune what is not given.
/// </summary>
public sealed record TriplyRobustPanel : FactorEstimator
{
    /// <inheritdoc/>
    public override string Name => "trop";

    /// <summary>How fast a unit's weight falls with its distance from the treated mean, in standard deviations of the outcome.</summary>
    public double? UnitDecay { get; init; }

    /// <summary>How fast a period's weight falls with its distance from the middle of the treated periods.</summary>
    public double? TimeDecay { get; init; }

    /// <summary>The penalty on the nuclear norm, beside the weighted sum of squares of the standardised outcome.</summary>
    public double? Lambda { get; init; }

    /// <summary>Whether each treated cell is imputed, as by default and in the paper, or one constant effect is fitted.</summary>
    public TreatedCells TreatedCells { get; init; } = TreatedCells.Omit;

    /// <summary>The number of placebo runs that tuning compares its candidates on; by default 10.</summary>
    public int? TuningRuns { get; init; }

    internal override string Title => "Triply robust panel estimator";

    internal override FitScope Scope => TreatedCells == TreatedCells.Fit ? FitScope.All : FitScope.Untreated;

    internal override void ValidateOptions()
    {
        base.ValidateOptions();
        foreach ((string option, double? decay) in new[] { ("--unit-decay", UnitDecay), ("--time-decay", TimeDecay) })
        {
            InvalidOptionException.ThrowUnless(
                decay is null or (>= 0 and <= 100), $"{option} must be from 0 to 100, but is {Phrase.Exact(decay ?? 0)}.");
        }

        PenalizedImputer.ValidateLambda(Lambda);
        InvalidOptionException.ThrowUnless(
            TuningRuns is null or (>= 2 and <= 1000), $"--tuning-runs must be from 2 to 1,000, but is {TuningRuns}.");
        InvalidOptionException.ThrowUnless(
            TuningRuns is null || UnitDecay is null || TimeDecay is null || Lambda is null,
            "--unit-decay, --time-decay and --lambda leave nothing to tune, so they cannot go with --tuning-runs.");
    }

    internal override Fields Settings() => new Fields()
        .With("unitDecay", UnitDecay).With("timeDecay", TimeDecay).With("lambda", Lambda)
        .With("treatedCells", Phrase.Word(TreatedCells)).With("tuningRuns", TuningRuns).With(base.Settings());

    internal override Note? LongRun(Panel panel) =>
        (UnitDecay, TimeDecay, Lambda) is (not null, not null, not null) ? null
            : LongRuns.OfSearch(this, panel, "Giving --unit-decay, --time-decay and --lambda");

    internal override Tuning Tune(Sample whole, FitContext context) => new TropTuner(this, whole, context).Choose();
}
