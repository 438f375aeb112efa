using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>The processor time of a whole estimate on one thread, as a multiple of SDID's with as many draws.</summary>
internal static class SpilloverCosts
{
    private const int Rounds = 3;

    public static void Print()
    {
        (Panel geo, Panel rollout) = (Shapes.Generate("geo"), Shapes.Generate("rollout"));
        var random = new RandomStream(1, "outcomes");
        string[] others = ["second", "third"], units = [.. geo.Units];
        random.Shuffle<string>(units, units.Length);
        Variable Noisier(string name) => new(name, [.. geo.Content.Outcomes.Select(outcome => outcome + random.NextNormal())]);
        geo = new Panel(geo.Content with { Extras = [.. others.Select(Noisier)] });
        (Estimator Method, Panel Panel, InferenceOptions Inference)[] jobs =
        [
            (new SequentialSyntheticDid(), rollout, new()),
            (new SpatialSyntheticDid { Neighbors = SpilloverTables.Grid(units) }, geo, new()),
            (new MultiOutcomeSyntheticControl { OtherOutcomes = others, Demean = true }, geo, new()),
            (new SpilloverSyntheticControl { Exposed = [.. units.Except(geo.TreatedUnits).Take(10)] }, geo, new()),
            (new SyntheticControl(), geo, new() { Method = InferenceMethod.Prediction, Replications = 20 }),
        ];
        foreach ((Estimator method, Panel panel, InferenceOptions inference) in jobs)
        {
            double own = Seconds(method, panel, inference);
            double sdid = Seconds(new SyntheticDid(), panel, inference with { Method = InferenceMethod.Auto });
            Console.WriteLine($"{method.Name}, {inference.Replications} draws: {own:F3} s against {sdid:F3} s, or {own / sdid:F1} times");
        }
    }

    /// <summary>The least of a few rounds, as the first also compiles the code.</summary>
    private static double Seconds(Estimator method, Panel panel, InferenceOptions inference) => Enumerable.Range(0, Rounds).Min(_ =>
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        method.Fit(panel, inference with { Threads = 1 });
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    });
}
