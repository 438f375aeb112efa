using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Tests.Pitfalls;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Stacking, local projections and the intertemporal estimator, against slow regressions and other methods.</summary>
public class LongDifferenceTests
{
    private static readonly int[] Starts = [.. Rows.Repeat(5, 3, 5), 6, 6, 8];

    private static readonly Row[] Sample = [.. Rows.Make(12, 9, Starts).Select(row => row with { Group = $"c{row.I / 2}" })];

    private static readonly string[] Weighted = ["--weights", "weight", "--cluster", "group", "--se", "analytic"];

    [Fact]
    public void Stacked_is_the_weighted_regression_on_the_stack()
    {
        int[] times = [0, 1, -2], cohorts = [3, 5, 6];
        double Mass(Func<int, bool> has) => Sample.Where(row => row.T == 0 && has(StartOf(row))).Sum(row => row.Weight);
        IEnumerable<Row> stack =
            from start in cohorts
            from row in Sample
            where row.T - start is >= -2 and <= 1 && (StartOf(row) == start || StartOf(row) > start + 1)
            let factor = StartOf(row) == start ? 1 : Mass(own => own == start) / Mass(own => own > start + 1)
            select row with { T = row.T - start, Treated = StartOf(row) == start, Weight = row.Weight * factor };
        var slow = new SlowRegression(
            stack,
            [
                .. times.Select(Func<Row, double> (time) => row => row.Treated && row.T == time ? 1 : 0),
                row => row.Treated ? 1 : 0, .. SlowRegression.Dummies(stack, row => row.T),
            ]);
        Outcome found = Sample.Estimate("stacked", ["--before", "2", "--after", "1", .. Weighted]);
        Near.Equal((slow.Coefficients[0] + slow.Coefficients[1]) / 2, found.Att);
        Near.Equal(slow.Error([0.5, 0.5], parameters: 8), (double)found.Json["att"]["standardError"]);
        Near.Equal(slow.Error([0, 0, 1], parameters: 8), (double)found.Json["eventStudy"][0]["standardError"]);
        Assert.Contains("1 of cohort 2008", found.Messages);
    }

    [Theory]
    [InlineData("variance", 1)]
    [InlineData("variance", -3)]
    [InlineData("equal", 2)]
    public void A_local_projection_is_the_regression_on_its_clean_rows_also_with_gaps(string weighting, int horizon)
    {
        Dictionary<(int, int), Row> seen = Sample.Where(row => (row.I + (3 * row.T)) % 17 != 0).ToDictionary(row => (row.I, row.T));
        Row[] rows =
        [
            .. from before in seen.Values
               let t = before.T + 1
               where seen.ContainsKey((before.I, t + horizon)) && t < 9
               where StartOf(before) == t || StartOf(before) > t + Math.Max(0, horizon)
               select before with { Outcome = seen[(before.I, t + horizon)].Outcome - before.Outcome, Treated = StartOf(before) == t },
        ];
        double Share(int t) =>
            rows.Where(row => row.T == t && row.Treated).Sum(row => row.Weight) / rows.Where(row => row.T == t).Sum(row => row.Weight);
        rows = weighting == "variance" ? rows
            : [.. rows.Where(row => Share(row.T) > 0).Select(row => row with { Weight = row.Weight / (1 - Share(row.T)) })];
        var slow = new SlowRegression(rows, [row => row.Treated ? 1 : 0, .. SlowRegression.Dummies(rows, row => row.T)]);

        // The starts are given, as a gap could hide one.
        JsonNode found = seen.Values.Select(row => row with { Z = StartOf(row) > 9 ? 0 : 2000 + StartOf(row) })
            .Estimate("local-projections", ["--first-treated", "z", "--after", "2", "--weighting", weighting, .. Weighted])
            .Json["eventStudy"].AsArray().Single(point => (int)point["eventTime"] == horizon);
        Near.Equal(slow.Coefficients[0], (double)found["estimate"]);
        Near.Equal(slow.Error([1], 1 + rows.DistinctBy(row => row.T).Count()), (double)found["standardError"]);
    }

    [Theory]
    [InlineData("intertemporal")]
    [InlineData("local-projections", "--after", "5")]
    public void Where_treatment_stays_on_the_effects_are_those_of_callaway_santanna(string name, params string[] options)
    {
        static IEnumerable<double> Effects(Outcome found) => found.Json["runningTotal"].Numbers("estimate");
        Near.Equal(
            Effects(Sample.Estimate("callaway-santanna", ["--controls", "not-yet", .. Weighted])),
            Effects(Sample.Estimate(name, [.. options, .. Weighted])));
    }

    [Fact]
    public void Where_each_unit_switches_once_the_first_effect_is_that_of_did_m()
    {
        Row[] rows = [.. Sample.Select(row => row with { Treated = row.Treated ^ (row.I % 3 == 0) })];
        Row[] twoPeriods = [.. rows.Where(row => row.T is 4 or 5)];
        Near.Equal(twoPeriods.Estimate("did-m", Weighted).Att, twoPeriods.Estimate("intertemporal", Weighted).Att);
    }

    [Fact]
    public void Intertemporal_finds_lagged_effects_exactly_though_each_first_dose_has_its_own_trend()
    {
        // A dose adds 2 at once and 1 in the next period. Two units rise from 0 to 3 for good, and one falls from 5 to 4 for a period.
        static double Dose(int unit, int t) => unit switch { 0 or 1 => t >= 2 ? 3 : 0, 2 => t == 2 ? 4 : 5, < 6 => 0, _ => 5 };
        Row[] rows =
        [
            .. Rows.Make(9, 4, []).Select(row => row with
            {
                X = Dose(row.I, row.T),
                Outcome = row.I + (Dose(row.I, 0) * row.T * row.T) + (2 * Dose(row.I, row.T)) + Dose(row.I, row.T - 1),
            }),
        ];
        double[] Effects(params string[] options)
        {
            Outcome found = rows.Estimate("intertemporal", ["--dose", "x", "--se", "none", .. options]);
            return [.. found.Json["eventStudy"].Numbers("estimate"), found.Att];
        }

        Near.Equal([0, 0, 14 / 3.0, 19 / 3.0, 33 / 13.0], Effects());
        Near.Equal([0, 0, 2, 19 / 13.0, 33 / 13.0], Effects("--normalize"));
        Near.Equal([0, 0, 2, 1, 3], Effects("--switchers", "out"));
    }

    [Fact]
    public void Intertemporal_counts_only_the_controls_that_began_with_the_same_dose()
    {
        // Forty units rise from 0. Two stay at 0, and the forty that stay at 5 say nothing of them.
        Outcome found = Rows.Make(42, 8, Rows.Repeat(40, 5))
            .Select(row => row with { X = row.Treated ? 1 : row.I is >= 2 and < 42 ? 5 : 0 })
            .Estimate("intertemporal", "--dose", "x", "--se", "analytic");
        Assert.Contains("With 2 untreated units", found.Messages);
    }

    [Fact]
    public void Doses_that_no_two_units_begin_with_are_refused_with_the_way_out() =>
        Sample.Estimate("intertemporal", "--dose", "x").Refused(1, "25 different doses", "round them");

    [Theory]
    [InlineData("intertemporal")]
    [InlineData("dose-response")]
    public void The_units_of_the_dose_change_no_p_value(string name)
    {
        double[] PValues(double unit)
        {
            JsonNode found = Rows.Make(20, 12, Rows.Repeat(6, 8), loading: 3)
                .Select(row => row with { X = row.Treated ? unit * (row.I - 19) : 0, Outcome = row.Outcome - (row.Treated ? 1 : 0) })
                .Estimate(name, "--dose", "x", "--replications", "40").Json;
            return [(double)found["att"]["pValue"], (double?)found["details"]["averageSlope"]?["pValue"] ?? 0];
        }

        Near.Equal(PValues(1), PValues(1e-4));
    }

    [Theory]
    [InlineData("stacked")]
    [InlineData("local-projections")]
    [InlineData("intertemporal")]
    public void A_percentage_is_of_the_counterfactual_within_the_window(string name)
    {
        IEnumerable<Row> rows = Rows.Make(4, 8, [3, 3]).Select(row => row with { Outcome = (10 * row.T) + (row.Treated ? 7 : 0) });
        Near.Equal(100 * 7 / 35.0, (double)rows.Estimate(name, "--after", "1", "--se", "none").Json["att"]["percent"]);
    }

    [Theory]
    [InlineData("stacked")]
    [InlineData("local-projections")]
    public void A_window_that_no_cohort_has_is_refused(string name) =>
        Sample.Estimate(name, "--after", "6").Refused(1, "2003 (3 before, up to 5 after)", "--after");

    [Theory]
    [InlineData("stacked", "--before 3 --after 0")]
    [InlineData("local-projections", "--after 0 --weighting variance")]
    [InlineData("intertemporal", "--normalize")]
    [InlineData("dose-response", "--degree 1")]
    public void The_jackknife_from_totals_is_that_of_refitting_without_each_cluster(string name, string options)
    {
        Row[] rows = [.. Rows.Make(6, 6, Rows.Repeat(8, 3, 5)).Select(row => row with { Group = $"c{row.I / 2}" })];
        Outcome Run(IEnumerable<Row> kept, string se) =>
            new Subject(name).Infer(kept, [.. options.Split(' '), "--weights", "weight", "--cluster", "group", "--se", se]);
        static JsonNode Figure(Outcome found) => found.Json["details"]["averageSlope"] ?? found.Json["att"];
        double[] refits =
            [.. rows.GroupBy(row => row.Group).Select(cluster => (double)Figure(Run(rows.Except(cluster), "none"))["estimate"])];
        double variance = (refits.Length - 1) * refits.Average(value => Math.Pow(value - refits.Average(), 2));
        Near.Equal(Math.Sqrt(variance), (double)Figure(Run(rows, "jackknife"))["standardError"]);
    }

    [Theory]
    [InlineData("stacked")]
    [InlineData("local-projections")]
    [InlineData("intertemporal")]
    [InlineData("dose-response")]
    [InlineData("triple-differences")]
    public void The_default_interval_covers_a_known_effect(string name)
    {
        // Over 300 panels a share that is truly 95% has a Monte Carlo error of 1.3 points. The treated half has two cohorts.
        Estimator method = name == "triple-differences" ? new TripleDifferences { Eligible = "z" } : new Subject(name).Usual;
        bool Covers(int seed)
        {
            (bool dosed, bool triple) = (method.Takes(Opt.Dose), method is TripleDifferences);
            Row Prepared(Row row)
            {
                double dose = !row.Treated ? 0 : dosed ? 1 + (row.I % 10 / 5.0) : 1, reached = triple ? row.I % 2 : 1;
                double effect = row.Treated ? reached * (method is Intertemporal ? dose : 1) : 0;
                return row with { X = dose, Z = reached, Outcome = row.Outcome + (Rows.Effect * (effect - (row.Treated ? 1 : 0))) };
            }

            Panel panel = Rows.Make(64, 4, Rows.Repeat(32, 2, 3), seed, loading: 0.3, correlation: 0.5).Select(Prepared)
                .ToPanel(new PanelColumns { Dose = dosed ? "x" : null, Extras = ["z"] });
            var context = new FitContext(new InferenceOptions { Threads = 1 });
            FittedModel model = method.Model(panel, context);
            Effect found = new InferenceRun(method, model, method.Aggregate(model, headlineOnly: true), context).Run().Effects[0];
            return found.Lower <= Rows.Effect && Rows.Effect <= found.Upper;
        }

        Assert.InRange(Enumerable.Range(1, 300).Average(seed => Covers(seed) ? 1 : 0), 0.92, 0.98);
    }

    private static int StartOf(Row row) => row.I < 12 ? int.MaxValue : Starts[row.I - 12];
}
