using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris;

/// <summary>Which of the options that all methods share an estimator can use. It refuses the others, and ignores none.</summary>
internal static class SharedOptions
{
    /// <summary>Whether it can use an option of the columns or of the inference.</summary>
    public static bool Takes(this Estimator estimator, OptionName option) =>
        option == Opt.Covariates ? estimator.Traits.HasFlag(Traits.Covariates)
        : option == Opt.Weights || option == Opt.WeightsAt ? estimator.Traits.HasFlag(Traits.Weights)
        : option == Opt.Dose ? estimator.Traits.HasFlag(Traits.Dose)
        : option == Opt.Absorb || option == Opt.KeepRows ? estimator.Traits.HasFlag(Traits.Rows)
        : option == Opt.Cluster ? estimator.Traits.HasFlag(Traits.Clusters)
        : option == Opt.Subgroup || option == Opt.SubgroupUnits || option == Opt.Cell ? estimator.HasSubgroups
        : option == Opt.Alternative ? estimator.Traits.HasFlag(Traits.PlaceboRatios)
        : option == Opt.Permutations ? estimator.InferenceMethods.Contains(InferenceMethod.Conformal)
        : option == Opt.Cointegrated ? estimator.InferenceMethods.Contains(InferenceMethod.Prediction)
        : option != Opt.Folds || estimator.InferenceMethods.Contains(InferenceMethod.TTest);

    /// <summary>Refuses a panel that holds something which it would not use.</summary>
    public static void RequireUseOf(this Estimator estimator, Panel panel, InferenceMethod inference)
    {
        estimator.Refuse(Opt.Dose, panel.Content.Doses is not null);
        estimator.RequireUseOf(panel.Content.Rows, inference);
        estimator.Refuse(Opt.Covariates, panel.Content.Covariates.Length > 0);
        estimator.Refuse(Opt.Weights, panel.Content.Weights is not null);
        estimator.Refuse(Opt.Cluster, panel.Content.Clusters is not null);
        estimator.Refuse(
            panel.Content switch
            {
                { Subgroups.AreCells: true } => Opt.Cell,
                { FocusSubgroup: < 0 } => Opt.Subgroup,
                _ => Opt.SubgroupUnits,
            },
            panel.Content.Subgroups is not null);
    }

    public static InvalidOptionException CannotUse(this Estimator estimator, OptionName option) => new(option == Opt.Dose
        ? $"{estimator.Name} cannot use {option}, as it needs a treatment that is on or off. Use a method that can: " +
            $"{string.Join(", ", Estimators.All.Where(method => method.Takes(option)).Select(method => method.Name).Order())}."
        : $"{estimator.Name} cannot use {option}. Leave it out, or use another method.");

    public static void Refuse(this Estimator estimator, OptionName option, bool given)
    {
        if (given && !estimator.Takes(option))
        {
            throw estimator.CannotUse(option);
        }
    }

    private static void RequireUseOf(this Estimator estimator, CellRows? rows, InferenceMethod inference)
    {
        estimator.Refuse(Opt.Absorb, rows is { Absorbed.Length: > 0 });
        estimator.Refuse(Opt.KeepRows, rows is { AreSeveral: true });
        if (rows is { SecondCluster: not null })
        {
            InvalidOptionException.ThrowUnless(
                estimator.Traits.HasFlag(Traits.TwoWayClusters),
                $"{estimator.Name} cannot cluster in two ways, as its variance rests on independent groups of whole units. Give " +
                $"{Opt.Cluster} one column, or use twfe or sun-abraham.");
            InvalidOptionException.ThrowUnless(
                inference is InferenceMethod.Auto or InferenceMethod.None or InferenceMethod.Analytic or InferenceMethod.Calibrated,
                $"{Opt.Se.Is(inference)} works on independent groups of whole units, so it cannot cluster in two ways. Give " +
                $"{Opt.Cluster} one column, or use {Opt.Se:analytic}.");
        }
    }
}
