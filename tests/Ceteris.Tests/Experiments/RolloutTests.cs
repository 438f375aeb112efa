using Ceteris.Experiments;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.Experiments;

public class RolloutTests
{
    private const int Units = 16, Periods = 8;

    private static readonly int[] Starts = [.. Rows.Repeat(4, 99), .. Rows.Repeat(3, 1, 3, 4, 6)];

    private static readonly List<Row> Sample = [.. Rows.Make(4, Periods, Starts[4..]).Select(row => row with { Z = Math.Sin(row.I) })];

    [Fact]
    public void Without_factors_it_is_least_squares_on_dummies_clustered_by_unit()
    {
        Estimate found = new Rollout { Carryover = 1, Factors = 0 }.Fit(Sample.ToPanel(new() { Covariates = ["z", "x"] }));
        Matrix<double> x = SlowRollout.Regressors(Starts, Periods, 1, (i, t) => Sample[(i * Periods) + t].X, i => Math.Sin(i));
        Matrix<double> projection = x.PseudoInverse();
        Vector<double> y = SlowRollout.Outcomes(Sample, 1), slopes = projection * y, residuals = y - (x * slopes);
        double squares = (projection.Row(0) + projection.Row(1)).PointwiseMultiply(residuals).Index().GroupBy(cell => cell.Index % Units)
            .Sum(unit => Math.Pow(unit.Sum(cell => cell.Item), 2));

        // The units' effects are nested in the clusters, so they count as one parameter.
        double scale = Units / (Units - 1.0) * (y.Count - 1) / (y.Count - (x.ColumnCount - Units + 1));
        Near.Equal(
            [slopes[0], slopes[1], slopes[2], slopes[0] + slopes[1], Math.Sqrt(scale * squares)],
            [
                Lag(found, 0).Value, Lag(found, 1).Value, found.Coefficients.Single().Effect.Value,
                found.Att.Value, found.Att.StandardError.Value,
            ],
            1e-9);
        Assert.Equal([Lag(found, 0).Value, found.Att.Value], found.EventStudy.Select(point => point.Effect.Value));
    }

    [Fact]
    public void With_a_factor_it_is_GLS_with_the_covariance_written_out()
    {
        Matrix<double> x = SlowRollout.Regressors(Starts, Periods, 1);
        Vector<double> y = SlowRollout.Outcomes(Sample, 1);
        var residuals = Matrix<double>.Build.DenseOfColumnMajor(Units, Periods - 1, y - (x * x.QR().Solve(y))).Svd();
        double noise = residuals.S.Skip(1).Sum(value => value * value) / (Periods - 3) / (Units - 2);
        Vector<double> loadings = residuals.U.Column(0);
        Matrix<double> covariance = (((residuals.S[0] * residuals.S[0] / (Periods - 2)) - noise) * loadings.OuterProduct(loadings))
            + (noise * Matrix<double>.Build.DenseIdentity(Units));
        Matrix<double> weighted = x.Transpose() * Matrix<double>.Build.DenseIdentity(Periods - 1).KroneckerProduct(covariance.Inverse());
        Vector<double> slopes = (weighted * x).Solve(weighted * y);

        Estimate found = new Rollout { Carryover = 1, Factors = 1 }.Fit(Sample.ToPanel(), InferenceOptions.None);
        Near.Equal(slopes.Take(2), [Lag(found, 0).Value, Lag(found, 1).Value], 1e-8);
    }

    [Fact]
    public void Over_every_assignment_of_the_dates_least_squares_is_unbiased()
    {
        int[] dates = [1, 2, 3, 99];
        IEnumerable<int[]> orders = Enumerable.Range(0, 256).Select(code => new[] { code % 4, code / 4 % 4, code / 16 % 4, code / 64 })
            .Where(order => order.Distinct().Count() == 4);
        double mean = orders.Average(order => new Rollout { Carryover = 1, Factors = 0 }.Fit(
            Logs.Of(4, 5, (i, t) => t >= dates[order[i]], (i, t) =>
                Math.Sin(i * t * t) + (t >= dates[order[i]] ? 1 : 0) + (t > dates[order[i]] ? 0.5 : 0)),
            InferenceOptions.None).Att.Value);
        Assert.Equal(1.5, mean, 1e-12);
    }

    [Theory]
    [InlineData(0, 0, 400)]
    [InlineData(0, 0.9, 400)]
    [InlineData(2, 0, 100)]
    public void Intervals_cover(double loading, double correlation, int trials)
    {
        var method = new Rollout { Carryover = 1, Factors = loading == 0 ? 0 : null };
        Estimate[] fits = [.. Enumerable.Range(0, trials)
            .Select(seed => method.Fit(Run(seed, loading, correlation), new() { Replications = 40, Threads = 1 }))];
        Logs.AssertRate(0.95, [.. fits.Select(fit => fit.Att.Covers(Rows.Effect))]);
    }

    [Fact]
    public void GLS_finds_the_factor_and_has_less_error_than_least_squares()
    {
        double Error(int? factors) => Enumerable.Range(0, 100).Average(seed =>
            Math.Pow(
                new Rollout { Carryover = 1, Factors = factors }.Fit(Run(seed, 2, 0), InferenceOptions.None).Att.Value - Rows.Effect, 2));
        Assert.InRange(Error(null) / Error(0), 0, 0.5);
        Assert.Equal(0, new Rollout { Carryover = 1 }.Fit(Run(1, 0, 0)).Details["factors"]);
    }

    [Fact]
    public void Too_many_factors_are_capped_and_estimated_loadings_rule_out_the_sandwich()
    {
        Assert.Contains("rank-capped", Sample.Estimate("rollout", "--carryover", "1", "--factors", "30", "--se", "none").NoteCodes);
        Sample.Estimate("rollout", "--carryover", "1", "--factors", "1", "--se", "analytic").Refused(1, "bootstrap", "--factors 0");
        Sample.Estimate("rollout", "--carryover", "7").Refused(1, "9 periods");
        Sample.Estimate("rollout").Refused(2, "--carryover");
    }

    private static Effect Lag(Estimate estimate, int lag) => (Effect)estimate.Details[$"lag{lag}"];

    private static Panel Run(int seed, double loading, double correlation)
    {
        RolloutPlan plan = new RolloutDesign { Periods = 9, Carryover = 1, Seed = seed }.Assign(Logs.Names(40));
        return Rows.Make(0, 9, [.. plan.Adoptions.Select(row => row.FirstTreated - 1 ?? 99)], seed, loading, correlation).ToPanel();
    }
}
