using System.Text.Json.Nodes;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Tests.Pitfalls;

/// <summary>
/// Each subgroup is compared with its own controls, in every method that takes subgroups and with every kind of inference.
/// </summary>
public class SubgroupTests
{
    private static readonly string[] Split = ["--subgroup", "group"];

    public static TheoryData<string> Methods => Subject.With(Traits.Subgroups);

    public static TheoryData<string, string> Inferences =>
    [
        .. from name in "sdid sc pooled-sc gsc mc twfe callaway-santanna imputation".Split(' ')
           from method in new Subject(name).Usual.InferenceMethods
           where method != InferenceMethod.Prediction
           select (name, Phrase.Word(method)),
    ];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_subgroup_has_the_effect_that_its_own_rows_give(string name)
    {
        var method = new Subject(name);
        Row[] rows = Drifting(method.Sample(), slope: 1, extra: 3);
        Outcome both = method.Run(rows, Split);
        double[] alone = [.. rows.GroupBy(row => row.Group).Select(own => method.Run(own).Att)];
        Near.Equal(alone, Values(both, "estimate")[..2]);
        Near.Equal(alone.Average(), both.Att);
        Assert.Contains("subgroup-own-controls", both.NoteCodes);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Each_cell_of_an_experiment_is_a_subgroup_with_its_own_effect(string name)
    {
        List<Row> rows = Rows.Make(24, 12, Rows.Repeat(4, 8));
        string start = rows.First(row => row.T == 8).Time;
        double[] Effects(IEnumerable<Row> data) => Values(
            new Subject(name).Run(data, "--cell", "x=u24,u25", "--cell", "y=u26,u27", "--start", start), "estimate");
        double[] plain = Effects(rows);
        Assert.Equal(3, plain.Length);
        Near.Equal(
            [plain[0], plain[1] + 10, plain[2] - 10],
            Effects(rows.Select(row => row is { I: >= 26, Treated: true } ? row with { Outcome = row.Outcome + 10 } : row)),
            1e-3);
    }

    [Theory]
    [InlineData("did")]
    [InlineData("twfe")]
    [InlineData("imputation")]
    public void With_all_controls_a_trend_passes_for_an_effect(string name)
    {
        // The trend is 4 higher after the start than before it, on average, and half of the controls have it.
        Row[] rows = Drifting(Rows.Make(8, 8, [5, 5]).Select(row => row with { Outcome = row.I + (row.Treated ? 1 : 0) }), slope: 1);
        Near.Equal([1, 1, 0], Values(rows.Estimate(name, [.. Split, "--se", "none"]), "estimate"));
        Near.Equal([-1, 3, -4], Values(rows.Estimate(name, [.. Split, "--subgroup-controls", "all", "--se", "none"]), "estimate"));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_subgroup_without_controls_takes_all_of_them_and_a_warning_says_so(string name)
    {
        var method = new Subject(name);
        Row[] rows = [.. Rows.Make(24, 12, Rows.Repeat(8, 8)).Select(row => row.I >= 30 ? row with { Group = "late" } : row)];
        Outcome result = method.Run(rows, Split);
        Near.Equal(method.Run(rows.Where(row => row.I is < 24 or >= 30)).Att, Values(result, "estimate")[2]);
        Near.Equal(method.Run(rows.Where(row => row.Group == "g0")).Att, Values(result, "estimate")[0]);
        Assert.Contains("warning: Some subgroups are compared with all controls, and not with their own: late", result.Messages);
    }

    [Theory]
    [MemberData(nameof(Inferences))]
    public void Neither_a_trend_nor_a_larger_effect_in_one_subgroup_counts_as_noise(string name, string se)
    {
        List<Row> rows = Rows.Make(24, 14, Rows.Repeat(6, 11), loading: 0);
        string[] tuning = name switch { "gsc" => ["--factors", "0"], "mc" => ["--lambda", "1"], _ => [] };
        double[] Widths(IEnumerable<Row> data)
        {
            Outcome result = data.Estimate(name, [.. Split, .. tuning, "--se", se, "--level", "0.8", "--replications", "30"]);
            Schemas.AssertValid("estimate", result.Json.ToJsonString());
            return [.. Values(result, "upper").Zip(Values(result, "lower"), (upper, lower) => upper - lower)];
        }

        // The ridge of sdid follows the noise, which a linear trend leaves alone. Tests are inverted to about four digits.
        Near.Equal(Widths(rows), Widths(Drifting(rows, slope: 1, extra: 10)), 1e-2);
    }

    [Theory]
    [InlineData("imputation", "analytic")]
    [InlineData("imputation", "bootstrap")]
    [InlineData("imputation", "calibrated")]
    [InlineData("callaway-santanna", "analytic")]
    [InlineData("twfe", "analytic")]
    [InlineData("did", "analytic")]
    [InlineData("did", "jackknife")]
    public void With_all_controls_too_the_difference_is_not_its_own_noise(string name, string se)
    {
        List<Row> rows = Rows.Make(24, 10, Rows.Repeat(6, 6, 8));
        double[] Errors(IEnumerable<Row> data) =>
            Values(data.Estimate(name, [.. Split, "--subgroup-controls", "all", "--se", se, "--replications", "30"]), "standardError");
        Near.Equal(Errors(rows), Errors(Drifting(rows, slope: 0, extra: 10)));
    }

    [Theory]
    [InlineData("did")]
    [InlineData("twfe")]
    [InlineData("imputation")]
    public void Placebos_are_every_pair_of_one_control_from_each_subgroup(string name)
    {
        Row[] rows = Drifting(Rows.Make(9, 6, [4, 4]), slope: 5);
        double[] changes = [.. rows.ToMatrix().Select(path => path[4..].Average() - path[..4].Average())];
        double Variance(int subgroup)
        {
            double[] own = [.. changes[..9].Where((_, unit) => unit % 2 == subgroup)];
            return own.Average(change => Math.Pow(change - ((own.Sum() - change) / (own.Length - 1)), 2));
        }

        Outcome result = rows.Estimate(name, [.. Split, "--se", "placebo"]);
        Assert.Equal(5 * 4, (int)result.Json["inference"]["replications"]);
        Near.Equal([Math.Sqrt(Variance(0)), Math.Sqrt(Variance(1)), Math.Sqrt(Variance(0) + Variance(1))], Values(result, "standardError"));
    }

    [Fact]
    public void A_cluster_that_holds_both_subgroups_plays_both_parts()
    {
        // Each cluster has a shock that its two units share, which leaves their difference no noise but their own.
        Row[] rows = [.. Rows.Make(20, 8, [5, 5]).Select(row => row with { Z = row.I / 2 })];
        double[] Errors(double shock) => Values(
            rows.Select(row => row with { Outcome = row.Outcome + (shock * row.T * Math.Sin(row.Z)) })
                .Estimate("did", [.. Split, "--cluster", "z", "--se", "placebo"]),
            "standardError");
        (double[] calm, double[] shaken) = (Errors(0), Errors(5));
        Near.Equal(calm[2], shaken[2]);
        Assert.True(shaken[0] > 5 * calm[0]);
    }

    [Fact]
    public void Placebos_name_the_subgroup_that_has_too_few_controls() =>
        Rows.Make(20, 8, Rows.Repeat(4, 5)).Select(row => row with { Group = row.I is < 3 or > 20 ? "small" : "large" })
            .Estimate("sdid", [.. Split, "--se", "placebo"]).Refused(1, "in subgroup small there are 3 never-treated and 3 treated");

    [Theory]
    [InlineData("sdid")]
    [InlineData("twfe")]
    [InlineData("callaway-santanna")]
    public void A_lone_unit_gets_placebos_although_the_other_subgroup_is_too_large_for_them(string name)
    {
        Row[] rows = [.. Rows.Make(40, 12, Rows.Repeat(31, 8)).Select(row => row with { Group = row.I is < 20 or 70 ? "lone" : "many" })];
        Outcome both = rows.Estimate(name, Split), alone = rows.Where(row => row.Group == "lone").Estimate(name);
        double[] errors = Values(both, "standardError");

        // Alone, its noise at each lag is measured against other controls, which moves the scale a little.
        Near.Equal((double)alone.Json["att"]["standardError"], errors[0], 0.03);
        Near.Equal(Math.Sqrt((errors[0] * errors[0]) + (errors[1] * errors[1])), errors[2]);
        Assert.Contains("small-subgroups", rows.Estimate(name, [.. Split, "--se", "bootstrap", "--replications", "20"]).NoteCodes);
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData("twfe")]
    public void Many_small_subgroups_can_be_bootstrapped(string name)
    {
        // Only one draw in 6,000 holds a control of every subgroup.
        Outcome result = Rows.Make(120, 6, Rows.Repeat(120, 4), loading: 0).Select(row => row with { Group = $"g{row.I % 60}" })
            .Estimate(name, [.. Split, "--replications", "20", "--se", "bootstrap"]);
        Assert.InRange(Rows.Effect, (double)result.Json["att"]["lower"] - 0.1, (double)result.Json["att"]["upper"] + 0.1);
        Assert.DoesNotContain("few-usable-draws", result.NoteCodes);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Checks_and_the_report_keep_each_subgroup_with_its_controls(string name)
    {
        using var folder = new TemporaryFolder();
        var method = new Subject(name);
        Row[] rows = Drifting(method.Sample(), slope: 3);
        Outcome result = method.Run(rows, [.. Split, "--checks", "--report", folder["r.html"], "--export", folder["tables"]]);
        Schemas.AssertValid("estimate", result.Json.ToJsonString());
        string report = File.ReadAllText(folder["r.html"]);
        Assert.Contains("Each subgroup is compared with its own controls.", report);
        Assert.Contains("g0 less g1", report);

        // Against all controls, the trend of 3 a period would show as gaps of several units before treatment.
        JsonNode backdated = result.Json["checks"][3];
        Assert.Equal(0, (double)backdated["details"]["effect"]["estimate"], 1.0);
        Near.Equal(
            (double)backdated["details"]["effect"]["estimate"],
            rows.GroupBy(row => row.Group)
                .Average(own => (double)method.Run(own, "--checks").Json["checks"][3]["details"]["effect"]["estimate"]));
    }

    [Fact]
    public void Each_subgroup_chooses_its_own_rank_and_the_check_still_varies_it()
    {
        IEnumerable<Row> rows = Rows.Make(40, 20, Rows.Repeat(4, 16), loading: 0).Zip(
            Rows.Make(40, 20, Rows.Repeat(4, 16), loading: 5), (plain, loaded) => plain.Group == "g0" ? plain : loaded);
        JsonNode result = rows.Estimate("gsc", [.. Split, "--se", "none", "--checks"]).Json;
        Assert.Equal([0, 1], result["details"]["subgroups"].AsArray().Select(own => (int)own["factors"]));
        Assert.Contains("from 0 to 3", (string)result["checks"][5]["summary"]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(20)]
    public void The_default_intervals_cover_in_a_calm_subgroup_and_a_noisy_one(int treated)
    {
        const int Panels = 150;
        bool[][] hits = new bool[Panels][];
        for (int seed = 0; seed < Panels; seed++)
        {
            IEnumerable<Row> rows = Rows.Make(50, 12, Rows.Repeat(2 * treated, 9), seed + 1, loading: 0.3, correlation: 0.5)
                .Select(row => row with { Outcome = row.Group == "g1" ? (3 * row.Outcome) + row.T : row.Outcome });
            Estimate result =
                new SyntheticDid().Fit(rows.ToPanel(new() { Subgroup = "group" }), new() { Replications = 60, Seed = seed, Threads = 1 });
            Effect[] found = [result.Subgroups[0].Att, result.Subgroups[1].Att, result.SubgroupDifferences[0].Effect];
            hits[seed] = [.. found.Zip(
                [Rows.Effect, 3 * Rows.Effect, -2 * Rows.Effect], (effect, truth) => effect.Lower <= truth && truth <= effect.Upper)];
        }

        // Of 150 panels, 95% is 142.5 with a standard deviation of 2.7.
        Assert.All(Enumerable.Range(0, 3), figure => Assert.InRange(hits.Count(hit => hit[figure]), 135, 149));
    }

    /// <summary>Gives subgroup g1 a trend, treated or not, and a larger effect.</summary>
    private static Row[] Drifting(IEnumerable<Row> rows, double slope, double extra = 0) =>
        [.. rows.Select(row => row.Group == "g1" ? row with { Outcome = row.Outcome + (slope * row.T) + (row.Treated ? extra : 0) } : row)];

    /// <summary>A field of each subgroup's effect, and then of each difference.</summary>
    private static double[] Values(Outcome result, string field)
    {
        IEnumerable<JsonNode> effects =
            [.. result.Json["subgroups"].AsArray().Select(group => group["att"]), .. result.Json["subgroupDifferences"].AsArray()];
        return [.. effects.Select(effect => (double?)effect[field] ?? double.NaN)];
    }
}
