using Ceteris.Experiments;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.Experiments;

public class RolloutDesignTests
{
    [Fact]
    public void The_shares_and_the_precision_are_the_references() =>
        Assert.All(Reference.Case("beyond.json", "rollout_fractions")["expected"]["designs"].AsArray(), expected =>
        {
            Outcome outcome = Shell.Run(
                "design", "rollout", "--periods", $"{expected["T"]}", "--carryover", $"{expected["lag"]}", "--format", "json");
            Near.Equal(expected["fractions"].Numbers(), outcome.Json["fractions"].Numbers());
            Near.Equal((double)expected["trace_precision"], (double)outcome.Json["tracePrecision"]);
        });

    [Theory]
    [InlineData(8)]
    [InlineData(100)]
    public void Short_carryovers_have_the_papers_closed_forms(int n)
    {
        IEnumerable<int> periods = Enumerable.Range(1, n);
        Near.Equal(periods.Select(t => (t - 0.5) / n), Design(n, 0).Plan().Fractions, 1e-8);
        Near.Equal(periods.Select(t => (t - 1.0) / (n - 1)), Design(n, 1).Plan().Fractions, 1e-8);
        double edge = 1.0 / ((2 * n) - 5);
        Near.Equal(
            [0, edge, .. Enumerable.Range(3, n - 4).Select(t => (t - 1.5) / (n - 2)), 1 - edge, 1], Design(n, 2).Plan().Fractions, 1e-8);
    }

    [Fact]
    public void Every_size_converges_and_beats_its_rivals()
    {
        foreach ((int periods, int lags) in Enumerable.Range(2, 18)
            .SelectMany(periods => Enumerable.Range(0, periods - 1).Select(lags => (periods, lags))))
        {
            RolloutPlan plan = Design(periods, lags).Plan();
            Assert.DoesNotContain(plan.Notes, note => note.Code == "not-converged");
            Assert.Equal(plan.Fractions.Order(), plan.Fractions);
            Assert.All(plan.Precisions, rival => Assert.InRange(rival.Efficiency, 0, 1 + 1e-9));
        }
    }

    [Fact]
    public void The_precisions_are_those_of_a_regression_on_dummies()
    {
        RolloutPlan plan = Design(7, 2).Assign(Logs.Names(20));
        int[] starts = [.. plan.Adoptions.Select(adoption => adoption.FirstTreated - 1 ?? 99)];
        Matrix<double> x = SlowRollout.Regressors(starts, 7, 2);
        Matrix<double> variance = x.TransposeThisAndMultiply(x).Inverse().SubMatrix(0, 3, 0, 3);
        RolloutPrecision assigned = plan.Precisions.Single(row => row.Design == "assigned");
        Near.Equal(4 * variance.Inverse().Trace() / 20, assigned.TracePrecision, 1e-10);
        Near.Equal(1 / variance.Enumerate().Sum() / 20, assigned.TotalPrecision, 1e-10);
        Assert.All(plan.Precisions.TakeLast(2), naive => Assert.Equal((0.0, 0.0), (naive.TracePrecision, naive.TotalPrecision)));
    }

    [Fact]
    public void A_rival_that_measures_the_total_better_is_named()
    {
        Assert.Empty(Design(10, 0).Plan().Notes);
        Assert.Contains(
            "fifty-fifty-before-and-after", Design(10, 2).Plan().Notes.Single(note => note.Code == "total-not-optimal").Message);
    }

    [Fact]
    public void Each_category_gets_the_optimal_shares_and_each_unit_the_same_chances()
    {
        List<Row> roster = [.. Enumerable.Range(0, 61).Select(i => new Row(i, 0, 0, false) { Group = $"g{i % 3}" })];
        Panel units = roster.ToPanel(new PanelColumns { Covariates = ["group"] });
        RolloutPlan[] plans = [.. Enumerable.Range(0, 400).Select(seed => (Design(6, 1) with { Seed = seed }).Stratify(units))];
        Assert.All(plans.Take(20), plan => Assert.All(Enumerable.Range(1, 6), t =>
        {
            Assert.Equal(Math.Round(61 * plan.Fractions[t - 1]), plan.Adoptions.Count(row => row.FirstTreated <= t));

            // Rounding the whole, and each of two splits, moves a count by less than two units in all.
            Assert.All(plan.Adoptions.Index().GroupBy(row => row.Index % 3), group =>
                Assert.Equal(group.Count() * plan.Fractions[t - 1], group.Count(row => row.Item.FirstTreated <= t), 2.0));
        }));
        Assert.Equal(3, plans[0].Strata);
        Assert.All([0, 31, 59], unit => Logs.AssertRate(24.0 / 61, [.. plans.Select(plan => plan.Adoptions[unit].FirstTreated <= 3)]));
    }

    [Fact]
    public void The_optimal_design_beats_a_single_switch_and_stratifying_by_history_beats_both()
    {
        const int Units = 60, Periods = 8;
        double[] loadings = [.. Logs.Noise(1).Samples().Take(Units)];
        Panel Simulate(int seed, int periods, int[] starts)
        {
            var noise = Logs.Noise(seed);
            double[] factor = [.. noise.Samples().Take(periods)];
            return Logs.Of(Units, periods, (i, t) => t >= starts[i], (i, t) => (2 * loadings[i] * factor[t]) + noise.Sample());
        }

        Panel history = Simulate(-1, 30, [.. loadings.Select(_ => 99)]);
        int[] Starts(RolloutPlan plan) => [.. plan.Adoptions.Select(row => row.FirstTreated - 1 ?? 99)];
        double Error(Func<RolloutDesign, int[]> assign) => Enumerable.Range(0, 300).Average(seed => Math.Pow(
            new Rollout { Carryover = 0, Factors = 0 }
                .Fit(Simulate(seed, Periods, assign(Design(Periods, 0) with { Seed = seed })), InferenceOptions.None).Att.Value,
            2));

        double single = Error(design => [.. Starts(design.Assign(Logs.Names(Units))).Select(start => start % 2 == 0 ? Periods / 2 : 99)]);
        double optimal = Error(design => Starts(design.Assign(Logs.Names(Units))));
        double stratified = Error(design => Starts(design.Stratify(history)));
        Assert.Equal(1, Design(Periods, 0).Stratify(history).Factors);
        Assert.True(stratified < optimal / 2 && optimal < single, $"{stratified}, {optimal}, {single}");
    }

    [Fact]
    public void The_order_of_a_list_changes_no_date_and_a_repeated_name_is_refused()
    {
        string[] names = Logs.Names(30);
        Assert.Equal(Design(5, 1).Assign(names).Schedule.ToString(), Design(5, 1).Assign(Enumerable.Reverse(names)).Schedule.ToString());
        Assert.Equal("7", Assert.Throws<DesignException>(() => Design(5, 1).Assign([.. names, "7"])).Unit);
        Assert.Equal("too-few-units", Assert.Throws<DesignException>(() => Design(5, 1).Assign(["alone"])).Code);
    }

    private static RolloutDesign Design(int periods, int carryover) => new() { Periods = periods, Carryover = carryover };
}
