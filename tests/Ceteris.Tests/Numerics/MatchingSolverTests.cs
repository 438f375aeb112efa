using Ceteris.Numerics;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Numerics;

/// <summary>The tree against a search of all pairs, and the two optimisers against the conditions for an optimum.</summary>
public class MatchingSolverTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(3, true)]
    [InlineData(10, false)]
    public void The_tree_finds_the_nearest_points_and_all_that_tie(int dimensions, bool onGrid)
    {
        var chance = new Chance(dimensions);
        double[] Point() =>
            [.. Enumerable.Range(0, dimensions).Select(_ => onGrid ? Math.Round(3 * chance.Gauss()) / 7 : Math.Exp(chance.Gauss()))];
        double[][] points = [.. Enumerable.Range(0, 1500).Select(_ => Point())];
        int[] counts = [.. points.Select((_, k) => 1 + (k % 2))];
        var matrix = new RowMatrix(points.Length, dimensions);
        Assert.All(points.Index(), point => point.Item.CopyTo(matrix.Row(point.Index)));
        var search = new NeighborTree.Search(new NeighborTree(matrix, counts), wanted: 4);
        foreach (double[] query in Enumerable.Range(0, 100).Select(_ => Point()))
        {
            double[] distances = [.. points.Select(point => MathNet.Numerics.Distance.Euclidean(point, query))];
            double fourth = distances.SelectMany((distance, k) => Enumerable.Repeat(distance, counts[k])).Order().ElementAt(3);
            Assert.Equal(Enumerable.Range(0, points.Length).Where(k => distances[k] <= fourth + 1e-12), search.Nearest(query));
        }
    }

    [Theory]
    [InlineData(200, 5, 0.3, 1)]
    [InlineData(200, 5, 1.5, 0.02)]
    [InlineData(30, 60, 0.3, 0.1)]
    [InlineData(40, 3, 30, 1)]
    public void No_feasible_move_lowers_the_minimax_objective(int count, int features, double offset, double most)
    {
        var chance = new Chance(count);
        double[][] rows =
            [.. Enumerable.Range(0, count).Select(_ => Enumerable.Range(0, features).Select(_ => chance.Gauss() - offset).ToArray())];
        var solved =
            new MinimaxWeights(new GlmDesign([.. rows.SelectMany(row => row.Prepend(1))], count, features + 1), 0.3, 0, most, default);
        double[] weights = solved.Weights;
        double Objective(double[] w) => (0.7 * w.Sum(one => one * one))
            + (0.3 * Enumerable.Range(0, features).Max(k => Math.Pow(rows.Select((row, i) => w[i] * row[k]).Sum(), 2)));
        Assert.True(solved.Report.Converged, $"{solved.Report}");
        Assert.True(weights.Min() >= 0 && weights.Max() <= most && Math.Abs(weights.Sum() - 1) < 1e-12);
        Near.Equal(Objective(weights), solved.Objective, 1e-12);
        for (int trial = 0; trial < 300; trial++)
        {
            (int from, int to, double[] moved) = ((int)(count * chance.Uniform()), (int)(count * chance.Uniform()), [.. weights]);
            double step = Math.Min(1e-5, Math.Min(moved[from], most - moved[to]));
            moved[from] -= step;
            moved[to] += step;
            Assert.True(Objective(moved) >= solved.Objective * (1 - 1e-10));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.5)]
    [InlineData(0)]
    public void The_penalised_logit_meets_the_conditions_for_an_optimum(double lassoShare)
    {
        const double Lambda = 0.03;
        var chance = new Chance(1);
        double[][] rows = [.. Enumerable.Range(0, 200).Select(_ => Enumerable.Range(1, 8).Select(k => k * (1 + chance.Gauss())).ToArray())];
        double[] outcomes = [.. rows.Select(row => chance.Logistic(row[0] - (row[1] / 2)) ? 1.0 : 0)];
        double[] b = PenalizedGlm.Fit(GlmLoss.Logit, rows, outcomes, lassoShare, Lambda, default).Coefficients;
        double[] residuals =
            [.. rows.Zip(outcomes, (row, y) => y - (1 / (1 + Math.Exp(-b[0] - row.Select((x, k) => x * b[k + 1]).Sum()))))];
        Assert.Equal(0, residuals.Average(), 1e-9);
        Assert.Equal(lassoShare > 0, b.Contains(0));
        for (int k = 0; k < 8; k++)
        {
            double scale = rows.Select(row => row[k]).PopulationStandardDeviation(), slope = b[k + 1] * scale;
            double pull =
                (rows.Zip(residuals, (row, residual) => row[k] * residual).Average() / scale) - (Lambda * (1 - lassoShare) * slope);
            Assert.Equal(Lambda * lassoShare * Math.Sign(slope), pull, slope == 0 ? Lambda * lassoShare : 1e-8);
        }
    }
}
