using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.FactorModels;

namespace Ceteris.Cli.Methods;

/// <summary>The models in which units respond differently to common shocks.</summary>
internal static class FactorMethods
{
    private const string Family = "Factor models";

    public static IEnumerable<Method> All() =>
    [
        Interactive(new GeneralizedSyntheticControl(), "Generalized synthetic control: factors from the never-treated units."),
        Interactive(new InteractiveFixedEffects(), "Interactive fixed effects: factors from all untreated cells."),
        Interactive(new InteractiveRegression(), "Bai's regression with factors and one constant effect."),
        Completion(),
    ];

    private static Method Interactive(InteractiveEstimator usual, string summary)
    {
        Option<int?> factors = Flag.Whole("--factors", "The number of factors. Default: cross-validated, from 0 to 5.");
        Option<AdditiveEffects?> effects = Flag.Choice<AdditiveEffects>("--effects", "The additive fixed effects.", usual.Effects);
        Option<int?> trend = Flag.Whole("--trend", "The degree of each unit's own polynomial trend; 1 is a line.", usual.Trend);
        Option<string[]> unitCovariates = Flag.List("--unit-covariates", "Columns with one value a unit; each period gets a slope on them.");
        return Of(usual, summary, [factors, effects, trend, unitCovariates], call => usual with
        {
            Factors = call.Get(factors),
            Effects = call.Get(effects) ?? usual.Effects,
            Trend = call.Get(trend) ?? usual.Trend,
            UnitCovariates = call.Get(unitCovariates) ?? [],
        });
    }

    private static Method Completion()
    {
        Option<double?> lambda = Flag.Number("--lambda", "The penalty on the nuclear norm, in MCPanel's scaling. Default: cross-validated.");
        return Of(
            new MatrixCompletion(),
            "Matrix completion: fixed effects and a penalised low-rank matrix.",
            [lambda],
            call => new MatrixCompletion { Lambda = call.Get(lambda) });
    }

    /// <summary>Adds the options that the whole family has.</summary>
    private static Method Of(FactorEstimator usual, string summary, Option[] own, Func<Call, FactorEstimator> create)
    {
        Option<int?> least = Flag.Whole("--min-untreated", "Drop units that are seen in fewer untreated periods than this.");
        Option<int?> placebo = Flag.Whole("--placebo-periods", "Test for an effect in this many periods before treatment, held out of a fit.");
        Option<int?> carryover = Flag.Whole("--carryover-periods", "Test likewise in this many periods after treatment ends.");
        placebo.Hidden = usual is InteractiveRegression;
        carryover.Hidden = usual is InteractiveRegression or GeneralizedSyntheticControl;
        return new Method(usual, Family, summary)
        {
            Options = [.. own, least, placebo, carryover],
            Create = call => create(call) with
            {
                MinUntreated = call.Get(least),
                PlaceboPeriods = call.Get(placebo),
                CarryoverPeriods = call.Get(carryover),
            },
        };
    }
}
