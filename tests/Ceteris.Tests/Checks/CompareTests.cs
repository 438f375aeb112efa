using System.Text.Json.Nodes;
using Ceteris.Checks;
using Ceteris.IO.Writing;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Checks;

public class CompareTests
{
    private static readonly List<Row> Block = Rows.Make(14, periods: 12, Rows.Repeat(5, 9));
    private static readonly List<Row> Staggered = Rows.Make(14, periods: 12, Rows.Repeat(3, 7, 9));

    private static Outcome Compare(IEnumerable<Row> rows, params string[] options) =>
        Shell.Pipe(rows.ToCsv(), ["compare", "-", "--replications", "20", .. options]);

    private static string[] Names(JsonNode list) => [.. list.AsArray().Select(item => (string)item["method"])];

    [Fact]
    public void Proposition_99_gives_table_1_of_the_sdid_paper()
    {
        JsonNode estimates = Shell.Run(
            "compare", Reference.Data("prop99.csv"), "--unit", "State", "--time", "Year", "--outcome", "PacksPerCapita", "--se", "none",
            "--format", "json")
            .Json["estimates"];
        Assert.Equal(["sdid", "sc", "did", "difp", "mc", "gsc"], Names(estimates));

        // The table has one decimal, and its solvers stopped early: matrix completion by 0.3.
        Assert.All(
            new[] { -15.6, -19.6, -27.3, -11.1, -20.2 }.Index(),
            printed => Assert.Equal(printed.Item, (double)estimates[printed.Index]["att"]["estimate"], printed.Index == 4 ? 0.5 : 0.1));
    }

    [Fact]
    public void Each_estimate_is_the_one_that_estimate_gives()
    {
        Outcome outcome = Compare(Block, "--methods", "did,SDID", "--checks", "--format", "json");
        Schemas.AssertValid("compare", outcome.Output);
        Assert.Equal(["did", "sdid"], Names(outcome.Json["estimates"]));
        Assert.True(JsonNode.DeepEquals(Block.Estimate("sdid", "--replications", "20", "--checks").Json, outcome.Json["estimates"][1]));
        Assert.Empty(outcome.NoteCodes);

        var options = new ComparisonOptions
        {
            Methods = [new SimpleDid(), new SyntheticDid()],
            Inference = new() { Replications = 20 },
            Checks = true
        };
        Assert.Equal(outcome.Output, ComparisonDocument.Of(Comparison.Run(Block.ToPanel(), options)).InShell());
    }

    [Fact]
    public void A_roll_out_gets_its_own_methods_and_is_told_that_twfe_estimates_another_average()
    {
        Outcome outcome = Compare(Staggered, "--se", "none", "--format", "json");
        Assert.Equal(["sdid", "twfe", "callaway-santanna", "imputation", "pooled-sc", "gsc"], Names(outcome.Json["estimates"]));
        Assert.Contains("different-averages", outcome.NoteCodes);
        Assert.Contains("For twfe it is a regression's weighted sum", outcome.Messages);
    }

    [Fact]
    public void Methods_that_cover_different_units_are_said_to()
    {
        // A cohort with one period before treatment is too early for weights, but not for did.
        Outcome outcome = Compare(Rows.Make(14, periods: 12, [1, 7, 7]), "--methods", "sdid,did", "--se", "none");
        Assert.Contains("For sdid it is the mean effect over 10 treated cells of 2 units", outcome.Messages);
        Assert.Contains("For did it is the mean effect over 21 treated cells of 3 units", outcome.Messages);
    }

    [Fact]
    public void A_method_that_cannot_run_is_listed_with_its_reason()
    {
        Outcome outcome = Compare(Block, "--methods", "sc,sdid", "--se", "jackknife", "--format", "json");
        Schemas.AssertValid("compare", outcome.Output);
        Assert.Equal(["sdid"], Names(outcome.Json["estimates"]));
        Assert.Equal(
            ("sc", "inference-not-valid"), ((string)outcome.Json["skipped"][0]["method"], (string)outcome.Json["skipped"][0]["code"]));
        Assert.Contains("sc did not run: --se jackknife is not valid", outcome.Messages);
    }

    [Fact]
    public void Wrong_requests_are_refused()
    {
        Compare(Block, "--methods", "sc", "--se", "jackknife").Refused(1, "No method could run", "sc: --se jackknife");
        Compare(Block, "--methods", "sdid,magic").Refused(2, "'magic'", "sdid, sc");
        Compare(Block, "--methods", "sdid,sdid").Refused(2, "sdid twice");
        Assert.All(["rollout", "switchback", "dynamic", "proxy"], name =>
            Compare(Block, "--methods", $"sdid,{name}").Refused(2, name, "whose own options go in a --request"));
        Compare(Block, "--level", "95").Refused(2, "--level");
    }

    [Fact]
    public void The_table_of_methods_and_the_checks_are_exported()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Compare(Block, "--methods", "sdid,did", "--checks", "--format", "csv", "--export", folder.Root);
        Assert.Equal(["method", "sdid", "did"], outcome.Output.TrimEnd().Split('\n').Select(line => line.Split(',')[0]));
        Assert.Equal(outcome.Output, File.ReadAllText(folder["methods.csv"]));
        Assert.Equal(1 + 14, File.ReadAllLines(folder["did-check-leave-one-out.csv"]).Length);
        Assert.Equal(1 + 6, File.ReadAllLines(folder["sdid-checks.csv"]).Length);
    }
}
