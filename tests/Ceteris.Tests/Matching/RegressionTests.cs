using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.Matching;

/// <summary>The balancing statistic and the proxy against slow solutions with every dummy written out.</summary>
public class RegressionTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_balancing_weights_are_the_least_that_meet_the_constraints(bool staggered)
    {
        // In the roll-out, two-way fixed effects would weigh the late cells of the early cohort negatively.
        Row[] rows = staggered
            ? [.. Rows.Make(2, 6, Rows.Repeat(6, 1, 4)).Select(row => row with { Weight = row.I % 2 })]
            : [.. Designs.Trending(30, seed: 3).GroupBy(row => row.I).Where(unit => unit.Count(row => row.Treated) is 1 or 2 or 3)
                .SelectMany(unit => unit)];
        Func<Row, double> statistic = staggered ? row => row.Weight : row => rows.Count(other => other.I == row.I && other.Treated);
        Matrix<double> balanced =
            Columns(rows, row => row.X).Append(Dummies(rows, row => row.I)).Append(Dummies(rows, row => (statistic(row), row.T)));
        Matrix<double> sweep = CreateMatrix.DenseIdentity<double>(rows.Length) - (balanced * balanced.PseudoInverse());

        // The weights are the treatment's projection on the cone of the constraints, which Dykstra's method finds.
        Vector<double> treated = Columns(rows, row => row.Treated ? 1 : 0).Column(0), weights = treated, carried = 0 * treated;
        for (int step = 0; step < 500; step++)
        {
            Vector<double> shifted = (sweep * weights) + carried;
            weights = shifted.MapIndexed((k, value) => rows[k].Treated ? Math.Max(0, value) : value);
            carried = shifted - weights;
        }

        Outcome outcome = rows.Estimate("balancing-statistic",
            ["--covariates", "x", .. staggered ? ["--statistic-column", "weight"] : Array.Empty<string>()]);
        Near.Equal(weights * Columns(rows, row => row.Outcome).Column(0) / (weights * treated), outcome.Att);
        Assert.True((bool)outcome.Json["convergence"]["converged"]);
        Assert.True(!staggered || (sweep * treated).PointwiseMultiply(treated).Minimum() < -0.01);
    }

    [Fact]
    public void The_share_of_treated_periods_cannot_serve_where_treatment_stays_on() =>
        Rows.Make(24, 12, Rows.Repeat(4, 8, 10)).Estimate("balancing-statistic").Refused(1, "stays on", "--statistic-column");

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_proxy_is_two_stage_least_squares_with_clustered_errors(int leads)
    {
        Row[] all =
            [.. Designs.Confounded(40, seed: 4).Select(row => (row.I, row.T) is (3, 2) or (9, 5) ? row with { Z = double.NaN } : row)];
        Row[] rows = [.. all.Where(row => row.T + leads < 10 && !double.IsNaN(row.Z))];
        Matrix<double> roots = CreateMatrix.DenseOfDiagonalArray([.. rows.Select(row => Math.Sqrt(row.Weight))]);
        Func<Row, double> Lead(int lead) => row => all[(10 * row.I) + row.T + lead].Treated ? 1 : 0;
        Matrix<double> controls = roots * Columns(rows, Lead(0), row => row.X).Append(Dummies(rows, row => row.I))
            .Append(Dummies(rows, row => row.T).RemoveColumn(0));
        Matrix<double> excluded = roots * Columns(rows, [.. Enumerable.Range(1, leads).Select(Lead)]);
        Matrix<double> instruments = excluded.Append(controls);
        Matrix<double> regressors = (roots * Columns(rows, row => row.Z)).Append(controls), first = instruments.PseudoInverse();
        Matrix<double> second = (instruments * (first * regressors)).PseudoInverse();
        Vector<double> y = roots * Columns(rows, row => row.Outcome).Column(0), proxy = regressors.Column(0);

        // The correction is G / (G - 1) × (n - 1) / (n - K), where K does not count the unit effects, which lie within clusters.
        Matrix<double> Variance(Matrix<double> solver, Vector<double> errors)
        {
            Matrix<double> sums = solver * CreateMatrix.DenseOfDiagonalVector(errors) * Dummies(rows, row => row.Group);
            return sums.TransposeAndMultiply(sums) * 10 / 9 * (rows.Length - 1) / (rows.Length - solver.RowCount + 39);
        }

        Vector<double> slopes = second * y, errors = Variance(second, y - (regressors * slopes)).Diagonal().PointwiseSqrt();
        Matrix<double> swept = excluded - (controls * (controls.PseudoInverse() * excluded));
        Matrix<double> moments = swept.TransposeThisAndMultiply(swept);
        Vector<double> pulls = (first * proxy).SubVector(0, leads);
        Matrix<double> noise = Variance(first, proxy - (instruments * (first * proxy))).SubMatrix(0, leads, 0, leads);
        double strength = pulls * moments * pulls / (noise * moments).Trace();

        JsonNode found = all.Estimate(
            "proxy", "--proxy", "z", "--before", $"{leads}", "--covariates", "x", "--weights", "weight", "--cluster", "group",
            "--se", "analytic").Json;
        JsonNode[] effects = [found["coefficients"][1], found["att"], found["coefficients"][0]];
        Near.Equal(slopes.Take(3), effects.Select(effect => (double)effect["estimate"]));
        Near.Equal(errors.Take(3), effects.Select(effect => (double)effect["standardError"]));
        Near.Equal(strength, (double)found["details"]["firstStageF"]);
    }

    [Fact]
    public void A_proxy_that_does_not_move_ahead_of_treatment_is_warned_of_or_refused()
    {
        List<Row> rows = Designs.Confounded(200, seed: 1);
        Assert.DoesNotContain("weak-instrument", rows.Estimate("proxy", "--proxy", "z").NoteCodes);
        Assert.Contains("weak-instrument", Designs.Confounded(200, seed: 1, loading: 0).Estimate("proxy", "--proxy", "z").NoteCodes);
        rows.Estimate("proxy", "--proxy", "x", "--covariates", "x").Refused(1, "'x'", "--covariates");
        rows.Estimate("proxy", "--proxy", "weight").Refused(1, "'weight'");
        rows.Estimate("proxy", "--proxy", "outcome").Refused(2, "outcome");
        rows.Estimate("proxy", "--proxy", "z", "--before", "10").Refused(1, "Lower --before");
        rows.Estimate("proxy").Refused(2, "--proxy");
    }

    private static Matrix<double> Columns(Row[] rows, params Func<Row, double>[] values) =>
        CreateMatrix.Dense(rows.Length, values.Length, (i, j) => values[j](rows[i]));

    private static Matrix<double> Dummies<T>(Row[] rows, Func<Row, T> key)
    {
        T[] keys = [.. rows.Select(key)], distinct = [.. keys.Distinct()];
        return CreateMatrix.Dense(rows.Length, distinct.Length, (i, j) => keys[i].Equals(distinct[j]) ? 1.0 : 0);
    }
}
