using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// Approximate residual balancing (Athey, Imbens and Wager, 2018): a lasso's prediction, corrected by its residuals under
/// weights that nearly balance every variable. It needs no propensity score, and takes more variables than units.
/// </summary>
public sealed record ResidualBalancing : UnconfoundedEstimator
{
    // No weight falls below this share of an even one, as in the authors' package.
    private const double LeastShare = 1e-4;

    /// <inheritdoc/>
    public override string Name => "residual-balancing";

    /// <summary>The share of the objective that is the largest imbalance. The rest is the spread of the weights.</summary>
    [Option(Above = 0, Below = 1, Tunes = true)]
    public double Zeta { get; init; } = 0.5;

    /// <summary>The most weight for one unit; by default the size of its group to the power -2/3.</summary>
    [Option(Above = 0, Max = 1)]
    public double? MaxWeight { get; init; }

    /// <summary>The penalty of the outcome model, on glmnet's scale; by default it is cross-validated for each outcome.</summary>
    [Option(Min = 0, Tunes = true)]
    public double? Lambda { get; init; }

    /// <summary>The lasso's share of the penalty, the rest being a ridge.</summary>
    [Option(Min = 0, Max = 1)]
    public double LassoShare { get; init; } = 1;

    internal static Detail<double?> LargestImbalance => new("The largest standardised gap that the weights leave.");
    internal static Detail<double?> Objective => new("The value that the weights minimise.");
    internal static TableDetail OutcomeModels =>
        new(["period", "group", "lambda", "variable", "coefficient"], "The slopes of the penalised regressions.");

    internal override Description Description => new(
        "Approximate residual balancing",
        "A lasso with balancing weights, for many covariates.",
        "corrects a penalised regression by its residuals, under weights that nearly balance the groups",
        new(
            "Athey, Imbens and Wager, 2018",
            "Athey, S., Imbens, G. W. and Wager, S. (2018). Approximate residual balancing: debiased inference of average treatment " +
            "effects in high dimensions. Journal of the Royal Statistical Society, Series B, 80(4), 597–623."))
    { Example = UsualExample };

    internal override Detail[] CohortDetails => DetailsOf.ResidualBalancing;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Analytic, InferenceMethod.Calibrated];

    internal override bool TakesManyVariables => true;

    internal override string WhyNot(InferenceMethod method) =>
        method == InferenceMethod.Bootstrap ? ": resampling misstates the spread of a lasso" : "";

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        new(Opt.Zeta.Name, "weight on balance", [0.1, 0.3, 0.5, 0.7, 0.9], zeta => this with { Zeta = zeta });

    internal override Adjusted Adjust(TwoArms arms, FitContext context)
    {
        Dictionary<bool, MinimaxWeights> balanced = arms.Donors.ToDictionary(arm => arm, arm => Balance(arms, arm, context.Cancellation));
        double[] weights = arms.Weigh(arm => balanced[arm].Weights);
        List<(int Outcome, bool Arm, PenalizedGlm Model)> models = [];
        Prediction Predict(int outcome, double[] outcomes, bool arm)
        {
            int[] rows = arms.Rows(arm);
            var model = PenalizedGlm.Fit(GlmLoss.Linear, arms.Points.At(rows), outcomes.At(rows), LassoShare, Lambda, context.Cancellation);
            models.Add((outcome, arm, model));
            int used = Math.Min(rows.Length / 2, 1 + model.Coefficients.Skip(1).Count(slope => slope != 0));
            return new Prediction(Array.ConvertAll(arms.Points, point => model.Index(point)), Prediction.InflationFor(rows.Length, used));
        }

        OutcomeEffect[] effects =
            arms.Each((k, outcomes) => OutcomeEffect.Augmented(arms, outcomes, weights, arm => Predict(k, outcomes, arm)));
        return new Adjusted(effects, weights)
        {
            Report = balanced.Values.Select(one => one.Report).Concat(models.Select(one => one.Model.Report)).Aggregate((a, b) => a.And(b)),
            Details = new Fields().With(LargestImbalance, balanced.Values.Max(one => one.LargestImbalance))
                .With(Objective, balanced.Values.Sum(one => one.Objective))
                .With(OutcomeModels,
                    models.SelectMany(one => Slopes(arms, one.Outcome, one.Arm, one.Model))),
        };
    }

    /// <summary>The slopes that are not zero, in the variables' own units.</summary>
    private static IEnumerable<object?[]> Slopes(TwoArms arms, int outcome, bool arm, PenalizedGlm model) =>
        arms.Features.Names.Zip(arms.Features.Unstandardize(model.Coefficients).Skip(1)).Where(slope => slope.Second != 0)
            .Select(object?[] (slope) =>
                [arms.Panel.PeriodName(arms.Periods[outcome]), arm ? "treated" : "controls", model.Lambda, slope.First, slope.Second]);

    /// <summary>Imbalance is measured in standard deviations, or in shares for a variable of zeros and ones.</summary>
    private MinimaxWeights Balance(TwoArms arms, bool arm, CancellationToken cancellation)
    {
        (int[] rows, int width, double[] target) = (arms.Rows(arm), arms.Features.Width, arms.MeanOf(arms.Targets));
        double most = MaxWeight ?? Math.Pow(rows.Length, -2.0 / 3);
        if (rows.Length < 2 || most * rows.Length <= 1)
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"Weights of at most {Phrase.Rough(most)} leave no choice " +
                $"among {Phrase.Count(rows.Length, TwoArms.Noun(arm))}{arms.Where}. " +
                (rows.Length < 2 ? "Add some." : $"Raise {Opt.MaxWeight}."));
        }

        double[] units = [.. arms.Variables.Select((x, k) => x.Values.All(value => value is 0 or 1) ? arms.Features.Scales[k] : 1)];
        var points = new double[rows.Length * width];
        foreach ((int i, int row) in rows.Index())
        {
            points[i * width] = 1;
            for (int k = 1; k < width; k++)
            {
                points[(i * width) + k] = units[k - 1] * (arms.Features.Row(row)[k] - target[k]);
            }
        }

        return new MinimaxWeights(new GlmDesign(points, rows.Length, width), Zeta, LeastShare / rows.Length, most, cancellation);
    }
}
