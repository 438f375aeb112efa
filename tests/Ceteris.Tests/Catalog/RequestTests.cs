using System.Text.Json.Nodes;
using Ceteris.Tests.Pitfalls;

namespace Ceteris.Tests.Catalog;

public sealed class RequestTests : IDisposable
{
    private static readonly List<Row> Block = Rows.Make(24, 12, Rows.Repeat(8, 8));

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string> Methods => Subject.With();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_result_runs_again_to_the_same_bytes_whatever_the_columns_are_called(string name)
    {
        var subject = new Subject(name);
        string table = subject.Table(subject.Sample()).Replace("unit,time,outcome,treated", "shop,week,outcome,on").Replace(',', ';');
        string[] options =
        [
            .. subject.Options, "--unit", "shop", "--time", "week", "--treatment", "on", "--delimiter", "semicolon", "--exclude", "u3",
            "--where", "x<9", "--from", "2001", "--seed", "7", "--level", "0.9",
            .. subject.Has(Traits.Covariates) ? ["--covariates", "x"] : Array.Empty<string>(),
            .. subject.Has(Traits.Weights) ? ["--weights", "weight"] : Array.Empty<string>(),
            .. subject.Has(Traits.Subgroups) ? ["--subgroup", "group"] : Array.Empty<string>(),
        ];
        RunsAgain(table, ["estimate", name], options);
    }

    [Theory]
    [InlineData("estimate sdid", "--subgroup-units u24,u25 --solver frank-wolfe --before 5 --se bootstrap --interval percentile")]
    [InlineData("estimate sdid", "--subgroup group --subgroup-weights separate --se none")]
    [InlineData("estimate did", "--treated-units u1 --start 2009 --exclude u24,u25,u26,u27,u28,u29,u30,u31 --se t-test --folds 2")]
    [InlineData("estimate sc", "--se permutation --alternative less --replications 30")]
    [InlineData("estimate twfe", "--leads 3 --lags 1 --cluster group")]
    [InlineData("estimate dml", "--learner lasso --folds 3 --covariates x,z")]
    [InlineData("estimate panel-match", "--refinement none --before 2")]
    [InlineData("estimate cic", "--quantiles 0.75,0.25 --replications 20")]
    [InlineData("compare", "--methods did,twfe --covariates x --se jackknife")]
    [InlineData("compare", "--se none")]
    [InlineData("study", "--methods sdid,did --solver frank-wolfe --simulations 6 --rank 2 --without noise --se none --assignment random")]
    [InlineData("study", "--methods did --panels real --pool calm --treated-count 2 --simulations 6 --se placebo --replications 20")]
    [InlineData("power", "--method did --treated-count 2 --durations 2 --simulations 6 --replications 20 --effects 1,2")]
    [InlineData("power", "--treated-units u1,u2 --durations 2 --simulations 6 --replications 20 --percent")]
    public void So_does_one_with_other_options(string command, string options) =>
        RunsAgain(Block.ToCsv(), command.Split(' '), options.Split(' '));

    [Fact]
    public void Compare_gives_each_method_its_own_options_and_reads_the_columns_that_they_name()
    {
        JsonArray found = Run(
            "compare",
            """
            { "options": { "se": "none", "methods": [
              "did",
              { "method": "gsc", "options": { "factors": 3 } },
              { "method": "synth", "options": { "predictors": ["x", "outcome"] } } ] } }
            """).Json["estimates"].AsArray();
        double[] alone =
        [
            Block.Estimate("did", "--se", "none").Att, Block.Estimate("gsc", "--factors", "3", "--se", "none").Att,
            Block.Estimate("synth", "--predictors", "x,outcome", "--se", "none").Att,
        ];
        Assert.Equal(alone, found.Select(estimate => (double)estimate["att"]["estimate"]));
    }

    [Theory]
    [InlineData("study", """ "methods": [{ "method": "rollout", "options": { "carryover": 0 } }], "se": "none" """, "methods")]
    [InlineData("power", """ "method": { "method": "rollout", "options": { "carryover": 0 } }, "treatedCount": 8 """, "method")]
    public void A_trial_can_use_a_method_that_needs_options(string command, string options, string field)
    {
        JsonNode method = Run(command, $$"""{ "options": { {{options}}, "simulations": 4 } }""").Json["options"][field];
        Assert.Equal(0, (int)(method is JsonArray list ? list[0] : method)["options"]["carryover"]);
    }

    [Fact]
    public void A_request_may_be_saved_as_people_and_other_programs_save_json()
    {
        const string Request = "// By hand\r\n{ \"method\": \"SDID\", \"options\": { \"before\": 4.0, \"se\": \"none\", }, }";
        File.WriteAllText(_folder["request.json"], Request, System.Text.Encoding.Unicode);
        Assert.Equal(
            Block.Estimate("sdid", "--before", "4", "--se", "none").Att, Block.Estimate("sdid", "--request", _folder["request.json"]).Att);
    }

    [Fact]
    public void A_switch_that_the_request_turns_on_can_be_turned_off() => Assert.Equal(
        32, (int)Run("estimate did", """{ "options": { "crossSections": true } }""", "--cross-sections", "false").Json["panel"]["units"]);

    [Fact]
    public void A_flag_overrides_the_request_under_either_of_its_names()
    {
        JsonNode found =
            Run("estimate twfe", """{ "options": { "before": 5, "leads": 5, "after": 1, "seed": null } }""", "--before", "2").Json;
        Assert.Equal([-2, -1, 0, 1], found["eventStudy"].AsArray().Select(point => (int)point["eventTime"]));
    }

    [Theory]
    [InlineData("estimate sdid", """{ "options": { "unitPenality": 1 } }""", "'unitPenality'")]
    [InlineData("estimate sdid", """{ "option": { "unitPenalty": 1 } }""", "unknown field 'option'")]
    [InlineData("estimate sdid", """{ "options": { "output": "elsewhere.json" } }""", "'output'")]
    [InlineData("estimate sdid", """{ "options": { "before": 2.5 } }""", "a whole number, but is '2.5'")]
    [InlineData("estimate sdid", """{ "options": { "before": [2, 3] } }""", "not a single value")]
    [InlineData("estimate sdid", """{ "options": { "before": 2, "before": 3 } }""", "twice")]
    [InlineData("estimate sdid", "{\n\"options\": { before: 2 } }", "line 2")]
    [InlineData("estimate sdid", "[]", "must be an object")]
    [InlineData("estimate sdid", """{ "method": "gsc" }""", "is for 'gsc'")]
    [InlineData("estimate sdid", """{ "schemaVersion": 1, "method": "sdid", "options": { "split": "cohorts" } }""", "all its options")]
    [InlineData("estimate twfe", """{ "options": { "before": 2, "leads": 3 } }""", "\"leads\" contradicts \"before\"")]
    [InlineData("estimate twfe", """{ "options": { "level": 95 } }""", "In the --request, \"level\" must lie between 0 and 1")]
    [InlineData("power", """{ "method": "did", "options": { "method": "twfe" } }""", "names one method, and its options another")]
    [InlineData("compare", """{ "command": "study" }""", "is for 'study'")]
    [InlineData("compare", """{ "options": { "methods": [{ "method": "gsc", "options": { "factors": -1 } }] } }""", "\"factors\" must")]
    [InlineData("compare", """{ "options": { "methods": [{ "method": "gsc", "options": { "seed": 2 } }] } }""", "'seed'")]
    public void A_request_that_cannot_be_followed_in_full_is_refused(string command, string request, string words) =>
        Run(command, request).Refused(2, words);

    [Fact]
    public void A_result_is_not_written_over_its_request()
    {
        Run("estimate did", "{}", "--output", _folder["request.json"]).Refused(2, "overwrite");
        Assert.Equal("{}", File.ReadAllText(_folder["request.json"]));
    }

    private Outcome Run(string command, string request, params string[] flags) => Shell.Pipe(
        Block.ToCsv(), [.. command.Split(' '), "-", "--format", "json", "--request", _folder.Write("request.json", request), .. flags]);

    private void RunsAgain(string table, string[] command, string[] options)
    {
        Outcome first = Shell.Pipe(table, [.. command, "-", "--format", "json", .. options]);
        Assert.True(first.Code == 0, first.Messages);
        Outcome again = Shell.Pipe(table, [.. command, "-", "--format", "json", "--request", _folder.Write("result.json", first.Output)]);
        Assert.Equal(first.Messages, again.Messages);
        Assert.Equal(first.Output, again.Output);
    }
}
