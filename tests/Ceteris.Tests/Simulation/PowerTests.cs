using Ceteris.IO;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Simulation;

public class PowerTests
{
    private static readonly List<Row> History = [.. Rows.Make(14, 24, []).Select(row => row with { Outcome = row.Outcome + 5 })];

    private static readonly PowerAnalysis Quick = new()
    {
        Method = new SimpleDid(),
        Inference = new() { Replications = 20 },
        Simulations = 12,
        Durations = [3],
    };

    [Fact]
    public void On_white_noise_the_size_and_the_smallest_effect_are_those_of_theory()
    {
        // With no factor, the covariates and the noise are independent draws with a variance of 0.3² + 0.1² + 0.5².
        PowerAnalysis analysis = Quick with
        {
            TreatedCount = 30,
            Before = 6,
            Simulations = 600,
            Inference = new() { Method = InferenceMethod.Jackknife },
        };
        PowerCurve curve = Run(analysis, Rows.Make(80, 60, [], loading: 0)).Durations[0];
        double error = Math.Sqrt(0.35 * ((1 / 30.0) + (1 / 50.0)) * ((1 / 3.0) + (1 / 6.0)));
        Assert.Equal(0.05, curve.FalsePositiveRate.Value, 3 * curve.FalsePositiveRate.MonteCarloError);
        Assert.Equal((0, curve.FalsePositiveRate), (curve.Points[0].Effect, curve.Points[0].Power));

        // z(0.975) + z(0.8) = 2.80. A quantile of 600 trials on one history is good to about 3%.
        Near.Equal(2.80 * error, curve.SmallestDetectableEffect, 0.1);
        Assert.InRange(curve.Points[^1].Power.Value, 0.95, 1);
    }

    // A constant effect only shifts these intervals, but a percentage also widens the jackknife's.
    [Theory]
    [InlineData(InferenceMethod.Placebo, false)]
    [InlineData(InferenceMethod.Placebo, true)]
    [InlineData(InferenceMethod.Jackknife, false)]
    [InlineData(InferenceMethod.Jackknife, true)]
    public void The_curve_is_that_of_planting_each_effect_and_fitting_in_full(InferenceMethod test, bool percent)
    {
        var inference = new InferenceOptions { Method = test, Replications = 100 };
        double[] effects = percent ? [-6, 0, 5, 9] : [-0.6, 0, 0.5, 0.9];
        PowerAnalysis analysis =
            new() { Inference = inference, TreatedUnits = ["u2", "u5"], Durations = [3], Effects = effects, Percent = percent };
        bool Detects(int start, double effect)
        {
            IEnumerable<Row> rows = History.Where(row => row.T < start + 3).Select(row => row.I is 2 or 5 && row.T >= start
                ? row with { Treated = true, Outcome = percent ? row.Outcome * (1 + (effect / 100)) : row.Outcome + effect }
                : row);
            Effect found = new SyntheticDid().Fit(rows.ToPanel(), inference).Att;
            return (effect >= 0 && found.Lower > 0) || (effect <= 0 && found.Upper < 0);
        }

        // The 66 placebos are all that there are, so no seed enters.
        PowerCurve curve = Run(analysis with { Simulations = 10 }, History).Durations[0];
        double[] expected = [.. effects.Select(effect => Enumerable.Range(12, 10).Count(start => Detects(start, effect)) / 10.0)];
        Assert.Equal(expected, curve.Points.Select(point => point.Power.Value));
        Assert.Contains(expected, power => power is > 0 and < 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_percentage_is_one_of_the_outcome_and_not_of_its_logarithm(int sign)
    {
        // In logarithms, many of which are negative, a change of p percent is the amount ln(1 + p / 100).
        Panel logs = History.Select(row => row with { Outcome = Math.Exp(row.Outcome - 15) }).ToPanel(new() { Log = true });
        PowerCurve Curve(bool percent, params double[] effects) => (Quick with { TreatedCount = 4, Percent = percent, Effects = effects })
            .Run(logs, cancellationToken: TestContext.Current.CancellationToken).Durations[0];
        PowerCurve percentages = Curve(true, sign * 60, sign * 90);
        PowerCurve amounts = Curve(false, Math.Log(1 + (sign * 0.6)), Math.Log(1 + (sign * 0.9)));
        Assert.Equal(amounts.Points.Select(point => point.Power), percentages.Points.Select(point => point.Power));
        Assert.Contains(amounts.Points, point => point.Effect != 0 && point.Power.Value is > 0 and < 1);
        Near.Equal(100 * (Math.Exp(amounts.SmallestDetectableEffect.Value) - 1), percentages.SmallestDetectableEffect);
    }

    [Fact]
    public void Percentages_of_what_may_be_a_logarithm_get_a_warning() => Assert.Contains("add --logged", Shell.Pipe(
        History.ToCsv().Replace("outcome", "lnsales"),
        "power - --outcome lnsales --percent --treated-count 2 --method did --simulations 4 --replications 20".Split(' ')).Messages);

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void The_smallest_detectable_effect_is_where_the_power_reaches_its_target(int sign)
    {
        PowerAnalysis analysis = Quick with { TreatedCount = 2, Simulations = 20, Effects = [sign] };
        double smallest = Run(analysis, History).Durations[0].SmallestDetectableEffect.Value;
        double PowerAt(double effect) =>
            Run(analysis with { Effects = [effect] }, History).Durations[0].Points.Single(point => point.Effect != 0).Power.Value;
        Assert.Equal((sign, 0.75, 0.8), (Math.Sign(smallest), PowerAt(0.999 * smallest), PowerAt(1.001 * smallest)));
    }

    [Fact]
    public void The_search_finds_the_quiet_units_and_keeps_to_its_constraints()
    {
        IEnumerable<Row> rows =
            Rows.Make(14, 48, [], loading: 0).Select(row => row with { Outcome = row.I is 3 or 4 or 7 ? 0.01 * row.X : row.X });
        PowerAnalysis analysis =
            Quick with { Method = new SyntheticDid(), TreatedCount = 2, Search = true, MustTreat = ["u3"], NeverTreat = ["u4"] };
        PowerResult result = Run(analysis, rows);
        Assert.Equal(["u3", "u7"], result.TreatedUnits);
        Assert.Equal((12, true), (result.Search.Tried, result.Search.Exhaustive));
        Assert.All(result.Search.Candidates, set => Assert.True(set.Units.Contains("u3") && !set.Units.Contains("u4")));
        Assert.True(result.Durations[0].Rmse < result.RandomSets[0].Rmse);
    }

    [Fact]
    public void The_winner_is_picked_without_the_held_out_periods_and_measured_on_them()
    {
        // The calibrated interval would learn of the drift from the earlier held-out periods, and widen.
        InferenceOptions placebo = Quick.Inference with { Method = InferenceMethod.Placebo };
        PowerAnalysis analysis = Quick with { TreatedCount = 4, Search = true, Candidates = 25, Inference = placebo };
        PowerResult plain = Run(analysis, History);
        Assert.Equal((25, false, "2016"), (plain.Search.Tried, plain.Search.Exhaustive, plain.Search.HeldOutFrom.Label));

        bool Drifts(Row row) => row.T >= 16 && plain.TreatedUnits.Contains(row.Unit);
        PowerResult drifted = Run(analysis, History.Select(row => row with { Outcome = row.Outcome + (Drifts(row) ? 50 : 0) }));
        Assert.Equal(plain.Search.Candidates.Select(set => set.SelectionRmse), drifted.Search.Candidates.Select(set => set.SelectionRmse));
        Assert.Equal(1, drifted.Durations[0].FalsePositiveRate.Value);
        Assert.Contains(drifted.Notes, note => note.Code == "false-positives");
    }

    [Fact]
    public void Treated_periods_unit_names_and_threads_change_nothing()
    {
        PowerAnalysis analysis = Quick with { TreatedCount = 2 };
        IEnumerable<Row> longer =
            History.Concat(History.Select(row => row with { Time = $"{2024 + row.T}", Treated = row.I == 0, Outcome = 1e6 }));
        PowerResult other = Run(
            analysis with { Inference = Quick.Inference with { Threads = 1 } }, longer.Select(row => row with { Unit = $"n{99 - row.I}" }));
        Assert.Equal(Run(analysis, History).Durations[0].Points.Select(point => point.Power),
            other.Durations[0].Points.Select(point => point.Power));
        Assert.Contains(other.Notes, note => note.Code == "history-ends");
    }

    [Fact]
    public void A_test_that_can_never_reject_has_no_detectable_effect_and_says_so()
    {
        // Among 14 units the least p-value is 1/14.
        var ranks = new InferenceOptions { Method = InferenceMethod.Permutation };
        PowerResult result = Run(
            Quick with { Method = new SyntheticControl(), TreatedUnits = ["u1"], Effects = [100], Inference = ranks }, History);
        Assert.Equal((0, null), (result.Durations[0].Points[^1].Power.Value, result.Durations[0].SmallestDetectableEffect));
        Assert.Contains(result.Notes, note => note.Code == "power-not-reached");
    }

    [Fact]
    public void The_command_writes_every_format_its_tables_its_plots_and_a_report()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome =
            Command($"--treated-count 1 --search --format json --export {folder["t"]} --plots {folder["p"]} --report {folder["r.html"]}");
        Schemas.AssertValid("power", outcome.Output);
        Assert.Equal(Run(Quick with { TreatedCount = 1, Search = true, Durations = [] }, History).ToJson(), outcome.Output);
        string[] Files(string name) => [.. Directory.GetFiles(folder[name]).Select(Path.GetFileNameWithoutExtension).Order()];
        Assert.Equal(["candidates", "curves", "designs", "durations"], Files("t"));
        Assert.Equal(["candidates", "power", "power-random-sets"], Files("p"));
        Assert.Contains("<figure id=\"power\">", File.ReadAllText(folder["r.html"]));
        Assert.StartsWith("set,duration,smallestDetectableEffect,falsePositiveRate", Command("--treated-units u1,u2 --format csv").Output);
    }

    [Theory]
    [InlineData("--percent", 2, "--treated-count N")]
    [InlineData("--treated-units u1 --treated-count 2", 2, "not both")]
    [InlineData("--treated-units u1 --search", 2, "--treated-count")]
    [InlineData("--treated-units u99", 1, "'u99'")]
    [InlineData("--treated-count 2 --candidates 5", 2, "--search")]
    [InlineData("--treated-count 2 --must-treat u1 --never-treat u1", 2, "both name u1")]
    [InlineData("--treated-count 1 --must-treat u1,u2", 2, "2 units")]
    [InlineData("--treated-count 14", 1, "at most 13")]
    [InlineData("--treated-count 2 --durations 13", 1, "24 periods")]
    [InlineData("--treated-count 2 --se none", 2, "--se")]
    [InlineData("--treated-count 1 --se bootstrap", 1, "two treated units")]
    [InlineData("--treated-count 2 --percent --outcome x", 1, "not negative")]
    [InlineData("--treated-count 2 --target-power 80", 2, "0.8")]
    [InlineData("--treated-count 2 --log --percent --effects -100", 2, "above -100")]
    [InlineData("--treated-count 2 --cluster group", 2, "--cluster")]
    public void A_request_that_cannot_be_met_is_refused_with_its_cause(string options, int code, string words) =>
        Command(options).Refused(code, words);

    private static PowerResult Run(PowerAnalysis analysis, IEnumerable<Row> rows) =>
        analysis.Run(rows.ToPanel(), cancellationToken: TestContext.Current.CancellationToken);

    private static Outcome Command(string options) =>
        Shell.Pipe(
            History.ToCsv(), ["power", "-", "--method", "did", "--simulations", "12", "--replications", "20", .. options.Split(' ')]);
}
