using BenchmarkDotNet.Attributes;
using Ceteris.FactorModels;
using Ceteris.Results;

namespace Ceteris.Benchmarks;

/// <summary>Whole calls of the factor models, with their tuning.</summary>
public class FactorBenchmarks
{
    private Panel _turnout, _geo, _small;

    [Params(1, 2)]
    public int Threads { get; set; }

    private InferenceOptions NoInference => InferenceOptions.None with { Threads = Threads };

    [GlobalSetup]
    public void Read()
    {
        _turnout = Shapes.Read(
            "turnout.csv",
            new PanelColumns { Unit = "abb", Time = "year", Outcome = "turnout", Treatment = Treatment.Column("policy_edr") });
        _geo = Shapes.Generate("geo");
        _small = new Simulation.LatentFactorPanel { Units = 50, Periods = 40, Starts = [31] }.Generate();
    }

    [Benchmark]
    public Estimate GscTurnout() => new GeneralizedSyntheticControl().Fit(_turnout, Parametric(1000));

    [Benchmark]
    public Estimate GscGeo() => new GeneralizedSyntheticControl().Fit(_geo, Parametric(200));

    [Benchmark]
    public Estimate GscGeoRankGiven() => new GeneralizedSyntheticControl { Factors = 3 }.Fit(_geo, Parametric(200));

    [Benchmark]
    public Estimate CompletionGeo() => new MatrixCompletion().Fit(_geo, NoInference);

    [Benchmark]
    public Estimate CompletionSmall() => new MatrixCompletion().Fit(_small, NoInference);

    [Benchmark]
    public Estimate TropSmall() => new TriplyRobustPanel().Fit(_small, NoInference);

    private InferenceOptions Parametric(int draws) =>
        new() { Method = InferenceMethod.Parametric, Replications = draws, Threads = Threads };
}
