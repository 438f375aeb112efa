using BenchmarkDotNet.Attributes;
using Ceteris.Quantiles;
using Ceteris.Simulation;

namespace Ceteris.Benchmarks;

/// <summary>The quantile methods with 20 bootstrap draws, at two sizes that show how the cost grows with the units.</summary>
public class QuantileGrowth
{
    private static readonly InferenceOptions Draws = new() { Replications = 20, Threads = 1 };

    private Panel _panel;

    [Params(10_000, 100_000)]
    public int Units { get; set; }

    [GlobalSetup]
    public void Generate() =>
        _panel = new LatentFactorPanel { Units = Units, Periods = 3, TreatedUnits = Units / 4, Starts = [3] }.Generate();

    [Benchmark]
    public Estimate Cic() => new ChangesInChanges().Fit(_panel, Draws);

    [Benchmark]
    public Estimate Qdid() => new QuantileDid().Fit(_panel, Draws);

    [Benchmark]
    public Estimate Copula() => new CopulaDid().Fit(_panel, Draws);

    [Benchmark]
    public Estimate Deconvolved() => new Deconvolution().Fit(_panel, Draws);
}

/// <summary>Distributional synthetic control with its bootstrap and placebos, on 100 rows for each unit in each of 4 periods.</summary>
public class DistributionalGrowth
{
    private Panel _panel;

    [Params(100, 1_000)]
    public int Units { get; set; }

    [GlobalSetup]
    public void Generate()
    {
        var noise = new MathNet.Numerics.Distributions.Normal(new Random(1));
        var csv = new System.Text.StringBuilder("unit,time,outcome,treated\n");
        for (int cell = 0; cell < Units * 4; cell++)
        {
            (int unit, int time) = Math.DivRem(cell, 4);
            foreach (double draw in noise.Samples().Take(100))
            {
                double outcome = Math.Sin(unit) + ((2 + Math.Cos(3 * unit)) * draw);
                csv.Append(FormattableString.Invariant($"{unit},{time},{outcome},{(cell == 3 ? 1 : 0)}\n"));
            }
        }

        using var stream = new MemoryStream(System.Text.Encoding.UTF8.GetBytes(csv.ToString()));
        _panel = PanelFile.ReadStream(stream, new PanelColumns { KeepSamples = true });
    }

    [Benchmark]
    public Estimate Fit() => new DistributionalSyntheticControl().Fit(_panel, new InferenceOptions { Replications = 20, Threads = 1 });
}
