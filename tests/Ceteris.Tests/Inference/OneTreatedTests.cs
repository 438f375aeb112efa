using System.Text.Json.Nodes;
using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.SyntheticControls;
using Ceteris.Tests.Pitfalls;

namespace Ceteris.Tests.Inference;

/// <summary>The permutation test, the conformal test and the t-test, on simulated panels.</summary>
public class OneTreatedTests
{
    private static readonly List<Row> Sample = Rows.Make(20, 26, [22], seed: 4);

    /// <summary>Each listed method with each of these tests that it offers.</summary>
    public static TheoryData<string, string> Offered =>
    [
        .. MethodCatalog.Methods.Where(method => method.Estimator.Traits.HasFlag(Traits.PlaceboRatios)).SelectMany(method =>
            method.Estimator.InferenceMethods.Intersect([InferenceMethod.Permutation, InferenceMethod.Conformal, InferenceMethod.TTest])
                .Select(se => (method.Name, Messages.Phrase.Word(se)))),
    ];

    [Theory]
    [InlineData("sc", InferenceMethod.Permutation, Alternative.TwoSided)]
    [InlineData("sc", InferenceMethod.Permutation, Alternative.Less)]
    [InlineData("sdid", InferenceMethod.Permutation, Alternative.Greater)]
    [InlineData("sc", InferenceMethod.Conformal, Alternative.TwoSided)]
    [InlineData("sdid", InferenceMethod.Conformal, Alternative.TwoSided)]
    [InlineData("elastic-net-sc", InferenceMethod.Conformal, Alternative.TwoSided)]
    [InlineData("gsc", InferenceMethod.Conformal, Alternative.TwoSided)]
    [InlineData("gsc", InferenceMethod.Permutation, Alternative.TwoSided)]
    [InlineData("gsc", InferenceMethod.TTest, Alternative.TwoSided)]
    [InlineData("sc", InferenceMethod.TTest, Alternative.TwoSided)]
    [InlineData("sdid", InferenceMethod.TTest, Alternative.TwoSided)]
    [InlineData("augmented-sc", InferenceMethod.TTest, Alternative.TwoSided)]
    [InlineData("robust-sc", InferenceMethod.TTest, Alternative.TwoSided)]
    public void A_true_null_is_rejected_at_close_to_the_nominal_rate(string name, InferenceMethod method, Alternative alternative)
    {
        // A level that cannot be reached spares the conformal test its intervals.
        var options = new InferenceOptions { Method = method, Alternative = alternative, Level = 0.999, Threads = 1 };
        Estimator estimator = new Subject(name).Usual;
        double rate = Enumerable.Range(1, 300).Average(seed =>
            estimator.Fit(Less(Rows.Make(19, 30, [24], seed, correlation: 0.2), Rows.Effect).ToPanel(), options).Att.PValue <= 0.1
                ? 1.0
                : 0);
        TestContext.Current.TestOutputHelper.WriteLine($"{name} {method} {alternative} rejected in {rate:P1}.");

        // 300 panels give the rate a standard error of 0.017.
        Assert.InRange(rate, 0.05, 0.15);
    }

    [Theory]
    [MemberData(nameof(Offered))]
    public void Each_method_finds_a_large_effect_with_the_same_bytes_on_any_threads(string name, string se)
    {
        Row[] rows = [.. Less(Sample, -6)];
        Outcome outcome = new Subject(name).Infer(rows, "--se", se, "--level", "0.9", "--threads", "1");
        Assert.Equal(outcome.Output, new Subject(name).Infer(rows, "--se", se, "--level", "0.9", "--threads", "2").Output);
        Schemas.AssertValid("estimate", outcome.Output);
        Assert.DoesNotContain("refits-not-converged", outcome.NoteCodes);

        JsonNode att = outcome.Json["att"];
        Assert.InRange((double)att["pValue"], 0, 0.1);
        Assert.InRange((double)att["lower"], 0, outcome.Att);
        Assert.Equal(Rows.Effect + 6, outcome.Att, 1.5);
        Assert.Equal(outcome.Att, outcome.Json["byPeriod"].Numbers("estimate").Average(), 1e-9);
        Assert.Equal(outcome.Att, (double)outcome.Json["byUnit"][0]["estimate"], 1e-9);
        Assert.Equal(4 * outcome.Att, outcome.Json["runningTotal"].Numbers("estimate")[^1], 1e-9);
    }

    [Theory]
    [InlineData(InferenceMethod.Permutation, Alternative.TwoSided, TimePermutations.Cyclic)]
    [InlineData(InferenceMethod.Permutation, Alternative.Greater, TimePermutations.Cyclic)]
    [InlineData(InferenceMethod.Permutation, Alternative.Less, TimePermutations.Cyclic)]
    [InlineData(InferenceMethod.Conformal, Alternative.TwoSided, TimePermutations.Cyclic)]
    [InlineData(InferenceMethod.Conformal, Alternative.TwoSided, TimePermutations.Random)]
    public void An_interval_ends_where_its_own_test_begins_to_reject(
        InferenceMethod method, Alternative alternative, TimePermutations permutations)
    {
        var options = new InferenceOptions { Method = method, Alternative = alternative, Permutations = permutations, Level = 0.9 };
        Func<Estimate, Effect>[] figures = [result => result.Att, result => result.ByPeriod[1].Effect];
        foreach (Func<Estimate, Effect> figure in figures)
        {
            Effect Test(double effect) => figure(new SyntheticControl().Fit(Less(Sample, effect).ToPanel(), options));
            Effect found = Test(0);
            Assert.Equal((alternative == Alternative.Less, alternative == Alternative.Greater), (found.Lower is null, found.Upper is null));
            foreach ((double? end, double outwards) in new[] { (found.Lower, -1e-5), (found.Upper, 1e-5) }.Where(
                end => end.Item1 is not null))
            {
                Assert.True(Test(end.Value - outwards).PValue > 0.1);
                Assert.True(Test(end.Value + outwards).PValue <= 0.1);
            }
        }
    }

    [Theory]
    [InlineData("sc")]
    [InlineData("penalized-sc")]
    [InlineData("augmented-sc")]
    public void Each_placebo_is_the_whole_method_run_on_the_donors_alone(string method)
    {
        JsonNode result = Sample.Estimate(method, "--se", "permutation", "--alternative", "less").Json;
        Assert.All(result["details"]["placebos"].AsArray().Take(4), placebo =>
        {
            IEnumerable<Row> rows = Sample.Where(row => row.I < 20)
                .Select(row => row with { Treated = row.Unit == (string)placebo["unit"] && row.T >= 22 });
            double[] gaps = rows.Estimate(method, "--se", "none").Json["eventStudy"].Numbers("estimate");
            double ratio = Math.Sqrt(gaps[22..].Average(gap => Math.Pow(Math.Min(0, gap), 2)) / gaps[..22].Average(gap => gap * gap));
            Near.Equal(ratio, (double)placebo["ratio"]);
        });
    }

    // ife's period effects also see the treated unit's past, which shrinks its gaps there and so changes the ratio a little.
    [Theory]
    [InlineData("gsc", "permutation conformal t-test")]
    [InlineData("ife", "conformal t-test")]
    public void Without_factors_a_factor_models_tests_are_those_of_difference_in_differences(string method, string tests)
    {
        JsonNode Att(string name, params string[] options) => Sample.Estimate(name, ["--level", "0.9", .. options]).Json["att"];
        foreach (string se in tests.Split(' '))
        {
            (JsonNode expected, JsonNode found) = (Att("did", "--se", se), Att(method, "--se", se, "--factors", "0"));
            string[] figures = ["estimate", "lower", "upper", "pValue"];
            Near.Equal(figures.Select(figure => (double)expected[figure]), figures.Select(figure => (double)found[figure]), 1e-5);
        }
    }

    [Theory]
    [InlineData("permutation", "1/21 = 0.0476", "--level 0.95 ")]
    [InlineData("conformal", "1/26 = 0.0385", "--level 0.96 ")]
    public void A_level_out_of_reach_gives_the_smallest_p_value_and_no_interval(string se, string smallest, string advice)
    {
        Outcome outcome = Sample.Estimate("sc", "--se", se, "--level", "0.99");
        Assert.Contains("level-unreachable", outcome.NoteCodes);
        Assert.Contains(smallest, outcome.Messages);
        Assert.Contains(advice, outcome.Messages);
        Assert.Null(outcome.Json["att"]["lower"]);
        Assert.NotNull(outcome.Json["att"]["pValue"]);
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData("did")]
    [InlineData("gsc")]
    [InlineData("imputation")]
    public void The_permutation_test_is_of_the_average_that_is_printed(string method)
    {
        // The early cohort's first effect cancels the late one's only, so the event study is flat at zero while by units the
        // effect is (8 - 8 / 16) / 2.
        static double Effect(Row row) => (row.I, row.T) switch { ( >= 43, 23) => 8, (40 or 41 or 42, 8) => -8, _ => 0 };
        IEnumerable<Row> rows = Rows.Make(40, 24, Rows.Repeat(3, 8, 23), loading: 0)
            .Select(row => row with { Outcome = row.Outcome - (row.Treated ? Rows.Effect : 0) + Effect(row) });
        JsonNode Test(string aggregate) =>
            rows.Estimate(method, "--se", "permutation", "--aggregate", aggregate, "--replications", "99").Json["att"];
        (JsonNode units, JsonNode cells) = (Test("units"), Test("cells"));
        Assert.InRange(3.75, (double)units["lower"], (double)units["upper"]);
        Assert.InRange((double)units["lower"], 1, (double)units["estimate"]);
        Assert.True((double)units["pValue"] <= 0.02);
        Assert.True((double)cells["pValue"] > 0.05);
    }

    [Theory]
    [InlineData("conformal")]
    [InlineData("t-test")]
    public void The_tests_over_periods_take_a_block_where_units_and_cells_weigh_alike(string se)
    {
        List<Row> rows = Rows.Make(20, 26, [22, 22, 22]);
        string Test(string aggregate) =>
            rows.Estimate("sdid", "--se", se, "--weights", "weight", "--aggregate", aggregate).Json["att"].ToJsonString();
        Assert.Equal(Test("cells"), Test("units"));
        rows.Where(row => (row.I, row.T) != (20, 24)).Estimate("gsc", "--se", se, "--aggregate", "units").Refused(1, "u20", "2024");
    }

    [Fact]
    public void A_conformal_test_that_accepts_only_the_other_sign_shows_no_interval()
    {
        // All effects but the last are -1, and the test of absolute residuals accepts only those near their median.
        IEnumerable<Row> rows = Rows.Make(20, 60, [50], loading: 0).Select(row => row with
        {
            Outcome = (0.01 * row.Outcome) + (!row.Treated ? 0 : row.T < 59 ? -1 : 14) + (row is { I: 20, T: 5 } ? 16 : 0),
        });
        Outcome result = rows.Estimate("did", "--se", "conformal", "--level", "0.8");
        Assert.InRange(result.Att, 0.1, 0.3);
        Assert.Null(result.Json["att"]["lower"]);
        Assert.Null(result.Json["att"]["upper"]);
        Assert.Contains("estimate-rejected", result.NoteCodes);
        Assert.Contains("accepts only effects of the other sign", result.Messages);
    }

    [Fact]
    public void Exact_fits_are_tied_and_rounding_rejects_nothing()
    {
        Row[] rows = [.. Less(Rows.Make(300, 5, [4], seed: 3).Select(row => row with { Outcome = row.I < 300 ? row.Outcome : 10.2 }), 0)];
        Assert.Equal(1, (double)rows.Estimate("sc", "--se", "conformal").Json["att"]["pValue"]);
        Assert.Contains("exact-fits-ranked", rows.Estimate("sc", "--se", "permutation").NoteCodes);
    }

    [Fact]
    public void The_permutation_test_takes_cohorts_and_the_tests_over_periods_take_one()
    {
        List<Row> rows = Rows.Make(20, 26, [20, 22, 22]);
        Assert.InRange((double)rows.Estimate("sdid", "--se", "permutation", "--replications", "99").Json["att"]["pValue"], 0.01, 0.02);
        rows.Estimate("sdid", "--se", "conformal").Refused(1, "2020, 2022", "permutation");
        Assert.Equal(
            rows.Where(row => row.I != 20).Estimate("sdid", "--se", "t-test", "--weights", "weight").Att,
            rows.Estimate("sdid", "--se", "t-test", "--weights", "weight", "--cohorts", "2022").Att);
    }

    [Theory]
    [InlineData(2, "--alternative less", "--se permutation")]
    [InlineData(2, "--se conformal --folds 4", "--se t-test")]
    [InlineData(2, "--se permutation --permutations random", "--se conformal")]
    [InlineData(2, "--se t-test --folds 1", "at least 2")]
    [InlineData(1, "--se t-test --folds 23", "--folds 22")]
    [InlineData(2, "--se conformal --cluster group", "--cluster")]
    [InlineData(2, "--se conformal --interval normal", "--interval")]
    [InlineData(2, "--se t-test --solver frank-wolfe", "frank-wolfe")]
    public void An_option_that_would_do_nothing_is_refused(int code, string options, string words) =>
        Sample.Estimate("sc", options.Split(' ')).Refused(code, words);

    private static IEnumerable<Row> Less(IEnumerable<Row> rows, double effect) =>
        rows.Select(row => row.Treated ? row with { Outcome = row.Outcome - effect } : row);

    [Fact]
    public void The_permutation_test_of_the_average_is_not_cut_to_a_balanced_event_study() =>
        Rows.Make(12, periods: 12, [8]).Estimate("mc", "--lambda", "0.1", "--se", "permutation", "--balanced-through", "0")
            .Refused(2, "--balanced-through", "--se permutation");

    [Fact]
    public void One_wild_placebo_does_not_make_the_other_fits_count_as_exact()
    {
        IEnumerable<Row> rows = Rows.Make(8, periods: 16, [12]).Select(row => row is { I: 0, T: >= 12 } ? row with { Outcome = 1e9 } : row);
        Assert.DoesNotContain("exact-fits-ranked", rows.Estimate("penalized-sc", "--lambda", "100", "--se", "permutation").NoteCodes);
    }
}
