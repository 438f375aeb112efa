using System.Text.Json.Nodes;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Options that are right alone, used together.</summary>
public class CrossedOptionTests
{
    [Theory]
    [InlineData("twfe")]
    [InlineData("sun-abraham")]
    [InlineData("imputation")]
    [InlineData("did-m")]
    public void Placebos_give_a_covariate_no_standard_error(string method)
    {
        JsonNode result = Rows.Make(12, periods: 8, [5]).Estimate(method, "--covariates", "x", "--se", "placebo").Json;
        Assert.NotNull(result["att"]["standardError"]);
        Assert.Null(result["coefficients"][0]["standardError"]);
    }

    [Fact]
    public void A_placebo_with_gaps_of_its_own_counts_in_full()
    {
        List<Row> rows = [.. Rows.Make(10, periods: 8, [5]).Where(row => row.I >= 6 || row.T != 5 + (row.I % 3))];
        double[] placebos =
        [
            .. Enumerable.Range(0, 10).Select(player => rows.Where(row => row.I < 10)
                .Select(row => row with { Treated = row.I == player && row.T >= 5 }).Estimate("imputation", "--se", "none").Att),
        ];
        JsonNode result = rows.Estimate("imputation", "--se", "placebo").Json;
        Assert.Equal(10, (int)result["inference"]["replications"]);
        Near.Equal(Math.Sqrt(placebos.Average(att => Math.Pow(att - placebos.Average(), 2))), (double)result["att"]["standardError"]);
    }

    [Fact]
    public void Subgroups_that_share_controls_leave_the_permutation_test_of_the_average_as_it_is()
    {
        List<Row> rows = Rows.Make(7, periods: 6, [2, 4]);
        JsonNode Test(params string[] options) => rows.Estimate("imputation", ["--se", "permutation", .. options]).Json;
        (JsonNode plain, JsonNode split) = (Test(), Test("--subgroup", "group", "--subgroup-controls", "all"));
        Assert.Equal((9 * 8) - 1, (int)split["inference"]["replications"]);
        string[] figures = ["standardError", "lower", "upper", "pValue"];
        Near.Equal(figures.Select(name => (double)plain["att"][name]), figures.Select(name => (double)split["att"][name]));
    }

    [Fact]
    public void A_cohort_that_anticipates_is_no_control_when_the_late_periods_are_dropped()
    {
        int[] starts = Rows.Repeat(3, 3, 6, 7);
        IEnumerable<Row> rows = Rows.Make(0, periods: 9, starts).Select(row =>
            row with { Outcome = row.I + (row.T * row.T) + (row.Treated ? Rows.Effect : row.T == starts[row.I] - 1 ? 5 : 0) });
        Outcome result = rows.Estimate("callaway-santanna", "--controls", "not-yet", "--anticipation", "1", "--se", "none");
        Near.Equal(Rows.Effect, result.Att);
        Assert.Equal(9, (int)result.Json["panel"]["units"]);
    }

    [Fact]
    public void The_held_out_test_of_a_subgroup_is_of_its_units()
    {
        IEnumerable<Row> rows = Rows.Make(5, periods: 8, [5, 5])
            .Select(row => row with { Outcome = row.I + (row.T * row.T) + (row.I == 5 && row.T == 4 ? 3 : 0) });
        JsonNode result = rows.Estimate("imputation", "--placebo-periods", "1", "--subgroup-units", "u5", "--se", "none").Json;
        Near.Equal(3, (double)result["details"]["placeboTest"]["estimate"]);
    }

    [Fact]
    public void An_event_study_cannot_be_balanced_over_spells() =>
        Rows.Make(5, periods: 8, [3, 4]).Select(row => row with { Treated = row.Treated && row.T != 5 })
            .Estimate("imputation", "--balanced-through", "1").Refused(2, "--balanced-through", "stays on");

    [Fact]
    public void A_switch_next_to_a_gap_is_counted_as_left_out()
    {
        Outcome result = Rows.Make(5, periods: 6, [3, 3, 4]).Where(row => (row.I, row.T) != (5, 2)).Estimate("did-m");
        Assert.Equal(2, (int)result.Json["details"]["switchers"]);
        Assert.Contains("switches-unseen", result.NoteCodes);
    }
}
