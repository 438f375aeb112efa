using System.Text.Json.Nodes;
using Ceteris.Experiments;
using Ceteris.Results;

namespace Ceteris.Tests.Experiments;

public class SwitchbackTests
{
    private static readonly InferenceOptions Quick = new() { Replications = 99, Threads = 1 };

    [Fact]
    public void The_points_and_the_risk_are_the_references() =>
        Assert.All(Reference.Case("beyond.json", "switchback_points")["expected"]["designs"].AsArray(), expected =>
        {
            Outcome outcome = Shell.Run(
                "design", "switchback", "--periods", $"{expected["T"]}", "--carryover", $"{expected["m"]}", "--format", "json");
            Assert.Contains(expected["optimal_points"].AsArray(), points => JsonNode.DeepEquals(points, outcome.Json["points"]));
            Near.Equal((double)expected["worst_case_risk"], (double)outcome.Json["worstCaseRisk"]);
        });

    [Fact]
    public void No_set_of_points_has_a_lower_objective_at_any_small_size()
    {
        for (int periods = 2; periods <= 12; periods++)
        {
            int[][] sets = [.. Logs.Flips(periods - 1).Skip(1)
                .Select(int[] (used) => [1, .. Enumerable.Range(2, periods - 1).Where(t => used[t - 2])])];
            for (int m = 0; m < periods; m++)
            {
                Assert.Equal(sets.Min(points => Objective(points, periods, m)), Objective([.. Plan(periods, m).Points], periods, m));
            }
        }
    }

    [Fact]
    public void A_long_design_has_the_papers_closed_form() =>
        Assert.Equal([1, .. Enumerable.Range(2, 997).Select(k => (10 * k) + 1)], Plan(10_000, 10).Points);

    [Theory]
    [InlineData(2, new[] { 1, 5, 7, 9 })]
    [InlineData(2, new[] { 1, 2, 3, 5, 6, 10, 12 })]
    [InlineData(0, new[] { 1, 2, 6, 7 })]
    [InlineData(5, new[] { 1, 4, 9 })]
    public void Over_every_assignment_the_estimate_is_unbiased_and_the_variance_conservative(int m, int[] points)
    {
        const int Periods = 12;
        var blocks = new SwitchbackBlocks([.. points.Select(point => point - 1)], Periods, m);

        // Outcomes depend on the whole window in no additive way.
        double Outcome(int t, Func<int, bool> on) =>
            1 + Math.Sin(t + Enumerable.Range(0, Math.Min(m, t) + 1).Sum(lag => on(t - lag) ? Math.Pow(1.7, lag) : 0));
        (double Value, double Variance)[] fits = [.. Logs.Flips(points.Length).Select(coins =>
        {
            double[] parts = blocks.Contributions(
                [.. Enumerable.Range(0, Periods).Select(t => Outcome(t, s => coins[BlockOf(points, s)]))]);
            return (blocks.Estimate(parts, coins), blocks.ConservativeVariance(parts, coins));
        })];

        double truth = Enumerable.Range(m, Periods - m).Average(t => Outcome(t, _ => true) - Outcome(t, _ => false));
        Assert.Equal(truth, fits.Average(fit => fit.Value), 1e-12);
        Assert.True(fits.Average(fit => fit.Variance) >= fits.Average(fit => Math.Pow(fit.Value - truth, 2)));

        // Outcomes that are always 1 attain both the bound and the worst case.
        double[] ones = blocks.Contributions([.. Enumerable.Repeat(1.0, Periods)]);
        double risk = Logs.Flips(points.Length).Average(coins => Math.Pow(blocks.Estimate(ones, coins), 2));
        Near.Equal([risk, risk], [blocks.WorstCaseRisk, Logs.Flips(points.Length)
            .Average(coins => blocks.ConservativeVariance(ones, coins))], 1e-12);
    }

    [Fact]
    public void The_estimate_the_variance_and_the_test_follow_the_papers_formulas()
    {
        const int M = 3, N = 8, Periods = N * M;
        SwitchbackPlan plan = Plan(Periods, M, seed: 3);
        double[] y = [.. Logs.Noise(1).Samples().Take(Periods)];
        Estimate found = new Switchback { Carryover = M }.Fit(Logs.Of(1, Periods, (_, t) => plan.Treated[t], (_, t) => y[t]));

        int[] points = [.. plan.Points];
        double Slow(Func<int, bool> on) =>
            Enumerable.Range(M, Periods - M).Average(t => Enumerable.Range(t - M, M).Any(s => on(s) != on(t)) ? 0
            : (on(t) ? 1 : -1) * y[t] * Math.Pow(2, BlockOf(points, t) - BlockOf(points, t - M) + 1));
        double Square(int k) => Math.Pow(y.Skip((k + 1) * M).Take(M).Sum(), 2);
        double bound = (8 * Square(0)) + (8 * Square(N - 2))
            + Enumerable.Range(1, N - 3).Sum(k => plan.Treated[k * M] == plan.Treated[(k + 1) * M] ? 32 * Square(k) : 0);
        double estimate = Slow(t => plan.Treated[t]);
        Near.Equal(estimate, found.Att.Value, 1e-12);
        Near.Equal(Math.Sqrt(bound) / (Periods - M), found.Att.StandardError, 1e-12);
        Near.Equal(
            Logs.Flips(points.Length)
                .Average(coins => Math.Abs(Slow(t => coins[BlockOf(points, t)])) >= Math.Abs(estimate) - 1e-12 ? 1.0 : 0),
            (double)found.Details["randomizationPValue"]);
    }

    [Fact]
    public void The_randomisation_test_holds_its_size_under_serial_correlation() =>
        Logs.AssertRate(0.05, [.. Enumerable.Range(0, 600).Select(seed =>
            new Switchback { Carryover = 2 }.Fit(Run(90, 2, seed, [0]), Quick with { Method = InferenceMethod.Permutation, Seed = seed })
                .Att.PValue <= 0.05)]);

    [Fact]
    public void The_interval_covers_the_effect_of_staying_on() => Logs.AssertRate(
        0.95,
        [.. Enumerable.Range(0, 400).Select(seed => Fit(Run(150, 2, seed, [1, 0.5, 0.5]), new() { Carryover = 2 }).Att.Covers(2))],
        mayBeHigher: true);

    [Fact]
    public void The_carryover_test_holds_its_size_and_finds_a_longer_carryover()
    {
        double Rejections(double[] effects) => Enumerable.Range(0, 100).Average(seed =>
        {
            var test = new Switchback { Carryover = 0, OtherCarryover = 2, OtherLog = Run(300, 2, seed + 1000, effects) };
            return ((Effect)Fit(Run(300, 0, seed, effects), test).Details["carryoverTest"]).PValue <= 0.05 ? 1.0 : 0;
        });

        // Three binomial standard errors above 5%.
        Assert.InRange(Rejections([1]), 0, 0.115);
        Assert.InRange(Rejections([1, 3, 3]), 0.9, 1);
    }

    [Fact]
    public void The_optimal_design_has_less_error_than_a_coin_in_every_period_or_in_every_third()
    {
        double Error(int[] points)
        {
            var blocks = new SwitchbackBlocks([.. points.Select(point => point - 1)], 120, 2);
            var noise = Logs.Noise(1);
            return Enumerable.Range(0, 8000).Average(_ =>
            {
                bool[] coins = [.. points.Select(_ => noise.Sample() > 0)];
                double[] y = [.. blocks.BlockOf.Select(block => 5 + (coins[block] ? 1 : 0) + noise.Sample())];
                return Math.Pow(blocks.Estimate(blocks.Contributions(y), coins) - 1, 2);
            });
        }

        double optimal = Error([.. Plan(120, 2).Points]);
        Assert.True(optimal < Error([.. Enumerable.Range(1, 120)]));
        Assert.True(optimal < Error([.. Enumerable.Range(0, 40).Select(k => (3 * k) + 1)]));
    }

    [Fact]
    public void A_switch_inside_a_block_is_refused_with_its_period()
    {
        DesignException error = Assert.Throws<DesignException>(
            () => Fit(Logs.Of(1, 12, (_, t) => t >= 5, (_, t) => t), new() { Carryover = 2 }));
        Assert.Equal(("log-not-from-design", "6"), (error.Code, error.Period));
    }

    [Fact]
    public void Strict_alternation_fits_the_points_but_gets_a_warning() =>
        Assert.Contains(Fit(Logs.Of(1, 60, (_, t) => t % 2 == 0, (_, t) => t), new() { Carryover = 0 }).Notes, note =>
            note.Code == "implausible-coins");

    private static Estimate Fit(Panel log, Switchback method) => method.Fit(log, Quick with { Replications = 2 });

    private static SwitchbackPlan Plan(int periods, int m, int seed = 1) =>
        new SwitchbackDesign { Periods = periods, Carryover = m, Seed = seed }.Plan();

    private static int BlockOf(int[] points, int period) => points.Count(point => point <= period + 1) - 1;

    /// <summary>An experiment with these effects by lag, and noise with a serial correlation of 0.9.</summary>
    private static Panel Run(int periods, int m, int seed, double[] effects)
    {
        (IReadOnlyList<bool> on, var normal) = (Plan(periods, m, seed).Treated, Logs.Noise(seed));
        double noise = normal.Sample();
        return Logs.Of(1, periods, (_, t) => on[t], (_, t) => (noise = (0.9 * noise) + (0.436 * normal.Sample()))
            + effects.Select((effect, lag) => effect * (t >= lag && on[t - lag] ? 0.5 : -0.5)).Sum());
    }

    /// <summary>The paper's objective, as it is printed.</summary>
    private static int Objective(int[] points, int periods, int m)
    {
        int[] lengths = [.. points.Zip(points.Skip(1).Append(periods + 1), (start, end) => end - start)];
        return (4 * lengths.Sum(length => length * length)) + (8 * m * (points[^1] - points[1])) + (4 * m * m * (points.Length - 2))
            + (4 * lengths[1..^1].Sum(length => Math.Max(m - length, 0) * Math.Max(m - length, 0)));
    }
}
