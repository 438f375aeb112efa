using System.Text.Json.Nodes;
using Ceteris.Numerics;
using Ceteris.SyntheticControls;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Ceteris.Tests.SyntheticControls;

public class PredictionTests
{
    private static readonly List<Row> Sample = Rows.Make(8, 28, [25]);

    [Theory]
    [InlineData(0.25)]
    [InlineData(0.5)]
    public void Quantile_regression_finds_the_best_line_through_two_points(double quantile) => Assert.All(Enumerable.Range(1, 10), seed =>
    {
        (double[] x, double[] y) = (Draws(seed, 13), Draws(100 + seed, 13));
        double Loss(double[] line) =>
            x.Zip(y, (at, value) => value - line[0] - (line[1] * at)).Sum(r => r * (r < 0 ? quantile - 1 : quantile));
        IEnumerable<double[]> lines = from i in Enumerable.Range(0, 13)
                                      from j in Enumerable.Range(0, i)
                                      let slope = (y[i] - y[j]) / (x[i] - x[j])
                                      select new[] { y[i] - (slope * x[i]), slope };
        Near.Equal(lines.Min(Loss), Loss(QuantileRegression.Fit([[.. x.Select(_ => 1.0)], x, x], y, quantile)));
    });

    [Fact]
    public void The_bound_on_the_weights_error_is_the_least_of_a_fine_search() => Assert.All(Enumerable.Range(1, 6), seed =>
    {
        double[][] paths = [Draws(seed, 5), Draws(10 + seed, 5), Draws(20 + seed, 5)];
        (double[] z, double[] c, double[] reach, var donors) =
            (Draws(30 + seed, 5), Draws(40 + seed, 3), [0.6, 0.3, 0], new RowMatrix(3, 5));
        Array.ForEach([0, 1, 2], j => paths[j].CopyTo(donors.Row(j)));
        const int Steps = 200;
        IEnumerable<double> values =
            from a in Enumerable.Range(0, Steps + 1)
            from b in Enumerable.Range(0, Steps + 1 - a)
            let d = new[] { (0.9 * a / Steps) - 0.6, (0.9 * b / Steps) - 0.3, 0.9 * (Steps - a - b) / Steps }
            where z.Select((noise, t) => (d[0] * paths[0][t]) + (d[1] * paths[1][t]) + (d[2] * paths[2][t])).Zip(z)
                .Sum(e => e.First * (e.First - (2 * e.Second))) <= 0
            select (c[0] * d[0]) + (c[1] * d[1]) + (c[2] * d[2]);

        // A step of the search moves the objective by up to about 0.02.
        Assert.Equal(values.Append(0).Min(), new WeightErrors(donors, reach, default).Least(z, [c])[0], 0.02);
    });

    [Fact]
    public void The_intervals_follow_the_outcomes_level_and_scale_and_hold_the_planted_effect()
    {
        static double[] Ends(IEnumerable<Row> rows, string threads)
        {
            JsonNode found = rows.Estimate("sc", "--se", "prediction", "--replications", "40", "--threads", threads).Json;
            return [.. found["byPeriod"].AsArray().Append(found["att"])
                .SelectMany(effect => new[] { (double)effect["lower"], (double)effect["upper"] })];
        }

        double[] plain = Ends(Sample, "1");
        Assert.Equal(plain, Ends(Sample, "2"));
        Assert.InRange(Rows.Effect, plain[^2], plain[^1]);

        // The bounds are solved to a thousandth.
        Near.Equal(plain.Select(end => end / 1e3), Ends(Sample.Select(row => row with { Outcome = 1e3 + (row.Outcome / 1e3) }), "1"), 1e-3);
    }

    [Fact]
    public void What_the_method_does_not_cover_is_refused()
    {
        Sample.Estimate("sc", "--se", "prediction", "--covariates", "x").Refused(2, "--covariates");
        Sample.Estimate("sc", "--cointegrated").Refused(2, "--se prediction");
        Sample.Estimate("sdid", "--se", "prediction").Refused(1, "not valid");
        Rows.Make(8, 12, [8, 9]).Estimate("sc", "--se", "prediction").Refused(1, "start together");
        Rows.Make(80, 4, [2]).Estimate("sc", "--se", "prediction").Refused(1, "exactly");
    }

    private static double[] Draws(int seed, int count) =>
        [.. new Normal(new MersenneTwister(seed, threadSafe: false)).Samples().Take(count)];
}
