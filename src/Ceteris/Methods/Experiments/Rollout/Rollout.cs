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

    /// <summary>The number of periods that an effect takes to settle; 0 if it is immediate.</summary>
    /// <remarks>It has no default, because too short a one biases the estimate and nothing in the data shows it.</remarks>
    [Option(Min = 0, Required = true)]
    public int? Carryover { get; init; }

    /// <summary>
    /// The number of latent factors in the errors, which feasible GLS weighs down; by default those that stand out of the noise, up to 5.
    /// With 0, GLS is least squares.
    /// </summary>
    [Option(Min = 0, Tunes = true)]
    public int? Factors { get; init; }

    /// <summary>What to do about gaps. Periods cannot be dropped, since lags count them.</summary>
    [Option(Choices = [MissingData.Error, MissingData.DropUnits])]
    public MissingData Missing { get; init; }

    internal override Description Description => new(
        "Randomised roll-out analysis",
        "Random adoption dates: the immediate and lagged effects by GLS.",
        "regresses the outcome on treatment and its lags, with unit and period effects, by feasible GLS",
        new(
            "Xiong et al., 2024",
            "Xiong, R., Athey, S., Bayati, M. and Imbens, G. (2024). Optimal experimental design for staggered rollouts. Management " +
            "Science, 70(8), 5317–5336."))
    {
        Example = $"{Opt.Carryover:2}",
        Average = "the effect of staying on against staying off, once it has settled",
        Remarks = [(Opt.Covariates, "One that is fixed within units gets a slope in each period, and one that varies a single slope.")],
    };

    internal override Detail[] Details => [Detail.Factors, RolloutModel.Lag];

    internal override string WhyLeadsTestNothing => "rests on random assignment, and not on parallel trends";

    internal override Traits Traits => Traits.Staggered | Traits.Covariates | Traits.Clusters;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Bootstrap, InferenceMethod.Jackknife];

    internal override string? ObstacleIn(DesignFacts design) => design.Panel.Treated.Length == 1 ? "one treated unit" : null;

    internal override string? WhyNotCheck(CheckKind kind, Estimate estimate) =>
        kind is CheckKind.Fit or CheckKind.Backdating or CheckKind.Placebos
            ? "The dates were drawn at random, so the estimate does not rest on the trends before them."
            : null;

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.Balanced(Name, Missing);
        panel.RequireTreated();
        panel.RequireLongerThan(Carryover.GetValueOrDefault(), Opt.Carryover, spare: 2);
        return new RolloutModel(panel, Carryover.GetValueOrDefault(), Factors, whole: null);
    }
}
