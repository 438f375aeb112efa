using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Results;

/// <summary>Totals, returns on spend, cool-downs and cells. Expected values are worked out from the rows or from plain fits.</summary>
public class CampaignTests
{
    private static readonly InferenceOptions Quick = new() { Replications = 40 };

    // Four of 16 units are treated in the last 4 of 14 periods.
    private static readonly List<Row> Block = Rows.Make(12, 14, Rows.Repeat(4, 10));

    [Fact]
    public void The_walkthrough_of_GeoLift_gives_its_published_lift_and_total()
    {
        JsonNode result = Shell.Run([
            "estimate", "difp", Reference.Data("geolift_test.csv"), .. "--unit location --time date --outcome Y --format json".Split(' '),
            .. "--treated-units chicago,portland --start 2021-04-01 --spend 5000 --replications 20".Split(' ')]).Json;
        Assert.Equal(155.556, (double)result["att"]["estimate"], 3);
        Assert.Equal(5.4, (double)result["att"]["percent"], 1);
        Assert.Equal(4667, (double)result["total"]["estimate"], 0);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void The_return_is_the_total_over_the_spend_and_a_cut_turns_its_interval_round(int sign)
    {
        Estimate found = Fit(Block.Select(row => row with { Outcome = sign * row.Outcome }), new() { Spend = $"{sign * 8}" });
        (double low, double high) =
            sign > 0 ? (found.Att.Lower.Value, found.Att.Upper.Value) : (-found.Att.Upper.Value, -found.Att.Lower.Value);
        Near.Equal([16 * found.Att.Value, 16 * found.Att.Lower.Value, 16 * found.Att.Upper.Value], Ends(found.Total));
        Near.Equal([2 * sign * found.Att.Value, 2 * low, 2 * high], Ends(found.ReturnOnSpend));
        Near.Equal([0.5 / (sign * found.Att.Value), 0.5 / high, 0.5 / low], Ends(found.CostPerOutcome));
    }

    [Fact]
    public void Where_the_effect_may_be_zero_the_cost_has_no_upper_limit_and_says_so()
    {
        double estimate = Fit(Block, new()).Att.Value;
        IEnumerable<Row> rows = Block.Select(row => row with { Outcome = row.Outcome - (row.Treated ? estimate - 0.01 : 0) });
        Outcome outcome = rows.Estimate("did", "--spend", "8", "--replications", "40");
        Schemas.AssertValid("estimate", outcome.Output);
        JsonNode cost = outcome.Json["costPerOutcome"];
        Near.Equal([50, 8 / (double)outcome.Json["total"]["upper"]], [(double)cost["estimate"], (double)cost["lower"]]);
        Assert.Null(cost["upper"]);
        Assert.Contains("cost-unbounded", outcome.NoteCodes);
        Assert.Contains(
            "with no upper limit", Shell.Pipe(rows.ToCsv(), "estimate", "did", "-", "--spend", "8", "--replications", "40").Output);
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void The_total_of_a_logarithm_or_a_rate_is_in_the_units_of_the_column(bool log, bool per)
    {
        // Each head buys 5 in every period, and 1 more under treatment.
        Row[] rows = [.. Block.Select(row => row with { Outcome = row.Weight * (row.Treated ? 6 : 5) })];
        Estimate found = new SimpleDid().Fit(rows.ToPanel(new() { Log = log, Per = per ? "weight" : null }), InferenceOptions.None);
        Near.Equal(rows.Where(row => row.Treated).Sum(row => row.Weight), found.Total.Value);
    }

    [Theory]
    [InlineData(0.0, 3.0)]
    [InlineData(2.0, 3.0)]
    [InlineData(2.0, 0.0)]
    public void A_column_of_spend_counts_only_what_the_campaign_changed(double usual, double during)
    {
        // Spend grows over time in all units, in proportion to their sizes.
        Row[] rows = [.. Block.Select(row => row with { X = row.Weight * (1 + (0.1 * row.T)) * (row.Treated ? during : usual) })];
        Estimate found = Fit(rows, new() { Spend = "x" });
        Near.Equal(rows.Where(row => row.Treated).Sum(row => row.Weight * (1 + (0.1 * row.T)) * (during - usual)), found.Spend.Value);
        Assert.Equal(usual > 0, found.Notes.Any(note => note.Code == "spend-baseline"));
    }

    [Fact]
    public void The_ends_of_a_return_on_an_estimated_spend_solve_Fiellers_equation()
    {
        Estimate found = Fit(Block.Select(row => row with { X = 10 + row.X + (row.Treated ? 6 : 0) }), new() { Spend = "x" });
        (double ofTotal, double ofSpend) = (found.Total.Upper.Value - found.Total.Value, found.Spend.Upper.Value - found.Spend.Value);
        Assert.InRange(ofSpend, 1, found.Spend.Value);
        Assert.All(Ends(found.ReturnOnSpend)[1..], end => Near.Equal(
            double.Hypot(ofTotal, end * ofSpend), Math.Abs(found.Total.Value - (end * found.Spend.Value))));
    }

    [Fact]
    public void A_change_in_spend_that_may_be_zero_gives_no_interval()
    {
        Estimate found = Fit(Block.Select(row => row with { X = 10 + row.X }), new() { Spend = "x" });
        Assert.Equal((null, null), (found.ReturnOnSpend.Lower, found.ReturnOnSpend.Upper));
        Assert.Contains(found.Notes, note => note.Code == "no-spend");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_end_gives_the_campaign_as_if_the_data_stopped_there_and_the_rest_apart(bool switchesOff)
    {
        Estimate found = Fit(
            Block.Select(row => row with { Treated = row.Treated && !(switchesOff && row.T > 11) }), new() { End = "2011", Spend = "8" });
        Assert.Equal(Fit(Block.Where(row => row.T <= 11), new()).Att, found.Att);
        Assert.Equal(Fit(Block.Where(row => row.T is < 10 or > 11), new()).Att, found.CoolDown.Alone.Att);
        Assert.Equal(["2012", "2013"], found.CoolDown.Periods.Select(period => period.Label));
        Near.Equal((found.Total.Value + found.CoolDown.Alone.Total.Value) / 8, found.CoolDown.WithCampaign.ReturnOnSpend.Value);
        Assert.DoesNotContain(found.Notes, note => note.Severity == NoteSeverity.Warning);
    }

    [Fact]
    public void Each_cell_is_compared_with_the_shared_controls_and_has_its_own_return()
    {
        Outcome outcome = Block.Estimate(
            "sdid", "--cell", "tv=u12,u13", "--cell", "web=u14,u15", "--start", "2010", "--end", "2012", "--spend", "tv=4,web=-10",
            "--replications", "40");
        Schemas.AssertValid("estimate", outcome.Output);
        double Alone(string others) => 6 * Block.Estimate("sdid", "--exclude", others, "--to", "2012", "--se", "none").Att;
        double[] returns = [Alone("u14,u15") / 4, Alone("u12,u13") / -10];
        Near.Equal(returns, outcome.Json["subgroups"].AsArray().Select(cell => (double)cell["returnOnSpend"]["estimate"]));
        JsonNode difference = outcome.Json["subgroupDifferences"][0]["returnOnSpend"];
        double[] reaches =
            [.. outcome.Json["subgroups"].AsArray().Select((cell, k) => (double)cell["returnOnSpend"]["upper"] - returns[k])];
        Near.Equal(returns[0] - returns[1] + double.Hypot(reaches[0], reaches[1]), (double)difference["upper"]);
        Assert.Null(outcome.Json["returnOnSpend"]);
        Assert.DoesNotContain("subgroup-shares-controls", outcome.NoteCodes);
        Assert.Equal(outcome.Output, Replayed(outcome).Output);
    }

    [Fact]
    public void A_column_that_marks_only_treated_units_gives_the_same_cells()
    {
        static double[] Returns(Outcome outcome) =>
            [.. outcome.Json["subgroups"].AsArray().Select(cell => (double)cell["returnOnSpend"]["estimate"])];
        Row[] rows = [.. Block.Select(row => row with { Group = row.I < 12 ? "control" : row.I < 14 ? "tv" : "web" })];
        string[] rest = ["--spend", "tv=4,web=10", "--se", "none"];
        Outcome marked = rows.Estimate("sdid", ["--subgroup", "group", .. rest]);
        Near.Equal(
            Returns(rows.Estimate("sdid", ["--cell", "tv=u12,u13", "--cell", "web=u14,u15", "--start", "2010", .. rest])), Returns(marked));
        Assert.DoesNotContain("subgroup-shares-controls", marked.NoteCodes);
    }

    [Fact]
    public void A_comparison_shows_the_return_by_each_method()
    {
        string[] words = "compare - --methods did,sc --spend 8 --end 2012 --se none".Split(' ');
        string expected = $"{Fit(Block, new() { Spend = "8", End = "2012" }).ReturnOnSpend.Value:g3}";
        Assert.Matches($@"Return on spend\ndid .* {expected}\nsc .*\ndid, with the cool-down ", Shell.Pipe(Block.ToCsv(), words).Output);
    }

    [Fact]
    public void A_missing_row_says_nothing_of_the_usual_spend()
    {
        IEnumerable<Row> rows = Block.Where(row => !(row is { I: < 6, T: 11 or 12 } or { I: 13, T: 9 }))
            .Select(row => row with { X = row.Weight * (1 + (0.1 * row.T)) + (row.Treated ? 5 : 0) });
        Near.Equal(16 * 5, new ImputationDid().Fit(rows.ToPanel(new() { Spend = "x" }), InferenceOptions.None).Spend.Value);
    }

    [Theory]
    [InlineData("--unit-trends", "not the mean")]
    [InlineData("--absorb group^time", "not the mean")]
    [InlineData("--keep-rows", "--collapse sum")]
    public void A_regression_that_weighs_cells_unevenly_or_keeps_rows_has_no_return(string options, string words) =>
        (options == "--keep-rows" ? Block.Concat(Block.Select(row => row with { Outcome = row.X })) : Block)
            .Estimate("twfe", ["--spend", "8", "--se", "none", .. options.Split(' ')]).Refused(1, words);

    [Fact]
    public void A_method_that_stops_short_of_the_cool_down_shows_none() =>
        Assert.Contains("no-cool-down", Block.Estimate("sdid", "--end", "2011", "--after", "1", "--se", "none").NoteCodes);

    [Fact]
    public void A_gap_in_the_treated_cells_and_an_end_that_has_not_come_are_warned_of()
    {
        string[] codes = Block.Where(row => (row.I, row.T) != (15, 12))
            .Estimate("imputation", "--spend", "8", "--end", "2020", "--se", "none").NoteCodes;
        Assert.Contains("total-incomplete", codes);
        Assert.Contains("campaign-not-over", codes);
    }

    [Fact]
    public void A_staggered_campaign_has_a_total_only_from_the_mean_over_its_cells()
    {
        Panel panel = Rows.Make(12, 14, [8, 8, 11]).ToPanel();
        Estimate mean = new SyntheticDid().Fit(panel, InferenceOptions.None);
        Near.Equal(15 * mean.Att.Value, mean.Total.Value);
        Assert.Null(new SyntheticDid { Aggregation = Ceteris.Results.Aggregation.Units }.Fit(panel, InferenceOptions.None).Total);
        Assert.Null(new TwoWayFixedEffects().Fit(panel, InferenceOptions.None).Total);
    }

    [Fact]
    public void The_report_of_a_campaign_opens_without_the_name_of_a_method()
    {
        using var folder = new TemporaryFolder();
        Block.Estimate("sdid", "--spend", "8", "--end", "2011", "--replications", "20", "--report", folder["r.html"]);
        string report = File.ReadAllText(folder["r.html"]), first = report.Split("<body>")[1].Split("<h2 id")[0];
        Assert.All(["Return on spend", "Cool-down", "more than chance"], words => Assert.Contains(words, first));
        Assert.DoesNotContain("ynthetic", first);
        Assert.Contains("<figure id=\"cool-down\">", report);
    }

    [Theory]
    [InlineData("--spend 50,000", 2, "plain number")]
    [InlineData("--spend 50k", 2, "plain number")]
    [InlineData("--spend 0", 2, "negative")]
    [InlineData("--spend cost", 1, "no column named 'cost'")]
    [InlineData("--spend outcome", 2, "another column")]
    [InlineData("--spend a=1", 2, "--cell")]
    [InlineData("--spend g0=1 --subgroup group", 2, "each of g0, g1")]
    [InlineData("--spend 5 --weights weight", 1, "weighted mean")]
    [InlineData("--spend weight", 1, "did not change")]
    [InlineData("--spend 5 --by group", 2, "for each group")]
    [InlineData("--spend 5 --subgroup-units u12", 2, "selected=")]
    [InlineData("--spend 5 --collapse mean", 1, "--collapse sum")]
    [InlineData("--end 2009", 1, "first treated in 2010")]
    [InlineData("--cell a=u1 --cell b=u1 --start 2010", 2, "u1 is in more")]
    [InlineData("--cell u1,u2 --start 2010", 2, "a name and its units")]
    [InlineData("--cell a=u1", 2, "--start")]
    [InlineData("--cell a=u1 --treated-units u2 --start 2010", 2, "in one way")]
    [InlineData("--cell a=u1 --start 2010 --subgroup group", 2, "subgroup already")]
    public void A_campaign_that_cannot_be_read_is_refused_with_its_cause(string options, int code, string words) =>
        Block.Estimate("did", ["--se", "none", .. options.Split(' ')]).Refused(code, words);

    private static Outcome Replayed(Outcome outcome)
    {
        using var folder = new TemporaryFolder();
        return Block.Estimate("sdid", "--request", folder.Write("result.json", outcome.Output));
    }

    private static Estimate Fit(IEnumerable<Row> rows, PanelColumns columns) => new SimpleDid().Fit(rows.ToPanel(columns), Quick);

    private static double[] Ends(Effect effect) => [effect.Value, effect.Lower.Value, effect.Upper.Value];
}
