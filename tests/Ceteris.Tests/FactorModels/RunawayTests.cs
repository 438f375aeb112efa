using System.Text.Json.Nodes;

namespace Ceteris.Tests.FactorModels;

/// <summary>Panels on which a fit or its draws can go astray. Those with a seed have one factor, and were found by a search.</summary>
public class RunawayTests
{
    [Fact]
    public void A_fit_whose_loadings_grow_for_ever_is_refused() =>
        Rows.Make(19, 20, [14], seed: 1543).Estimate("ife", "--factors", "2", "--se", "none").Refused(1, "u19", "fewer --factors");

    [Theory]
    [InlineData("2", true)]
    [InlineData("1", false)]
    public void An_imputation_that_magnifies_noise_is_warned_of(string factors, bool unstable)
    {
        Outcome result = Rows.Make(19, 20, [14], seed: 1239).Estimate("ife", "--factors", factors, "--se", "none");
        Assert.Equal(unstable, Math.Abs(result.Att - Rows.Effect) > 2);
        Assert.Equal(unstable, result.NoteCodes.Contains("unstable-imputation"));
    }

    [Fact]
    public void The_penalised_fit_converges_in_every_placebo_of_a_tiny_panel()
    {
        Outcome result = Rows.Make(3, 4, [2, 3], seed: 3205).Estimate("trop", "--se", "placebo", "--replications", "12");
        Assert.DoesNotContain("refits-not-converged", result.NoteCodes);
        Assert.InRange((double)result.Json["att"]["standardError"], 0.1, 10);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("parametric")]
    public void Controls_that_leave_before_treatment_do_not_stand_in_for_the_treated(string se)
    {
        // Most controls leave, and all follow the common path exactly until the start.
        IEnumerable<Row> rows = Rows.Make(100, 8, [5]).Where(row => row.I >= 80 || row.T < 5)
            .Select(row => row with { Outcome = row.I + row.T + (row.I is >= 80 and < 100 && row.T >= 5 ? (2 * (row.I % 2)) - 1 : 0) });
        JsonNode result = rows.Estimate("gsc", "--factors", "0", "--se", se, "--replications", "200").Json;

        // A treated unit errs by 1, and the mean of twenty controls adds a little.
        Assert.InRange((double)result["att"]["standardError"], 0.95, 1.25);
    }

    [Fact]
    public void A_test_over_periods_refuses_a_later_cohort_that_has_no_effect_of_its_own() =>
        Rows.Make(0, 12, Rows.Repeat(3, 6, 11)).Estimate("mc", "--se", "t-test").Refused(1, "2011", "--to");

    [Fact]
    public void Rounding_does_not_choose_the_group_of_a_unit_seen_once()
    {
        List<Row> rows = Rows.Make(9, 4, [2, 2], seed: 7449);
        string[] options = ["--weights", "weight", "--se", "none"];
        Near.Equal(
            3 * rows.Estimate("grouped-fe", options).Att,
            rows.Select(row => row with { Outcome = 3 * (row.Outcome + 1e4) }).Estimate("grouped-fe", options).Att);
        Assert.Contains("few-pre-periods", rows.Estimate("grouped-fe", [.. options, "--groups", "2"]).NoteCodes);
    }

    [Fact]
    public void Two_clusters_are_too_few_to_bootstrap() =>
        Rows.Make(4, 7, [3, 6]).Estimate("mc", "--cluster", "group", "--se", "bootstrap").Refused(1, "Two clusters cannot");

    [Fact]
    public void A_bootstrap_that_can_fit_only_the_panel_itself_says_so() => Assert.Contains(
        "few-usable-draws", Rows.Make(1, 7, [3, 6]).Estimate("ife-regression", "--factors", "1", "--se", "bootstrap").NoteCodes);
}
