using Ceteris.Results;
using Ceteris.SyntheticControls;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>The six weighting estimators on a block, against <see cref="SlowBlock"/> and the paper's section III.</summary>
public class BlockDesignTests
{
    private const int Controls = 7, Before = 6;

    private static readonly List<Row> Sample = Rows.Make(Controls, periods: 9, Rows.Repeat(3, Before));
    private static readonly double[][] Y = Sample.ToMatrix();

    public static TheoryData<string> Methods => ["sdid", "sc", "did", "difp", "sc-ridge", "difp-ridge"];

    internal static WeightingEstimator Named(string name) =>
        (WeightingEstimator)MethodCatalog.Methods.Single(method => method.Name == name).Estimator;

    [Theory]
    [MemberData(nameof(Methods))]
    public void Matches_the_slow_solution(string method)
    {
        var slow = new SlowBlock(method, Y[..Controls], Y[Controls..], Before);
        Estimate result = Named(method).Fit(Sample.ToPanel(), InferenceOptions.None);
        Cohort cohort = Assert.Single(result.Cohorts);
        double[] observed = SlowBlock.Mean(Y[Controls..]);

        Near.Equal(slow.Att, result.Att.Value);
        Near.Equal(slow.Omega, cohort.UnitWeights.Select(entry => entry.Weight));
        Near.Equal(slow.Gaps, result.EventStudy.Select(point => point.Effect.Value));
        Near.Equal(observed.Zip(slow.Gaps, (seen, gap) => seen - gap), cohort.Path.Select(point => point.Counterfactual));
        Near.Equal(slow.Gaps[..Before].RootMeanSquare(), cohort.PreTreatmentRmse);
        Near.Equal(100 * slow.Att / (observed[Before..].Average() - slow.Att), result.PercentEffect);
        Near.Equal(1 / slow.Omega.Sum(weight => weight * weight), cohort.EffectiveControls);
        Near.Equal(Y[Controls..].Select(slow.EffectOn), result.ByUnit.Select(unit => unit.Effect.Value));
        Near.Equal(
            Y[..Controls].Select(unit => slow.Att - slow.EffectOn(unit)), cohort.UnitWeights.Select(entry => entry.Difference.Value));
        Near.Equal(Y[..Controls].Zip(slow.Omega, (unit, weight) => -weight * slow.EffectOn(unit)),
            cohort.UnitWeights.Select(entry => entry.Influence.Value));
        Near.Equal(slow.Lambda, slow.Lambda.Select((_, t) => cohort.TimeWeights.ElementAtOrDefault(t)?.Weight ?? 0));
    }

    [Theory]
    [InlineData("sdid", true)]
    [InlineData("did", true)]
    [InlineData("difp", true)]
    [InlineData("sc", false)]
    public void Shifting_each_unit_changes_only_a_method_without_an_intercept(string method, bool invariant)
    {
        double shifted = Att(Named(method), Sample.Select(row => row with { Outcome = row.Outcome + (5 * Math.Sin(row.I)) }));
        Assert.Equal(invariant, Math.Abs(shifted - Att(Named(method), Sample)) < 1e-9);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_common_trend_changes_nothing_and_an_added_effect_is_added(string method)
    {
        IEnumerable<Row> changed = Sample.Select(row => row with { Outcome = row.Outcome + (3 * row.T) + (row.Treated ? 7 : 0) });
        Near.Equal(Att(Named(method), Sample) + 7, Att(Named(method), changed), 1e-9);
    }

    [Fact]
    public void Huge_penalties_turn_sdid_into_did() =>
        Near.Equal(new SlowBlock("did", Y[..Controls], Y[Controls..], Before).Att,
            Att(new SyntheticDid { UnitPenalty = 1e6, TimePenalty = 1e6 }, Sample));

    [Fact]
    public void The_unit_penalty_counts_in_noise_levels() => Near.Equal(
        new SlowBlock("sc-ridge", Y[..Controls], Y[Controls..], Before).Att,
        Att(new SyntheticControl { UnitPenalty = Math.Pow(9, 0.25) }, Sample));

    [Fact]
    public void A_perfect_fit_is_warned_of()
    {
        Estimate result = new SyntheticControl().Fit(Rows.Make(300, periods: 5, Rows.Repeat(20, 3)).ToPanel(), InferenceOptions.None);
        Assert.Contains(result.Notes, note => note is { Code: "perfect-fit", Severity: NoteSeverity.Warning });
        Assert.True(result.Convergence.Converged);
        Assert.True(result.Cohorts[0].EffectiveControls > 100);
    }

    [Theory]
    [InlineData("table", "NOT CONVERGED")]
    [InlineData("json", "\"converged\": false")]
    public void An_early_stop_shows_in_the_output(string format, string words) => Assert.Contains(
        words, Shell.Pipe(Rows.Make(40, 20, [15]).ToCsv(), "estimate", "sdid", "-", "--solver", "frank-wolfe",
            "--se", "none", "--format", format).Output);

    [Theory]
    [InlineData("did", "--solver", "frank-wolfe")]
    [InlineData("did", "--unit-penalty", "1")]
    [InlineData("sc", "--time-penalty", "1")]
    [InlineData("sdid", "--unit-penalty", "-1")]
    [InlineData("sdid", "--covariate-method", "pooled")]
    [InlineData("sdid", "--subgroup-weights", "split")]
    [InlineData("sdid", "--controls", "not-yet")]
    public void An_option_that_would_do_nothing_is_refused(string method, string option, string value) =>
        Sample.Estimate(method, option, value).Refused(2, option);

    private static double Att(Estimator estimator, IEnumerable<Row> rows) => estimator.Fit(rows.ToPanel(), InferenceOptions.None).Att.Value;
}
