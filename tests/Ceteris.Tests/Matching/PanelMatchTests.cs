using System.Text.Json.Nodes;

namespace Ceteris.Tests.Matching;

/// <summary>Small panels whose matched sets can be read off.</summary>
public class PanelMatchTests
{
    private static readonly string[] Plain = ["--before", "2", "--refinement", "none", "--se", "none"];

    [Fact]
    public void A_switch_with_an_empty_set_is_named_and_left_out()
    {
        // Unit 1 was treated two periods before its second switch, and no other unit was.
        Outcome outcome = Paths("0001", "0101", "0000", "0000").Estimate("panel-match", Plain);
        Assert.Equal(Change(0, 3) - ((Change(2, 3) + Change(3, 3)) / 2), outcome.Att, 1e-12);
        Assert.Contains("empty-matched-sets", outcome.NoteCodes);
        Assert.Contains("u1 (2003)", outcome.Messages);
        Paths("0101", "0000").Estimate("panel-match", Plain).Refused(1, "Every matched set is empty", "u0 (2003)", "--before");
        Paths("0100", "0000").Estimate("panel-match", Plain).Refused(1, "lacks 2 periods before it", "--before");
    }

    [Fact]
    public void Later_treatment_is_warned_of_or_held_fixed()
    {
        List<Row> rows = Paths("0011", "0010", "0001", "0000");
        Assert.Contains("treatment-changes-later", rows.Estimate("panel-match", [.. Plain, "--after", "1"]).NoteCodes);
        Outcome held = rows.Estimate("panel-match", [.. Plain, "--after", "1", "--hold-treatment"]);
        Assert.Equal(Change(0, 2) - Change(3, 2) + ((Change(0, 3) - Change(3, 3)) / 2), held.Att, 1e-12);
        Assert.Equal(Change(3, 1) - Change(0, 1), (double)held.Json["eventStudy"][0]["estimate"], 1e-12);
        Assert.DoesNotContain("treatment-changes-later", held.NoteCodes);
    }

    [Fact]
    public void With_one_variable_the_score_matches_as_the_distance_does()
    {
        List<Row> rows = Designs.Dip(200, seed: 1);
        Near.Equal(
            rows.Estimate("panel-match", "--before", "1").Att,
            rows.Estimate("panel-match", "--before", "1", "--refinement", "score-match").Att);
    }

    [Fact]
    public void The_bootstrap_agrees_with_the_unconditional_variance()
    {
        List<Row> rows = Designs.Trending(200, seed: 1);
        double Error(string se) =>
            (double)rows.Estimate("panel-match", "--before", "2", "--after", "1", "--se", se, "--replications", "2000")
                .Json["att"]["standardError"];

        // 2,000 draws give a standard error to 1.6%.
        Near.Equal(Error("analytic"), Error("bootstrap"), 0.06);
    }

    [Theory]
    [InlineData("diagonal")]
    [InlineData("score-weight")]
    public void A_missing_lag_is_not_read_as_zero(string refinement)
    {
        Row[] rows =
            [.. Designs.Dip(200, seed: 1).Select(row => row is { T: 1 } && row.I % 7 == 0 ? row with { Outcome = double.NaN } : row)];
        JsonNode Run(double level) =>
            rows.Select(row => row with { Outcome = row.Outcome + level })
                .Estimate("panel-match", "--before", "2", "--refinement", refinement).Json;
        (JsonNode plain, JsonNode raised) = (Run(0), Run(1000));
        Near.Equal((double)plain["att"]["estimate"], (double)raised["att"]["estimate"]);
        Near.Equal(plain["details"]["lagBalance"].Numbers("gapAfter"), raised["details"]["lagBalance"].Numbers("gapAfter"));
    }

    [Fact]
    public void A_shared_trend_that_inflates_the_standard_errors_is_warned_of()
    {
        List<Row> rows = Designs.Dip(200, seed: 1);
        Outcome flat = rows.Estimate("panel-match", "--before", "2");
        Outcome rising = rows.Select(row => row with { Outcome = row.Outcome + (5 * row.T) }).Estimate("panel-match", "--before", "2");
        Near.Equal(flat.Att, rising.Att);
        Assert.DoesNotContain("shared-trend", flat.NoteCodes);
        Assert.Contains("shared-trend", rising.NoteCodes);
    }

    private static double Value(int unit, int period) => Math.Sin((3 * unit) + (period * period));

    private static double Change(int unit, int period) => Value(unit, period) - Value(unit, period - 1);

    private static List<Row> Paths(params string[] paths) =>
        [.. paths.SelectMany((path, i) => path.Select((status, t) => new Row(i, t, Value(i, t), status == '1')))];
}
