using Ceteris.Numerics;

namespace Ceteris.Tests.Numerics;

/// <summary>The solvers that work on a shortlist, against the conditions for an optimum and against solvers that see every point.</summary>
public class ScreeningTests
{
    public enum Shape { Random, Duplicates, Sizes, Inside, Far }

    private const int Count = 400;

    public static TheoryData<Shape> Shapes => [.. Enum.GetValues<Shape>()];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_shortlist_gives_the_weights_of_the_whole_problem_as_it_changes_and_loses_points(Shape shape)
    {
        var solver = new ScreenedSimplex(CancellationToken.None);
        for (int seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            double[][] points = Points(shape, random);
            var allowed = new PointSubset(new PointCloud(Stored(points[1..])));
            var problem = new HullProblem(points[0])
            {
                Penalty = seed % 3 == 1 ? 0.01 : 0,
                Ridge = seed % 4 == 3 ? 5 : 0,
                Price = seed % 3 == 2 ? Vector(points[0].Length, 0.1, random) : null,
            };
            HullFit fit = null;
            for (int step = 0; step < 6; step++)
            {
                fit = solver.Solve(allowed, problem, fit);
                Assert.True(fit.Report.Converged);

                // Weights of least norm among ties are found to about eight digits.
                Near.Equal(Unscreened(points[1..], allowed, problem), fit.AllWeights(Count), 1e-6);
                AssertOptimal(points[1..], allowed, problem, fit.AllWeights(Count));

                // Small moves stay within the clearance of the last pass, and large ones leave it.
                allowed[fit.Rows[step % 2 == 0 ? Array.IndexOf(fit.Weights, fit.Weights.Max()) : 0]] = false;
                double[] move = Vector(points[0].Length, Math.Pow(10, step - 5), random);
                problem = problem.Price is null ? problem : problem with { Price = [.. problem.Price.Zip(move, (a, b) => a + b)] };
            }
        }
    }

    [Fact]
    public void More_copies_of_a_point_than_a_shortlist_holds_share_its_weight_evenly()
    {
        double[][] points = [.. Enumerable.Range(0, Count).Select(j => j % 4 == 0 ? [1.0, 1] : j == 1 ? [1.0, -1] : new[] { 2.0 + j, 0 })];
        HullFit fit = new ScreenedSimplex(CancellationToken.None).Solve(new PointSubset(new PointCloud(Stored(points))), new([0, 0]));
        Near.Equal(points.Select((_, j) => j % 4 == 0 ? 0.005 : j == 1 ? 0.5 : 0), fit.AllWeights(Count), 1e-8);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.5)]
    [InlineData(0.02)]
    public void The_elastic_net_on_a_shortlist_agrees_with_coordinate_descent_along_a_path(double alpha)
    {
        var random = new Random(1);
        double[][] x = [.. Enumerable.Range(0, Count).Select(j => Vector(12, j % 50 == 0 ? 1e-3 : 1, random))];
        double[] y = Vector(12, 3, random), coefficients = new double[Count];
        var net = new ScreenedElasticNet(Stored(x), CancellationToken.None);
        foreach (double lambda in new[] { 8, 2, 0.7, 6 })
        {
            Assert.True(net.Solve(y, lambda, alpha, coefficients).Converged);
            Near.Equal(SlowElasticNet.Solve(x, y, lambda, alpha), coefficients, 1e-7);
        }
    }

    [Fact]
    public void Weights_from_products_alone_match_a_search_over_all_supports()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            double[] shift = Vector(20, seed % 3, random), weights = new double[7];
            double[][] points = [.. weights.Select(_ => Vector(20, 1, random).Zip(shift, (a, b) => (random.Next(3) * b) + a).ToArray())];
            double ridge = seed % 2 * 3;
            Assert.NotNull(FromProducts(points, ridge, [.. weights.Select((_, j) => j == 0 ? 1.0 : random.Next(2))], weights));
            Near.Equal(SlowSimplex.Solve(points, new double[20], ridge, intercept: false), weights, 1e-10);
        }
    }

    [Fact]
    public void Products_alone_are_not_trusted_with_a_tie_or_a_nearly_perfect_fit()
    {
        Assert.Null(FromProducts([[1, 1], [1, 1], [1, -1]], 1e-12, [1, 0, 0], new double[3]));
        Assert.Null(FromProducts([[1e-4, 1], [1e-4, -1]], 0, [1, 0], new double[2]));
        Assert.Null(FromProducts([[0, 0], [0, 0]], 0, [1, 0], new double[2]));
    }

    [Fact]
    public void A_perfect_fit_among_very_many_points_ends_at_its_rounding()
    {
        var random = new Random(1);
        double[][] points = [.. Enumerable.Range(0, 40_000).Select(_ => Vector(6, 1, random).Select(x => x + 0.05).ToArray())];
        SolverReport report = new SimplexSolver().Solve(new SimplexProblem { Points = Stored(points) }, new double[points.Length]);

        // Each of ten stages takes a few steps, and one that does not end takes 200.
        Assert.True(report is { Converged: true, PerfectFit: true, Iterations: < 80 }, $"{report}");
    }

    private static SolverReport? FromProducts(double[][] points, double ridge, double[] start, double[] weights) =>
        new GramSimplex().TrySolve(
            Stored([.. points.Select(a => points.Select(b => Dot(a, b)).ToArray())]),
            [.. points.Select(point => Math.Sqrt(Dot(point, point)))],
            ridge,
            start,
            weights);

    private static double Cost(double[] point, HullProblem problem) =>
        (problem.Penalty / 2 * Dot(point, point)) + (problem.Price is null ? 0 : Dot(point, problem.Price));

    private static double[][] LessTarget(double[][] points, HullProblem problem) =>
        [.. points.Select(point => point.Zip(problem.Target, (a, b) => a - b).ToArray())];

    private static double[] Unscreened(double[][] points, PointSubset allowed, HullProblem problem)
    {
        int[] rows = [.. Enumerable.Range(0, Count).Where(row => allowed[row])];
        double[][] kept = LessTarget([.. rows.Select(row => points[row])], problem);
        double[] costs = [.. kept.Select(point => Cost(point, problem))], found = new double[rows.Length], weights = new double[Count];
        double least = Math.Min(0, costs.Min());
        costs = Array.ConvertAll(costs, cost => cost - least);
        new SimplexSolver().Solve(new SimplexProblem { Points = Stored(kept), Ridge = problem.Ridge, Costs = costs }, found);
        Array.ForEach([.. rows.Index()], row => weights[row.Item] = found[row.Index]);
        return weights;
    }

    /// <summary>No point has a smaller gradient than the weighted mean, apart from the first-order error of the weights.</summary>
    private static void AssertOptimal(double[][] points, PointSubset allowed, HullProblem problem, double[] weights)
    {
        points = LessTarget(points, problem);
        double[] residual = [.. problem.Target.Select((_, t) => Dot(weights, [.. points.Select(point => point[t])]))];
        double[] gradient = [.. points.Select((point, j) => Dot(point, residual) + Cost(point, problem) + (problem.Ridge * weights[j]))];
        double level = Dot(weights, gradient);
        Assert.All(Enumerable.Range(0, Count), j =>
            Assert.True(allowed[j] ? level - gradient[j] <= 1e-8 * (1 + Math.Abs(level) + Dot(points[j], points[j])) : weights[j] == 0));
    }

    /// <summary>A target, and then the points.</summary>
    private static double[][] Points(Shape shape, Random random)
    {
        int length = shape == Shape.Inside ? 3 : 14;
        double[][] points = [.. Enumerable.Range(0, Count + 1).Select(_ => Vector(length, 1, random))];
        return [.. points.Select((point, j) => shape switch
        {
            Shape.Duplicates when j > 0 => points[1 + (j % 150)],
            Shape.Sizes when Math.Pow(10, j % 6) is var size => [.. point.Select(x => size * (3 + x))],
            Shape.Inside when j == 0 => [.. point.Select(x => x / 4)],
            Shape.Far => [.. point.Select(x => x + (j == 0 ? 1e6 + 2 : 1e6))],
            _ => point,
        })];
    }

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

    private static double[] Vector(int length, double size, Random random) =>
        [.. Enumerable.Range(0, length).Select(_ => size * ((2 * random.NextDouble()) - 1))];

    private static RowMatrix Stored(double[][] rows)
    {
        var matrix = new RowMatrix(rows.Length, rows[0].Length);
        Array.Fill(matrix.Data, double.NaN);
        for (int j = 0; j < rows.Length; j++)
        {
            rows[j].CopyTo(matrix.Row(j));
        }

        return matrix;
    }
}
