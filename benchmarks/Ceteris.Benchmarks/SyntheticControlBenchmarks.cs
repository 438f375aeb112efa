using BenchmarkDotNet.Attributes;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Benchmarks;

/// <summary>Proposition 99 with the predictors of Abadie, Diamond and Hainmueller (2010): 39 searches for importances.</summary>
public class SynthPlacebos
{
    private static readonly PredictorSyntheticControl Synth = new()
    {
        Predictors =
        [
            "lnincome@1980-1988", "retprice@1980-1988", "age15to24@1980-1988", "beer@1984-1988", "cigsale@1975",
            "cigsale@1980", "cigsale@1988",
        ],
    };

    private Panel _panel;

    [Params(1, 2)]
    public int Threads { get; set; }

    [GlobalSetup]
    public void Read() => _panel = Shapes.Read(
        "smoking.csv",
        new PanelColumns { Unit = "state", Time = "year", Outcome = "cigsale", Extras = ["lnincome", "retprice", "age15to24", "beer"] });

    [Benchmark]
    public Estimate Proposition99() => Synth.Fit(_panel, new InferenceOptions { Method = InferenceMethod.Permutation, Threads = Threads });
}

/// <summary>Whole calls, tuning included, on one thread.</summary>
public class SyntheticControlFamily
{
    private Panel _kansas, _bargaining;

    [GlobalSetup]
    public void Read()
    {
        _kansas = Shapes.Read("kansas.csv", new PanelColumns { Unit = "state", Time = "year_qtr", Outcome = "lngdpcapita" });
        _bargaining = Shapes.Read(
            "bargaining.csv",
            new PanelColumns { Unit = "State", Time = "year", Outcome = "lnppexpend", Treatment = Treatment.Column("cbr") });
    }

    [Benchmark]
    public Estimate AugmentedConformalOnKansas() => new AugmentedSyntheticControl().Fit(_kansas, By(InferenceMethod.Conformal));

    [Benchmark]
    public Estimate PooledJackknifeOnBargaining() => new PooledSyntheticControl().Fit(_bargaining, By(InferenceMethod.Jackknife));

    private static InferenceOptions By(InferenceMethod method) => new() { Method = method, Threads = 1 };
}
