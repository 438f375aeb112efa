using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ceteris.DifferenceInDifferences;
using Ceteris.IO;
using Ceteris.Matching;
using Ceteris.Messages;
using Ceteris.Reporting;

namespace Ceteris.Tests.Catalog;

public sealed partial class OptionTests
{
    private static readonly List<Row> Block = Rows.Make(24, 12, Rows.Repeat(8, 8));
    private static readonly JsonNode Listed = Shell.Run("methods", "--format", "json").Json;

    public static TheoryData<string> Methods => [.. MethodCatalog.Methods.Select(method => method.Name)];

    [Fact]
    public void Every_estimator_of_the_library_is_listed() => Assert.Equal(
        typeof(Estimator).Assembly.GetExportedTypes().Where(type => type.IsSealed && type.IsAssignableTo(typeof(Estimator))).ToHashSet(),
        MethodCatalog.Methods.Select(method => method.Estimator.GetType()).ToHashSet());

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_listed_options_are_the_flags_of_the_help_and_the_properties_with_their_defaults(string name)
    {
        Estimator usual = MethodCatalog.Find(name, Opt.Method);
        JsonArray options = Of(name)["options"].AsArray();
        string help = Shell.Run("estimate", name, "--help").Output.Split("\nMethod:\n")[1].Split("\n\n")[0];
        Assert.Equal(Flags().Matches(help).Select(flag => flag.Groups[1].Value), options.Select(option => (string)option["flag"]));
        Assert.All(options, option =>
        {
            object value = usual.GetType().GetProperty((string)option["property"]).GetValue(usual);
            if (value is int or double or bool or Enum && option["default"] is { } shown)
            {
                Assert.Equal(value.ToString(), shown.ToString().Replace("-", ""), ignoreCase: true);
            }
        });
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_value_beyond_a_listed_limit_is_refused_before_any_data_are_read(string name)
    {
        (string Limit, int Step)[] limits = [("minimum", -1), ("maximum", 1), ("exclusiveMinimum", 0), ("exclusiveMaximum", 0)];
        string[] needed = [.. Of(name)["options"].AsArray().Where(option => (bool)option["required"]).Select(option =>
            $"{option["flag"]}")];
        Assert.All(
            from option in Of(name)["options"].AsArray().Concat(Listed["inference"].AsArray().Where(one => (string)one["name"] != "folds"))
            from limit in limits
            where option[limit.Limit] is not null
            select (Flag: (string)option["flag"], Value: FormattableString.Invariant($"{(double)option[limit.Limit] + limit.Step}")),
            beyond => Shell
                .Run(["estimate", name, "no-such-file", $"{beyond.Flag}={beyond.Value}", .. needed.Except([beyond.Flag])
                .Select(f => $"{f}=1")])
                .Refused(2, $"{beyond.Flag} must"));
    }

    [Theory]
    [InlineData("twfe", "--leads 3 --lags 1", "--before 3 --after 1")]
    [InlineData("callaway-santanna", "--leads 3 --lags 1", "--before 3 --after 1")]
    [InlineData("panel-match", "--lags 3 --leads 1", "--before 3 --after 1")]
    [InlineData("imputation", "--leads 3", "--before 3")]
    [InlineData("aipw", "--lags 3", "--before 3")]
    [InlineData("proxy", "--proxy z --leads 3", "--proxy z --before 3")]
    public void Leads_and_lags_still_work_and_are_out_of_the_help(string method, string earlier, string present)
    {
        Outcome old = Block.Estimate(method, [.. earlier.Split(' '), "--se", "analytic"]);
        Assert.Equal(Block.Estimate(method, [.. present.Split(' '), "--se", "analytic"]).Output, old.Output);
        Assert.Equal(3, (int)old.Json["options"][earlier.Split(' ').First(word => word.StartsWith("--l", StringComparison.Ordinal))[2..]]);
        Assert.DoesNotMatch("--(leads|lags) ", Shell.Run("estimate", method, "--help").Output);
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData("twfe")]
    [InlineData("callaway-santanna")]
    [InlineData("panel-match")]
    public void Before_and_after_span_the_same_event_times_in_every_method(string method) => Assert.Equal(
        [-3, -2, -1, 0, 1],
        Block.Estimate(method, "--before", "3", "--after", "1", "--se", "none").Json["eventStudy"].AsArray()
            .Select(at => (int)at["eventTime"]));

    [Theory]
    [InlineData("sdid")]
    [InlineData("twfe")]
    [InlineData("imputation")]
    [InlineData("aipw")]
    public void In_elapsed_time_before_counts_years_in_every_method(string method)
    {
        Row[] everyFifthYear = [.. Block.Select(row => row with { Time = $"{1950 + (5 * row.T)}" })];
        string[] Figures(params string[] options)
        {
            JsonNode found = everyFifthYear.Estimate(method, [.. options, "--se", "analytic", "--checks", "--replications", "20"]).Json;
            return
            [
                $"{found["att"]["estimate"]}", $"{found["details"]["preTestPValue"]}", $"{found["eventStudy"].AsArray().Count}",
                .. found["checks"].AsArray().Select(check => $"{check["verdict"]}"),
            ];
        }

        Assert.Equal(Figures("--before", "6"), Figures("--before", "30", "--event-time", "elapsed"));
    }

    [Theory]
    [InlineData("imputation")]
    [InlineData("aipw")]
    public void A_span_that_holds_more_periods_for_one_cohort_is_refused_where_all_need_the_same(string method) =>
        Rows.Make(24, 14, Rows.Repeat(4, 6, 11)).Where(row => row.T != 9).Estimate(method, "--before", "3", "--event-time", "elapsed")
            .Refused(1, "spans 2 or 3 periods");

    [Fact]
    public void Imputation_tests_only_the_periods_that_before_names_also_by_placebos()
    {
        // The treated units stray by equal and opposite amounts long before treatment, which leaves the later gaps as they were.
        Row[] rows = [.. Rows.Make(60, 12, [8, 8, 8], loading: 0).Select(row => row with
        {
            Outcome = row.Outcome + (row.I < 60 ? 0 : row.T < 2 ? 5 : row.T < 4 ? -5 : 0),
        })];
        double PValue(params string[] options) => (double)rows.Estimate("imputation", options).Json["details"]["preTestPValue"];
        Assert.True(PValue("--before", "2") > PValue());
        JsonNode backdating = rows.Estimate("imputation", "--before", "7", "--checks", "--replications", "40").Json["checks"][3];
        Assert.Contains("95% interval", (string)backdating["summary"]);
        rows.Estimate("imputation", "--before", "50").Refused(1, "Lower --before");
    }

    [Fact]
    public void The_earlier_properties_are_the_present_ones()
    {
        Assert.Equal(new TwoWayFixedEffects { Before = 3, After = 1 }, new TwoWayFixedEffects { Leads = 3, Lags = 1 });
        Assert.Equal(new CallawaySantAnna { Before = 3, After = 1 }, new CallawaySantAnna { Leads = 3, Lags = 1 });
        Assert.Equal(new PanelMatch { Before = 3, After = 1 }, new PanelMatch { Lags = 3, Leads = 1 });
        Assert.Equal(new ImputationDid { Before = 3 }, new ImputationDid { Leads = 3 });
        Assert.Equal(new AugmentedWeighting { Before = 3 }, new AugmentedWeighting { Lags = 3 });
        Assert.Equal(new ProxyAdjustment { Before = 3 }, new ProxyAdjustment { Leads = 3 });
    }

    [Fact]
    public void An_error_carries_its_option_and_each_front_end_spells_it()
    {
        InvalidOptionException error =
            Assert.Throws<InvalidOptionException>(() => new SyntheticDid { UnitPenalty = -1 }.Fit(Block.ToPanel()));
        Assert.Equal("unitPenalty", error.Option);
        Assert.StartsWith("`UnitPenalty` must", error.Message);
        Assert.StartsWith("--unit-penalty must", error.InShell());

        string advice = $"Use {Opt.Missing:drop-units} or {Opt.Trim:0.1}.";
        Assert.Equal("Use --missing drop-units or --trim 0.1.", Spelling.Shell.Of(advice));
        Assert.Equal("Use `Missing = DropUnits` or `Trim = 0.1`.", Spelling.CSharp.Of(advice));
    }

    [Fact]
    public void A_choice_that_does_not_exist_is_refused_in_csharp_too() => Assert.Equal(
        "adjustment",
        Assert.Throws<InvalidOptionException>(() => new CallawaySantAnna { Adjustment = (Adjustment)9 }.Fit(Block.ToPanel())).Option);

    [Fact]
    public void A_label_that_looks_like_a_flag_stays_as_it_is()
    {
        Panel panel = Block.Where(row => (row.I, row.T) != (0, 3)).Select(row => row.I == 0 ? row with { Unit = "--se" } : row).ToPanel();
        Assert.Contains("--se (2003)", Assert.Throws<DesignException>(() => new SyntheticDid().Fit(panel)).Message);
    }

    [Fact]
    public void No_output_of_the_library_names_a_flag_or_leaves_a_reference_unspelled()
    {
        Estimate found = new SyntheticDid().FitAndCheck(Rows.Make(24, 60, [20, 20]).ToPanel(), new() { Replications = 20 });
        Assert.Contains(found.Notes, note => note.Message.Contains("`InferenceOptions.Method = "));
        string[] outputs =
        [
            found.ToString(), found.ToJson(), found.ToHtml().Split("<main>")[1], found.Format(TableFormat.Markdown),
            .. found.ToTables().Values.Select(table => string.Concat(table.Rows.SelectMany(row => row))),
            .. found.Checks.Select(check => check.Summary), .. found.Plots().Select(plot => plot.Description),
        ];
        Assert.All(outputs, text => Assert.DoesNotMatch("[\uFDD0-\uFDD2]| --[a-z]", text));
    }

    [Theory]
    [InlineData("estimate twfe - --checks")]
    [InlineData("compare - --methods twfe,cic --weights weight --checks")]
    public void Every_file_that_a_command_writes_names_options_as_flags(string command)
    {
        using var folder = new TemporaryFolder();
        string[] outputs = ["--replications", "20", "--export", folder.Root, "--plots", folder.Root, "--report", folder["report.html"]];
        Assert.Equal(0, Shell.Pipe(Block.ToCsv(), [.. command.Split(' '), .. outputs]).Code);
        Assert.Contains("--se analytic", File.ReadAllText(Directory.GetFiles(folder.Root, "*notes.csv").MaxBy(path => path.Length)));
        Assert.All(Directory.GetFiles(folder.Root), path => Assert.False(Spelling.Refers(File.ReadAllText(path)), path));
    }

    [Fact]
    public void No_message_of_the_library_has_a_flag_written_out() => Assert.DoesNotContain(
        from file in Directory.EnumerateFiles(Path.Combine(Reference.RepositoryRoot, "src"), "*.cs", SearchOption.AllDirectories)
        where !file.Contains("Ceteris.Cli")
        from line in File.ReadLines(file)
        where !line.TrimStart().StartsWith("//", StringComparison.Ordinal)
        select line,
        line => WrittenFlag().IsMatch(line));

    private static JsonNode Of(string name) => Listed["methods"].AsArray().Single(method => (string)method["name"] == name);

    [GeneratedRegex("^  (--[a-z-]+)", RegexOptions.Multiline)]
    private static partial Regex Flags();

    [GeneratedRegex("\"(?:[^\"]*[ (])?--[a-z{]")]
    private static partial Regex WrittenFlag();
}
