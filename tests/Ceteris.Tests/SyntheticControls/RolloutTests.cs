using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>Staggered designs, against <see cref="SlowBlock"/> on the blocks that each option describes.</summary>
public class RolloutTests
{
    // Six controls; units 6 to 8 start in period 4 and units 9 and 10 in period 7, of nine.
    private static readonly List<Row> Sample = Rows.Make(6, periods: 9, [4, 4, 4, 7, 7]);
    private static readonly double[][] Y = Sample.ToMatrix();

    public static TheoryData<string> Methods => BlockDesignTests.Methods;

    [Theory]
    [MemberData(nameof(Methods))]
    public void Each_cohort_is_a_block_and_every_summary_a_mean_of_their_gaps(string method)
    {
        SlowBlock early = new(method, Y[..6], Y[6..9], 4), late = new(method, Y[..6], Y[9..], 7);
        Estimate result = Fit(BlockDesignTests.Named(method));
        double Both(int time) => ((3 * early.Gaps[4 + time]) + (2 * late.Gaps[7 + time])) / 5;

        Near.Equal(((15 * early.Att) + (4 * late.Att)) / 19, result.Att.Value);
        Near.Equal([15.0 / 19, 4.0 / 19], result.Cohorts.Select(cohort => cohort.Share));
        Near.Equal(
            ((3 * early.Att) + (2 * late.Att)) / 5, Fit(BlockDesignTests.Named(method) with { Aggregation = Aggregation.Units }).Att.Value);
        Near.Equal([.. late.Gaps[..3], .. Enumerable.Range(-4, 6).Select(Both), .. early.Gaps[6..]],
            result.EventStudy.Select(point => point.Effect.Value));
        Assert.Equal([2, 2, 2, 5, 5, 5, 5, 5, 5, 3, 3, 3], result.EventStudy.Select(point => point.Units));
        Near.Equal(
            [.. early.Gaps[4..7], .. Enumerable.Range(7, 2).Select(t => ((3 * early.Gaps[t]) + (2 * late.Gaps[t])) / 5)],
            result.ByPeriod.Select(row => row.Effect.Value));
        Near.Equal(Both(0) + Both(1) + early.Gaps[6], result.RunningTotal[2].Effect.Value);
        Near.Equal(
            Enumerable.Range(-4, 6).Select(Both),
            Fit(BlockDesignTests.Named(method) with { BalancedThrough = 1 }).EventStudy.Select(p => p.Effect.Value));
    }

    [Fact]
    public void A_fixed_set_of_cohorts_leaves_out_those_that_end_early() => Near.Equal(
        new SlowBlock("sdid", Y[..6], Y[6..9], 4).Gaps[..8],
        Fit(new SyntheticDid { BalancedThrough = 3 }).EventStudy.Select(point => point.Effect.Value));

    [Theory]
    [MemberData(nameof(Methods))]
    public void Not_yet_treated_units_are_controls_inside_a_window(string method)
    {
        double[][] window = [.. Y.Select(unit => unit[1..7])];
        Estimate result = Fit(BlockDesignTests.Named(method) with { Controls = ControlGroup.NotYet, Before = 3, After = 2 });
        Near.Equal(new SlowBlock(method, [.. window[..6], .. window[9..]], window[6..9], 3).Att, result.Att.Value);
        Assert.Contains("Cohort 2007 ends at event time 1", result.Notes.Single(note => note.Code == "cohort-skipped").Message);
    }

    [Fact]
    public void Splitting_by_periods_fits_all_units_treated_so_far_before_the_first_start()
    {
        double[][] first = [.. Y.Select(unit => unit[..7])], second = [.. Y.Select(double[] (unit) => [.. unit[..4], .. unit[7..]])];
        double expected = ((9 * new SlowBlock("sdid", first[..6], first[6..9], 4).Att) +
            (10 * new SlowBlock("sdid", second[..6], second[6..], 4).Att)) / 19;
        Near.Equal(expected, Fit(new SyntheticDid { Split = SampleSplit.Periods }).Att.Value);
    }

    [Fact]
    public void Anticipated_periods_leave_the_fit_and_are_shown_before_event_time_zero()
    {
        double[][] cut = [.. Y.Select(double[] (unit) => [.. unit[..5], .. unit[7..]])];
        var slow = new SlowBlock("sdid", cut[..6], cut[9..], 5);
        Estimate result = Fit(new SyntheticDid { Anticipation = 2, Cohorts = ["2007"] });
        Near.Equal(slow.Att, result.Att.Value);
        Assert.Equal(Enumerable.Range(-7, 9), result.EventStudy.Select(point => point.EventTime));
    }

    [Fact]
    public void A_unit_that_anticipates_inside_a_window_is_no_control() => Assert.Equal(
        6, Fit(new SyntheticDid
        {
            Controls = ControlGroup.NotYet,
            After = 2,
            Anticipation = 1,
            Cohorts = ["2004"]
        }).Cohorts[0].UnitWeights.Count);

    [Theory]
    [MemberData(nameof(Methods))]
    public void Weights_count_for_treated_units_controls_and_cohorts(string method)
    {
        double[] controls = [1, 2, 3, 1, 2, 3];
        SlowBlock early = new(method, Y[..6], Y[6..9], 4, [1, 2, 3], controlWeights: controls),
            late = new(method, Y[..6], Y[9..], 7, [1, 2], controlWeights: controls);
        Near.Equal(((30 * early.Att) + (6 * late.Att)) / 36, Fit(BlockDesignTests.Named(method), new() { Weights = "weight" }).Att.Value);
    }

    [Theory]
    [InlineData(SubgroupWeights.Common)]
    [InlineData(SubgroupWeights.Separate)]
    [InlineData(SubgroupWeights.Split)]
    public void Subgroups_get_the_weights_of_their_strategy(SubgroupWeights strategy)
    {
        double EffectOf(int parity)
        {
            double[][] Own(Range units) => [.. Y.Index().Take(units).Where(unit => unit.Index % 2 == parity).Select(unit => unit.Item)];
            var block = new SlowBlock(
                "sdid", strategy == SubgroupWeights.Split ? Own(..6) : Y[..6], strategy == SubgroupWeights.Common ? Y[6..9] : Own(6..9), 4);
            return block.EffectOn(SlowBlock.Mean(Own(6..9)));
        }

        Estimate result = new SyntheticDid { SubgroupWeights = strategy, Cohorts = ["2004"] }.Fit(
            Sample.ToPanel(new() { Subgroup = "group" }), new() { Method = InferenceMethod.Bootstrap, Replications = 30 });
        Near.Equal([EffectOf(0), EffectOf(1)], result.Subgroups.Select(group => group.Att.Value));
        Near.Equal(((2 * EffectOf(0)) + EffectOf(1)) / 3, result.Att.Value);
        SubgroupDifference difference = Assert.Single(result.SubgroupDifferences);
        Near.Equal(EffectOf(0) - EffectOf(1), difference.Effect.Value);
        Assert.True(difference.Effect.Lower < difference.Effect.Value);
        Assert.Equal(strategy == SubgroupWeights.Common ? [null] : ["g0", "g1"], result.Cohorts.Select(cohort => cohort.Subgroup));
    }

    [Theory]
    [InlineData("drop-units", "units-dropped", "u2")]
    [InlineData("drop-periods", "periods-dropped", "2001")]
    public void Gaps_are_dropped_on_request_and_listed(string rule, string code, string gone)
    {
        Outcome outcome = Sample.Where(row => (row.I, row.T) != (2, 1)).Estimate("sdid", "--missing", rule, "--se", "none");
        Assert.Equal(Sample.Where(row => row.Unit != gone && row.Time != gone).Estimate("sdid", "--se", "none").Att, outcome.Att);
        Assert.Contains(gone, (string)outcome.Json["notes"].AsArray().Single(note => (string)note["code"] == code)["message"]);
    }

    [Fact]
    public void Without_a_never_treated_unit_the_message_leads_to_not_yet()
    {
        Row[] rows = [.. Sample.Where(row => row.I >= 6)];
        rows.Estimate("sdid").Refused(1, "--controls not-yet");
        Outcome outcome = rows.Estimate("sdid", "--controls", "not-yet", "--after", "1", "--se", "none");
        Near.Equal(
            new SlowBlock("sdid", [.. Y[9..].Select(unit => unit[..6])], [.. Y[6..9].Select(unit => unit[..6])], 4).Att, outcome.Att);
        Assert.Contains("Cohort 2007 has no unit", outcome.Messages);
    }

    [Fact]
    public void An_unknown_cohort_and_a_weight_that_varies_are_named()
    {
        Sample.Estimate("sdid", "--cohorts", "2005").Refused(1, "2004, 2007");
        Sample.Select(row => row with { Weight = 1 + row.T }).Estimate("sdid", "--weights", "weight").Refused(1, "'weight'", "u0");
    }

    private static Estimate Fit(Estimator estimator, PanelColumns columns = null) =>
        estimator.Fit(Sample.ToPanel(columns), InferenceOptions.None);
}
