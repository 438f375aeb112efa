using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Panels;
using Ceteris.SyntheticControls;

namespace Ceteris.Cli.Methods;

/// <summary>Synthetic difference-in-differences and its special cases.</summary>
internal static class WeightingMethods
{
    private const string Family = "Synthetic difference-in-differences and its special cases";

    public static IEnumerable<Method> All() =>
    [
        Of(new SyntheticDid(), "Synthetic difference-in-differences: weighs controls and periods. Start here."),
        Of(new SyntheticControl(), "Synthetic control: weighs controls to match the treated level."),
        Of(new SimpleDid(), "Difference-in-differences by cohort, with equal weights."),
        Of(new DemeanedSyntheticControl(), "Synthetic control with an intercept."),
        Of(new SyntheticControl { Ridge = true }, "sc with SDID's ridge."),
        Of(new DemeanedSyntheticControl { Ridge = true }, "difp with SDID's ridge."),
    ];

    private static Method Of(WeightingEstimator usual, string summary)
    {
        Option<WeightSolver?> solver = Flag.Choice<WeightSolver>("--solver", "frank-wolfe stops early, as R and Stata do.", usual.Solver);
        Option<double?> unitPenalty = Flag.Number(
            "--unit-penalty",
            $"The ridge on the unit weights, in noise levels. Default: {(usual.Rule.Ridge ? "(treated cells)^(1/4)" : "1e-6")}.");
        Option<double?> timePenalty = Flag.Number("--time-penalty", "The ridge on the time weights, in noise levels. Default: 1e-6.");
        Option<ControlGroup?> controls = Flag.Choice<ControlGroup>(
            "--controls", "The units to compare with; not-yet needs --after.", usual.Controls);
        Option<int?> before = Flag.Whole("--before", "The number of periods before each cohort's start to use. Default: all.");
        Option<int?> after = Flag.Whole("--after", "The last event time to use. Default: the panel's end.");
        Option<string[]> cohorts = Flag.List("--cohorts", "The cohorts to estimate, by their first treated periods. Default: all.");
        Option<SampleSplit?> split = Flag.Choice<SampleSplit>("--split", "How a staggered panel is cut into blocks.", usual.Split);
        Option<SubgroupWeights?> subgroups = Flag.Choice<SubgroupWeights>(
            "--subgroup-weights", "Which weights subgroups get; auto follows --subgroup-controls.", usual.SubgroupWeights);
        Option<CovariateMethod?> covariates = Flag.Choice<CovariateMethod>(
            "--covariate-method", "Where the covariates' coefficients come from.", usual.CovariateMethod);
        Option<MissingData?> missing = Flag.Choice<MissingData>("--missing", "What to do about gaps in the panel.", usual.Missing);
        Option<int?> anticipation = Flag.Whole(
            "--anticipation", "Periods before the start in which units may already respond.", usual.Anticipation);
        solver.Hidden = unitPenalty.Hidden = usual.Rule.Units != Weighting.Fitted;
        timePenalty.Hidden = usual.Rule.Periods != Weighting.Fitted;

        return new Method(usual, Family, summary)
        {
            Options =
            [
                solver, unitPenalty, timePenalty, controls, before, after, cohorts, split, subgroups, covariates, missing, anticipation,
            ],
            Create = call => usual with
            {
                Solver = call.Get(solver) ?? usual.Solver,
                UnitPenalty = call.Get(unitPenalty),
                TimePenalty = call.Get(timePenalty),
                Controls = call.Get(controls) ?? usual.Controls,
                Before = call.Get(before),
                After = call.Get(after),
                Cohorts = call.Get(cohorts) ?? [],
                Split = call.Get(split) ?? usual.Split,
                SubgroupWeights = call.Get(subgroups) ?? usual.SubgroupWeights,
                CovariateMethod = call.Get(covariates) ?? usual.CovariateMethod,
                Missing = call.Get(missing) ?? usual.Missing,
                Anticipation = call.Get(anticipation) ?? usual.Anticipation,
            },
        };
    }
}
