using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>Entries of a model's vector of influences that are the coefficients of one regression.</summary>
/// <param name="Fit">The regression.</param>
/// <param name="Coefficients">The coefficient of each entry, or <see cref="Indicators.None"/>.</param>
/// <param name="Offset">The place of the first entry.</param>
internal sealed record RegressionBlock(IndicatorFit Fit, int[] Coefficients, int Offset)
{
    /// <summary>Where the regression has only some of the model's units, the place of each among those.</summary>
    public int[]? Units { get; init; }

    /// <summary>Each statistic as a combination of the entries of a vector of influences: one row a statistic.</summary>
    public static RowMatrix Combinations(Aggregator aggregator, int width, MultiplierBootstrap.Expansion expand)
    {
        (RowMatrix responses, RowMatrix combinations) = (new(width, aggregator.Count), new());
        (var change, var entries) = (new EffectTable(aggregator.Layout), new double[width]);
        for (int k = 0; k < width; k++)
        {
            entries[k] = 1;
            expand(entries, change);
            aggregator.Linearize(change, responses.Row(k));
            entries[k] = 0;
        }

        Kernels.Transpose(responses, combinations);
        return combinations;
    }

    /// <summary>The regression's own units in each of the model's clusters.</summary>
    public ILookup<int, int> UnitsByCluster(InferenceRun run) =>
        Enumerable.Range(0, Fit.Panel.UnitCount).ToLookup(unit => run.Clusters.OfUnit[Units?[unit] ?? unit]);
}
