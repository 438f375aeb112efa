using BenchmarkDotNet.Attributes;
using Ceteris.Matching;
using Ceteris.Numerics;

namespace Ceteris.Benchmarks;

/// <summary>Whole calls that adjust for ten lags, each with its standard error, its overlap and its balance.</summary>
[MemoryDiagnoser]
public class MatchingAtScale
{
    private const int Lags = 10;

    private Panel _panel;

    [Params(10_000, 100_000)]
    public int Units { get; set; }

    /// <summary>The correlation of neighbouring periods. Independent lags are the hardest case for the tree.</summary>
    [Params(0.0, 0.9)]
    public double Persistence { get; set; }

    /// <summary>About 3 in 10 units are treated, in the last period, and more often after a low outcome.</summary>
    [GlobalSetup]
    public void Generate()
    {
        (var outcomes, var treated, var path) = (new double[Units, Lags + 1], new bool[Units, Lags + 1], new double[Lags + 1]);
        var random = new RandomStream(1, "matching");
        for (int i = 0; i < Units; i++)
        {
            random.FillAutoregressive(path, Persistence);
            treated[i, Lags] = random.NextUniform() < 1 / (1 + Math.Exp(1 + (0.5 * path[Lags - 1])));
            for (int t = 0; t <= Lags; t++)
            {
                outcomes[i, t] = path[t] + (treated[i, t] ? 1 : 0);
            }
        }

        _panel = Panel.FromArrays(Names(Units), Names(Lags + 1), outcomes, treated);
    }

    [Benchmark]
    public Estimate Matching() => new NearestNeighborMatching { Before = Lags, BiasAdjust = true }.Fit(Fresh());

    [Benchmark]
    public Estimate Aipw() => new AugmentedWeighting { Before = Lags }.Fit(Fresh());

    private static string[] Names(int count) => [.. Enumerable.Range(1, count).Select(k => $"{k}")];

    // A panel keeps its clusters and their order, which a user's first call has to find.
    private Panel Fresh() => new(_panel.Content);
}
