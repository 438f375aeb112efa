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
        TriplyRobust(),
        Grouped(),
    ];

    private static Method Interactive(InteractiveEstimator usual, string summary)
    {
        Option<int?> factors = Flag.Whole("--factors", "The number of factors. Default: cross-validated, from 0 to 5.");
        Option<AdditiveEffects?> effects = Flag.Choice<AdditiveEffects>("--effects", "The additive fixed effects.", usual.Effects);
        Option<int?> trend = Flag.Whole("--trend", "The degree of each unit's own polynomial trend; 1 is a line.", usual.Trend);
        Option<string[]> unitCovariates = Flag.List(
            "--unit-covariates", "Columns with one value a unit; each period gets a slope on them.");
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
        Option<double?> lambda = Flag.Number(
            "--lambda", "The penalty on the nuclear norm, in MCPanel's scaling. Default: cross-validated.");
        return Of(
            new MatrixCompletion(),
            "Matrix completion: fixed effects and a penalised low-rank matrix.",
            [lambda],
            call => new MatrixCompletion { Lambda = call.Get(lambda) });
    }

    private static Method TriplyRobust()
    {
        var usual = new TriplyRobustPanel();
        Option<double?> unitDecay = Flag.Number("--unit-decay", "How fast a unit's weight falls with its distance. Default: tuned.");
        Option<double?> timeDecay = Flag.Number("--time-decay", "How fast a period's weight falls with its distance. Default: tuned.");
        Option<double?> lambda = Flag.Number("--lambda", "The penalty on the nuclear norm, for the standardised outcome. Default: tuned.");
        Option<TreatedCells?> cells = Flag.Choice<TreatedCells>(
            "--treated-cells", "fit assumes one constant effect; omit imputes each treated cell.", usual.TreatedCells);
        Option<int?> runs = Flag.Whole("--tuning-runs", "The number of placebo runs that tuning rests on. Default: 10.");
        const string Summary = "The triply robust estimator: unit weights, time weights and a low-rank matrix.";
        return Of(usual, Summary, [unitDecay, timeDecay, lambda, cells, runs], call => usual with
        {
            UnitDecay = call.Get(unitDecay),
            TimeDecay = call.Get(timeDecay),
            Lambda = call.Get(lambda),
            TreatedCells = call.Get(cells) ?? usual.TreatedCells,
            TuningRuns = call.Get(runs),
        });
    }

    private static Method Grouped()
    {
        var usual = new GroupedFixedEffects();
        Option<int?> groups = Flag.Whole("--groups", "The number of groups. Default: cross-validated, from 1 to 6.");
        Option<AdditiveEffects?> effects = Flag.Choice<AdditiveEffects>(
            "--effects", "two-way also gives each unit its own level.", usual.Effects, AdditiveEffects.TwoWay, AdditiveEffects.Time);
        return Of(usual, "Grouped fixed effects: units fall into groups that share a path.", [groups, effects], call => usual with
        {
            Groups = call.Get(groups),
            Effects = call.Get(effects) ?? usual.Effects,
        });
    }

    /// <summary>Adds the options that the whole family has.</summary>
    private static Method Of(FactorEstimator usual, string summary, Option[] own, Func<Call, FactorEstimator> create)
    {
        Option<int?> least = Flag.Whole("--min-untreated", "Drop units that are seen in fewer untreated periods than this.");
        Option<int?> placebo = Flag.Whole(
            "--placebo-periods", "Test for an effect in this many periods before treatment, held out of a fit.");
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
