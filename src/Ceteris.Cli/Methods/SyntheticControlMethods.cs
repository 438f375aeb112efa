using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Panels;
using Ceteris.SyntheticControls;

namespace Ceteris.Cli.Methods;

/// <summary>The synthetic controls that are no special case of SDID.</summary>
internal static class SyntheticControlMethods
{
    private const string Family = "Other synthetic controls";

    public static IEnumerable<Method> All() => [Synth(), Augmented(), Pooled(), Penalized(), ElasticNet(), Robust()];

    private static Method Synth()
    {
        var usual = new PredictorSyntheticControl();
        Option<string[]> predictors = Flag.List(
            "--predictors", "What to match: COLUMN@FIRST-LAST for a mean, COLUMN@PERIOD, or COLUMN for the mean before treatment.");
        Option<ImportanceRule?> rule = Flag.Choice<ImportanceRule>(
            "--importance-rule", "How the predictors' importances are chosen.", usual.ImportanceRule);
        Option<double[]?> importance = Flag.Numbers("--importance", "Or the importance of each standardised predictor.");
        Option<string?> periods = Flag.Text(
            "--fit-periods", "FIRST-LAST",
            "Where the outcome's error is measured. Default: before treatment; for validation, the later half.");
        Option<string[]> training = Flag.List(
            "--training-predictors", "For validation, each predictor's earlier counterpart. Default: the same, moved back.");
        Option<bool> correction = BiasCorrection("predictors");
        Option<MissingData?> missing = Missing();
        return new Method(usual, Family, "Abadie's synthetic control: matches predictors of your choice.")
        {
            Options = [predictors, rule, importance, periods, training, correction, missing],
            Example = "--unit state --time year --outcome sales --treatment treated --predictors income@1980-1988,sales@1975,sales@1988",
            Create = call => usual with
            {
                Predictors = call.Get(predictors) ?? [],
                ImportanceRule = call.Get(rule) ?? usual.ImportanceRule,
                Importance = call.Get(importance) ?? [],
                FitPeriods = call.Get(periods),
                TrainingPredictors = call.Get(training) ?? [],
                BiasCorrection = call.Get(correction),
                Missing = call.Get(missing) ?? usual.Missing,
            },
        };
    }

    private static Method Augmented()
    {
        var usual = new AugmentedSyntheticControl();
        Option<double?> lambda = Lambda("The ridge; 0 corrects by least squares.");
        Option<bool> unitEffects = Flag.Switch("--unit-effects", "Take each unit's mean before treatment off first.");
        Option<MissingData?> missing = Missing();
        return new Method(usual, Family, "Synthetic control corrected by a ridge regression, where the fit is poor.")
        {
            Options = [lambda, unitEffects, missing],
            Create = call => usual with
            {
                Lambda = call.Get(lambda),
                UnitEffects = call.Get(unitEffects),
                Missing = call.Get(missing) ?? usual.Missing,
            },
        };
    }

    private static Method Pooled()
    {
        var usual = new PooledSyntheticControl();
        Option<double?> nu = Flag.Number(
            "--nu", "From 0, which fits each unit apart, to 1, which fits their mean. Default: from the data.");
        Option<double?> lambda = Flag.Number("--lambda", "The ridge on the weights.", usual.Lambda);
        Option<int?> after = Flag.Whole("--after", "The last event time to estimate. Default: the last that every cohort reaches.");
        Option<MissingData?> missing = Missing();
        return new Method(usual, Family, "Partially pooled synthetic control, for staggered adoption.")
        {
            Options = [nu, lambda, after, missing],
            Create = call => usual with
            {
                Nu = call.Get(nu),
                Lambda = call.Get(lambda) ?? usual.Lambda,
                After = call.Get(after),
                Missing = call.Get(missing) ?? usual.Missing,
            },
        };
    }

    private static Method Penalized()
    {
        var usual = new PenalizedSyntheticControl();
        Option<double?> lambda = Lambda("The penalty on distant donors.");
        Option<bool> correction = BiasCorrection("past outcomes");
        Option<MissingData?> missing = Missing();
        return new Method(usual, Family, "Synthetic control for each treated unit, from the donors nearest to it.")
        {
            Options = [lambda, correction, missing],
            Create = call => usual with
            {
                Lambda = call.Get(lambda),
                BiasCorrection = call.Get(correction),
                Missing = call.Get(missing) ?? usual.Missing,
            },
        };
    }

    private static Method ElasticNet()
    {
        var usual = new ElasticNetSyntheticControl();
        Option<double?> lambda = Lambda("The penalty; 0 is least squares.");
        Option<double?> share = Flag.Number("--lasso-share", "The lasso's share of the penalty, from 0 to 1. Default: cross-validated.");
        Option<MissingData?> missing = Missing();
        return new Method(usual, Family, "A penalised regression on the donors, with weights of any sign.")
        {
            Options = [lambda, share, missing],
            Create = call =>
                usual with { Lambda = call.Get(lambda), LassoShare = call.Get(share), Missing = call.Get(missing) ?? usual.Missing },
        };
    }

    private static Method Robust()
    {
        var usual = new RobustSyntheticControl();
        Option<int?> rank = Flag.Whole("--rank", "The number of singular values to keep. Default: cross-validated.");
        Option<double?> lambda = Lambda("The ridge.");
        return new Method(usual, Family, "A regression on the donors after removing their noise. Allows gaps.")
        {
            Options = [rank, lambda],
            Create = call => usual with { Rank = call.Get(rank), Lambda = call.Get(lambda) },
        };
    }

    private static Option<double?> Lambda(string description) => Flag.Number("--lambda", $"{description} Default: cross-validated.");

    private static Option<bool> BiasCorrection(string features) =>
        Flag.Switch("--bias-correction", $"Correct for the remaining imbalance by a regression on the {features}.");

    private static Option<MissingData?> Missing() =>
        Flag.Choice<MissingData>("--missing", "What to do about gaps in the outcome.", MissingData.Error);
}
