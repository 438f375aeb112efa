using System.Xml.Linq;
using Ceteris.Experiments;
using Ceteris.IO;

namespace Ceteris.Tests.Experiments;

public class DesignCommandTests
{
    [Theory]
    [InlineData("switchback --periods 30 --carryover 2")]
    [InlineData("rollout --periods 6 --carryover 0")]
    [InlineData("rollout --periods 6 --carryover 0 --units 30")]
    [InlineData("rollout --periods 6 --carryover 1 --history - --covariates group --factors 1")]
    [InlineData("adaptive --periods 9 --target-se 0.2 --units 30")]
    public void Every_design_fits_the_schema_and_has_a_plot_and_a_report(string options)
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Shell.Pipe(
            Rows.Make(30, 10, []).ToCsv(),
            ["design", .. options.Split(' '), "--format", "json", "--plots", folder.Root, "--report", folder["plan.html"]]);
        Assert.True(outcome.Code == 0, outcome.Messages);
        Schemas.AssertValid("design", outcome.Output);
        Assert.DoesNotContain("null", outcome.Output);
        Assert.Equal("svg", XDocument.Load(folder["schedule.svg"]).Root.Name.LocalName);
        Assert.Contains("<figure id=\"schedule\">", File.ReadAllText(folder["plan.html"]));
    }

    [Theory]
    [InlineData("switchback --periods 10", "--carryover")]
    [InlineData("switchback --periods 10 --carryover 10", "from 0 to 9")]
    [InlineData("rollout --periods 1 --carryover 0", "--periods")]
    [InlineData("rollout --periods 6 --carryover 1 --units 9 --covariates x", "--roster")]
    [InlineData("rollout --periods 6 --carryover 1 --units 9 --factors 1", "--history")]
    [InlineData("rollout --periods 6 --carryover 1 --units 9 --history -", "--history")]
    [InlineData("rollout --periods 6 --carryover 1 --seed 2", "--units")]
    [InlineData("rollout --periods 6 --carryover 1 --unit store", "--roster")]
    [InlineData("adaptive --periods 9 --target-se 0.2", "--log")]
    [InlineData("adaptive --periods 9 --target-se 0 --units 30", "--target-se")]
    public void Wrong_usage_names_the_way_out(string options, string words) =>
        Shell.Run(["design", .. options.Split(' ')]).Refused(2, words);

    [Fact]
    public void The_library_writes_the_commands_JSON_and_the_seed_decides_the_schedule()
    {
        var design = new SwitchbackDesign { Periods = 40, Carryover = 1, Seed = 5 };
        Assert.Equal(
            Shell.Run("design switchback --periods 40 --carryover 1 --seed 5 --format json".Split(' ')).Output, design.Plan().ToJson());
        Assert.NotEqual(design.Plan().Treated, (design with { Seed = 6 }).Plan().Treated);
    }

    [Fact]
    public void A_schedule_with_outcomes_added_is_a_log_and_no_output_replaces_either_log()
    {
        using var folder = new TemporaryFolder();
        string Log(string carryover) => folder.Write($"{carryover}.csv", string.Join('\n', Shell
            .Run("design", "switchback", "--periods", "80", "--carryover", carryover, "--format", "csv").Output.TrimEnd().Split('\n')
            .Select((line, k) => $"{line},{(k == 0 ? "outcome" : line[^1..])}")));
        string[] command =
            ["estimate", "switchback", Log("0"), "--carryover", "0", "--center", "0.5", "--other-log", Log("3"), "--other-carryover", "3"];
        Outcome outcome = Shell.Run([.. command, "--format", "json", "--report", folder["report.html"]]);
        Assert.Equal(1, outcome.Att, 1e-12);
        Assert.NotNull(outcome.Json["details"]["carryoverTest"]["pValue"]);
        Shell.Run([.. command, "--output", folder["3.csv"]]).Refused(2, "overwrite");
        Shell.Run([.. command, "--unit", "city"]).Refused(1, "'city'");
    }

    [Fact]
    public void A_roster_needs_only_names_and_refuses_a_repeated_one()
    {
        string roster = "store,region\n" + string.Concat(Enumerable.Range(0, 24).Select(k => $"s{k},{(k % 2 == 0 ? "north" : "south")}\n"));
        string[] command = "design rollout --periods 5 --carryover 1 --roster - --unit store --covariates region --format json".Split(' ');
        Assert.Equal(2, (int)Shell.Pipe(roster, command).Json["strata"]);
        Shell.Pipe(roster + "s3,south\n", command).Refused(1, "s3");
        Shell.Pipe(roster + "s99,\n", command).Refused(1, "s99", "'region'");
    }

    [Fact]
    public void The_adaptive_command_feeds_on_its_own_schedules_until_it_stops()
    {
        string[] plan = "design adaptive --periods 12 --target-se 0.3 --units 40".Split(' ');
        (string log, var noise) = ("unit,time,treated,outcome\n", Logs.Noise(1));
        Outcome step = Shell.Run([.. plan, "--format", "json"]);
        while (!(bool)step.Json["stop"])
        {
            log += string.Concat(step.Json["schedule"].AsArray().Select(row =>
                FormattableString.Invariant($"{row["unit"]},{row["time"]},{row["treated"]},{(int)row["treated"] + noise.Sample():R}\n")));
            step = Shell.Pipe(log, [.. plan, "--log", "-", "--format", "json"]);
            Schemas.AssertValid("design", step.Output);
        }

        Near.Equal(Shell.Pipe(log, "estimate rollout - --carryover 0 --factors 0 --format json".Split(' ')).Att, step.Att, 1e-12);
        Shell.Pipe(log.Replace("\n40,", "\n41,"), [.. plan, "--log", "-"]).Refused(1, "'40'");
    }
}
