using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>Cross-validates matrix completion's λ down a path on which each fit starts from the one before.</summary>
internal static class PenaltyPath
{
    // Six values a decade, for three decades down from the least λ that leaves no low-rank part.
    private const int PerDecade = 6, Values = 19;

    // The path ends when this many values in a row have failed to beat the best.
    private const int Patience = 2;

    // A fold's fit ends when its steps are this share of the best error of prediction so far.
    private const double Accuracy = 5e-3;

    public static Tuning Choose(Sample whole, FitContext context)
    {
        var validation = new CrossValidation(whole, context, run: 1);
        var models = new CompletionImputer?[CrossValidation.Folds];
        var tops = new double[models.Length];
        context.ForEach("cross-validation", models.Length, () => fold =>
        {
            var model = new CompletionImputer(lambda: 0, context.Cancellation);
            (models[fold], tops[fold]) = model.Load(validation[fold])
                ? (model, model.Solver.LargestThreshold() / model.ThresholdPerLambda)
                : (null, 0);
        });

        List<double> lambdas = [], errors = [];
        var scores = new (double Squares, double Weight)[models.Length];
        int best = 0;
        while (errors.Count < Values && errors.Count <= best + Patience)
        {
            double lambda = tops.Max() * Math.Pow(10, -(double)errors.Count / PerDecade);
            Precision precision = Precision.Tuning with
            {
                Tolerance = errors.Count == 0 ? 0 : Accuracy * Math.Sqrt(errors[best] / errors[0]),
            };
            context.ForEach("cross-validation", models.Length, () => fold =>
            {
                if (models[fold] is { } model)
                {
                    _ = errors.Count == 0 ? default : model.Solver.Solve(lambda * model.ThresholdPerLambda, precision);
                    scores[fold] = validation.Score(model, fold);
                }
            });
            lambdas.Add(lambda);
            errors.Add(CrossValidation.Pool(scores));
            best = CrossValidation.Best([.. errors]);
        }

        if (double.IsNaN(errors[best]))
        {
            throw new DesignException(
                Codes.TooFewCells, $"There are too few untreated cells to cross-validate the penalty. Give {Opt.Lambda}.");
        }

        double chosen = lambdas[best] > 0 ? lambdas[best] : WithoutLowRank(whole, context);
        ResultTable table = Detail.PenaltyErrors.Of(lambdas.Select(object?[] (lambda, k) => [lambda, errors[k]]));
        return new Tuning(
            new CompletionImputer(chosen, context.Cancellation),
            new Fields().With(Detail.Lambda, chosen).With(Detail.PenaltyErrors, table),
            [Tuning.Seeded("the penalty", $"{Opt.Lambda}")]);
    }

    /// <summary>A λ that leaves no low-rank part, for a panel in which the fixed effects fit every fold exactly.</summary>
    private static double WithoutLowRank(Sample whole, FitContext context)
    {
        var model = new CompletionImputer(lambda: 0, context.Cancellation);
        return model.Load(whole) && model.Solver.LargestThreshold() is var top and > 0 ? top / model.ThresholdPerLambda : 1;
    }
}
