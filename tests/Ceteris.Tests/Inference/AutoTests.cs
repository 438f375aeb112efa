using System.Text.Json.Nodes;
using Ceteris.Results;
using Ceteris.Tests.SyntheticControls;

namespace Ceteris.Tests.Inference;

/// <summary>Which interval the default takes, and the warnings on one that the user names.</summary>
public class AutoTests
{
    [Theory]
    [InlineData("sdid", 30, 1, InferenceMethod.Calibrated)]
    [InlineData("sdid", 30, 14, InferenceMethod.Calibrated)]
    [InlineData("sdid", 14, 30, InferenceMethod.Calibrated)]
    [InlineData("sdid", 15, 15, InferenceMethod.Bootstrap)]
    [InlineData("sdid", 20_000, 15, InferenceMethod.Jackknife)]
    [InlineData("sc-ridge", 20_000, 15, InferenceMethod.Bootstrap)]
    public void Auto_follows_the_design(string method, int controls, int treated, InferenceMethod expected)
    {
        Panel panel = Rows.Make(controls, 5, Rows.Repeat(treated, 4), loading: 0).ToPanel();
        Assert.Equal(expected, BlockDesignTests.Named(method).Fit(panel, new() { Replications = 20 }).Inference.Method);
    }

    [Theory]
    [InlineData("sdid", "bootstrap")]
    [InlineData("gsc", "bootstrap")]
    [InlineData("twfe", "analytic")]
    [InlineData("imputation", "analytic")]
    [InlineData("callaway-santanna", "analytic")]
    public void One_heavy_unit_or_one_large_cluster_makes_many_treated_units_few(string method, string usual)
    {
        // One of 20 has a weight of 30, so that they count as 49² / (30² + 19) = 2.6.
        Row[] rows =
        [
            .. Rows.Make(60, 10, Rows.Repeat(20, 7), loading: 0)
                .Select(row => row with { Weight = row.I == 79 ? 30 : 1, Group = row.I >= 68 ? "large" : row.Unit }),
        ];
        Outcome Run(params string[] options) => rows.Estimate(method, [.. options, .. usual == "analytic" ? [] : Quick]);
        Assert.Equal(usual, MethodOf(Run()));
        Assert.Equal("calibrated", MethodOf(Run("--weights", "weight")));
        Assert.Contains($"those of --se {usual}", Run("--weights", "weight").Messages.ReplaceLineEndings(" "));
        Assert.Equal("calibrated", MethodOf(Run("--cluster", "group")));
        Assert.Contains("2.6 in effect", Warning(Run("--weights", "weight", "--se", usual), "few-treated-units"));
    }

    [Fact]
    public void Placebos_that_cannot_be_fitted_do_not_cost_the_estimate()
    {
        Outcome outcome = Rows.Make(8, 10, [7]).Select(row => row.I < 8 ? row with { Outcome = row.I } : row).Estimate("elastic-net-sc");
        Assert.NotNull(outcome.Json["att"]["estimate"]);
        Assert.Null(outcome.Json["att"]["lower"]);
        Assert.Contains("There is no interval", Warning(outcome, "no-valid-interval"));
    }

    [Fact]
    public void Selecting_a_cohort_counts_its_units_alone()
    {
        List<Row> rows = Rows.Make(20, 12, [10, .. Rows.Repeat(30, 6)]);
        JsonNode selected = rows.Estimate("sdid", "--cohorts", "2010").Json, alone = rows.Where(row => row.I <= 20).Estimate("sdid").Json;
        Near.Equal((double)alone["att"]["standardError"], (double)selected["att"]["standardError"]);
        Assert.Equal(20, (int)selected["inference"]["replications"]);
    }

    [Theory]
    [InlineData("did")]
    [InlineData("twfe")]
    public void Two_clusters_get_no_interval_and_one_reason_from_every_procedure(string method)
    {
        Row[] rows = [.. Rows.Make(6, 6, Rows.Repeat(6, 3)).Select(row => row with { Group = row.I < 6 ? "a" : "b" })];
        Outcome outcome = rows.Estimate(method, "--cluster", "group");
        Assert.Null(outcome.Json["att"]["standardError"]);
        Assert.Contains("Two clusters cannot", Warning(outcome, "no-valid-interval"));
        Assert.All(
            ["calibrated", "bootstrap", "jackknife", "placebo", "analytic"],
            se => rows.Estimate(method, "--cluster", "group", "--se", se).Refused(1, "Two clusters cannot"));
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("placebo")]
    public void Controls_that_never_vary_give_no_interval(string se)
    {
        Outcome outcome = Rows.Make(9, 8, [5]).Select(row => row.I < 9 ? row with { Outcome = row.I } : row).Estimate("sdid", "--se", se);
        Assert.All(["standardError", "lower", "pValue"], field => Assert.Null(outcome.Json["att"][field]));
        Assert.Contains("do not differ", Warning(outcome, "no-variation"));
    }

    [Fact]
    public void Plain_placebos_for_a_noisy_unit_come_with_a_warning()
    {
        Outcome Run(double noise) => Rows.Make(30, 30, [25], loading: 0)
            .Select(row => row.I == 30 ? row with { Outcome = row.Outcome + (noise * row.Z) } : row).Estimate("did", "--se", "placebo");
        Assert.Contains("--se calibrated", Warning(Run(3), "treated-unlike-controls"));
        Assert.DoesNotContain("treated-unlike-controls", Run(0).NoteCodes);
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("imputation")]
    [InlineData("callaway-santanna")]
    [InlineData("sun-abraham")]
    public void One_treated_unit_is_seldom_warned_of_a_trend_that_it_lacks_and_always_of_a_steep_one(string method)
    {
        bool Warns(int seed, double slope) => Rows.Make(29, 8, [5], seed, loading: 0)
            .Select(row => row.I == 29 ? row with { Outcome = row.Outcome + (slope * row.T) } : row)
            .Estimate(method).NoteCodes.Contains("pre-trends");

        // At 5%, more than 6 of 40 has a chance of 0.3%.
        Assert.InRange(Enumerable.Range(1, 40).Count(seed => Warns(seed, 0)), 0, 6);
        Assert.All(Enumerable.Range(1, 5), seed => Assert.True(Warns(seed, 3)));
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("callaway-santanna")]
    [InlineData("did")]
    public void A_trend_is_warned_of_even_where_the_periods_are_too_many_for_a_joint_test(string method)
    {
        bool Warns(int seed, double slope) => Rows.Make(40, 34, Rows.Repeat(20, 30), seed, loading: 0)
            .Select(row => row.I >= 40 ? row with { Outcome = row.Outcome + (slope * row.T) } : row)
            .Estimate(method, "--replications", "100").NoteCodes.Contains("pre-trends");

        // At 5%, more than 6 of 40 has a chance of 0.3%.
        Assert.InRange(Enumerable.Range(1, 40).Count(seed => Warns(seed, 0)), 0, 6);
        Assert.All(Enumerable.Range(1, 5), seed => Assert.True(Warns(seed, 0.2)));
    }

    private static string[] Quick => ["--replications", "30"];

    private static string MethodOf(Outcome outcome) => (string)outcome.Json["inference"]["method"];

    private static string Warning(Outcome outcome, string code)
    {
        JsonNode note = outcome.Json["notes"].AsArray().Single(note => (string)note["code"] == code);
        Assert.Equal("warning", (string)note["severity"]);
        return (string)note["message"];
    }
}
