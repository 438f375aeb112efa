using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearRegression;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>The synthetic controls against slow solutions, on eight donors and one unit treated from period 14 of 18.</summary>
public class DonorMethodTests
{
    private const int Donors = 8, Start = 14;

    private static readonly List<Row> Sample = Rows.Make(Donors, 18, [Start], seed: 3);
    private static readonly double[][] Y = Sample.ToMatrix();

    [Theory]
    [InlineData("2", "0.5")]
    [InlineData("0.5", "1")]
    [InlineData("4", "0")]
    public void The_elastic_net_is_the_penalised_regression_with_an_intercept(string lambda, string share)
    {
        double[][] past = [.. Y.Select(y => Centred(y[..Start]))];
        double[] weights = SlowElasticNet.Solve(past[..Donors], past[Donors], ReferenceData.Number(lambda), ReferenceData.Number(share));
        double[] gaps = Gaps(weights);
        JsonNode result = Run(Sample, "elastic-net-sc", $"--lambda {lambda} --lasso-share {share}");
        Near.Equal(weights, Weights(result));
        Near.Equal(gaps.Select(gap => gap - gaps[..Start].Average()), Study(result));
    }

    [Fact]
    public void Without_a_penalty_it_is_least_squares_and_needs_more_periods_than_donors()
    {
        double[] fit = MultipleRegression.QR([.. Enumerable.Range(0, Start).Select(Period)], Y[Donors][..Start], intercept: true);
        Near.Equal(Gaps(fit[1..]).Select(gap => gap - fit[0]), Study(Run(Sample, "elastic-net-sc", "--lambda 0")));
        Sample.Where(row => row.T >= 5).Estimate("elastic-net-sc", "--lambda", "0").Refused(1, "8 donors", "at least 10");
    }

    [Theory]
    [InlineData("elastic-net-sc", "--lasso-share 0.5")]
    [InlineData("penalized-sc", "")]
    public void The_curve_is_the_held_out_error_of_five_runs_of_periods(string method, string options)
    {
        JsonNode details = Run(Sample, method, options)["details"];
        JsonNode best = details["crossValidation"].AsArray().MinBy(point => Math.Round((double)point["error"], 9));
        Assert.Equal((double)best["lambda"], (double)details["lambda"]);

        // Each run is moved to the end of the past and called treated.
        IEnumerable<double> HeldOut(int fold)
        {
            bool Held(Row row) => row.T >= fold * Start / 5 && row.T < (fold + 1) * Start / 5;
            IEnumerable<Row> rows = Sample.Where(row => row.T < Start)
                .Select(row => Held(row) ? row with { Time = $"{2000 + Start + row.T}", Treated = row.I == Donors } : row);
            return Run(rows, method, $"{options} --lambda {details["lambda"]}")["byPeriod"].Numbers("estimate");
        }

        Near.Equal(Enumerable.Range(0, 5).SelectMany(HeldOut).Average(gap => gap * gap), (double)best["error"]);
    }

    [Fact]
    public void Robust_control_is_a_ridge_on_the_truncated_decomposition()
    {
        double centre = Y[..Donors].SelectMany(y => y).Average();
        var parts = (Matrix<double>.Build.DenseOfRowArrays(Y[..Donors]) - centre).Svd();
        Matrix<double> clean = parts.U.SubMatrix(0, Donors, 0, 3) * parts.W.SubMatrix(0, 3, 0, 3) * parts.VT.SubMatrix(0, 3, 0, 18);
        Matrix<double> past = clean.SubMatrix(0, Donors, 0, Start);
        Vector<double> treated = Vector<double>.Build.Dense(Y[Donors]) - centre;
        Vector<double> weights = ((past * past.Transpose()) + (2 * Matrix<double>.Build.DenseIdentity(Donors))).Solve(
            past * treated.SubVector(0, Start));
        JsonNode result = Run(Sample, "robust-sc", "--rank 3 --lambda 2");
        Near.Equal(weights, Weights(result));
        Near.Equal(treated - (weights * clean), Study(result));
    }

    [Fact]
    public void Robust_control_recovers_an_effect_exactly_through_gaps_in_a_panel_of_low_rank()
    {
        Row[] rows =
        [
            .. Rows.Make(20, 18, [Start]).Where(row => ((7 * row.I) + (3 * row.T)) % 11 != 0)
                .Select(row => row with { Outcome = 50 + (3 * Math.Sin(row.I) * Math.Cos(row.T)) + (row.I % 5) + (row.Treated ? 2 : 0) }),
        ];
        JsonNode result = Run(rows, "robust-sc", "--rank 2 --lambda 0");
        Assert.All(result["byPeriod"].Numbers("estimate"), effect => Assert.Equal(2, effect, 1e-6));
        Assert.Equal(360 - rows.Count(row => row.I < 20), (int)result["details"]["filledCells"]);
        Assert.Contains("rank-capped", rows.Estimate("robust-sc", "--rank", "30", "--se", "none").NoteCodes);
        Assert.Contains("periods-dropped", rows.Where(row => row.T != 3 || row.I == 20).Estimate("robust-sc", "--se", "none").NoteCodes);
        Assert.Contains("units-dropped", rows.Where(row => row.T >= Start || row.I != 2).Estimate("robust-sc", "--se", "none").NoteCodes);
    }

    // The formula of Abadie and L'Hour: the synthetic control of the residuals from a regression on the donors.
    [Theory]
    [InlineData("synth", "--predictors outcome@2011,outcome@2012,outcome@2013 --importance 1,2,3", "--bias-correction")]
    [InlineData("penalized-sc", "--from 2011 --lambda 0.3", "--bias-correction")]
    [InlineData("sc", "--from 2011", "--lambda 0")]
    public void The_bias_correction_matches_the_residuals_of_a_regression(string method, string options, string correction)
    {
        Row[] rows = [.. Sample.Select(row => row with { Outcome = row.Outcome + (row.I == Donors ? 8 : 0) })];
        double[][] y = rows.ToMatrix();
        double[] weights = Weights(Run(rows, method, options));
        double Effect(int t)
        {
            double[] b = MultipleRegression.QR(
                [.. y[..Donors].Select(unit => unit[11..Start])], [.. y[..Donors].Select(unit => unit[t])], intercept: true);
            double[] residuals = [.. y.Select(unit => unit[t] - b[0] - unit[11..Start].Zip(b[1..], (x, slope) => x * slope).Sum())];
            return residuals[Donors] - weights.Zip(residuals, (w, residual) => w * residual).Sum();
        }

        JsonNode corrected = Run(rows, method == "sc" ? "augmented-sc" : method, $"{options} {correction}");
        Near.Equal(Enumerable.Range(Start, 4).Select(Effect), corrected["byPeriod"].Numbers("estimate"));
        Near.Equal(
            Run(rows, method, options)["byPeriod"].Numbers("estimate").Average(), (double)corrected["details"]["estimateBeforeCorrection"]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_search_for_importances_beats_a_fine_grid_of_slow_solutions(int seed)
    {
        Row[] rows = [.. Rows.Make(5, 12, [9], seed).Select(row => row with { X = row.X + (row.I == 5 ? 1 : 0) })];
        double[][] y = rows.ToMatrix();
        double[][] predictors = [[.. y.Select(unit => unit[8])], [.. rows.ToMatrix(row => row.X).Select(unit => unit[..9].Average())]];
        double Error(double logRatio)
        {
            double[] scales = [Math.Exp(logRatio / 2) / predictors[0].StandardDeviation(), 1 / predictors[1].StandardDeviation()];
            double[][] points = [.. y.Select((_, i) => new[] { scales[0] * predictors[0][i], scales[1] * predictors[1][i] })];
            double[] weights = SlowSimplex.Solve(points[..5], points[5], 1e-12, intercept: false);
            return Enumerable.Range(0, 9).Average(t => Math.Pow(y[5][t] - weights.Select((w, j) => w * y[j][t]).Sum(), 2));
        }

        double least = Enumerable.Range(-150, 301).Min(k => Error(k / 10.0));
        double found = (double)Run(rows, "synth", "--predictors outcome@2008,x")["details"]["mspe"];

        // The grid's steps of a tenth leave it up to a percent above the optimum.
        Assert.InRange(found, 0.99 * least, least * (1 + 1e-9));
        Assert.True(found < 0.999 * Error(0));
    }

    [Fact]
    public void Validation_moves_each_predictor_back_by_the_held_out_periods()
    {
        const string Options = "--predictors outcome@2010-2013,x@2005-2012,z@2013,outcome@2009 --importance-rule validation";
        JsonNode spelled = Run(
            Sample, "synth", $"{Options} --fit-periods 2007-2013 --training-predictors outcome@2003-2006,x@2000-2005,z@2006,outcome@2002");
        Assert.Equal(Weights(spelled), Weights(Run(Sample, "synth", Options)));
    }

    [Fact]
    public void Ranges_are_read_where_periods_hold_dashes()
    {
        IEnumerable<Row> dated = Sample.Select(row => row with { Time = $"2026-03-{row.T + 1:00}" });
        Assert.Equal(
            Weights(Run(Sample, "synth", "--predictors outcome@2002-2006,x@2013")),
            Weights(Run(dated, "synth", "--predictors outcome@2026-03-03-2026-03-07,x@2026-03-14")));
    }

    [Fact]
    public void Penalised_control_fits_each_treated_unit_as_if_it_were_alone()
    {
        List<Row> rows = Rows.Make(Donors, 18, [Start, Start, Start]);
        Near.Equal(
            Enumerable.Range(Donors, 3).Select(
                i => (double)Run(rows.Where(row => row.I < Donors || row.I == i), "penalized-sc", "--lambda 0.1")["att"]["estimate"]),
            Run(rows, "penalized-sc", "--lambda 0.1")["byUnit"].Numbers("estimate"));
    }

    [Theory]
    [InlineData("0.3")]
    [InlineData("0.95")]
    [InlineData("1")]
    public void Pooled_weights_cannot_be_improved_by_moving_weight_between_two_donors(string nu)
    {
        int[] starts = [9, 9, 11, 13];
        List<Row> rows = Rows.Make(6, 16, starts, seed: 2);
        double[][] y = rows.ToMatrix();
        JsonNode details = Run(rows, "pooled-sc", $"--nu {nu} --after 5")["details"];
        double[][] weights = [.. starts.Select(_ => new double[6])];
        foreach (JsonNode entry in details["weightsByUnit"].AsArray())
        {
            weights[((string)entry["unit"])[1] - '6'][((string)entry["control"])[1] - '0'] = (double)entry["weight"];
        }

        double Objective(double[][] w)
        {
            double[][] gaps = [.. starts.Select((start, k) => Centred([.. Enumerable.Range(1, start)
                .Select(lag => y[6 + k][start - lag] - w[k].Select((weight, j) => weight * y[j][start - lag]).Sum())]))];
            double pooled = Enumerable.Range(0, 13).Average(lag => Math.Pow(gaps.Average(e => e.ElementAtOrDefault(lag)), 2));
            double share = ReferenceData.Number(nu), apart = gaps.Average(e => e.Average(gap => gap * gap));
            return (share * pooled / Math.Pow((double)details["pooledImbalanceApart"], 2))
                + ((1 - share) * apart / Math.Pow((double)details["unitImbalanceApart"], 2));
        }

        for (int move = 0; move < 4 * 36; move++)
        {
            double[][] moved = [.. weights.Select(w => w.ToArray())];
            double amount = Math.Min(1e-4, moved[move / 36][move % 6]);
            moved[move / 36][move % 6] -= amount;
            moved[move / 36][move / 6 % 6] += amount;
            Assert.True(Objective(moved) >= Objective(weights) - 1e-9);
        }
    }

    [Theory]
    [InlineData("synth", "--predictors outcome@2000-2009,outcome@2010-2019,outcome@2020-2029,outcome@2003,outcome@2017,outcome@2028")]
    [InlineData("augmented-sc", "--unit-effects")]
    [InlineData("pooled-sc", "")]
    [InlineData("penalized-sc", "")]
    [InlineData("elastic-net-sc", "")]
    [InlineData("robust-sc", "")]
    public void A_known_effect_is_found_on_average(string method, string options)
    {
        // One panel's error is about 0.3, so the mean of twenty has a standard error of 0.07.
        double mean = Enumerable.Range(1, 20).Average(
            seed => (double)Run(Rows.Make(25, 38, [30], seed), method, options)["att"]["estimate"]);
        Assert.Equal(Rows.Effect, mean, 0.25);
    }

    [Theory]
    [InlineData(2, "synth", "", "--predictors is needed")]
    [InlineData(2, "synth", "--predictors x,X", "twice")]
    [InlineData(2, "synth", "--predictors x,z --importance 1", "each of the 2")]
    [InlineData(2, "synth", "--predictors x,z --importance 0,0", "above 0")]
    [InlineData(2, "synth", "--predictors x --training-predictors z", "validation")]
    [InlineData(2, "synth", "--predictors x@2005-2001", "backwards")]
    [InlineData(1, "synth", "--predictors x@1990-2005", "'1990'")]
    [InlineData(1, "synth", "--predictors x@", "not a period")]
    [InlineData(1, "synth", "--predictors x,income", "'income'")]
    [InlineData(1, "synth", "--predictors x,treated", "same for every unit")]
    [InlineData(1, "synth", "--predictors x,z@2001 --importance-rule validation", "'z@2001'")]
    [InlineData(1, "synth", "--predictors x --se conformal", "permutation")]
    [InlineData(1, "penalized-sc", "--bias-correction", "at least 16 donors")]
    [InlineData(1, "penalized-sc", "--from 2012", "--lambda")]
    [InlineData(1, "augmented-sc", "--from 2013", "did")]
    [InlineData(2, "augmented-sc", "--lambda -1", "0 or more")]
    [InlineData(2, "elastic-net-sc", "--lasso-share 2", "0 to 1")]
    [InlineData(2, "robust-sc", "--rank 0", "at least 1")]
    [InlineData(2, "pooled-sc", "--nu 1.5", "0 to 1")]
    public void Bad_requests_are_refused_with_the_way_out(int code, string method, string options, string words) =>
        Sample.Estimate(method, options.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Refused(code, words);

    [Fact]
    public void A_unit_without_a_predictor_and_a_staggered_panel_are_refused()
    {
        string blank = Sample.Select(row => row.I == 3 ? row with { X = double.NaN } : row).ToCsv().Replace("NaN", "");
        Shell.Pipe(blank, "estimate", "synth", "-", "--predictors", "x").Refused(1, "'x'", "u3", "--exclude");
        Shell.Pipe(blank, "estimate", "augmented-sc", "-", "--covariates", "x").Refused(1, "'x'", "u3", "--exclude");
        Rows.Make(8, 12, [8, 10]).Estimate("augmented-sc").Refused(1, "2008, 2010", "pooled-sc");
    }

    private static JsonNode Run(IEnumerable<Row> rows, string method, string options)
    {
        JsonNode result = rows.Estimate(method, $"{options} --se none".Split(' ', StringSplitOptions.RemoveEmptyEntries)).Json;
        Assert.True((bool)result["convergence"]["converged"]);
        return result;
    }

    private static double[] Weights(JsonNode result) => result["cohorts"][0]["unitWeights"].Numbers("weight");

    private static double[] Study(JsonNode result) => result["eventStudy"].Numbers("estimate");

    private static double[] Centred(double[] values) => [.. values.Select(value => value - values.Average())];

    private static double[] Period(int t) => [.. Y[..Donors].Select(y => y[t])];

    private static double[] Gaps(double[] weights) => [.. Y[Donors].Select((y, t) => y - weights.Zip(Period(t), (w, x) => w * x).Sum())];

    [Fact]
    public void Pooling_has_nothing_to_improve_where_flat_units_are_fitted_exactly()
    {
        // Half of the donors are zero throughout, as are the treated units before their start.
        IEnumerable<Row> rows = Rows.Make(60, 6, [4, 4, 4])
            .Select(row => row with { Outcome = row.I is >= 30 and < 60 ? 10 + row.Z : row.Treated ? 1 : 0 });
        JsonNode result = Run(rows, "pooled-sc", "");
        Assert.Equal(0, (double)result["details"]["nu"]);
        Assert.Equal(0, (double)result["details"]["pooledImbalance"], 1e-10);
    }

    [Fact]
    public void Pooling_takes_the_most_even_of_the_weights_that_fit_a_short_past()
    {
        List<Row> rows = Rows.Make(14, 4, [2, 2, 3, 3], seed: 3848);
        Outcome plain = rows.Estimate("pooled-sc", "--se", "none");
        Outcome moved = rows.Select(row => row with { Outcome = 3 * (row.Outcome + 1e4) }).Estimate("pooled-sc", "--se", "none");
        Near.Equal(3 * plain.Att, moved.Att);
        Assert.Contains("perfect-fit", plain.NoteCodes);
    }
}
