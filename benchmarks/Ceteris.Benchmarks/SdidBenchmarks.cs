using BenchmarkDotNet.Attributes;
using Ceteris.Results;

namespace Ceteris.Benchmarks;

/// <summary>The whole call on Proposition 99: the fit, its 38 plain placebos and the labelled result.</summary>
public class SdidPlacebos
{
    private Panel _panel;

    [GlobalSetup]
    public void Read() => _panel = Shapes.Proposition99();

    [Benchmark]
    public Estimate Proposition99() => new SyntheticDid().Fit(_panel, new InferenceOptions { Method = InferenceMethod.Placebo });
}

/// <summary>A call with the usual 500 bootstrap draws, divided by 500, so that each refit bears its share of the fit.</summary>
public class SdidBootstrap
{
    internal const int Draws = 500;

    private Panel _panel;

    [Params("geo", "county", "county-x10", "rollout")]
    public string Shape { get; set; }

    [Params(1, 2)]
    public int Threads { get; set; }

    [GlobalSetup]
    public void Generate() => _panel = Shapes.Generate(Shape);

    [Benchmark(OperationsPerInvoke = Draws)]
    public Estimate Refit() =>
        new SyntheticDid().Fit(
            _panel, new InferenceOptions { Method = InferenceMethod.Bootstrap, Replications = Draws, Threads = Threads });
}

/// <summary>The calibrated interval beside the bootstrap, each with 500 draws.</summary>
public class SdidCalibrated
{
    private Panel _panel;

    [Params("states", "states-rollout", "geo", "county")]
    public string Shape { get; set; }

    [GlobalSetup]
    public void Generate() => _panel = Shapes.Generate(Shape);

    [Benchmark(Baseline = true)]
    public Estimate Bootstrap() => new SyntheticDid().Fit(_panel, new InferenceOptions { Method = InferenceMethod.Bootstrap });

    [Benchmark]
    public Estimate Calibrated() => new SyntheticDid().Fit(_panel, new InferenceOptions { Method = InferenceMethod.Calibrated });
}
