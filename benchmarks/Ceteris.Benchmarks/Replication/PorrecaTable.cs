using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;
using MathNet.Numerics.Statistics;

namespace Ceteris.Benchmarks.Replication;

/// <summary>A design like that of Table 2 in Porreca (2022), which does not give its own in full.</summary>
internal static class PorrecaTable
{
    private const int Simulations = 1000;
    private const double Effect = -20, EffectSd = 2, OutcomeScale = 5;

    private static readonly Estimator[] Methods =
        [new SyntheticDid(), new TwoWayFixedEffects(), new CallawaySantAnna(), new PooledSyntheticControl()];

    private static readonly (string Name, int Factors, string[] Published)[] Designs =
    [
        ("additive", 0, ["-20.011 (0.223)", "-19.984 (0.440)", "-20.013 (0.903)", "-19.990 (1.429)"]),
        ("factor", 2, ["-19.926 (0.179)", "-19.962 (0.286)", "-19.924 (0.329)", "-19.916 (3.015)"]),
    ];

    /// <summary>The mean estimate, and its standard deviation in brackets.</summary>
    public static ResultTable Of(SavedRuns runs) => new(
        ["Outcomes", .. Methods.Select(method => $"Mean {method.Name}")],
        Designs.SelectMany(IEnumerable<object[]> (design) =>
        {
            JsonNode found = runs.Get($"porreca-{design.Name}", () => Simulate(design.Factors));
            string Cell(Estimator method) => $"{(double)found[method.Name]["mean"]:F3} ({(double)found[method.Name]["sd"]:F3})";
            return [[design.Name, .. Methods.Select(Cell)], [$"{design.Name}, published", .. design.Published]];
        }));

    private static Fields Simulate(int factors)
    {
        var context = new FitContext(InferenceOptions.None);
        var estimates = new double[Simulations][];
        context.ForEach("porreca", Simulations, () => k =>
        {
            Panel panel = Draw(factors, k);
            estimates[k] = [.. Methods.Select(method => new TrialFit(method, panel, context.Nested).Estimate)];
        });
        return new Fields().With(Methods.Select((method, m) => KeyValuePair.Create(method.Name, (object)new Fields
        {
            ["mean"] = estimates.Average(row => row[m]),
            ["sd"] = estimates.Select(row => row[m]).StandardDeviation(),
        })));
    }

    /// <summary>Fifty units, of which half adopt in five cohorts that have nothing to do with their outcomes.</summary>
    private static Panel Draw(int factors, int simulation)
    {
        Panel panel = new LatentFactorPanel
        {
            Units = 50,
            Periods = 38,
            TreatedUnits = 25,
            Starts = [11, 15, 19, 23, 27],
            Factors = factors,
            Confounding = 0,
            Effect = 0,
            Seed = simulation,
        }.Generate();
        var random = new RandomStream(simulation, "unit effects");
        double[] effects = [.. panel.Units.Select(_ => Effect + (EffectSd * random.NextNormal()))];
        double Outcome(double untreated, int cell) =>
            (OutcomeScale * untreated) + (panel.Content.Statuses[cell] == Status.On ? effects[cell / panel.PeriodCount] : 0);
        return new Panel(panel.Content with { Outcomes = [.. panel.Content.Outcomes.Select(Outcome)] });
    }
}
