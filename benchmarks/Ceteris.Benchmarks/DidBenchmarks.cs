using BenchmarkDotNet.Attributes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Numerics;
using Ceteris.Panels;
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
    public Estimate CallawaySantAnnaAnalytic() => new CallawaySantAnna().Fit(Fresh());

    [Benchmark]
    public Estimate Intertemporal() => new Intertemporal().Fit(Fresh());

    [Benchmark]
    public Estimate Imputation() => new ImputationDid().Fit(Fresh());

    // A panel keeps its clusters and their order, which a user's first call has to find.
    private Panel Fresh() => new(_panel.Content);
}

/// <summary>A million workers' years, with effects by year for each of 50 regions and of 100 industries.</summary>
[MemoryDiagnoser]
public class AbsorbedAtScale
{
    private Panel _panel;

    [GlobalSetup]
    public void Generate()
    {
        Panel plain = Shapes.Generate("workers");
        int periods = plain.PeriodCount;
        Factor ByPeriod(string name, int groups)
        {
            var random = new RandomStream(1, name);
            return new([.. plain.Units.SelectMany(_ => Enumerable.Range(random.NextIndex(groups) * periods, periods))], groups * periods);
        }

        CellRows rows = CellRows.OnePerCell(plain.UnitCount * periods) with
        {
            Absorbed = [("region^period", ByPeriod("region", 50)), ("industry^period", ByPeriod("industry", 100))],
        };
        _panel = new Panel(plain.Content with { Rows = rows });
    }

    [Benchmark]
    public Estimate TwoInteractions() => new TwoWayFixedEffects().Fit(new Panel(_panel.Content));
}
