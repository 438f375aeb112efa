using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>
/// The immediate and lagged effects in a roll-out whose dates were drawn at random, as by <see cref="RolloutDesign"/>, by
/// generalised least squares (Xiong, Athey, Bayati and Imbens, 2024). The average effect is their sum: on against off.
/// </summary>
public sealed record Rollout : Estimator
{
    /// <inheritdoc/>
    public override string Name => "rollout";

    /// <summary>The number of periods after adoption in which the effect may still change. It must be given.</summary>
    public int? Carryover { get; init; }

    /// <summary>
    /// The number of latent factors in the errors; by default those that stand out of the noise. With 0, GLS is least squares.
    /// </summary>
    public int? Factors { get; init; }

    /// <summary>What to do about gaps. Periods cannot be dropped, since lags count them.</summary>
    public MissingData Missing { get; init; }

    internal override string Title => "Randomised roll-out analysis";

    internal override Traits Traits => Traits.Staggered | Traits.Covariates | Traits.Clusters;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Bootstrap, InferenceMethod.Jackknife];

    internal override void ValidateOptions()
    {
        DesignLimits.RequireCarryover(Carryover);
        InvalidOptionException.ThrowUnless(Factors is null or >= 0, $"--factors must be 0 or more, but is {Factors}.");
        InvalidOptionException.ThrowUnless(
            Missing != MissingData.DropPeriods, "rollout cannot drop periods, since its lags count them. Use --missing drop-units.");
    }

    internal override Fields Settings() =>
        new Fields().With("carryover", Carryover).With("factors", Factors).With("missing", Messages.Phrase.Word(Missing));

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.Balanced(Name, Missing);
        panel.RequireTreated();
        panel.RequireLongerThan(Carryover.GetValueOrDefault(), "--carryover", spare: 2);
        return new RolloutModel(panel, Carryover.GetValueOrDefault(), Factors, whole: null);
    }
}
