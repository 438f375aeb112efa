using System.Text.Json.Nodes;
using Ceteris.FactorModels;
using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Simulation;
using MathNet.Numerics.Statistics;

namespace Ceteris.Benchmarks.Replication;

/// <summary>Table 1 of Xu (2017): the effect in the fifth treated period, with all but the errors drawn once for each row.</summary>
internal static class XuTable
{
    private const int Samples = 1000, Treated = 5, TreatedPeriods = 10, EventTime = 4;

    // With one draw short of a multiple of 40, the ends of a 95% percentile interval are exactly two of the draws.
    private const int Replications = 79;

    private static readonly (int Controls, int Before, double Bias, double Sd, double Rmse, double Coverage)[] Published =
    [
        (40, 15, 0.053, 0.589, 0.591, 0.947), (80, 15, 0.017, 0.535, 0.536, 0.949),
        (120, 15, 0.010, 0.524, 0.524, 0.949), (200, 15, 0.011, 0.518, 0.518, 0.949),
        (40, 30, 0.046, 0.538, 0.540, 0.946), (80, 30, 0.021, 0.504, 0.505, 0.948),
        (120, 30, 0.024, 0.494, 0.495, 0.949), (200, 30, 0.008, 0.487, 0.487, 0.949),
        (40, 50, 0.031, 0.519, 0.520, 0.947), (80, 50, 0.016, 0.497, 0.498, 0.948),
        (120, 50, 0.003, 0.475, 0.475, 0.949), (200, 50, 0.016, 0.468, 0.469, 0.949),
    ];

    public static ResultTable Of(SavedRuns runs) => new(
        ["Controls", "Periods before", "Bias", "SD gsc", "RMSE gsc", "Coverage"],
        Published.Select(object[] (row) =>
        {
            JsonNode found = runs.Get($"xu-{row.Controls}-{row.Before}", () => Simulate(row.Controls, row.Before));
            string Beside(string field, double published) => $"{(double)found[field]:F3} ({published:F3})";
            return [row.Controls, row.Before, Beside("bias", row.Bias), Beside("sd", row.Sd), Beside("rmse", row.Rmse),
                Beside("coverage", row.Coverage)];
        }));

    private static Fields Simulate(int controls, int before)
    {
        var design = new InteractiveEffectsPanel { Units = controls + Treated, Periods = before + TreatedPeriods, TreatedUnits = Treated };
        var method = new GeneralizedSyntheticControl { Factors = 2 };
        var errors = new double[Samples];
        var covered = new bool[Samples];
        new FitContext(InferenceOptions.None).ForEach("xu", Samples, () => k =>
        {
            Panel panel = (design with { ErrorSeed = (1000L * ((1000L * controls) + before)) + k }).Generate();
            double truth = panel.Treated.Average(unit => panel.FindExtra("effect").Values[(unit * panel.PeriodCount) + before + EventTime]);
            var inference = new InferenceOptions
            {
                Method = InferenceMethod.Parametric,
                Replications = Replications,
                Seed = k,
                Threads = 1,
            };
            Effect effect = method.Fit(panel, inference).EventStudy.Single(point => point.EventTime == EventTime).Effect;
            errors[k] = effect.Value - truth;
            covered[k] = effect.Lower <= truth && truth <= effect.Upper;
        });
        return new Fields
        {
            ["bias"] = errors.Mean(),
            ["sd"] = errors.StandardDeviation(),
            ["rmse"] = errors.RootMeanSquare(),
            ["coverage"] = SimulatedFigure.Share(covered).Value,
        };
    }
}
