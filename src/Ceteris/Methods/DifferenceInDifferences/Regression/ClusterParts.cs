using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// What each cluster has of a statistic that is a weighted sum a′y of the outcomes. With Q an orthonormal basis of the regressors, u
/// the residuals, and z_g the cluster's part of a after any adjustment, all on the scale of the square roots of the rows' weights:
/// </summary>
/// <param name="Influences">z_g′u_g.</param>
/// <param name="Corrected">The same, with the usual small-sample factor.</param>
/// <param name="Squares">z_g′z_g.</param>
/// <param name="Unexplained">z_g′(I − H_gg)z_g.</param>
/// <param name="Loadings">Q_g′z_g, one row a cluster.</param>
/// <param name="Scores">Q_g′u_g, likewise.</param>
internal sealed record StatisticParts(
    double[] Influences, double[] Corrected, double[] Squares, double[] Unexplained, RowMatrix Loadings, RowMatrix Scores)
{
    /// <summary>The product of each cluster's row of a matrix with each cluster's loadings.</summary>
    public RowMatrix TimesLoadings(RowMatrix rows)
    {
        (RowMatrix transposed, RowMatrix products) = (new(), new());
        Kernels.Transpose(Loadings, transposed);
        MatrixProduct.Multiply(rows, transposed, products);
        return products;
    }
}

/// <summary>
/// Splits each statistic of one or more regressions among the clusters. Several regressions count as one that stacks them.
/// </summary>
internal sealed class ClusterParts
{
    private const int MostClusters = 1000;
    private const double MostValues = 2e8, MostWork = 3e11;

    // What an effect of the cluster's own fits exactly has a leverage of one, but for rounding.
    private const double FullLeverage = 1 - 1e-9;

    private readonly RowMatrix _combinations;
    private readonly (RegressionBlock Block, ClusterLeverage Leverage, int Width)[] _blocks;
    private readonly int _clusters;

    public ClusterParts(InferenceRun run, InferenceMethod method, RegressionBlock[] blocks, RowMatrix combinations)
    {
        run.RequireTwoTreated($"{Opt.Se.Is(method)}");
        (_combinations, _clusters) = (combinations, run.Clusters.Count);
        if (_clusters > MostClusters)
        {
            throw TooLarge(method, $"is for at most {Phrase.Count(MostClusters, "cluster")}, but there are {Phrase.Whole(_clusters)}");
        }

        _blocks =
        [
            .. blocks.Where(block => Enumerable.Range(0, combinations.Rows).Any(statistic => Enters(block, statistic)))
                .Select(block => Decompose(run, method, block)),
        ];
    }

    /// <summary>The parts of a statistic; nothing for one that is fixed, as a baseline is.</summary>
    /// <param name="statistic">The statistic.</param>
    /// <param name="adjusted">Whether z_g is (I − H_gg)^(−½) a_g, as in Bell and McCaffrey (2002), or a_g itself.</param>
    public StatisticParts? Of(int statistic, bool adjusted)
    {
        (RegressionBlock Block, ClusterLeverage Leverage, int Width)[] used = Array.FindAll(_blocks, own => Enters(own.Block, statistic));
        int rank = used.Sum(own => own.Leverage.Rank), first = 0;
        double[] Vector() => new double[_clusters];
        var parts = new StatisticParts(Vector(), Vector(), Vector(), Vector(), new(_clusters, rank), new(_clusters, rank));
        foreach ((RegressionBlock block, ClusterLeverage leverage, int width) in used)
        {
            (var combination, var coordinates) = (new double[width], new double[leverage.Rank]);
            int dummies = width - block.Fit.Indicators.Count - block.Fit.Regressors.Length;
            foreach ((int entry, int coefficient) in block.Coefficients.Index().Where(entry => entry.Item != Indicators.None))
            {
                combination[dummies + coefficient] += _combinations[statistic, block.Offset + entry];
            }

            leverage.Coordinates(combination, coordinates);
            Add(parts, leverage, coordinates, first, adjusted, Math.Sqrt(block.Fit.Correction));
            first += leverage.Rank;
        }

        return rank > 0 ? parts : null;
    }

    private static void Add(StatisticParts parts, ClusterLeverage leverage, double[] coordinates, int first, bool adjusted, double factor)
    {
        foreach ((int g, ClusterLeverage.Directions cluster) in leverage.Clusters.Index())
        {
            cluster.Score.CopyTo(parts.Scores.Row(g)[first..]);
            foreach ((int j, double value) in cluster.Leverages.Index())
            {
                double scale = !adjusted ? 1 : value < FullLeverage ? 1 / Math.Sqrt(1 - value) : 0;
                double z = scale * Kernels.Dot(cluster.Vectors.Row(j), coordinates);
                parts.Influences[g] += z * cluster.Residuals[j];
                parts.Corrected[g] += factor * z * cluster.Residuals[j];
                parts.Squares[g] += z * z;
                parts.Unexplained[g] += z * z * (1 - value);
                Kernels.AddScaled(parts.Loadings.Row(g).Slice(first, coordinates.Length), z, cluster.Vectors.Row(j));
            }
        }
    }

    /// <summary>Effects that are nested in the clusters can be swept out first (Pustejovsky and Tipton, 2018). The others stay.</summary>
    private static (RegressionBlock, ClusterLeverage, int) Decompose(InferenceRun run, InferenceMethod method, RegressionBlock block)
    {
        (IndicatorFit fit, RowDesign design) = (block.Fit, block.Fit.Design);
        ILookup<bool, Factor> nested = design.Factors.ToLookup(factor => factor.IsNestedIn(design.Clusters));
        int[] indicators = design.IndicatorOfRow(fit.Indicators);
        (int[] Levels, int Level)[] dummies =
        [
            .. nested[false].SelectMany(factor =>
                factor.Sizes(design.Weights).Index().Where(level => level.Item > 0).Select(level => (factor.Levels, level.Index))),
            .. Enumerable.Range(0, fit.Indicators.Count).Select(k => (indicators, k)),
        ];
        double rows = design.Cells.Length, width = dummies.Length + fit.Regressors.Length;
        if (rows * width > MostValues || rows * width * width > MostWork)
        {
            throw TooLarge(
                method,
                $"needs a column for each term and each effect that spans clusters, and {Phrase.Count((int)width, "column")} of " +
                $"{Phrase.Count((int)rows, "row")} are too many");
        }

        double[][] columns =
        [
            .. dummies.Select(dummy => Array.ConvertAll(dummy.Levels, level => level == dummy.Level ? 1.0 : 0)),
            .. fit.Regressors.Select(design.ValuesOf),
        ];
        AbsorbedEffects within = design.Absorbing([.. nested[true]]);
        run.Context.ForEach("leverage", columns.Length, () => k => within.Sweep(columns[k], columns[k]));
        ILookup<int, int> units = block.UnitsByCluster(run);
        int[] RowsOf(int cluster) =>
        [
            .. units[cluster].SelectMany(unit => Enumerable.Range(design.StartOf(unit), design.StartOf(unit + 1) - design.StartOf(unit)))
                .Where(row => design.Weights[row] > 0),
        ];
        double[] residuals = fit is RowFit ? fit.Regression.Residuals : Array.ConvertAll(design.Cells, k => fit.Regression.Residuals[k]);
        int[][] clusters = [.. Enumerable.Range(0, run.Clusters.Count).Select(RowsOf)];
        return (block, new ClusterLeverage(columns, residuals, design.Weights, clusters, run.Context.Cancellation), columns.Length);
    }

    private static DesignException TooLarge(InferenceMethod method, string reason) =>
        new(Codes.RegressionTooLarge, $"{Opt.Se.Is(method)} {reason}. Use {Opt.Se:cr3}, or with many clusters analytic.");

    private bool Enters(RegressionBlock block, int statistic) => block.Coefficients.Index()
        .Any(entry => entry.Item != Indicators.None && Math.Abs(_combinations[statistic, block.Offset + entry.Index]) > 0);
}
