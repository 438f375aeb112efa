using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Designs at the edge of what the family can estimate, and its resampling.</summary>
public class DesignTests
{
    public static TheoryData<string> Family => ["twfe", "callaway-santanna", "sun-abraham", "imputation", "did-m", "wooldridge"];

    [Theory]
    [MemberData(nameof(Family))]
    public void A_lone_treated_unit_keeps_its_analytic_standard_error_with_a_warning(string name)
    {
        Outcome outcome = Rows.Make(12, 6, [4]).Estimate(name, "--se", "analytic");
        Assert.True((double)outcome.Json["att"]["standardError"] > 0);
        Assert.Contains("single-unit-figures", outcome.NoteCodes);
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("did-m")]
    public void Units_that_are_always_treated_do_not_hide_how_few_adopt(string name)
    {
        Outcome Run(int adopters, string se) =>
            Rows.Make(39, 6, [.. Rows.Repeat(adopters, 3), .. Rows.Repeat(20, 0)]).Estimate(name, "--se", se);
        Run(1, "analytic").Refused(1, "rests on one, u39");
        Assert.Contains("few-treated-units", Run(3, "analytic").NoteCodes);
        Assert.DoesNotContain("few-treated-units", Run(20, "analytic").NoteCodes);
        Assert.Equal("calibrated", (string)Run(3, "auto").Json["inference"]["method"]);
    }

    [Theory]
    [MemberData(nameof(Family))]
    public void Every_kind_of_inference_finds_about_the_same_standard_error(string name)
    {
        List<Row> rows = Rows.Make(40, 5, Rows.Repeat(8, 2, 3), loading: 0);
        double Error(string method) => (double)rows.Estimate(name, "--se", method, "--replications", "100").Json["att"]["standardError"];

        // Sixteen treated units leave an error of 18% in a standard error, and 100 draws one of 7%.
        Assert.All(["bootstrap", "jackknife", "placebo", "permutation"], method => Near.Equal(Error("analytic"), Error(method), 0.45));
    }

    [Fact]
    public void The_permutation_test_ranks_every_assignment_and_its_interval_inverts_it()
    {
        List<Row> rows = Rows.Make(7, 4, [2, 2]);
        JsonNode Test(double effect) => rows.Select(row => row with { Outcome = row.Outcome - (row.Treated ? effect : 0) })
            .Estimate("twfe", "--se", "permutation", "--level", "0.8").Json;
        double[] changes = [.. rows.ToMatrix(row => row.Outcome - (row.Treated ? 1.5 : 0)).Select(y => y[2] + y[3] - y[0] - y[1])];
        double[] sums = [.. changes.SelectMany((first, k) => changes.Skip(k + 1).Select(second => first + second))];
        int tail = Math.Min(sums.Count(sum => sum >= sums[^1]), sums.Count(sum => sum <= sums[^1]));
        Assert.Equal(2.0 * tail / 36, (double)Test(1.5)["att"]["pValue"], 1e-12);

        JsonNode found = Test(0);
        Assert.Equal(35, (int)found["inference"]["replications"]);
        foreach ((string end, double outward) in new[] { ("lower", -1e-6), ("upper", 1e-6) })
        {
            Assert.True((double)Test((double)found["att"][end] + outward)["att"]["pValue"] <= 0.2);
            Assert.True((double)Test((double)found["att"][end] - outward)["att"]["pValue"] > 0.2);
        }
    }

    [Theory]
    [InlineData("callaway-santanna", "bootstrap")]
    [InlineData("imputation", "permutation")]
    public void Threads_change_no_byte_of_the_draws(string name, string method)
    {
        List<Row> rows = Rows.Make(30, 5, Rows.Repeat(6, 2, 3));
        string Run(string threads) => rows.Estimate(name, "--se", method, "--replications", "50", "--threads", threads).Json.ToJsonString();
        Assert.Equal(Run("1"), Run("2"));
    }

    [Fact]
    public void Permutation_needs_one_date_in_each_cluster() =>
        Rows.Make(8, 4, [2, 2]).Select(row => row with { Group = $"g{row.I % 3}" })
            .Estimate("twfe", "--se", "permutation", "--cluster", "group").Refused(1, "share a cluster");

    [Theory]
    [InlineData("dr")]
    [InlineData("dr-improved")]
    [InlineData("ipw")]
    public void Separation_is_named_by_cohort_and_regression_is_a_way_out(string adjustment)
    {
        Row[] rows = [.. Rows.Make(20, 5, Rows.Repeat(6, 2, 3)).Select(row => row with { X = row.I >= 26 ? row.X + 50 : row.X })];
        Outcome Run(string kind) => rows.Estimate("callaway-santanna", "--covariates", "x", "--adjustment", kind, "--se", "analytic");
        Assert.Matches(
            "warning: Every average leaves out .*cohort 2003.*--adjustment regression", Run(adjustment).Messages.Replace('\n', ' '));
        Assert.DoesNotContain("cells-not-fitted", Run("regression").NoteCodes);
    }

    [Fact]
    public void Controls_that_a_covariate_rules_out_get_no_weight()
    {
        Row[] rows = [.. Rows.Make(20, 3, Rows.Repeat(6, 2)).Select(row => row with { X = row.I < 5 ? 1 : 0 })];
        Outcome outcome = rows.Estimate("callaway-santanna", "--covariates", "x", "--adjustment", "ipw");
        Near.Equal(rows.Where(row => row.I >= 5).Estimate("callaway-santanna").Att, outcome.Att, 1e-8);
        Assert.Contains("controls-separated", outcome.NoteCodes);
    }

    [Fact]
    public void Poor_overlap_gets_a_warning_that_names_the_cohort()
    {
        IEnumerable<Row> rows = Rows.Make(20, 3, Rows.Repeat(6, 2))
            .Select(row => row with { X = row.I is 0 or 20 ? 1 : 0, Weight = row.I == 20 ? 1000 : 1 });
        JsonNode notes = rows.Estimate("callaway-santanna", "--covariates", "x", "--weights", "weight").Json["notes"];
        Assert.Contains("cohort 2002", (string)notes.AsArray().Single(note => (string)note["code"] == "poor-overlap")["message"]);
    }

    [Fact]
    public void Without_never_treated_units_each_method_says_what_it_left_out()
    {
        List<Row> rows = Rows.Make(0, 7, Rows.Repeat(5, 2, 4, 5));
        rows.Estimate("callaway-santanna").Refused(1, "--controls not-yet");
        Assert.Contains("no-event-study", rows.Estimate("twfe").NoteCodes);
        Assert.NotEmpty(rows.Estimate("twfe", "--before", "2", "--after", "2").Json["eventStudy"].AsArray());
        Assert.Contains("late-periods-dropped", rows.Estimate("sun-abraham").NoteCodes);
        Assert.Contains("switches-left-out", rows.Estimate("did-m").NoteCodes);
        Assert.Contains("cells-not-identified", rows.Estimate("imputation").NoteCodes);
        Near.Equal(rows.Estimate("wooldridge").Att, rows.Estimate("imputation").Att, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Family))]
    public void Cross_sections_that_do_not_say_who_will_be_treated_are_refused(string name) =>
        Rows.Make(12, 4, Rows.Repeat(6, 2)).Estimate(name, "--cross-sections").Refused(1, "cross-sections");

    [Fact]
    public void Nonlinear_families_check_the_outcome_and_name_separation()
    {
        List<Row> rows = Rows.Make(12, 4, Rows.Repeat(6, 2));
        rows.Estimate("wooldridge", "--family", "logit").Refused(1, "from 0 to 1", "u0");
        rows.Estimate("wooldridge", "--family", "poisson", "--se", "permutation").Refused(1, "poisson");
        Outcome outcome = rows.Select(row => row with { Outcome = row.I >= 12 && !row.Treated ? 0 : 3 })
            .Estimate("wooldridge", "--family", "poisson");
        Assert.Equal(3, outcome.Att, 1e-8);
        Assert.Contains("separation", outcome.NoteCodes);
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("imputation")]
    public void Intervals_cover_with_serial_correlation_and_gaps(string name)
    {
        int covered = Enumerable.Range(1, 100).Count(seed =>
        {
            IEnumerable<Row> rows = Rows.Make(25, 6, Rows.Repeat(12, 3, 4), seed, loading: 0, correlation: 0.9)
                .Where(row => (row.I + (3 * row.T)) % 10 != 0);
            Estimator method = name == "twfe" ? new TwoWayFixedEffects() : new ImputationDid();
            return method.Fit(rows.ToPanel()).Att is var att && att.Lower < Rows.Effect && att.Upper > Rows.Effect;
        });

        // Three binomial standard deviations below 95.
        Assert.InRange(covered, 88, 100);
    }
}
