using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Results;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>CR2, CR3 and the wild bootstrap, against clubSandwich and fwildclusterboot and against their definitions.</summary>
public class FewClusterTests
{
    // The slow fit inverts a singular matrix of dummies by its eigenvalues.
    private const double Tolerance = 1e-7;

    private static readonly double[] Webb = [-Math.Sqrt(1.5), -1, -Math.Sqrt(0.5), Math.Sqrt(0.5), 1, Math.Sqrt(1.5)];

    public static TheoryData<string> Cases => Reference.Ids("newer.json", entry => (string)entry["method"] == "few-clusters");

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_reference_cases_agree(string id)
    {
        var given = new DidCase(id, "newer.json");
        JsonNode expected = given.Expected, wild = expected["wild"];
        var method = new TwoWayFixedEffects { Before = 1, After = 0 };
        Estimate Fit(InferenceMethod kind) => method.Fit(given.Panel, new() { Method = kind, Replications = (int)wild["draws"] });
        foreach ((string name, InferenceMethod kind) in new[] { ("cr2", InferenceMethod.Cr2), ("cr3", InferenceMethod.Cr3) })
        {
            Effect found = Fit(kind).Att;
            Near.Equal((double)expected[name]["se"], found.StandardError);
            Near.Equal((double)expected[name]["p"], found.PValue);
        }

        // Random draws get the allowance that the case states.
        (Effect drawn, double[] ends, bool isExact) = (Fit(InferenceMethod.Wild).Att, wild["ci95"].Numbers(), (int)wild["draws"] == 4096);
        Assert.Equal((double)wild["p"], drawn.PValue.Value, isExact ? 1e-12 : 0.005);
        Assert.Equal(ends[0], drawn.Lower.Value, (isExact ? 1e-6 : 0.02) * (ends[1] - ends[0]));
        Assert.Equal(ends[1], drawn.Upper.Value, (isExact ? 1e-6 : 0.02) * (ends[1] - ends[0]));
    }

    [Theory]
    [InlineData("weights x")]
    [InlineData("both trends weights")]
    [InlineData("rows both x weights clusters")]
    public void Cr2_follows_its_definition_for_every_figure(string words)
    {
        var asked = new Specification(words);
        JsonNode Run(string method, params string[] more) => asked.Table.Estimate(method, [.. asked.Flags, "--se", "cr2", .. more]).Json;
        void AssertSame((double Error, double PValue) slow, JsonNode found)
        {
            Near.Equal(slow.Error, (double)found["standardError"], Tolerance);
            Near.Equal(slow.PValue, (double)found["pValue"], 100 * Tolerance);
        }

        JsonNode twfe = Run("twfe", "--before", "2", "--after", "1");
        AssertSame(asked.Pooled().Cr2(asked.ClusterOf, 1), twfe["att"]);
        AssertSame(asked.Events().Cr2(asked.ClusterOf, 1), RichRegressionTests.EventAt(twfe, 0));
        (DummyFit fit, double[] average) = asked.Interactions();
        AssertSame(fit.Cr2(asked.ClusterOf, average), Run("sun-abraham")["att"]);
    }

    [Fact]
    public void Cr3_refits_without_each_cluster()
    {
        var asked = new Specification("rows z x weights clusters");
        double estimate = asked.Pooled().Estimate(1);
        double squares = asked.Table.Select(row => row.Group).Distinct()
            .Sum(group => Math.Pow(asked.Pooled(asked.Table.Where(row => row.Group != group)).Estimate(1) - estimate, 2));
        JsonNode found = asked.Table.Estimate("twfe", [.. asked.Flags, "--se", "cr3"]).Json;
        Near.Equal(Math.Sqrt(0.75 * squares), (double)found["att"]["standardError"], Tolerance);
    }

    [Fact]
    public void Few_clusters_get_every_pattern_of_webbs_points_and_the_interval_ends_where_the_test_rejects()
    {
        var asked = new Specification("z x weights clusters");
        JsonNode found =
            asked.Table.Estimate("twfe", [.. asked.Flags, "--se", "wild", "--replications", "2000", "--before", "2", "--after", "1"]).Json;
        Assert.Equal((6 * 6 * 6 * 6, "webb"), ((int)found["inference"]["replications"], (string)found["details"]["wildWeights"]));
        (DummyFit events, JsonNode point) = (asked.Events(), RichRegressionTests.EventAt(found, -2));
        Near.Equal(events.Wild(asked.ClusterOf, Webb, 0, 0, 0, 1), (double)point["pValue"]);
        (DummyFit pooled, double lower) = (asked.Pooled(), (double)found["att"]["lower"]);
        Assert.True(pooled.Wild(asked.ClusterOf, Webb, lower + 1e-6, 1) > 0.05);
        Assert.True(pooled.Wild(asked.ClusterOf, Webb, lower - 1e-6, 1) <= 0.05);
    }

    [Fact]
    public void Subgroups_with_their_own_controls_have_the_cr2_of_one_interacted_regression()
    {
        Row[] rows = [.. Rows.Make(12, periods: 4, Rows.Repeat(6, 2))];
        var fit = new DummyFit(
            rows.Select(row => row with { Weight = 1 }),
            [
                row => row.Treated && row.Group == "g0" ? 1 : 0, row => row.Treated && row.Group == "g1" ? 1 : 0,
                .. SlowRegression.Dummies(rows, row => row.I), .. SlowRegression.Dummies(rows, row => (row.Group, row.T)),
            ]);
        Estimate found = new TwoWayFixedEffects().Fit(rows.ToPanel(new() { Subgroup = "group" }), new() { Method = InferenceMethod.Cr2 });
        Near.Equal(fit.Cr2(row => row.Unit, 1, -1).PValue, found.SubgroupDifferences.Single().Effect.PValue, Tolerance);
        Near.Equal(fit.Cr2(row => row.Unit, 0.5, 0.5).Error, found.Att.StandardError, Tolerance);
    }

    [Theory]
    [InlineData("cr2")]
    [InlineData("cr3")]
    [InlineData("wild")]
    public void One_treated_cluster_is_refused(string kind) =>
        Rows.Make(8, periods: 5, [3]).Estimate("twfe", "--se", kind).Refused(1, "two treated", "--se calibrated");

    [Theory]
    [InlineData(3, 3, 1, "cr2")]
    [InlineData(5, 2, 1, "calibrated")]
    [InlineData(6, 6, 1, "calibrated")]
    [InlineData(6, 6, 100, "cr2")]
    [InlineData(1, 5, 1, "none")]
    public void The_default_is_cr2_without_placebos_among_very_few_clusters_or_with_one_that_outweighs_the_rest(
        int controls, int treated, double heaviest, string expected)
    {
        Outcome found = Rows.Make(controls, periods: 5, Rows.Repeat(treated, 3))
            .Select(row => row with { Weight = row.I == controls ? heaviest : 1 })
            .Estimate("twfe", "--weights", "weight", "--replications", "20");
        Assert.Equal(expected, (string)found.Json["inference"]["method"]);
    }

    [Fact]
    public void The_default_allows_for_effects_that_leave_few_of_many_controls()
    {
        Row[] rows = [.. Rows.Make(18, periods: 4, Rows.Repeat(16, 2)).Select(row => row with { Group = row.I < 15 ? "far" : "near" })];
        Outcome Run(string kind) => rows.Estimate("twfe", "--absorb", "group^time", "--se", kind);
        (Outcome usual, Outcome analytic) = (Run("auto"), Run("analytic"));
        Assert.Contains("few-compared", usual.NoteCodes.Intersect(analytic.NoteCodes));
        Near.Equal((double)Run("cr2").Json["att"]["upper"], (double)usual.Json["att"]["upper"]);
    }

    [Fact]
    public void Imputation_is_no_single_regression() =>
        Rows.Make(8, periods: 5, [3, 3]).Estimate("imputation", "--se", "cr2").Refused(1, "one linear regression", "cr3");

    [Theory]
    [InlineData("twfe-continuous-favara")]
    [InlineData("twfe-continuous-dose")]
    public void A_dose_agrees_with_fixest(string id)
    {
        var given = new DidCase(id, "newer.json") { TreatmentIsDose = true };
        Effect found = new TwoWayFixedEffects().Fit(given.Panel, new() { Method = InferenceMethod.Analytic }).Att;
        Near.Equal((double)given.Expected["coefficient"], found.Value);
        Near.Equal((double)given.Expected["se"], found.StandardError);
    }
}
