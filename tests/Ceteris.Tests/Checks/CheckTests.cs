using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Checks;

public class CheckTests
{
    private static readonly InferenceOptions Quick = new() { Replications = 60 };

    private static Check Find(Estimate estimate, CheckKind kind) => estimate.Checks.Single(check => check.Kind == kind);

    private static Dictionary<string,
    double> Estimates(Check check) => check.Table.Rows.ToDictionary(row => (string)row[0], row => (double)row[1]);

    /// <summary>Difference-in-differences from four means, over the periods before <paramref name="end"/>.</summary>
    private static double Did(IEnumerable<Row> rows, Func<int, bool> treated, int start, int end)
    {
        double Mean(bool group, bool after) =>
            rows.Where(r => treated(r.I) == group && r.T >= start == after && r.T < end).Average(r => r.Outcome);
        return Mean(true, true) - Mean(true, false) - (Mean(false, true) - Mean(false, false));
    }

    [Fact]
    public void The_checks_of_difference_in_differences_match_sums_of_means()
    {
        List<Row> rows = Rows.Make(12, periods: 16, [12]);
        Estimate estimate = new SimpleDid().FitAndCheck(rows.ToPanel());
        double att = Did(rows, i => i == 12, 12, 16);

        double[][] y = rows.ToMatrix();
        double[] gaps = [.. Enumerable.Range(0, 12).Select(t => y[12][t] - y[..12].Average(unit => unit[t]))];
        Near.Equal(
            Math.Sqrt(gaps.Average(gap => Math.Pow(gap - gaps.Average(), 2))), (double)Find(estimate, CheckKind.Fit).Details["rmse"]);
        Near.Equal(12, (double)Find(estimate, CheckKind.Weights).Details["effectiveControls"]);

        (Dictionary<string, double> without, Dictionary<string, double> placebos) =
            (Estimates(Find(estimate, CheckKind.LeaveOneOut)), Estimates(Find(estimate, CheckKind.Placebos)));
        int[] controls = [.. Enumerable.Range(0, 12)];
        Near.Equal(controls.Select(j => Did(rows.Where(r => r.I != j), i => i == 12, 12, 16)), controls.Select(j => without[$"u{j}"]));
        double[] expected = [.. controls.Select(j => Did(rows.Where(r => r.I != 12), i => i == j, 12, 16))];
        Near.Equal(expected, controls.Select(j => placebos[$"u{j}"]));
        Near.Equal(
            (1 + expected.Count(x => Math.Abs(x) >= Math.Abs(att))) / 13.0, (double)Find(estimate, CheckKind.Placebos).Details["pValue"]);

        // A third of the 12 periods before treatment.
        Near.Equal(Did(rows, i => i == 12, 8, 12), ((Effect)Find(estimate, CheckKind.Backdating).Details["effect"]).Value);
        Assert.Equal(CheckVerdict.NotRun, Find(estimate, CheckKind.Tuning).Verdict);
    }

    [Fact]
    public void A_backdated_roll_out_averages_each_cohorts_own_window()
    {
        List<Row> rows = Rows.Make(10, periods: 16, [6, 9, 9, 12]);
        Check check = Find(new SimpleDid().FitAndCheck(rows.ToPanel(), InferenceOptions.None), CheckKind.Backdating);
        double Early(int unit, int start) => Did(rows.Where(r => r.I < 10 || r.I == unit), i => i == unit, start - 3, start);
        Near.Equal(new[] { Early(10, 6), Early(11, 9), Early(12, 9), Early(13, 12) }.Average(), ((Effect)check.Details["effect"]).Value);
    }

    [Fact]
    public void Leaving_out_a_control_is_fitting_without_it()
    {
        List<Row> rows = Rows.Make(8, periods: 20, [15]);
        Estimate estimate = new SyntheticControl().FitAndCheck(rows.ToPanel());
        Dictionary<string, double> without = Estimates(Find(estimate, CheckKind.LeaveOneOut));
        Assert.Equal(estimate.Cohorts[0].UnitWeights.Where(w => w.Weight > 0).Select(w => w.Unit).Order(), without.Keys.Order());
        Near.Equal(without.Keys.Select(unit => rows.Estimate("sc", "--exclude", unit, "--se", "none").Att), without.Values);
    }

    [Fact]
    public void Each_penalty_gives_what_the_option_gives()
    {
        List<Row> rows = Rows.Make(15, periods: 14, [10, 10]);
        ResultTable table = Find(new SyntheticDid().FitAndCheck(rows.ToPanel(), Quick), CheckKind.Tuning).Table;
        Near.Equal(
            new[] { 0.25, 0.5, 1, 2, 4 }.Select(multiple => multiple * Math.Pow(2 * 4, 0.25)), table.Rows.Select(row => (double)row[0]));
        Near.Equal(
            table.Rows.Select(row => rows.Estimate("sdid", "--unit-penalty", FormattableString.Invariant($"{row[0]}"), "--se", "none").Att),
            table.Rows.Select(row => (double)row[1]));
    }

    [Fact]
    public void The_placebo_ratios_of_proposition_99_match_the_reference()
    {
        var expected = Reference.Case("synthetic-control.json", "scm-prop99-outcomes-placebo")["expected"];
        Panel panel =
            PanelFile.Read(Reference.Data("prop99.csv"), new PanelColumns { Unit = "State", Time = "Year", Outcome = "PacksPerCapita" });
        Check check = Find(new SyntheticControl().FitAndCheck(panel), CheckKind.Placebos);
        Near.Equal((double)expected["mspe_ratio"], Math.Pow((double)check.Details["rmseRatio"], 2));
        Near.Equal((double)expected["placebo_p"], (double)check.Details["ratioPValue"]);
        Near.Equal((double)expected["largest_placebo_ratios"]["Missouri"],
            Math.Pow((double)check.Table.Rows.Single(row => row[0] is "Missouri")[2], 2));
    }

    [Fact]
    public void A_trend_that_passes_for_an_effect_raises_concerns_and_a_true_effect_does_not()
    {
        List<Row> sound = Rows.Make(40, periods: 20, Rows.Repeat(10, 15), loading: 0);
        Assert.DoesNotContain(new SimpleDid().FitAndCheck(sound.ToPanel(), Quick).Checks, check => check.Verdict == CheckVerdict.Concern);

        IEnumerable<Row> trending =
            sound.Select(r => r with { Outcome = r.Outcome - (r.Treated ? Rows.Effect : 0) + (r.I >= 40 ? 0.3 * r.T : 0) });
        Estimate fooled = new SimpleDid().FitAndCheck(trending.ToPanel(), Quick);
        Assert.Equal([CheckKind.Fit, CheckKind.Backdating],
            fooled.Checks.Where(check => check.Verdict == CheckVerdict.Concern).Select(check => check.Kind));
    }

    [Fact]
    public void A_shock_to_the_one_control_that_matters_raises_concerns()
    {
        List<Row> rows = Rows.Make(20, periods: 30, [24]);
        double[] twin = rows.ToMatrix()[0];
        IEnumerable<Row> shocked = rows.Select(r => r with
        {
            Outcome = r.I == 20 ? twin[r.T] + (0.05 * r.X) : r.Outcome - (r.I == 0 && r.T >= 24 ? 10 : 0),
        });
        Estimate estimate = new SyntheticControl().FitAndCheck(shocked.ToPanel());
        Assert.All([CheckKind.Weights, CheckKind.LeaveOneOut], kind => Assert.Equal(CheckVerdict.Concern, Find(estimate, kind).Verdict));
        Assert.Equal("u0", Find(estimate, CheckKind.LeaveOneOut).Details["unit"]);
    }

    [Fact]
    public void A_panel_too_small_to_check_still_gives_its_estimate()
    {
        Estimate estimate = new SimpleDid().FitAndCheck(Rows.Make(1, periods: 2, [1]).ToPanel(), InferenceOptions.None);
        Assert.All(
            estimate.Checks.Where(check => check.Kind != CheckKind.Weights), check => Assert.Equal(CheckVerdict.NotRun, check.Verdict));
    }

    [Theory]
    [InlineData("--before 6 --after 2")]
    [InlineData("--cohorts 2010")]
    [InlineData("--anticipation 1")]
    [InlineData("--controls not-yet --after 1")]
    [InlineData("--balanced-through 3 --subgroup group --weights weight --covariates x")]
    public void Options_that_count_from_the_start_move_with_it(string options)
    {
        Outcome outcome = Rows.Make(24, periods: 14, Rows.Repeat(4, 8, 10))
            .Estimate("sdid", ["--checks", "--replications", "20", .. options.Split(' ')]);
        Assert.DoesNotContain(outcome.Json["checks"].AsArray(), check => (string)check["verdict"] == "not-run");
    }

    [Fact]
    public void Debiasing_does_not_pass_for_a_change_in_the_estimate()
    {
        Panel panel = Rows.Make(12, periods: 16, [12]).Select(row => row with { Outcome = row.Outcome + (row.I == 12 ? 30 : 0) }).ToPanel();
        Estimate plain = new SyntheticControl().FitAndCheck(panel, InferenceOptions.None);
        Estimate debiased = new SyntheticControl().FitAndCheck(panel, new InferenceOptions { Method = InferenceMethod.TTest });
        Assert.InRange(plain.Att.Value - debiased.Att.Value, 10, 40);
        foreach (CheckKind kind in new[] { CheckKind.LeaveOneOut, CheckKind.Tuning })
        {
            Assert.Equal((double)Find(plain, kind).Details["largestChange"], (double)Find(debiased, kind).Details["largestChange"], 1e-9);
        }
    }

    [Fact]
    public void One_donor_with_a_small_weight_is_one_effective_control()
    {
        List<Row> rows = Rows.Make(8, periods: 16, [12]);
        Panel panel = rows.Select(row => row.I == 8 ? row with { Outcome = 0.1 * rows[row.T].Outcome } : row).ToPanel();
        Estimate estimate = new ElasticNetSyntheticControl { LassoShare = 1 }.FitAndCheck(panel, InferenceOptions.None);
        Assert.Equal(1, (double)Find(estimate, CheckKind.Weights).Details["effectiveControls"], 0.01);
    }

    [Fact]
    public void Backdating_does_not_match_on_the_outcomes_that_it_tests()
    {
        List<Row> rows = Rows.Make(12, periods: 16, [12]);
        var synth = new PredictorSyntheticControl { Predictors = ["outcome@2002", "outcome@2007", "outcome@2009-2011"] };
        double Backdated(PredictorSyntheticControl method, double lift)
        {
            Panel panel = rows.Select(row => row with { Outcome = row.Outcome + (row.I == 12 && row.T >= 8 ? lift : 0) }).ToPanel();
            return ((Effect)Find(method.FitAndCheck(panel, InferenceOptions.None), CheckKind.Backdating).Details["effect"]).Value;
        }

        Assert.All(
            [synth, synth with { FitPeriods = "2005-2011" }], method => Near.Equal(1, Backdated(method, 1) - Backdated(method, 0)));
    }

    [Fact]
    public void Backdating_keeps_every_cohort_when_gaps_would_be_dropped()
    {
        List<Row> rows = Rows.Make(8, periods: 14, Rows.Repeat(2, 8, 11));
        double Backdated(params string[] options) => (double)rows.Estimate("callaway-santanna", ["--checks", .. options])
            .Json["checks"][3]["details"]["effect"]["estimate"];
        Near.Equal(Backdated(), Backdated("--missing", "drop-units"));
    }

    [Theory]
    [InlineData("trop", "lambda")]
    [InlineData("grouped-fe", "groups")]
    public void The_tuning_check_varies_each_factor_models_own_option(string method, string option)
    {
        List<Row> rows = Rows.Make(10, periods: 10, [8]);
        string[] held = method == "trop" ? ["--unit-decay", "0", "--time-decay", "0.1", "--se", "none"] : ["--se", "none"];
        var row = rows.Estimate(method, [.. held, $"--{option}", "1", "--checks"]).Json["checks"][5]["table"][1];
        Near.Equal(rows.Estimate(method, [.. held, $"--{option}", $"{row[option]}"]).Att, (double)row["estimate"]);
    }

    [Theory]
    [InlineData("placebo", true)]
    [InlineData("permutation", false)]
    public void The_rank_of_the_ratio_says_when_held_tuning_flatters_it(string inference, bool flattered) => Assert.Equal(
        flattered,
        Rows.Make(12, periods: 16, [12]).Estimate("gsc", "--se", inference, "--checks").Json["checks"][4]["summary"].ToString()
            .Contains("flatters"));

    [Fact]
    public void The_only_donor_cannot_be_left_out() => Assert.Equal(
        CheckVerdict.NotRun,
        Find(new PenalizedSyntheticControl().FitAndCheck(Rows.Make(1, periods: 12, [10]).ToPanel()), CheckKind.LeaveOneOut).Verdict);
}
