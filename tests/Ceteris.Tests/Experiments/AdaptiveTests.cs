using Ceteris.Experiments;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Experiments;

public class AdaptiveTests
{
    private const int Units = 60;

    private static readonly AdaptiveDesign Design = new() { Periods = 14, TargetStandardError = 0.24 };

    [Fact]
    public void Intervals_cover_after_adaptive_stopping_and_adapting_beats_the_fixed_schedule()
    {
        AdaptiveStep[] ends = [.. Enumerable.Range(0, 400).Select(seed => Run(Design with { Seed = seed }).Last)];
        Logs.AssertRate(0.95, [.. ends.Select(end => end.Att.Covers(2))]);
        Assert.True(ends.Select(end => end.PeriodsRun).Distinct().Count() >= 3 && ends.Max(end => end.PeriodsRun) < Design.Periods);
        Assert.InRange(ends.Select(end => end.Att.Value - 2).RootMeanSquare(), 0, Design.TargetStandardError);

        double[] benchmark = [.. Enumerable.Range(0, Design.Periods).Select(t => (t + 0.5) / Design.Periods)];
        double gain = ends.Average(
            end => SlowPrecision([.. end.History.Rows.Select(row => (double)row[1])]) / SlowPrecision(benchmark[..end.PeriodsRun]));
        Assert.True(gain > 1.1, $"{gain}");
    }

    [Fact]
    public void The_estimate_uses_all_units_and_its_noise_only_the_inference_group()
    {
        (AdaptiveStep end, Panel log, int[] starts) = Run(Design);
        int[] apart =
            [.. Design.Start(log.Units).Schedule.Rows.Index().Where(row => (string)row.Item[3] == "inference").Select(row => row.Index)];
        (double Slope, double Noise, double Factor) Regress(int[] units)
        {
            Matrix<double> x = SlowRollout.Regressors([.. units.Select(i => starts[i])], end.PeriodsRun, 0);
            Vector<double> y = Vector<double>.Build.Dense(
                x.RowCount, cell => log.Outcomes(units[cell % units.Length])[cell / units.Length]);
            Matrix<double> inverse = x.TransposeThisAndMultiply(x).Inverse();
            Vector<double> slopes = inverse * x.TransposeThisAndMultiply(y);
            return (slopes[0], Math.Pow((y - (x * slopes)).L2Norm(), 2) / (x.RowCount - x.ColumnCount), inverse[0, 0]);
        }

        (double slope, _, double factor) = Regress([.. Enumerable.Range(0, Units)]);
        Near.Equal([slope, Math.Sqrt(Regress(apart).Noise * factor)], [end.Att.Value, end.Att.StandardError.Value], 1e-9);
    }

    [Fact]
    public void No_path_on_a_grid_beats_the_programmes_under_an_uncertain_end()
    {
        Window[] lengths = [new(0, 3, 0.3), new(0, 4, 0.2), new(0, 5, 0.5)];
        double Expected(double[] path) => lengths.Sum(window => window.Weight * SlowPrecision(path[..window.Length]));
        double[] best = RolloutProgram.Solve(5, lengths, [0.05, 0.15], CancellationToken.None).Fractions;
        double[] grid = [.. Enumerable.Range(6, 35).Select(k => k / 40.0)];
        double[] searched = (from a in grid from b in grid from c in grid where a <= b && b <= c select new[] { 0.05, 0.15, a, b, c })
            .MaxBy(Expected);
        Assert.True(Expected(best) >= Expected(searched) - 1e-12);
        Near.Equal(searched, best, 0.025);
    }

    [Fact]
    public void The_same_log_gives_the_same_step_and_another_seed_is_refused()
    {
        (AdaptiveStep end, Panel log, _) = Run(Design);
        Assert.Equal(end.Att, Design.Continue(log).Att);
        DesignException error = Assert.Throws<DesignException>(() => (Design with { Seed = 2 }).Continue(log));
        Assert.Equal(("log-not-from-design", "1"), (error.Code, error.Period));
    }

    [Fact]
    public void Periods_after_the_stop_change_nothing_and_a_missed_target_is_said()
    {
        (AdaptiveStep end, Panel log, int[] starts) = Run(Design);
        AdaptiveStep late = Design.Continue(
            Logs.Of(Units, end.PeriodsRun + 1, (i, t) => t >= starts[i], (i, t) => t < end.PeriodsRun ? log.Outcomes(i)[t] : i));
        Assert.Equal((end.Att, "periods-after-stop"), (late.Att, late.Notes.Single().Code));

        AdaptiveStep missed = Run(Design with { TargetStandardError = 0.01 }).Last;
        Assert.Equal((Design.Periods, "target-not-reached"), (missed.PeriodsRun, missed.Notes.Single().Code));
    }

    [Theory]
    [InlineData(0.9, 200)]
    [InlineData(0.35, 1000)]
    public void Serial_correlation_gets_a_warning(double correlation, int units) =>
        Assert.Contains(Run(Design with { TargetStandardError = 0.01 }, correlation, units).Last.Notes, note =>
            note.Code == "errors-not-independent");

    /// <summary>The paper's precision, -2b'ω - ω'Pω.</summary>
    private static double SlowPrecision(double[] fractions)
    {
        double[] w = [.. fractions.Select(fraction => (2 * fraction) - 1)];
        double mean = w.Average();
        return -w.Select((x, s) => Math.Pow(x - mean, 2) + (2 * x * (w.Length - 1.0 - (2 * s)) / w.Length)).Sum();
    }

    /// <summary>Runs an experiment step by step, with an effect of 2 and noise of variance 1.</summary>
    private static (AdaptiveStep Last, Panel Log, int[] Starts) Run(AdaptiveDesign design, double correlation = 0, int units = Units)
    {
        var normal = Logs.Noise((int)design.Seed);
        double[][] noise = [.. normal.Samples().Take(units * design.Periods).Chunk(design.Periods)];
        foreach ((double[] series, int t) in noise.SelectMany(series => Enumerable.Range(1, design.Periods - 1).Select(t => (series, t))))
        {
            series[t] = (correlation * series[t - 1]) + (Math.Sqrt(1 - (correlation * correlation)) * series[t]);
        }

        int[] starts = [.. Enumerable.Repeat(99, units)];
        (AdaptiveStep step, Panel log) = (design.Start(Logs.Names(units)), null);
        while (!step.Stop)
        {
            starts = [.. step.Schedule.Rows.Select((row, i) => (int)row[2] == 1 ? Math.Min(starts[i], step.PeriodsRun) : 99)];
            log = Logs.Of(
                units, step.PeriodsRun + 1, (i, t) => t >= starts[i], (i, t) => i + Math.Sin(t) + noise[i][t] + (t >= starts[i] ? 2 : 0));
            step = design.Continue(log);
        }

        return (step, log, starts);
    }
}
