using BenchmarkDotNet.Attributes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Results;

namespace Ceteris.Benchmarks;

/// <summary>Whole calls on large panels, each with its event study, its pre-test and its labelled result.</summary>
[MemoryDiagnoser]
public class DidAtScale
{
    private Panel _panel;

    [Params("workers", "customers")]
    public string Shape { get; set; }

    [GlobalSetup]
    public void Generate() => _panel = Shapes.Generate(Shape);

    [Benchmark]
    public Estimate TwoWayClustered() => new TwoWayFixedEffects().Fit(Fresh());

    [Benchmark]
    public Estimate CallawaySantAnnaMultiplier() =>
        new CallawaySantAnna().Fit(Fresh(), new InferenceOptions { Method = InferenceMethod.Bootstrap, Replications = 1000 });

    [Benchmark]
    public Estimate Imputation() => new ImputationDid().Fit(Fresh());

    // A panel keeps its clusters and their order, which a user's first call has to find.
    private Panel Fresh() => new(_panel.Content);
}
