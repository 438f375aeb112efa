using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Simulation;

/// <summary>Plans over sizes, budgets, shares and cells, and the command that ends a plan.</summary>
public class PlanningTests
{
    // Markets whose sizes run from 100 to 1,400, with noise of a few percent.
    private static readonly List<Row> History =
        [.. Rows.Make(14, 30, [], loading: 0).Select(row => row with { Outcome = (1 + row.I) * (100 + (3 * row.X)) })];

    private static readonly PowerAnalysis Quick = new()
    {
        Method = new SimpleDid(),
        Inference = new() { Replications = 20 },
        Simulations = 4,
        Durations = [3],
        Percent = true,
    };

    private static readonly PowerAnalysis Searched = Quick with { Candidates = 12 };

    [Fact]
    public void Each_size_and_length_gets_a_design_whose_spend_buys_its_lift_on_the_latest_outcomes()
    {
        PowerResult plan = Run(Searched with { TreatedCounts = [1, 2], Durations = [2, 3], CostPerOutcome = 5 });
        Assert.Equal([(1, 2), (1, 3), (2, 2), (2, 3)], plan.Designs.Select(design => (design.Units.Count, design.Duration)).Order());
        Assert.Equal(plan.TreatedUnits, plan.Designs[0].Units);
        Assert.All(plan.Designs, design =>
        {
            Row[] own = [.. History.Where(row => design.Units.Contains(row.Unit))];
            Near.Equal(5 * design.DetectableLift.Value / 100 * own.Where(row => row.T >= 30 - design.Duration)
                .Sum(row => row.Outcome), design.Spend);
            Near.Equal(own.Sum(row => row.Outcome) / History.Sum(row => row.Outcome), design.Share);
        });
    }

    [Fact]
    public void A_budget_rules_out_what_costs_more_and_a_fall_is_a_cut()
    {
        PowerAnalysis given = Quick with { TreatedUnits = ["u3", "u4"], Durations = [1, 6], CostPerOutcome = 5, Effects = [-10] };
        double[] spends = [.. Run(given).Designs.Select(design => design.Spend.Value).OrderDescending()];
        Assert.All(spends, spend => Assert.True(spend < 0));
        Assert.Equal(spends[0], Assert.Single(Run(given with { Budget = -spends.Average() }).Designs).Spend);
        PowerResult none = Run(given with { Budget = 1 });
        Assert.Empty(none.Designs);
        Assert.Contains(none.Notes, note => note is { Code: "over-budget", Severity: NoteSeverity.Warning });
    }

    [Fact]
    public void Every_set_keeps_to_the_bounds_on_its_share_and_a_size_that_cannot_is_left_out()
    {
        // The largest market has 14 of 105 parts.
        PowerResult plan = Run(Searched with { TreatedCounts = [1, 3], MinShare = 0.15, MaxShare = 0.2 });
        Assert.Equal(3, Assert.Single(plan.Designs).Units.Count);
        Assert.Contains(plan.Notes, note => note.Code == "share-not-met");
        Assert.All(plan.Search.Candidates, set => Assert.InRange(
            History.Where(row => set.Units.Contains(row.Unit)).Sum(row => row.Outcome) / History.Sum(row => row.Outcome), 0.15, 0.2));
    }

    [Fact]
    public void Cells_are_apart_and_each_has_the_power_of_a_test_without_the_others()
    {
        // All placebos are used, so no seed enters.
        InferenceOptions every = new() { Method = Ceteris.Results.InferenceMethod.Placebo, Replications = 200 };
        PlannedDesign design = Run(Searched with { TreatedCount = 1, CellCount = 2, Inference = every, Percent = false }).Designs[0];
        Assert.Equal(2, design.Units.Distinct().Count());
        PowerResult Given(PowerAnalysis analysis, IEnumerable<Row> rows) =>
            (analysis with { Inference = every, Percent = false }).Run(rows.ToPanel(), null, TestContext.Current.CancellationToken);
        PlannedDesign both = Given(
            Quick with { Cells = design.Cells.ToDictionary(cell => cell.Name, cell => cell.Units) }, History).Designs[0];
        Assert.All(both.Cells, cell => Near.Equal(
            Given(Quick with { TreatedUnits = cell.Units }, History.Where(
                row => cell.Units.Contains(row.Unit) || !both.Units.Contains(row.Unit)))
                .Durations[0].Rmse,
            cell.Power.Rmse));
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData("imputation")]
    public void The_detectable_lift_is_the_one_at_which_a_full_analysis_first_finds_it(string name)
    {
        // With one window, the plan's only trial is the last three periods. It has a seed of its own, so the draws must be many.
        Estimator method = name == "sdid" ? new SyntheticDid() : new ImputationDid();
        InferenceOptions inference = new() { Replications = 1500 };
        PowerAnalysis analysis =
            Quick with { Method = method, TreatedUnits = ["u2", "u9"], Before = 27, Simulations = 2, Inference = inference };
        double lift = Run(analysis).Designs[0].DetectableLift.Value;
        bool Finds(double percent) => method.Fit(
            History.Select(
                row => row is { I: 2 or 9, T: >= 27 } ? row with { Treated = true, Outcome = row.Outcome * (1 + (percent / 100)) } : row)
                .ToPanel(),
            inference).Att.Lower > 0;
        Assert.Equal((false, true), (Finds(0.95 * lift), Finds(1.05 * lift)));
    }

    [Theory]
    [InlineData("--treated-units u1 --missing drop-periods", "--treated-units u1 --start 2030 --end 2032 --replications 20 --missing")]
    [InlineData("--treated-units u1,u2", "--treated-units u1,u2 --start 2030 --end 2032 --replications 20")]
    [InlineData("--treated-units u1 --start 2040 --before 12", "--treated-units u1 --start 2040 --end 2042 --from 2028")]
    [InlineData("--treated-units u1 --start 2024 --log --level 0.9",
        "--log --treated-units u1 --start 2024 --end 2026 --replications 20 --level 0.9")]
    [InlineData(
        "--cell tv=u1 --cell web=u2,u3 --exclude u9 --to 2026", "--exclude u9 --cell tv=u1 --cell web=u2,u3 --start 2027 --end 2029")]
    public void The_plan_ends_with_the_command_that_analyses_it(string options, string expected)
    {
        string command = Plan(History.ToCsv(), options).Output.TrimEnd().Split('\n')[^1];
        Assert.StartsWith($"ceteris estimate did - {expected}", command);
        string later = Rows.Make(14, 45, []).ToCsv();
        Outcome analysis = Shell.Pipe(later, [.. command.Split(' ')[1..], "--format", "json"]);
        Assert.Equal(3, analysis.Json["runningTotal"].AsArray().Count);

        using var folder = new TemporaryFolder();
        Outcome plan = Plan(History.ToCsv(), $"{options} --format json");
        Schemas.AssertValid("power", plan.Output);
        Assert.Equal((string)plan.Json["inference"]["method"], (string)analysis.Json["inference"]["method"]);
        string request = folder.Write("next.json", plan.Json["analysis"].ToJsonString());
        Assert.Equal(analysis.Output, Shell.Pipe(later, "estimate", "did", "-", "--request", request, "--format", "json").Output);
    }

    [Fact]
    public void The_analysis_of_a_group_keeps_to_that_group() => Assert.Equal(
        ["group=g0"],
        Plan(History.ToCsv(), "--treated-units u2 --by group --format json").Json["groups"][0]["result"]["analysis"]["options"]["where"]
            .Texts());

    [Theory]
    [InlineData(1, "2024-01-31", "2024-02-02")]
    [InlineData(7, "2024-07-29", "2024-08-12")]
    public void The_dates_of_the_experiment_follow_those_of_the_history(int days, string start, string end)
    {
        string csv = History.Select(row => row with { Time = $"{new DateTime(2024, 1, 1).AddDays(days * row.T):yyyy-MM-dd}" }).ToCsv();
        JsonNode options = Plan(csv, "--treated-units u1 --format json").Json["analysis"]["options"];
        Assert.Equal((start, end), ((string)options["start"], (string)options["end"]));
    }

    [Theory]
    [InlineData("--treated-count 2 --budget 100", 2, "--cost-per-outcome")]
    [InlineData("--treated-units u1 --max-share 0.1", 2, "--treated-count")]
    [InlineData("--treated-count 2 --max-share 10", 2, "such as 0.1")]
    [InlineData("--treated-count 2 --min-share 0.2 --max-share 0.1", 2, "above")]
    [InlineData("--treated-count 2 --min-share 0.5", 1, "Their shares run from")]
    [InlineData("--treated-count 2 --max-share 0.5 --outcome x", 1, "not negative")]
    [InlineData("--treated-count 7 --cell-count 2", 1, "at most 13")]
    [InlineData("--treated-count 2 --spend 5", 2, "--spend")]
    [InlineData("--treated-count 2 --start 2000", 1, "no history")]
    public void A_plan_that_cannot_be_met_is_refused_with_its_cause(string options, int code, string words) =>
        Plan(History.ToCsv(), options).Refused(code, words);

    private static PowerResult Run(PowerAnalysis analysis) => analysis.Run(History.ToPanel(), null, TestContext.Current.CancellationToken);

    private static Outcome Plan(string csv, string options) =>
        Shell.Pipe(csv, [.. "power - --method did --simulations 2 --replications 20 --durations 3".Split(' '), .. options.Split(' ')]);
}
