using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.SyntheticControls;

public class SequentialTests
{
    private static readonly int[] Starts = [2, 2, 2, 5, 5, 6, 6, 6, 6, 8, 8];
    private static readonly List<Row> Sample = Rows.Make(5, 10, Starts);

    [Fact]
    public void Each_cell_is_that_of_the_papers_loop_over_horizons()
    {
        const double Eta = 0.3;
        IGrouping<int, double[]>[] cohorts =
            [.. Sample.ToMatrix().Index().GroupBy(unit => unit.Index < 5 ? 99 : Starts[unit.Index - 5], unit => unit.Item)
                .OrderBy(c => c.Key)];
        double[][] means = [.. cohorts.Select(cohort => Enumerable.Range(0, 10).Select(t => cohort.Average(path => path[t])).ToArray())];
        var effects = new SortedDictionary<(int, int), double>();
        IEnumerable<(int, int T)> cells = from k in Enumerable.Range(0, 10) from a in Enumerable.Range(0, 4) select (a, cohorts[a].Key + k);
        foreach ((int a, int t) in cells.Where(cell => cell.T < 10))
        {
            double[][] donors = means[(a + 1)..];
            double[] omega = Weights(
                [.. donors.Select(path => path[..t])], means[a][..t], [.. cohorts[(a + 1)..].Select(c => Eta * Eta * 16 / c.Count())]);
            double[] lambda = Weights(
                [.. Enumerable.Range(0, t).Select(l => donors.Select(path => path[l]).ToArray())],
                [.. donors.Select(path => path[t])],
                [.. Enumerable.Repeat(Eta * Eta, t)]);
            double Gap(int s) => means[a][s] - donors.Zip(omega, (path, weight) => weight * path[s]).Sum();
            means[a][t] -= effects[(a, t)] = Gap(t) - lambda.Select((weight, l) => weight * Gap(l)).Sum();
        }

        JsonArray found = Sample.Estimate("sequential-sdid", "--eta", "0.3", "--se", "none").Json["cohorts"].AsArray();
        Near.Equal(
            effects.Values,
            found.SelectMany(cohort => cohort["path"].AsArray()).Where(point => (int)point["eventTime"] >= 0)
                .Select(point => (double)point["estimate"]));
    }

    [Fact]
    public void The_default_ridge_is_the_papers()
    {
        Row[] untreated = [.. Sample.Where(row => !row.Treated)];
        var dummies = Matrix<double>.Build.Dense(
            untreated.Length, 16 + 9, (r, k) => k == (k < 16 ? untreated[r].I : 15 + untreated[r].T) ? 1 : 0);
        var outcomes = Vector<double>.Build.DenseOfEnumerable(untreated.Select(row => row.Outcome));
        double variance = Math.Pow((outcomes - (dummies * dummies.Solve(outcomes))).L2Norm(), 2) / (untreated.Length - 25);
        Near.Equal(
            Math.Sqrt(variance / Math.Pow(16, 0.9)), (double)Sample.Estimate("sequential-sdid", "--se", "none").Json["details"]["eta"]);
    }

    [Fact]
    public void It_removes_a_trend_that_goes_with_the_start_where_no_unit_stays_untreated()
    {
        // The cohorts load on a common curve. The first has three later ones to span that, and imputation is misled.
        Row[] rows =
        [
            .. Rows.Make(0, 14, Rows.Repeat(40, 8, 11, 12, 13), loading: 0)
                .Select(row => row with { Outcome = row.Outcome + (row.I / 40 * row.T * row.T / 30.0) }),
        ];
        Outcome found = rows.Estimate("sequential-sdid", "--se", "none");
        Assert.Contains("late-periods-dropped", found.NoteCodes);
        double First(Outcome outcome) =>
            (double)outcome.Json["cohorts"][0]["path"].AsArray().First(point => (int)point["eventTime"] == 0)["estimate"];

        // Means of 40 units have noise of 0.1, which the extrapolation about triples.
        Assert.Equal(Rows.Effect, First(found), 0.7);
        Assert.True(First(rows.Estimate("imputation", "--se", "none")) < Rows.Effect - 2);
    }

    [Fact]
    public void A_window_has_no_total_and_one_cohort_has_a_warning()
    {
        Outcome whole = Sample.Estimate("sequential-sdid", "--se", "none");
        Near.Equal(whole.Att * Sample.Count(row => row.Treated), (double)whole.Json["total"]["estimate"]);
        Assert.Null(Sample.Estimate("sequential-sdid", "--se", "none", "--after", "1").Json["total"]);
        Assert.Contains("no-cohorts-to-weigh", Rows.Make(5, 10, [6, 6]).Estimate("sequential-sdid", "--se", "none").NoteCodes);
    }

    /// <summary>Least squares with an intercept, a ridge and weights that sum to one, from its first-order conditions.</summary>
    private static double[] Weights(double[][] columns, double[] target, double[] ridges)
    {
        int n = columns.Length;
        var x = Matrix<double>.Build.DenseOfColumnArrays([.. columns, [.. target.Select(_ => 1.0)]]);
        Matrix<double> products = x.TransposeThisAndMultiply(x);
        var system = Matrix<double>.Build.Dense(n + 2, n + 2, (i, j) =>
            Math.Max(i, j) > n ? (Math.Min(i, j) < n ? 1 : 0) : products[i, j] + (i == j && i < n ? ridges[i] : 0));
        return system.Solve(Vector<double>.Build.Dense([.. x.TransposeThisAndMultiply(Vector<double>.Build.Dense(target)), 1]))
            .ToArray()[..n];
    }
}
