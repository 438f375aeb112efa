using Ceteris.Numerics;
using CsCheck;

namespace Ceteris.Tests.Numerics;

public class SimplexSolverTests
{
    public enum Shape { Random, Duplicates, LowRank, BadlyScaled, InsideHull, Zeros }

    private static readonly double[] Ridges = [0, 1e-12, 1e-8, 1e-4, 0.1, 10];

    public static TheoryData<Shape> Shapes => [.. Enum.GetValues<Shape>()];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Meets_the_optimality_conditions(Shape shape)
    {
        var solver = new SimplexSolver();

        // The second kind has enough points for a shortlist between the passes.
        foreach ((int count, int length, int seed) in Draw(Gen.Select(Gen.Int[1, 90], Gen.Int[1, 30], Gen.Int), 400)
            .Concat(Draw(Gen.Select(Gen.Int[250, 500], Gen.Int[1, 20], Gen.Int), 60)))
        {
            var random = new Random(seed);
            double scale = Math.Pow(10, random.Next(-9, 10)), ridge = Ridges[random.Next(Ridges.Length)] * scale * scale;
            double[][] points = Points(shape, count, length, scale, random);
            double[] counts = [.. points.Select(_ => (double)random.Next(1, 4))], weights = new double[count];
            SolverReport report = solver.Solve(new SimplexProblem { Points = Matrix(points), Ridge = ridge, Counts = counts }, weights);

            // At the optimum no vertex has a smaller gradient than the weighted mean; the shortfall bounds the error.
            // It is first-order in the weights' error where the gap is second-order, and has the rounding of a gradient.
            double[] residual = [.. points[0].Select((_, t) => points.Zip(weights, (point, weight) => weight * point[t]).Sum())];
            double[] gradient =
            [
                .. points.Select((point, j) => point.Zip(residual, (a, b) => a * b).Sum() + (ridge * weights[j] / counts[j])),
            ];
            double objective = gradient.Zip(weights, (slope, weight) => slope * weight).Sum();
            double reach = Math.Max(scale, points.Zip(weights, (point, weight) => weight * Length(point)).Sum());
            string place = $"{count} points of length {length}, seed {seed}: {report}";
            Assert.True(report.Converged, place);
            Assert.True(weights.Min() >= 0 && Math.Abs(weights.Sum() - 1) < 1e-12, place);
            Assert.All(
                gradient.Index(),
                slope => Assert.True(
                    objective - slope.Item <= (1e-7 * objective) + (1e-11 * reach * (reach + Length(points[slope.Index]))), place));
        }
    }

    [Fact]
    public void Matches_a_search_over_all_supports()
    {
        foreach ((int count, int seed) in Draw(Gen.Select(Gen.Int[1, 7], Gen.Int), 100))
        {
            var random = new Random(seed);
            double ridge = Ridges[random.Next(Ridges.Length)];
            double[][] points = Points(Shape.Random, count, 8, 1, random);
            double[] weights = new double[count], start = [.. points.Select(_ => random.NextDouble())];
            new SimplexSolver().Solve(new SimplexProblem { Points = Matrix(points), Ridge = ridge, StartWeights = start }, weights);
            Near.Equal(SlowSimplex.Solve(points, new double[8], ridge, intercept: false), weights, 1e-8);
        }
    }

    [Fact]
    public void Corrections_for_a_few_changes_of_support_solve_the_system_of_the_new_support()
    {
        var random = new Random(1);
        double[][] points = Points(Shape.Random, 60, 26, 1, random);
        double[] counts = [.. points.Select(_ => 0.5 + random.Next(3))], weights = [.. counts];
        var system = new SupportSystem();
        system.Reset(ofAll: null);
        for (int step = 0; step < 30; step++)
        {
            Array.ForEach([.. Enumerable.Range(0, step % 7)], _ => weights[random.Next(60)] = random.Next(2));
            double[] solution = [.. points[0]];
            system.Update(new SimplexProblem { Points = Matrix(points), Ridge = 0.3, Counts = counts }, weights, near: points[1]);
            system.Solve(solution);

            // Multiplied out point by point, (C + η) x must give the right side back.
            int[] used = [.. Enumerable.Range(0, 60).Where(j => weights[j] > 0)];
            double[] mean = [.. solution.Select((_, t) => used.Sum(j => counts[j] * points[j][t]) / used.Sum(j => counts[j]))];
            double Score(int j) => counts[j] * solution.Select((x, t) => x * (points[j][t] - mean[t])).Sum();
            Near.Equal(points[0], solution.Select((x, t) => (0.3 * x) + used.Sum(j => Score(j) * (points[j][t] - mean[t]))), 1e-11);
        }
    }

    [Fact]
    public void Equal_points_share_their_weight_evenly()
    {
        var weights = new double[3];
        new SimplexSolver().Solve(new SimplexProblem { Points = Matrix([[1, 1], [1, 1], [1, -1]]), Ridge = 1e-12 }, weights);
        Near.Equal([0.25, 0.25, 0.5], weights, 1e-8);
    }

    [Fact]
    public void Copies_of_a_target_at_a_corner_of_the_hull_share_all_the_weight_from_any_start()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            double[][] points = Points(Shape.Random, 150, 13, 1, random);
            Array.ForEach(points, point => point[0] = 1e-2 + random.NextDouble());
            (points[3], points[70]) = (new double[13], new double[13]);
            double[] weights = new double[150], start = [.. points.Select((_, j) => j % 17 == 0 ? 1.0 : 0)];
            SolverReport report = new SimplexSolver().Solve(new SimplexProblem { Points = Matrix(points), StartWeights = start }, weights);
            Assert.True(report.Converged);
            Assert.Equal(points.Select((_, j) => j is 3 or 70 ? 0.5 : 0), weights);
        }
    }

    [Fact]
    public void A_copy_of_a_target_inside_the_hull_gets_no_more_than_its_share()
    {
        var weights = new double[3];
        new SimplexSolver().Solve(new SimplexProblem { Points = Matrix([[0], [1], [-1]]) }, weights);
        Near.Equal([1.0 / 3, 1.0 / 3, 1.0 / 3], weights, 1e-8);
    }

    private static IEnumerable<T> Draw<T>(Gen<T> generator, int count)
    {
        var source = new PCG(1, 20260101);
        return Enumerable.Range(0, count).Select(index => generator.Generate(source, null, out _));
    }

    private static double Length(double[] point) => Math.Sqrt(point.Sum(value => value * value));

    private static double[][] Points(Shape shape, int count, int length, double scale, Random random)
    {
        double[] Vector(double size) => [.. Enumerable.Range(0, length).Select(_ => size * ((2 * random.NextDouble()) - 1))];
        double[] Mix(double[] a, double share, double[] b) => [.. a.Zip(b, (x, y) => x + (share * y))];
        double[] shift = Vector(shape == Shape.InsideHull ? 0 : scale);
        double[][] basis = [Vector(scale), Vector(scale), Vector(scale)];
        return [.. Enumerable.Range(0, count).Select(_ => shape switch
        {
            Shape.Duplicates => basis[random.Next(3)],
            Shape.LowRank => Mix(Mix(shift, random.NextDouble() - 0.5, basis[0]), random.NextDouble() - 0.5, basis[1]),
            Shape.BadlyScaled => Mix(shift, 1, Vector(scale * Math.Pow(10, random.Next(-3, 4)))),
            Shape.Zeros => random.Next(3) == 0 ? new double[length] : Vector(scale),
            _ => Mix(shift, 1, Vector(scale)),
        })];
    }

    private static RowMatrix Matrix(double[][] points)
    {
        var matrix = new RowMatrix(points.Length, points[0].Length);
        Array.Fill(matrix.Data, double.NaN);
        for (int j = 0; j < points.Length; j++)
        {
            points[j].CopyTo(matrix.Row(j));
        }

        return matrix;
    }
}
