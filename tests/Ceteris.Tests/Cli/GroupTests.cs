using System.Text.Json.Nodes;

namespace Ceteris.Tests.Cli;

public class GroupTests
{
    private static readonly Dictionary<string, List<Row>> Products = new()
    {
        ["p2"] = Sample("p2", seed: 1),
        ["p10"] = Sample("p10", seed: 2),
        ["untreated"] = [.. Sample("untreated", seed: 3).Select(row => row with { Treated = false })],
    };

    /// <summary>The groups' rows in turn, so that none is in one piece.</summary>
    private static IEnumerable<Row> All => Products.Values.SelectMany(rows => rows).OrderBy(row => (row.T, row.I));

    [Theory]
    [InlineData("sdid")]
    [InlineData("twfe", "--covariates", "x", "--weights", "weight")]
    [InlineData("imputation", "--from", "2002", "--to", "2008", "--exclude", "u1", "--where", "weight<3")]
    public void Each_group_has_the_result_that_its_rows_give_alone(string method, params string[] options)
    {
        Outcome outcome = All.Estimate(method, ["--by", "group", .. options]);
        Schemas.AssertValid("groups", outcome.Output);
        JsonArray groups = JsonNode.Parse(outcome.Output)["groups"].AsArray();
        Assert.Equal(["p2", "p10", "untreated"], groups.Select(group => (string)group["group"]));
        Assert.All(groups.Take(2), group => Assert.All(["att", "eventStudy", "cohorts"], field => Assert.True(
            JsonNode.DeepEquals(Products[(string)group["group"]].Estimate(method, options).Json[field], group["result"][field]), field)));

        // A group's result names its rows, so that it can be run again on the whole table.
        using var folder = new TemporaryFolder();
        string request = folder.Write("first.json", groups[0]["result"].ToJsonString());
        Assert.True(JsonNode.DeepEquals(groups[0]["result"]["att"], All.Estimate(method, "--request", request).Json["att"]));
    }

    [Fact]
    public void A_group_that_is_refused_keeps_its_row_and_its_reason()
    {
        string csv = All.ToCsv() + "u1,2000,oops,0,0,0,1,spoilt\nu1,2000,1,0,0,0,1,\n";
        Outcome outcome = Shell.Pipe(csv, "estimate", "did", "-", "--by", "Group", "--format", "csv");
        string[] lines = outcome.Output.TrimEnd().Split('\n');
        Assert.Equal(0, outcome.Code);
        Assert.Equal(["Group", "p2", "p10", "spoilt", "untreated", ""], lines.Select(line => line.Split(',')[0]));
        Assert.EndsWith("warnings,refusal,reason", lines[0]);
        Assert.Contains("not-a-number,\"Column 'outcome' must hold finite numbers, but line 422 has 'oops'", lines[3]);
        Assert.Contains("no-treated-unit,\"No unit is treated between 2000 and 2009. Check --treatment", lines[4]);
        Assert.Contains("missing-key", lines[5]);
        Assert.Contains("warning: Group 'spoilt': There is no result.", outcome.Messages);
    }

    [Fact]
    public void When_every_group_is_refused_the_table_is_written_and_the_command_fails()
    {
        Outcome outcome = Shell.Pipe(Products["untreated"].ToCsv(), "estimate", "did", "-", "--by", "group");
        Assert.Equal(1, outcome.Code);
        Assert.Contains("no-treated-unit", outcome.Output);
    }

    [Fact]
    public void Other_commands_and_exported_tables_are_stacked_too()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Shell.Pipe(
            All.ToCsv(), "compare", "-", "--methods", "did,sc", "--se", "none", "--by", "group", "--format", "csv", "--export",
            folder.Root);
        Assert.Equal(
            ["group,method", "p2,did", "p2,sc", "p10,did", "p10,sc", "untreated,"],
            outcome.Output.TrimEnd().Split('\n').Select(line => string.Join(',', line.Split(',').Take(2))));
        Assert.Equal(1 + (2 * 12), File.ReadAllLines(folder["sc-unit-weights.csv"]).Length);
    }

    [Theory]
    [InlineData(1, "no column named 'product'", "--by", "product")]
    [InlineData(1, "no column named 'sales'", "--by", "group", "--outcome", "sales")]
    [InlineData(2, "--level must", "--by", "group", "--level", "2")]
    [InlineData(2, "--report is for one analysis", "--by", "group", "--report", "report.html")]
    [InlineData(2, "cannot go with --wide", "--by", "group", "--wide", "periods")]
    public void A_mistake_that_concerns_all_groups_is_an_error(int code, string words, params string[] options) =>
        All.Estimate("did", options).Refused(code, words);

    private static List<Row> Sample(string name, int seed) =>
        [.. Rows.Make(12, periods: 10, Rows.Repeat(2, 6), seed).Select(row => row with { Group = name })];
}
