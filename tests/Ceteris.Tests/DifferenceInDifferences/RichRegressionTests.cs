using System.Text.Json.Nodes;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Absorbed effects, trends, rows within cells and two kinds of cluster, against regressions on dummies.</summary>
public class RichRegressionTests
{
    // The slow fit inverts a singular matrix of dummies by its eigenvalues.
    private const double Tolerance = 1e-7;

    public static TheoryData<string> Crossings =>
        ["trends x", "group^time", "both x weights", "z trends weights clusters", "rows x", "rows both x weights clusters"];

    [Theory]
    [MemberData(nameof(Crossings))]
    public void Twfe_and_its_event_study_are_the_regressions_on_dummies(string words)
    {
        var asked = new Specification(words);
        JsonNode found = asked.Table.Estimate("twfe", [.. asked.Flags, "--se", "analytic", "--before", "2", "--after", "1"]).Json;
        (DummyFit pooled, DummyFit events) = (asked.Pooled(), asked.Events());
        AssertEffect(pooled.Estimate(1), pooled.Variance(asked.ClusterOf, 1) * Factor(found), found["att"]);
        AssertEffect(events.Estimate(1), events.Variance(asked.ClusterOf, 1) * Factor(found, more: 2), EventAt(found, 0));
        Assert.Equal(asked.Table.Count, (int)found["details"]["observations"]);
        if (asked.Has("x"))
        {
            AssertEffect(pooled.Estimate(0, 1), pooled.Variance(asked.ClusterOf, 0, 1) * Factor(found), found["coefficients"][0]);
        }
    }

    [Theory]
    [MemberData(nameof(Crossings))]
    public void Sun_abraham_is_the_regression_on_dummies(string words)
    {
        var asked = new Specification(words);
        JsonNode found = asked.Table.Estimate("sun-abraham", [.. asked.Flags, "--se", "analytic"]).Json;
        (DummyFit fit, double[] average) = asked.Interactions();
        AssertEffect(fit.Estimate(average), fit.Variance(asked.ClusterOf, average) * Factor(found), found["att"]);
    }

    [Theory]
    [MemberData(nameof(Crossings))]
    public void Imputation_predicts_from_the_regression_on_dummies(string words)
    {
        var asked = new Specification(words);
        (DummyFit fit, Row[] treated) = (asked.Fit(asked.Table.Where(row => !row.Treated)), [.. asked.Table.Where(row => row.Treated)]);
        double total = treated.Sum(row => row.Weight);
        double Mean(IEnumerable<Row> rows) => rows.Sum(row => row.Weight * fit.Gap(row)) / rows.Sum(row => row.Weight);

        // Theorem 3 and equation 8 of Borusyak, Jaravel and Spiess (2024).
        IEnumerable<(Row Row, double Part)> own = treated.GroupBy(row => (Specification.EventTime(row), row.T)).SelectMany(cell =>
        {
            (double Square, double Gap)[] units =
                [.. cell.GroupBy(row => row.I).Select(unit => (Math.Pow(unit.Sum(row => row.Weight), 2), Mean(unit)))];
            double centre = units.Sum(unit => unit.Square * unit.Gap) / units.Sum(unit => unit.Square);
            return cell.Select(row => (row, row.Weight * (fit.Gap(row) - centre) / total));
        });
        double[] prediction = [.. treated.Select(row => -row.Weight / total * fit.Regressors(row)).Aggregate((a, b) => a + b)];
        double variance = own.Concat(fit.Parts(prediction)).GroupBy(part => asked.ClusterOf(part.Row))
            .Sum(parts => Math.Pow(parts.Sum(part => part.Part), 2));
        AssertEffect(Mean(treated), variance, asked.Table.Estimate("imputation", [.. asked.Flags, "--se", "analytic"]).Json["att"]);
    }

    /// <summary>The counts are those of fixest 0.14.2: the slopes, the trends, and the levels of effects that span clusters.</summary>
    [Theory]
    [InlineData("group^time", 1 + 24)]
    [InlineData("group^time clusters", 1 + 1)]
    [InlineData("both x", 2 + 24 + 2)]
    [InlineData("trends", 1 + 6 + 16)]
    public void The_small_sample_factor_counts_as_fixest_does(string words, int parameters)
    {
        var asked = new Specification(words);
        Assert.Equal(parameters, (int)asked.Table.Estimate("twfe", [.. asked.Flags, "--se", "none"]).Json["details"]["parameters"]);
    }

    [Theory]
    [InlineData("x weights", "group,time")]
    [InlineData("rows z", "time,group")]
    public void Two_kinds_of_cluster_add_their_variances_less_that_of_their_intersections(string words, string clusters)
    {
        var asked = new Specification(words);
        DummyFit fit = asked.Pooled();
        (double first, double second) = (fit.Variance(row => row.Group, 1), fit.Variance(row => row.T, 1));
        double both = first + second - fit.Variance(row => (row.Group, row.T), 1);
        JsonNode Run(string kind) => asked.Table.Estimate("twfe", [.. asked.Flags, "--cluster", clusters, "--se", kind]).Json;
        (JsonNode published, JsonNode usual) = (Run("analytic"), Run("auto"));
        AssertEffect(fit.Estimate(1), (both > 0 ? both : Math.Max(first, second)) * Factor(published), published["att"]);
        Assert.True((double)usual["att"]["upper"] >= (double)published["att"]["upper"]);
    }

    [Theory]
    [InlineData("both x")]
    [InlineData("rows trends x")]
    public void Placebos_refit_the_same_regression(string words)
    {
        var asked = new Specification(words);
        Row[] controls = [.. asked.Table.Where(row => row.I is >= 4 and < 8 || row.I > 8).Select(row => row with { Treated = false })];
        controls = [.. controls.GroupBy(row => (row.I, row.T)).SelectMany(cell => Enumerable.Range(0, asked.Has("rows") ? 2 : 1)
            .Select(k => cell.First() with { Outcome = cell.Last().Outcome + (k * cell.First().X), X = cell.First().X * (1 + k) }))];
        Row[] one = [.. controls.Where(row => row.I == 4).Select(row => row with { I = 8, Unit = "u8", Treated = row.T >= 3 })];
        double[] placebos =
        [
            .. controls.Select(row => row.I).Distinct()
                .Select(unit => asked.Pooled(controls.Select(row => row with { Treated = row.I == unit && row.T >= 3 })).Estimate(1)),
        ];
        JsonNode found = controls.Concat(one).Estimate("twfe", [.. asked.Flags, "--se", "placebo"]).Json;
        Near.Equal(
            Math.Sqrt(placebos.Average(att => Math.Pow(att - placebos.Average(), 2))), (double)found["att"]["standardError"], Tolerance);
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("imputation")]
    public void The_default_interval_does_not_depend_on_shocks_that_are_absorbed(string method)
    {
        List<Row> rows = Rows.Make(13, periods: 10, [7]);
        double Upper(double shock) =>
            (double)rows.Select(row => row with { Outcome = row.Outcome + (shock * (row.I % 2) * Math.Sin(row.T)) })
            .Estimate(method, "--absorb", "group^time").Json["att"]["upper"];
        Near.Equal(Upper(0), Upper(50), Tolerance);
    }

    [Fact]
    public void The_default_interval_does_not_depend_on_the_unit_of_the_dose()
    {
        List<Row> rows = Rows.Make(13, periods: 10, [7]);
        double Upper(double dose) =>
            dose * (double)rows.Select(row => row with { Z = row.Treated ? dose : 0 }).Estimate("twfe", "--dose", "z").Json["att"]["upper"];
        Near.Equal(Upper(0.001), Upper(1000), Tolerance);
    }

    [Fact]
    public void Each_subgroup_gets_its_own_regression()
    {
        var asked = new Specification("rows z x");
        JsonNode found = asked.Table.Select(row => row with { Group = $"g{row.I % 2}" })
            .Estimate("twfe", [.. asked.Flags, "--subgroup", "group", "--subgroup-controls", "all", "--se", "none"]).Json;
        double Slow(int group) => asked.Pooled(asked.Table.Where(row => row.I < 8 || row.I % 2 == group)).Estimate(1);
        Near.Equal([Slow(0), Slow(1)], found["subgroups"].AsArray().Select(group => (double)group["att"]["estimate"]), Tolerance);
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("sun-abraham")]
    [InlineData("imputation")]
    public void Redundant_levels_of_a_covariate_are_dropped_and_give_what_absorbing_gives(string method)
    {
        Row[] rows = [.. new Specification("").Table.Select(row => row with { Group = $"g{row.I % 2}t{row.T}" })];
        Outcome found = rows.Estimate(method, "--covariates", "group", "--se", "none");
        Near.Equal(rows.Estimate(method, "--absorb", "group", "--se", "none").Att, found.Att, Tolerance);
        Assert.Contains("levels-dropped", found.NoteCodes);
        Assert.Equal(5, found.Json["coefficients"].AsArray().Count);
    }

    [Theory]
    [InlineData("twfe", "--absorb")]
    [InlineData("twfe", "--covariates")]
    [InlineData("sun-abraham", "--absorb")]
    [InlineData("sun-abraham", "--covariates")]
    [InlineData("imputation", "--absorb")]
    [InlineData("imputation", "--covariates")]
    public void Effects_that_hold_the_treatment_are_refused(string method, string option) =>
        Rows.Make(6, periods: 5, [3, 3, 3]).Select(row => row with { Group = $"g{row.I / 3}t{row.T}" })
            .Estimate(method, option, "group").Refused(1, option == "--absorb" || method == "twfe" ? option : "covariate");

    [Fact]
    public void Imputation_leaves_out_the_cells_whose_level_has_no_untreated_row()
    {
        Row[] rows = [.. Rows.Make(6, periods: 6, [3, 3, 4, 4]).Select(row => row with { Group = row.I >= 8 ? "alone" : $"g{row.I % 2}" })];
        Outcome found = rows.Estimate("imputation", "--absorb", "group^time", "--se", "none");
        Near.Equal(rows.Where(row => row.I < 8).Estimate("imputation", "--absorb", "group^time", "--se", "none").Att, found.Att);
        Assert.Contains("cells-not-identified", found.NoteCodes);
    }

    [Fact]
    public void The_order_of_the_rows_changes_no_byte()
    {
        var asked = new Specification("rows both x weights");
        string Output(IEnumerable<Row> rows) => rows.Estimate("twfe", [.. asked.Flags, "--replications", "10"]).Json.ToJsonString();
        Assert.Equal(Output(asked.Table), Output(asked.Table.OrderBy(row => row.X)));
    }

    [Fact]
    public void The_logarithm_is_taken_of_each_row()
    {
        var asked = new Specification("rows x");
        double expected = asked.Pooled(asked.Table.Select(row => row with { Outcome = Math.Log(row.Outcome) })).Estimate(1);
        Near.Equal(expected, asked.Table.Estimate("twfe", [.. asked.Flags, "--log", "--se", "none"]).Att, Tolerance);
        asked.Table.Append(asked.Table[0] with { Outcome = 0 }).Estimate("twfe", "--keep-rows", "--log").Refused(1, "positive");
    }

    [Fact]
    public void Rows_are_kept_unasked_only_where_they_look_like_a_sample()
    {
        List<Row> cells = Rows.Make(4, periods: 4, [2, 2]);
        IEnumerable<Row> Times(int count, double step) =>
            cells.SelectMany(row => Enumerable.Range(0, count).Select(k => row with { Outcome = row.Outcome + (step * k) }));
        Assert.Contains("rows-kept", Times(5, step: 1).Estimate("twfe", "--se", "none").NoteCodes);
        Times(3, step: 1).Estimate("twfe").Refused(1, "--keep-rows", "--where");
        Times(5, step: 0).Estimate("twfe").Refused(1, "one row in each period");
        Times(5, step: 1).Append(cells[0] with { Treated = true }).Estimate("twfe").Refused(1, "share their treatment", "u0 in 2000");
    }

    [Fact]
    public void A_row_without_a_label_is_left_out_with_a_warning()
    {
        List<Row> rows = new Specification("").Table;
        Outcome found =
            rows.Select((row, k) => k == 40 ? row with { Group = "" } : row).Estimate("twfe", "--absorb", "group^time", "--se", "none");
        Near.Equal(rows.Where((_, k) => k != 40).Estimate("twfe", "--absorb", "group^time", "--se", "none").Att, found.Att);
        Assert.Contains("incomplete-rows", found.NoteCodes);
    }

    [Theory]
    [InlineData("sdid --absorb group^time", "--absorb")]
    [InlineData("callaway-santanna --cluster group,time", "two ways")]
    [InlineData("imputation --cluster group,time", "two ways")]
    [InlineData("twfe --cluster group,time --se bootstrap", "two ways")]
    [InlineData("twfe --cluster group,time --se wild", "two ways")]
    [InlineData("twfe --cluster group,time,z", "two different")]
    [InlineData("twfe --keep-rows --collapse mean", "--collapse")]
    [InlineData("twfe --dose x --before 2", "one slope")]
    [InlineData("twfe --dose x --se permutation", "adoption dates")]
    [InlineData("wooldridge --offset x", "--family poisson")]
    public void What_cannot_go_together_is_refused(string command, string reason) =>
        new Specification("").Table.Estimate(command.Split(' ')[0], command.Split(' ')[1..]).Refused(2, reason);

    [Theory]
    [InlineData("weights clusters")]
    [InlineData("rows both x trends")]
    public void A_dose_is_a_regressor(string words)
    {
        var asked = new Specification(words);
        double Dose(Row row) => row.Treated ? row.I + row.T : 0;
        string table = string.Join('\n', asked.Table.ToCsv().TrimEnd().Split('\n')
            .Select((line, k) => $"{line},{(k == 0 ? "dose" : Dose(asked.Table[k - 1]))}"));
        JsonNode found =
            Shell.Pipe(table, ["estimate", "twfe", "-", "--format", "json", "--dose", "dose", "--se", "analytic", .. asked.Flags]).Json;
        DummyFit fit = asked.Fit(asked.Table, Dose);
        AssertEffect(fit.Estimate(1), fit.Variance(asked.ClusterOf, 1) * Factor(found), found["att"]);
    }

    /// <summary>With one cohort and two periods the model is saturated, so the counterfactual rate follows from four totals.</summary>
    [Fact]
    public void A_poisson_offset_makes_trends_parallel_in_the_rate()
    {
        Row[] rows = [.. Rows.Make(6, periods: 2, [1, 1, 1, 1])];
        IEnumerable<Row> Cell(bool exposed, int t) => rows.Where(row => row.I >= 6 == exposed && row.T == t);
        double Rate(bool exposed, int t) => Cell(exposed, t).Sum(row => row.Outcome) / Cell(exposed, t).Sum(row => Math.Exp(row.X));
        double rate = Rate(true, 0) * Rate(false, 1) / Rate(false, 0);
        Outcome found = rows.Estimate("wooldridge", "--family", "poisson", "--offset", "x", "--se", "analytic");
        Near.Equal(Cell(true, 1).Average(row => row.Outcome - (rate * Math.Exp(row.X))), found.Att);
        rows.Select(row => row with { X = 1000 }).Estimate("wooldridge", "--family", "poisson", "--offset", "x").Refused(1, "logarithm");
    }

    internal static JsonNode EventAt(JsonNode result, int time) =>
        result["eventStudy"].AsArray().Single(point => (int)point["eventTime"] == time);

    private static double Factor(JsonNode result, int more = 0)
    {
        double Count(string name) => (double)result["details"][name];
        return Count(
            "clusters") / (Count("clusters") - 1) * (Count("observations") - 1) / (Count("observations") - Count("parameters") - more);
    }

    private static void AssertEffect(double estimate, double variance, JsonNode found)
    {
        Near.Equal(estimate, (double)found["estimate"], Tolerance);
        Near.Equal(Math.Sqrt(variance), (double)found["standardError"], Tolerance);
    }
}
