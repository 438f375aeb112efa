using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Reporting;
using Ceteris.Results;
using Ceteris.Sensitivity;
using MathNet.Numerics.Distributions;

namespace Ceteris.Tests.Sensitivity;

/// <summary>Which of each method's leads a sensitivity analysis uses, and how.</summary>
public class MethodLeadTests
{
    private static readonly List<Row> Block = Rows.Make(24, 8, Rows.Repeat(20, 5), loading: 0),
    Staggered = Rows.Make(20, 8, Rows.Repeat(16, 4, 6));
    private static readonly string[] Asked = ["--sensitivity", "relative", "--se", "analytic"];

    public static TheoryData<string> WithoutTestLeads =>
    [
        .. MethodCatalog.Methods.Select(method => method.Name).Except(
        [
            "did", "twfe", "callaway-santanna", "sun-abraham", "did-m", "wooldridge", "stacked", "local-projections", "triple-differences",
            "intertemporal", "dose-response",
        ]),
    ];

    [Theory]
    [InlineData("twfe", "smooth")]
    [InlineData("callaway-santanna", "relative")]
    [InlineData("did-m --placebos 4", "smooth")]
    public void Uneven_periods_are_refused_within_the_event_times_that_are_used(string command, string restriction)
    {
        string[] words = [.. command.Split(' '), "--se", "analytic", "--sensitivity", restriction];
        Row[] rows = [.. Block.Where(row => row.T != 1)];
        rows.Estimate(words[0], words[1..]).Refused(1, "evenly spaced");
        Assert.NotNull(rows.Estimate(words[0], [.. words[1..], "--from", rows.First(row => row.T == 2).Time]).Json["sensitivity"]);
    }

    [Fact]
    public void Uneven_periods_do_no_harm_outside_them_but_a_saved_result_cannot_tell()
    {
        Row[] rows = [.. Block.Where(row => row.T != 1)];
        Assert.NotNull(rows.Estimate("stacked", [.. Asked, "--before", "3"]).Json["sensitivity"]);
        Shell.Pipe(rows.Estimate("twfe", "--se", "analytic").Output, "sensitivity", "-").Refused(1, "evenly spaced");
    }

    [Theory]
    [InlineData("did", 0)]
    [InlineData("twfe", 0)]
    [InlineData("sun-abraham", 0)]
    [InlineData("callaway-santanna", 0)]
    [InlineData("wooldridge --controls never", 0)]
    [InlineData("stacked", 0)]
    [InlineData("local-projections", 0)]
    [InlineData("intertemporal --before 3", 0)]
    [InlineData("did-m --placebos 4", 0)]
    [InlineData("did --anticipation 2", 2)]
    [InlineData("callaway-santanna --anticipation 2", 2)]
    public void In_a_block_design_every_method_gives_the_gaps_from_the_last_untreated_period(string command, int anticipation)
    {
        double Gap(int t) =>
            Block.Where(row => row.T == t).GroupBy(row => row.I >= 24).Sum(side => (side.Key ? 1 : -1) * side.Average(row => row.Outcome));
        string[] words = command.Split(' ');
        Outcome outcome = Block.Estimate(words[0], [.. words[1..], .. Asked, "--target", "first"]);
        Schemas.AssertValid("estimate", outcome.Output);
        JsonNode found = outcome.Json["sensitivity"];

        // did-m has one effect, and intertemporal no more placebos than effects.
        (int first, int end) = (words[0] == "intertemporal" ? -4 : -5, words[0] == "did-m" ? 1 : 3);
        int[] times = [.. Enumerable.Range(first, end - first).Where(time => time != -1 - anticipation)];
        Assert.Equal(times.Select(time => (double)time), found["eventStudy"].Numbers("eventTime"));
        Near.Equal(times.Select(time => Gap(5 + time) - Gap(4 - anticipation)), found["eventStudy"].Numbers("estimate"));

        // The bias has a step for each period from the reference to the first effect.
        double largest = Enumerable.Range(5 + first, -1 - first - anticipation).Max(t => Math.Abs(Gap(t + 1) - Gap(t)));
        JsonNode last = found["intervals"].AsArray()[^1];
        Near.Equal(
            Gap(5) - Gap(4 - anticipation) + ((1 + anticipation) * (double)last["bound"] * largest), (double)last["identifiedUpper"]);

        // The methods' factors for small samples differ by a few percent.
        double[] Changes(bool treated) =>
            [.. Block.ToMatrix().Where((_, i) => i >= 24 == treated).Select(unit => unit[5] - unit[4 - anticipation])];
        static double OfMean(double[] values) => MathNet.Numerics.Statistics.Statistics.Variance(values) / values.Length;
        Near.Equal(Math.Sqrt(OfMean(Changes(true)) + OfMean(Changes(false))), (double)found["original"]["standardError"], 0.08);
    }

    [Theory]
    [InlineData("dose-response", "--dose")]
    [InlineData("triple-differences", "--eligible")]
    public void Doses_and_triple_differences_use_their_own_event_study(string method, string flag)
    {
        string table = Block.ToCsv("more", row => flag == "--dose" ? (row.Treated ? 1 + row.I : 0) : row.I % 2);
        JsonNode found = Shell.Pipe(table, ["estimate", method, "-", flag, "more", "--format", "json", .. Asked]).Json;
        Near.Equal(
            found["eventStudy"].AsArray().Where(point => (int)point["eventTime"] != -1).Select(point => (double)point["estimate"]),
            found["sensitivity"]["eventStudy"].Numbers("estimate"));
    }

    [Theory]
    [MemberData(nameof(WithoutTestLeads))]
    public void Every_other_method_refuses_with_its_reason(string name)
    {
        Estimator method = MethodCatalog.Find(name, Opt.Method) with { Sensitivity = TrendRestriction.Relative };
        DesignException refusal = Assert.Throws<DesignException>(() => AskedSensitivity.Validate(method));
        Assert.Equal("leads-not-a-test", refusal.Code);
        Assert.Contains($"but {name} ", refusal.Message);
    }

    [Theory]
    [InlineData("sdid", "small by construction")]
    [InlineData("imputation", "residuals")]
    [InlineData("did", "staggered starts")]
    [InlineData("twfe --unit-trends", "--sensitivity smooth")]
    [InlineData("sun-abraham --unit-trends", "--sensitivity smooth")]
    [InlineData("wooldridge", "--controls never")]
    [InlineData("intertemporal --normalize", "--normalize")]
    [InlineData("twfe --before 2", "event time -2 pools")]
    [InlineData("twfe --after 0", "Raise --after")]
    [InlineData("stacked --before 1", "event time -2 has none")]
    [InlineData("did-m --placebos 0", "event time -1 has none")]
    [InlineData("twfe --se none", "--se none gives none")]
    [InlineData("twfe --se permutation --replications 20", "Use another --se")]
    public void Leads_that_would_mislead_are_refused_with_the_way_out(string command, string words) =>
        Staggered.Estimate(command.Split(' ')[0], [.. command.Split(' ')[1..], "--sensitivity", "smooth"]).Refused(1, words);

    [Fact]
    public void A_varying_base_keeps_its_event_study_and_gets_the_analysis_of_the_universal_one()
    {
        JsonNode varying = Staggered.Estimate("callaway-santanna", Asked).Json;
        JsonNode universal = Staggered.Estimate("callaway-santanna", [.. Asked, "--base-period", "universal"]).Json;
        Assert.Equal($"{Staggered.Estimate("callaway-santanna", "--se", "analytic").Json["eventStudy"]}", $"{varying["eventStudy"]}");
        Assert.Equal($"{universal["sensitivity"]["intervals"]}", $"{varying["sensitivity"]["intervals"]}");
        Shell.Pipe(varying.ToJsonString(), "sensitivity", "-").Refused(1, "--base-period universal");
    }

    [Fact]
    public void Pooled_ends_are_left_out_with_a_warning()
    {
        Outcome found = Block.Estimate("twfe", [.. Asked, "--before", "4", "--after", "2"]);
        Assert.Equal([-3, -2, 0, 1], found.Json["sensitivity"]["eventStudy"].Numbers("eventTime"));
        Assert.Contains("event-times-unused", found.NoteCodes);
    }

    [Fact]
    public void Elapsed_event_times_count_in_the_panels_step()
    {
        Row[] everyFifthYear = [.. Block.Select(row => row with { Time = $"{1950 + (5 * row.T)}" })];
        JsonNode elapsed = everyFifthYear.Estimate("twfe", [.. Asked, "--event-time", "elapsed", "--target", "10"]).Json["sensitivity"];
        Assert.Equal(-5, (int)elapsed["reference"]);
        Near.Equal(
            (double)Block.Estimate("twfe", [.. Asked, "--target", "2"]).Json["sensitivity"]["breakdown"], (double)elapsed["breakdown"]);
    }

    [Theory]
    [InlineData(InferenceMethod.Calibrated)]
    [InlineData(InferenceMethod.Cr2)]
    [InlineData(InferenceMethod.Analytic)]
    public void With_few_clusters_the_interval_at_zero_is_the_event_studys_own(InferenceMethod inference)
    {
        Estimate found = new TwoWayFixedEffects { Sensitivity = TrendRestriction.Relative, Target = SensitivityTarget.At(1) }
            .Fit(Rows.Make(6, 8, [5, 5, 5]).ToPanel(), new() { Method = inference });
        Effect own = found.EventStudy.Single(point => point.EventTime == 1).Effect;
        Assert.True(own.Upper - own.Value > 2.2 * own.StandardError);
        Near.Equal([own.Lower.Value, own.Upper.Value], [found.Sensitivity.Intervals[0].Lower, found.Sensitivity.Intervals[0].Upper]);
        Assert.Contains(found.Notes, note => note.Code == "sensitivity-widened");
    }

    [Fact]
    public void Another_level_keeps_the_degrees_of_freedom()
    {
        Estimate found = new TwoWayFixedEffects().Fit(Rows.Make(6, 8, [5, 5, 5]).ToPanel(), new() { Method = InferenceMethod.Analytic });
        Effect own = found.EventStudy.Single(point => point.EventTime == 0).Effect;
        Near.Equal(
            own.Value + (StudentT.InvCDF(0, 1, 8, 0.995) * own.StandardError.Value),
            new SensitivityAnalysis { Level = 0.99, Target = SensitivityTarget.First }.Run(found).Intervals[0].Upper);
    }

    [Theory]
    [InlineData("twfe --cluster z2 --before 4")]
    [InlineData("callaway-santanna --base-period universal --anticipation 1 --level 0.9")]
    [InlineData("did-m")]
    [InlineData("did")]
    public void A_saved_result_gives_what_the_estimate_gave(string command)
    {
        string table = Rows.Make(20, 10, Rows.Repeat(6, 7)).ToCsv("z2", row => row.I / 2);
        string[] words = command.Split(' ');
        Outcome saved = Shell.Pipe(
            table, ["estimate", words[0], "-", .. words[1..], "--sensitivity", "smooth", "--replications", "50", "--format", "json"]);
        Outcome again = Shell.Pipe(saved.Output, "sensitivity", "-", "--restriction", "smooth", "--format", "json");
        Schemas.AssertValid("sensitivity", again.Output);
        Assert.Equal($"{saved.Json["sensitivity"]["intervals"]}", $"{again.Json["intervals"]}");
        Assert.Equal(again.Json["notes"].Texts().Distinct(), again.Json["notes"].Texts());
    }

    [Fact]
    public void The_report_has_the_sentence_the_plots_and_the_sources()
    {
        Estimate found =
            new SunAbraham { Sensitivity = TrendRestriction.Relative }.FitAndCheck(Block.ToPanel(), new() { Replications = 20 });
        Assert.Contains("stays above zero", found.Sensitivity.Summary);
        Assert.All([found.Sensitivity.Summary, "Rambachan, A.", "Breakdown value"], text => Assert.Contains(text, found.ToHtml()));
        Assert.Superset(new HashSet<string> { "sensitivity", "pre-trend-power" }, found.Plots().Select(plot => plot.Name).ToHashSet());
    }

    [Fact]
    public void A_target_needs_the_analysis() => Block.Estimate("twfe", "--target", "first").Refused(2, "--target needs --sensitivity");
}
