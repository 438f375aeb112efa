using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Matching;

/// <summary>Predicts each arm's unseen outcomes by a linear regression on past outcomes and covariates in the other arm.</summary>
public sealed record LaggedRegression : UnconfoundedEstimator
{
    /// <inheritdoc/>
    public override string Name => "lagged-regression";

    /// <summary>
    /// Whether to fit one regression to the treated units and the controls, with a dummy for treatment. It takes the effect to be the same
    /// for all.
    /// </summary>
    public bool CommonSlopes { get; init; }

    internal override Description Description => new(
        "Regression adjustment",
        "A regression on past outcomes and covariates.",
        "predicts the outcomes that were not seen by a linear regression on what was known before treatment",
        new(
            "Imbens, 2004",
            "Imbens, G. W. (2004). Nonparametric estimation of average treatment effects under exogeneity: a review. Review of " +
            "Economics and Statistics, 86(1), 4–29."))
    { Example = UsualExample };

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        !CommonSlopes || Estimand == Estimand.Att,
        $"{Opt.CommonSlopes} takes the effect to be the same for all units. Leave {Opt.Estimand} out.");

    internal override IEnumerable<Note> NotesAmong(IReadOnlyList<Estimate> estimates) => Bracketing.Notes(this, estimates);

    internal override Adjusted Adjust(TwoArms arms, FitContext context) => CommonSlopes ? Pooled(arms) : ByArm(arms);

    private static Adjusted ByArm(TwoArms arms)
    {
        Dictionary<bool, ArmRegression> regressions = arms.Donors.ToDictionary(arm => arm, arm => ArmRegression.Of(arms, arm));
        double[] target = arms.MeanOf(arms.Targets), weights = arms.Weigh(arm => regressions[arm].ImpliedWeights(target));
        Prediction Predict(bool arm, double[] outcomes) =>
            new(regressions[arm].Predict(outcomes), Prediction.InflationFor(arms.Rows(arm).Length, arms.Features.Width));
        return new Adjusted(
            arms.Each(outcomes => OutcomeEffect.Augmented(arms, outcomes, weights, arm => Predict(arm, outcomes))), weights);
    }

    /// <summary>By Frisch, Waugh and Lovell, the rows weigh as the residuals of the dummy on the variables.</summary>
    private static Adjusted Pooled(TwoArms arms)
    {
        var regression = new ArmRegression(arms.Features, [.. Enumerable.Range(0, arms.Count)]);
        double[] Residuals(double[] values) => [.. values.Zip(regression.Predict(values), (value, fitted) => value - fitted)];
        double[] dummy = Residuals([.. arms.Treated.Select(on => on ? 1.0 : 0)]);
        double squares = Kernels.Dot(dummy, dummy), inflation = Prediction.InflationFor(arms.Count, arms.Features.Width + 1);
        if (squares < Cholesky.CollinearityTolerance * arms.Count || arms.Count <= arms.Features.Width + 1)
        {
            throw new DesignException(
                Codes.NoOverlap,
                $"{Phrase.List(arms.Features.Names.Select(name => Phrase.Quote(name)))} leave no variation in the treatment or the " +
                $"outcome{arms.Where}, so there is no overlap. Adjust for fewer variables.");
        }

        OutcomeEffect EffectOn(double[] outcomes)
        {
            double[] residuals = Residuals(outcomes);
            double effect = Kernels.Dot(dummy, residuals) / squares;
            return new OutcomeEffect(effect, [.. dummy.Zip(residuals, (d, y) => inflation * d * (y - (effect * d)) / squares)]);
        }

        return new Adjusted(arms.Each(EffectOn), [.. dummy.Select((d, row) => arms.Sign(row) * d / squares)]);
    }
}
