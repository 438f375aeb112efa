using System.Text.Json.Nodes;
using Ceteris.Results;

namespace Ceteris.Tests.SyntheticControls;

public sealed class SpilloverTests : IDisposable
{
    // Of 24 units, 20 to 23 are treated. Units 0 to 5 are next to them, and have a spillover of Slope times their exposure.
    private const double Slope = 6;

    private static readonly (int, int)[] Links =
        [(20, 0), (20, 1), (21, 1), (21, 2), (22, 3), (23, 4), (23, 5), (20, 21), (0, 6), (3, 7), (3, 8), (9, 10), (10, 11), (12, 13),
            (14, 15)];

    private static readonly List<Row> Clean = Rows.Make(20, 24, Rows.Repeat(4, 18));
    private static readonly Row[] Spilled =
        [.. Clean.Select(row => row with { Outcome = row.Outcome + (row.T >= 18 ? Slope * Exposure(row.I) : 0) })];
    private static readonly Neighbors Map = new(Links.Select(link => ($"u{link.Item1}", $"u{link.Item2}")));
    private static readonly string Pairs = "unit,neighbor\n" + string.Concat(Map.Pairs.Select(pair => $"{pair.Unit},{pair.Neighbor}\n"));

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_planted_spillover_biases_sdid_and_moves_only_the_spillover_of_spatial_sdid()
    {
        Assert.True(Spilled.Estimate("sdid", "--se", "none").Att - Clean.Estimate("sdid", "--se", "none").Att is < -0.3 or > 0.3);
        JsonNode clean = Run(Clean, "spatial-sdid").Json, spilled = Run(Spilled, "spatial-sdid").Json;
        Near.Equal((double)clean["att"]["estimate"], (double)spilled["att"]["estimate"]);
        Near.Equal(
            Slope, (double)spilled["details"]["spilloverSlope"]["estimate"] - (double)clean["details"]["spilloverSlope"]["estimate"]);
        Assert.True((double)spilled["details"]["spillover"]["lower"] > 0);
        Assert.Null(spilled["total"]);
    }

    [Theory]
    [InlineData("spatial-sdid")]
    [InlineData("spillover-sc")]
    public void Placebos_see_no_exposed_outcome(string method) => Near.Equal(
        (double)Run(Clean, method, "--se", "placebo").Json["att"]["standardError"],
        (double)Run(Spilled, method, "--se", "placebo").Json["att"]["standardError"]);

    [Fact]
    public void Spatial_sdid_is_the_weighted_regression_of_each_units_change()
    {
        JsonNode found = Run(Spilled, "spatial-sdid", "--se", "none").Json;
        Dictionary<string, double> pure =
            found["cohorts"][0]["unitWeights"].AsArray().ToDictionary(entry => (string)entry["unit"], entry => (double)entry["weight"]);
        double[] lambda = found["cohorts"][0]["timeWeights"].Numbers("weight");
        double[][] outcomes = Spilled.ToMatrix();
        double[] slow = MathNet.Numerics.Fit.MultiDimWeighted(
            [.. outcomes.Select((_, i) => new[] { 1, i >= 20 ? 1 : 0, Exposure(i) })],
            [.. outcomes.Select(path => path[18..].Average() - lambda.Zip(path, (weight, outcome) => weight * outcome).Sum())],
            [.. outcomes.Select((_, i) => i >= 20 ? 1 / 4.0 : i < 6 ? 1 / 6.0 : pure[$"u{i}"])]);
        Near.Equal(slow[1..], [(double)found["att"]["estimate"], (double)found["details"]["spilloverSlope"]["estimate"]]);
    }

    [Fact]
    public void Spillover_sc_finds_each_planted_spillover_and_is_the_sum_of_its_weights()
    {
        JsonNode clean = Run(Clean, "spillover-sc").Json, spilled = Run(Spilled, "spillover-sc").Json;
        Near.Equal(
            Enumerable.Range(0, 6).Select(unit => Slope * Exposure(unit)),
            spilled["details"]["spillovers"].Numbers("estimate").Zip(clean["details"]["spillovers"].Numbers("estimate"), (a, b) => a - b));
        Assert.True((double)spilled["details"]["noSpilloverPValue"] < 0.01 && (double)clean["details"]["noSpilloverPValue"] > 0.05);

        double[] changes = [.. Clean.ToMatrix().Select(path => path[18..].Average() - path[..18].Average())];
        Near.Equal(
            changes[20..].Average() - clean["cohorts"][0]["unitWeights"].Numbers("weight").Zip(changes[6..], (w, change) => w * change)
                .Sum(),
            (double)clean["att"]["estimate"]);
        Near.Equal(4 * 6 * (double)clean["att"]["estimate"], (double)clean["total"]["estimate"]);
        Near.Equal((double)clean["att"]["estimate"], Clean.Estimate("spillover-sc", "--exposed", "u0,u1,u2,U3,u4,u5", "--se", "none").Att);
    }

    [Fact]
    public void A_noisy_exposed_unit_gets_a_wider_interval_than_a_calm_one()
    {
        double[] errors = Run(Clean.Select(row => row.I == 0 ? row with { Outcome = row.Outcome + (10 * row.Z) } : row), "spillover-sc")
            .Json["details"]["spillovers"].Numbers("standardError");
        Assert.True(errors[0] > 3 * errors[2..].Min());
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData("augmented-sc")]
    [InlineData("pooled-sc")]
    public void The_check_gives_the_neighbours_weight_and_the_estimate_without_them(string method)
    {
        JsonNode found = Run(Spilled, method).Json, check = found["checks"].AsArray()[^1];
        JsonNode without = Spilled.Estimate(method, "--exclude", "u0,u1,u2,u3,u4,u5", "--replications", "20").Json["att"];
        Assert.Equal((7, "neighbors"), (found["checks"].AsArray().Count, (string)check["name"]));
        Assert.DoesNotContain("refused", found["checks"].ToJsonString());
        Near.Equal(found["cohorts"][0]["unitWeights"].Numbers("weight")[..6].Sum(), (double)check["details"]["weight"]);
        Near.Equal((double)without["estimate"], (double)check["details"]["effect"]["estimate"]);
        Near.Equal((double)without["lower"], (double)check["details"]["effect"]["lower"]);
    }

    [Fact]
    public void The_check_has_a_concern_only_where_there_is_a_spillover_and_is_never_skipped_silently()
    {
        var sdid = new SyntheticDid { Neighbors = Map };
        CheckVerdict Verdict(IEnumerable<Row> rows) => sdid.FitAndCheck(rows.ToPanel(), new() { Replications = 20 }).Checks[^1].Verdict;
        Assert.Equal((CheckVerdict.NoConcern, CheckVerdict.Concern), (Verdict(Clean), Verdict(Spilled)));
        Assert.Contains("FitAndCheck", Assert.Throws<InvalidOptionException>(() => sdid.Fit(Clean.ToPanel())).Message);
    }

    [Fact]
    public void A_result_holds_its_pairs_and_runs_again_without_their_file()
    {
        Outcome first = Run(Spilled, "sdid");
        Schemas.AssertValid("catalog", first.Output);
        File.Delete(_folder["pairs.csv"]);
        Assert.Equal(first.Output, Spilled.Estimate("sdid", "--request", _folder.Write("result.json", first.Output)).Output);
    }

    [Fact]
    public void The_direction_order_and_spelling_of_the_table_do_not_matter()
    {
        string other =
            ";from;to\n" + string.Concat(Links.Reverse().Select((link, k) => $"{k};u{link.Item2}; u{link.Item1}\n")) + "8;u7;u7\n9;u19;\n";
        Assert.Equal(Map.Pairs, PanelFile.ReadNeighbors(_folder.Write("other.csv", other)).Pairs);
    }

    [Theory]
    [InlineData("unit,neighbor\nu20,u0\nu1,Atlantis\n", "'Atlantis'")]
    [InlineData("u20,u0\nu21,u1\n", "column names should be")]
    [InlineData("a,b,touch\nu20,u0,1\nu20,u1,0\n", "two named columns")]
    [InlineData("unit,neighbor\nu20,u0\n,u1\n", "line 3")]
    [InlineData("unit,neighbor\nu1,u2\n", "use sdid")]
    public void A_table_that_could_be_misread_is_refused(string table, string word) =>
        Clean.Estimate("spatial-sdid", "--neighbors", _folder.Write("bad.csv", table)).Refused(1, word);

    [Fact]
    public void Units_that_the_user_left_out_may_stay_in_the_table()
    {
        Outcome excluded = Run(Clean, "spatial-sdid", "--exclude", "u6"), filtered = Run(Clean, "spatial-sdid", "--where", "unit!=u6");
        Assert.Equal(excluded.Att, filtered.Att);
        Assert.Contains("neighbors-left-out", filtered.NoteCodes);
    }

    [Fact]
    public void A_group_may_lack_some_of_the_units()
    {
        IEnumerable<Row> rows = Clean.Select(row => row with { Group = row.I is 9 or 10 ? "few" : "most" });
        Assert.Contains("in case --by removed", Run(rows, "spatial-sdid", "--by", "group").Output);
    }

    [Theory]
    [InlineData(6, "--missing", "drop-units")]
    [InlineData(21, "--missing", "drop-units")]
    [InlineData(23, "--missing", "drop-units")]
    [InlineData(7, "--exclude", "u7")]
    [InlineData(7, "--where", "unit!=u7")]
    public void A_dropped_unit_is_still_a_neighbour(int unit, string option, string value)
    {
        Outcome Fit(IEnumerable<Row> rows) =>
            Run(rows.Where(row => (row.I, row.T) != (unit, 2)), "spatial-sdid", option, value, "--se", "none");
        double SlopeOf(Outcome found) => (double)found.Json["details"]["spilloverSlope"]["estimate"];
        (Outcome clean, Outcome spilled) = (Fit(Clean), Fit(Spilled));
        Near.Equal([clean.Att, Slope], [spilled.Att, SlopeOf(spilled) - SlopeOf(clean)]);
        Assert.Equal(option != "--missing", spilled.Messages.Contains("assumed to be untreated", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("spatial-sdid", 10)]
    [InlineData("spillover-sc", 18)]
    public void The_neighbours_of_a_dropped_treated_unit_do_not_become_controls(string method, int start)
    {
        double Att(IEnumerable<Row> rows) => Run(
            rows.Where(row => (row.I, row.T) != (23, 2)).Select(row => row.I == 23 ? row with { Treated = row.T >= start } : row),
            method, "--missing", "drop-units", "--se", "none").Att;
        Near.Equal(Att(Clean), Att(Clean.Select(row => row is { I: 4 or 5, T: >= 18 } ? row with { Outcome = 100 } : row)));
    }

    [Fact]
    public void Each_group_takes_the_exposed_units_that_it_holds()
    {
        JsonNode groups = Spilled.Estimate("spillover-sc", "--exposed", "u0,u1", "--by", "group", "--se", "none").Json["groups"];
        Assert.All([0, 1], k => Near.Equal(
            Spilled.Where(row => row.Group == $"g{k}").Estimate("spillover-sc", "--exposed", $"u{k}", "--se", "none").Att,
            (double)groups[k]["result"]["att"]["estimate"]));
    }

    [Theory]
    [InlineData("spillover-sc --exposed u0,u1", "spillover,u1,")]
    [InlineData("multi-outcome-sc --other-outcomes x", "outcome,x,")]
    [InlineData("sdid --neighbors", "check,without neighbors,")]
    [InlineData("spatial-sdid --neighbors", "detail,spilloverSlope,")]
    public void The_main_table_and_that_of_groups_hold_what_was_asked_for(string command, string row)
    {
        string[] words = command.Split(' '), map = words[^1] == "--neighbors" ? [_folder.Write("pairs.csv", Pairs)] : [];
        string[] call = ["estimate", words[0], "-", .. words[1..], .. map, "--se", "none", "--format", "csv"];
        Assert.Contains($"\n{row}", Shell.Pipe(Spilled.ToCsv(), call).Output);
        Assert.Contains($"\ng1,{row}", Shell.Pipe(Spilled.ToCsv(), [.. call, "--by", "group"]).Output);
    }

    [Fact]
    public void Sequential_sdid_is_checked_and_told_of_later_cohorts_next_to_earlier_ones()
    {
        List<Row> rows = Rows.Make(20, 24, [16, 18, 18, 18]);
        JsonNode check = Run(rows, "sequential-sdid", "--se", "none").Json["checks"].AsArray()[^1];
        Near.Equal(
            rows.Estimate("sequential-sdid", "--exclude", "u0,u1,u2,u3,u4,u5", "--se", "none").Att,
            (double)check["details"]["effect"]["estimate"]);
        Assert.Contains("1 unit serves as a control", (string)check["summary"]);
    }

    [Fact]
    public void Wrong_exposed_units_and_an_output_over_the_table_are_refused()
    {
        Clean.Estimate("spillover-sc", "--exposed", "u1,Atlantis").Refused(1, "'Atlantis'");
        Clean.Estimate("spillover-sc", "--exposed", "u1,u20").Refused(1, "'u20' is treated");
        Clean.Estimate("spillover-sc", "--exposed", string.Join(',', Enumerable.Range(0, 20).Select(i => $"u{i}")))
            .Refused(1, "cannot reach");
        Clean.Estimate("spillover-sc").Refused(2, "--exposed");
        Clean.Estimate("spatial-sdid").Refused(2, "--neighbors");
        Run(Clean, "sdid", "--output", _folder["pairs.csv"]).Refused(2, "--output");
    }

    private static double Exposure(int unit) => Links.Where(link => link.Item1 == unit || link.Item2 == unit)
        .Select(link => link.Item1 + link.Item2 - unit >= 20 ? 1.0 : 0).DefaultIfEmpty().Average();

    private Outcome Run(IEnumerable<Row> rows, string method, params string[] options) =>
        rows.Estimate(method, ["--neighbors", _folder.Write("pairs.csv", Pairs), "--replications", "20", .. options]);
}
