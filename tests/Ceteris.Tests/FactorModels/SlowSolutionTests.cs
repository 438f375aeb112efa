using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.FactorModels;

/// <summary>Each model against <see cref="SlowFactors"/>, on a small panel with gaps and weights.</summary>
public class SlowSolutionTests
{
    private const int Units = 11, Periods = 9;

    private static readonly List<Row> Block = [.. Rows.Make(8, Periods, [7, 7, 7], seed: 3, loading: 3)];
    private static readonly Row[] Switching =
    [
        .. Block.Select(row => row with { Treated = row.Treated || (row.I, row.T) is (2, 3) or (2, 4) }),
    ];

    [Fact]
    public void Ife_with_switching_gaps_weights_and_a_covariate()
    {
        (double[] gaps, Vector<double> b) = SlowFactors.Fit(Switching, UntreatedWeight, WithCovariate, SlowFactors.Rank(1));
        Outcome found = Run(Switching, "ife", "--factors", "1", "--covariates", "x");
        Near.Equal(Mean(Switching, gaps, row => row.Treated), found.Att);
        Near.Equal(b[0], (double)found.Json["coefficients"][0]["estimate"]);
    }

    [Fact]
    public void The_tests_refit_without_the_periods_next_to_a_switch()
    {
        Outcome found = Run(Switching, "ife", "--factors", "1", "--covariates", "x", "--placebo-periods", "1", "--carryover-periods", "2");
        (string, Func<Row, bool>)[] tests =
        [
            ("placeboTest", row => (row.I, row.T) is (2, 2) or ( >= 8, 6)), ("carryoverTest", row => (row.I, row.T) is (2, 5) or (2, 6)),
        ];
        foreach ((string name, Func<Row, bool> hidden) in tests)
        {
            double[] gaps =
                SlowFactors.Fit(Switching, row => hidden(row) ? 0 : UntreatedWeight(row), WithCovariate, SlowFactors.Rank(1)).Gaps;
            Near.Equal(Mean(Switching, gaps, hidden), (double)found.Json["details"][name]["estimate"]);
        }
    }

    [Fact]
    public void Ife_regression_fits_the_treated_cells_too() => Near.Equal(
        SlowFactors.Fit(Switching, Weight, WithTreatment, SlowFactors.Rank(1)).Coefficients[0],
        Run(Switching, "ife-regression", "--factors", "1").Att);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Gsc_with_trends_and_a_unit_covariate(bool gaps)
    {
        Row[] rows = [.. Block.Select(row => row with { Z = Math.Sin(row.I) })];
        IEnumerable<double> Known(Row row) => SlowFactors.TwoWay(row, Units, Periods)
            .Concat(SlowFactors.TwoWay(row, Units, Periods).Select((on, k) => on * (k < Units ? row.T : row.Z)));

        double ControlWeight(Row row) => row.I >= 8 ? 0 : gaps ? Weight(row) : row.Weight / 3;
        (double[] residuals, Vector<double> b) = SlowFactors.Fit(rows, ControlWeight, Known, SlowFactors.Rank(1));
        double[] net = [.. rows.Select(row => row.Outcome - Known(row).Zip(b, (x, slope) => x * slope).Sum())];
        Vector<double> factor = Matrix<double>.Build.Dense(Periods, 8, (t, i) => net[(i * Periods) + t] - residuals[(i * Periods) + t])
            .Svd().U.Column(0);
        Matrix<double> paths = Matrix<double>.Build.Dense(Periods, 3, (t, k) => k == 2 ? factor[t] : Math.Pow(t, k));
        double[] effects =
        [
            .. net.Chunk(Periods).Select(Vector<double>.Build.Dense)
                .SelectMany(series => series - (paths * paths.SubMatrix(0, 7, 0, 3).QR().Solve(series.SubVector(0, 7)))),
        ];

        string[] options = ["--factors", "1", "--trend", "1", "--unit-covariates", "z", "--weights", "weight", "--se", "none"];
        Near.Equal(Mean(rows, effects, row => row.Treated), rows.Where(row => !gaps || Weight(row) > 0).Estimate("gsc", options).Att);
    }

    [Fact]
    public void Mc_with_switching_gaps_weights_and_a_covariate()
    {
        // A unit's relative weight is in the squares and in the norm, which is the unweighted problem on rows scaled by its root.
        Row[] fitted = [.. Switching.Where(row => UntreatedWeight(row) > 0)];
        double Root(Row row) => Math.Sqrt(row.Weight / fitted.Average(other => other.Weight));
        double[] scaled = SlowFactors.Fit(
            [.. Switching.Select(row => row with { Outcome = Root(row) * row.Outcome })], row => Math.Sign(UntreatedWeight(row)),
            row => WithCovariate(row).Select(value => Root(row) * value), SlowFactors.Nuclear(0.1 * fitted.Length / 2)).Gaps;
        double[] gaps = [.. scaled.Zip(Switching, (gap, row) => gap / Root(row))];
        Near.Equal(Mean(Switching, gaps, row => row.Treated), Run(Switching, "mc", "--lambda", "0.1", "--covariates", "x").Att);
    }

    [Theory]
    [InlineData("fit")]
    [InlineData("omit")]
    public void Trop_minimises_its_weighted_objective(string cells)
    {
        double[][] y = Block.ToMatrix();
        double spread = Block.Where(row => !row.Treated).Select(row => row.Outcome).StandardDeviation();
        double Distance(int i) => Enumerable.Range(0, 7).Select(t => y[i][t] - y[8..].Average(unit => unit[t])).RootMeanSquare() / spread;
        double Decayed(Row row) => cells == "omit" && row.Treated ? 0 : Math.Exp((-0.5 * Distance(row.I)) - (0.2 * Math.Abs(row.T - 7.5)));
        (double[] gaps, Vector<double> b) = SlowFactors.Fit(
            [.. Block.Select(row => row with { Outcome = row.Outcome / spread })], Decayed, WithTreatment, SlowFactors.Nuclear(0.3 / 2));
        Near.Equal(
            spread * (cells == "fit" ? b[0] : gaps.Where((_, k) => Block[k].Treated).Average()),
            Block.Estimate(
                "trop", "--unit-decay", "0.5", "--time-decay", "0.2", "--lambda", "0.3", "--treated-cells", cells, "--se", "none").Att);
    }

    [Theory]
    [InlineData("two-way")]
    [InlineData("time")]
    public void Grouped_fe_finds_planted_groups_and_fits_their_paths(string effects)
    {
        Row[] rows =
        [
            .. Rows.Make(8, Periods, [7, 7, 7], loading: 0)
            .Select(row => row with { Outcome = row.Outcome + (row.I % 2 * 9 * (row.T % 3)) }),
        ];
        IEnumerable<double> Known(Row row) =>
        [
            row.X,
            .. SlowFactors.TwoWay(row with { T = row.T + (row.I % 2 * Periods) }, Units, 2 * Periods).Skip(effects == "time" ? Units : 0),
        ];
        Outcome found = Run(rows, "grouped-fe", "--groups", "2", "--effects", effects, "--covariates", "x");
        Assert.Equal(Enumerable.Range(0, Units).Select(i => 1.0 + (i % 2)), found.Json["details"]["membership"].Numbers("group"));
        Near.Equal(Mean(rows, SlowFactors.Fit(rows, UntreatedWeight, Known, SlowFactors.Rank(0)).Gaps, row => row.Treated), found.Att);
    }

    /// <summary>Two cells are missing.</summary>
    private static double Weight(Row row) => (row.I, row.T) is (1, 2) or (4, 8) ? 0 : row.Weight / 3;

    private static double UntreatedWeight(Row row) => row.Treated ? 0 : Weight(row);

    private static IEnumerable<double> WithCovariate(Row row) => SlowFactors.TwoWay(row, Units, Periods).Prepend(row.X);

    private static IEnumerable<double> WithTreatment(Row row) => SlowFactors.TwoWay(row, Units, Periods).Prepend(row.Treated ? 1 : 0);

    private static double Mean(IReadOnlyList<Row> rows, double[] gaps, Func<Row, bool> wanted) =>
        rows.Select((row, k) => wanted(row) ? Weight(row) * gaps[k] : 0).Sum() / rows.Where(wanted).Sum(Weight);

    private static Outcome Run(IEnumerable<Row> rows, string method, params string[] options) =>
        rows.Where(row => Weight(row) > 0).Estimate(method, [.. options, "--weights", "weight", "--se", "none"]);
}
