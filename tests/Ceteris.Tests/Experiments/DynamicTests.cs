using Ceteris.Experiments;
using Ceteris.Results;

namespace Ceteris.Tests.Experiments;

public class DynamicTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(2, 2)]
    [InlineData(2, 3)]
    public void Over_every_assignment_each_effect_is_unbiased_though_probabilities_follow_the_past(int lag, int duration)
    {
        const int Units = 2, Periods = 4;
        static double Outcome(int i, bool[] path) => 1 + Math.Sin(i + path.Select((on, t) => on ? Math.Pow(1.3, t) : 0.1).Sum());
        static double Chance(int i, bool[] past) => past.Length == 0 ? 0.4 : past[^1] ? 0.3 : 0.3 + (0.2 * Outcome(i, past));

        // The estimand switches the first periods of the window, and averages over the paths through the rest.
        double Truth(int i, bool[] path, int t) => Logs.Flips(lag + 1 - duration).Average(rest =>
            Outcome(i, [.. path[..(t - lag)], .. Enumerable.Repeat(true, duration), .. rest])
            - Outcome(i, [.. path[..(t - lag)], .. Enumerable.Repeat(false, duration), .. rest]));

        var bias = new double[Periods - lag + Units];
        foreach (bool[][] paths in Logs.Flips(Units * Periods).Select(coins => coins.Chunk(Periods).ToArray()))
        {
            double[] chances = [.. paths.SelectMany((path, i) => path.Select((_, t) => Chance(i, path[..t])))];
            double weight = paths.SelectMany(path => path).Zip(chances, (on, chance) => on ? chance : 1 - chance)
                .Aggregate((a, b) => a * b);
            Panel log = Logs.Of(Units, Periods, (i, t) => paths[i][t], (i, t) => Outcome(i, paths[i][..(t + 1)]));
            var model = new DynamicModel(log, chances, new DynamicEffects { Lag = lag, Duration = duration });
            double[] truths =
            [
                .. Enumerable.Range(lag, Periods - lag).Select(t => paths.Select((path, i) => Truth(i, path, t)).Average()),
                .. paths.Select((path, i) => Enumerable.Range(lag, Periods - lag).Average(t => Truth(i, path, t))),
            ];
            bias =
                [.. model.Effects.Effects.Concat(model.Effects.UnitEffects).Select((value, k) => bias[k] + (weight * (value - truths[k])))];
        }

        Assert.All(bias, value => Assert.Equal(0, value, 1e-12));
    }

    [Fact]
    public void At_lag_zero_the_figures_are_the_papers_and_a_small_test_is_exhaustive()
    {
        (bool[] on, double[] y) = ([true, false, false, true, true, false], [3, 1, -2, 0.5, 4, 1]);
        Estimate found = new DynamicEffects { Probability = 0.25 }.Fit(Logs.Of(2, 3, (i, t) => on[(3 * i) + t], (i, t) => y[(3 * i) + t]));
        double[] Cells(bool[] coins) => [.. y.Zip(coins, (outcome, treated) => treated ? outcome / 0.25 : -outcome / 0.75)];
        double[] cells = Cells(on);
        double[] Figures(double[] part) => [part.Average(), Math.Sqrt(part.Sum(cell => cell * cell)) / part.Length];
        Near.Equal(
            [.. Figures(cells), .. Figures(cells[3..]), .. Figures([cells[1], cells[4]])],
            new[] { found.Att, found.ByUnit[1].Effect, found.ByPeriod[1].Effect }.SelectMany(
                effect => new[] { effect.Value, effect.StandardError.Value }),
            1e-12);
        Near.Equal(
            Logs.Flips(6).Where(coins => Math.Abs(Cells(coins).Average()) >= cells.Average() - 1e-12)
                .Sum(coins => coins.Aggregate(1.0, (chance, treated) => chance * (treated ? 0.25 : 0.75))),
            (double)found.Details["randomizationPValue"]);
    }

    [Fact]
    public void The_randomisation_test_holds_its_size() => Logs.AssertRate(0.05, [.. Enumerable.Range(0, 500).Select(seed =>
        new DynamicEffects { Lag = 1, Probability = 0.4 }
            .Fit(Run(seed, 5, 0), new() { Method = InferenceMethod.Permutation, Replications = 59, Seed = seed, Threads = 1 })
            .Att.PValue <= 0.05)]);

    [Fact]
    public void Intervals_cover_where_overlapping_windows_make_the_published_bound_too_small()
    {
        Estimate[] fits = [.. Enumerable.Range(0, 300).Select(seed =>
            new DynamicEffects { Lag = 2, Duration = 3, Probability = 0.4 }.Fit(
                Run(seed, 30, 0.2), new() { Replications = 2, Threads = 1 }))];
        Logs.AssertRate(0.95, [.. fits.Select(fit => fit.Att.Covers(0.4))], mayBeHigher: true);
        Assert.InRange(
            fits.Average(fit => Math.Abs(fit.Att.Value - 0.4) < 1.96 * (double)fit.Details["publishedStandardError"] ? 1.0 : 0), 0, 0.9);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(4, 1, "dependent-coins")]
    [InlineData(1, 5, "shared-coins")]
    public void A_coin_that_serves_several_periods_or_units_is_warned_of(int periods, int units, params string[] codes)
    {
        var chance = new Chance(1);
        bool[] coins = [.. Enumerable.Range(0, 800).Select(_ => chance.Uniform() < 0.5)];
        Panel log = Logs.Of(10, 80, (i, t) => coins[(i / units * 80) + (t / periods)], (_, _) => chance.Gauss());
        Assert.Equal(
            codes,
            new DynamicEffects { Probability = 0.5 }.Fit(log, InferenceOptions.None).Notes.Select(note => note.Code)
                .Where(code => code is "dependent-coins" or "shared-coins"));
    }

    [Theory]
    [InlineData(200, 1, 0.5)]
    [InlineData(2, 100, 0.01)]
    [InlineData(10, 20, 0.9)]
    public void Separate_coins_raise_no_alarm(int units, int periods, double probability)
    {
        var chance = new Chance(1);
        double[] chances = [.. Enumerable.Repeat(probability, units * periods)];
        Assert.DoesNotContain(
            Enumerable.Range(0, 2000).Select(_ => new CoinDependence([.. chances.Select(p => chance.Uniform() < p)], chances, periods)),
            coins => coins.OverTime() || coins.AcrossUnits());
    }

    /// <summary>Units with levels of their own, and an effect that lasts two periods.</summary>
    private static Panel Run(int seed, int units, double effect)
    {
        var noise = Logs.Noise(seed);
        bool[][] on = [.. Enumerable.Range(0, units * 15).Select(_ => noise.RandomSource.NextDouble() < 0.4).ToArray().Chunk(15)];
        return Logs.Of(units, 15, (i, t) => on[i][t], (i, t) =>
            1 + Math.Sin(i) + (0.3 * noise.Sample()) + (on[i][t] ? effect : 0) + (t > 0 && on[i][t - 1] ? effect : 0));
    }
}
