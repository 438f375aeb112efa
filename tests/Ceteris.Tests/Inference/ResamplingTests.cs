using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;
using Ceteris.SyntheticControls;
using Ceteris.Tests.SyntheticControls;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Inference;

/// <summary>Algorithms 2 to 4 and the analytic errors, against <see cref="SlowBlock"/> refitted on copies of the data.</summary>
public class ResamplingTests
{
    private const int Controls = 8, Before = 5;

    private static readonly List<Row> Sample = Rows.Make(Controls, periods: 8, Rows.Repeat(2, Before));
    private static readonly double[][] Y = Sample.ToMatrix();
    private static readonly SlowBlock Whole = new("sdid", Y[..Controls], Y[Controls..], Before);

    [Fact]
    public void Few_placebo_assignments_are_each_used_once()
    {
        double[] placebos =
        [
            .. from a in Enumerable.Range(0, Controls)
               from b in Enumerable.Range(0, a)
               select new SlowBlock(
                   "sdid", [.. Y[..Controls].Where((_, j) => j != a && j != b)], [Y[a], Y[b]], Before, penaltiesOf: Whole).Att,
        ];
        Estimate result = Fit(Sample, InferenceMethod.Placebo);
        Near.Equal(placebos.Order(), result.Inference.Draws.Order());
        Near.Equal(placebos.PopulationStandardDeviation(), result.Att.StandardError);
        Near.Equal(Whole.Att + (1.959963985 * placebos.PopulationStandardDeviation()), result.Att.Upper);
    }

    [Fact]
    public void Placebos_for_cohorts_count_the_order_of_their_players() =>
        Assert.Equal(7 * 15, Fit(Rows.Make(7, 8, [4, 6, 6]), InferenceMethod.Placebo).Inference.Draws.Distinct().Count());

    [Theory]
    [InlineData("sdid")]
    [InlineData("sc-ridge")]
    [InlineData("did")]
    public void A_bootstrap_draw_is_the_fit_to_repeated_rows(string method)
    {
        FittedModel model = BlockDesignTests.Named(method).Model(Sample.ToPanel(), new FitContext(new()));
        var draw = new Draw(10);
        new double[] { 2, 0, 1, 1, 0, 1, 1, 1, 1, 2 }.CopyTo(draw.Counts, 0);
        var table = new EffectTable(model.Layout);
        Assert.True(model.CreateRefitter(new FitContext(new())).Refit(draw, table));

        var whole = new SlowBlock(method, Y[..Controls], Y[Controls..], Before);
        Near.Equal(new SlowBlock(
            method, [Y[0], Y[0], Y[2], Y[3], .. Y[5..8]], [Y[8], Y[9], Y[9]], Before, penaltiesOf: whole).Gaps, table.Effects);
    }

    [Fact]
    public void The_jackknife_holds_the_weights_and_rescales_them()
    {
        double[] own = [.. Y.Select(Whole.EffectOn)];
        double[] leftOut =
        [
            .. Y.Select((_, i) => i < Controls ? Whole.Att + (Whole.Omega[i] * own[i] / (1 - Whole.Omega[i])) : own[17 - i]),
        ];
        Near.Equal(Math.Sqrt(9 * leftOut.PopulationVariance()), Fit(Sample, InferenceMethod.Jackknife).Att.StandardError);
    }

    [Fact]
    public void The_clustered_jackknife_of_did_is_its_refit_without_each_cluster()
    {
        Row[] rows = [.. Rows.Make(9, 8, Rows.Repeat(3, 4, 6)).Select(row => row with { Group = $"c{row.I * row.I % 7}" })];
        var columns = new PanelColumns { Cluster = "group", Weights = "weight" };
        double[] leftOut = [.. rows.Select(row => row.Group).Distinct()
            .Select(
                cluster => new SimpleDid().Fit(rows.Where(row => row.Group != cluster).ToPanel(columns), InferenceOptions.None).Att.Value)];
        Estimate result = new SimpleDid().Fit(rows.ToPanel(columns), new InferenceOptions { Method = InferenceMethod.Jackknife });
        Near.Equal(Math.Sqrt((leftOut.Length - 1) * leftOut.PopulationVariance()), result.Att.StandardError);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("group")]
    public void Analytic_errors_add_each_units_influences_over_cohorts(string subgroup)
    {
        List<Row> rows = Rows.Make(Controls, 9, [5, 5, 5, 7, 7]);
        double[][] y = rows.ToMatrix();
        var influences = new double[y.Length];
        foreach ((int start, int first, int count, double share) in new[] { (5, 8, 3, 12.0 / 16), (7, 11, 2, 4.0 / 16) })
        {
            var block = new SlowBlock("sdid", y[..Controls], y[first..(first + count)], start);
            for (int i = 0; i < y.Length; i++)
            {
                influences[i] += share * (i < Controls ? -block.Omega[i] * block.EffectOn(y[i])
                    : i >= first && i < first + count ? (block.EffectOn(y[i]) - block.Att) / count : 0);
            }
        }

        Estimate result = new SyntheticDid { SubgroupWeights = SubgroupWeights.Common }
            .Fit(rows.ToPanel(new() { Subgroup = subgroup }), new() { Method = InferenceMethod.Analytic });
        Near.Equal(Math.Sqrt(influences.Sum(value => value * value)), result.Att.StandardError);
    }

    [Fact]
    public void Draws_take_whole_clusters_of_any_size()
    {
        Panel panel = Rows.Make(20, 6, [4, 4, 4]).Select(row => row with { Group = $"c{(int)Math.Sqrt(row.I + 5)}" })
            .ToPanel(new() { Cluster = "group" });
        var draw = new Draw(panel.UnitCount);
        IDrawScheme[] schemes =
            [new BootstrapScheme(panel.Clusters, 3), new PlaceboScheme(new PlaceboPool(panel, panel.Treated), 3, new SyntheticDid())];
        foreach (IDrawScheme scheme in schemes)
        {
            scheme.Fill(1, new RandomStream(1, "test"), draw);
            Assert.All(
                Enumerable.Range(0, panel.UnitCount).GroupBy(unit => (int)Math.Sqrt(unit + 5)),
                cluster => Assert.Single(cluster.Select(unit => (draw.Counts[unit], draw.TreatedAs[unit] == unit)).Distinct()));
        }

        Near.Equal(3, draw.Shares.Where((_, unit) => draw.TreatedAs[unit] != unit).Sum());
    }

    [Fact]
    public void A_percentile_interval_lies_between_order_statistics()
    {
        Estimate result = new SimpleDid().Fit(
            Rows.Make(20, 8, Rows.Repeat(8, 5)).ToPanel(),
            new() { Method = InferenceMethod.Bootstrap, Interval = IntervalMethod.Percentile, Replications = 199, Level = 0.9 });
        double[] draws = [.. result.Inference.Draws.Order()];
        double p = 2.0 * (1 + draws.Count(draw => draw <= 0)) / 200;
        Assert.Equal((draws[9], draws[189], p), (result.Att.Lower.Value, result.Att.Upper.Value, result.Att.PValue.Value));
    }

    [Fact]
    public void A_percentile_interval_that_too_few_draws_cannot_reach_is_left_out_with_a_note()
    {
        Outcome outcome = Sample.Estimate("sdid", "--interval", "percentile");
        Assert.Null(outcome.Json["att"]["lower"]);
        Assert.Contains("level-unreachable", outcome.NoteCodes);
    }

    [Fact]
    public void Degenerate_draws_are_drawn_again_and_counted()
    {
        Estimate result = Fit(Rows.Make(3, 8, Rows.Repeat(30, 5)), InferenceMethod.Bootstrap);
        string note = result.Notes.Single(note => note.Code == "degenerate-draws").Message;

        // A draw has no control with probability (30/33)^33 = 0.043, so about 22 ± 5 of 500 are drawn again.
        Assert.InRange(int.Parse(note.Split(' ')[0], System.Globalization.CultureInfo.InvariantCulture), 8, 40);
        Assert.Equal(500, result.Inference.Draws.Count);
    }

    [Fact]
    public void The_jackknife_is_refused_for_synthetic_control_with_the_reason() =>
        Sample.Estimate("sc", "--se", "jackknife").Refused(1, "weights fixed", "placebo");

    [Fact]
    public void Analytic_errors_name_a_cohort_of_one() =>
        Rows.Make(9, 8, [4, 4, 6]).Estimate("sdid", "--se", "analytic").Refused(1, "2006");

    [Theory]
    [InlineData(InferenceMethod.Bootstrap)]
    [InlineData(InferenceMethod.Jackknife)]
    public void A_cohort_of_one_keeps_its_own_noise(InferenceMethod method)
    {
        // Without the factor a cell's noise has a variance of 0.35, so one cell against the mean of seven has 0.35 × 8/7.
        List<Row> rows = Rows.Make(400, 8, [4, 4, 4, 4, 4, 7], loading: 0);
        Estimate result = new SimpleDid().Fit(rows.ToPanel(), new() { Method = method, Replications = 50 });
        Near.Equal(Math.Sqrt(0.4), result.Cohorts[1].Att.StandardError, 0.1);
        Near.Equal(Math.Sqrt(0.4), result.ByUnit[^1].Effect.StandardError, 0.1);
    }

    [Fact]
    public void A_cohort_of_two_that_agree_is_as_noisy_as_two_controls()
    {
        List<Row> rows = Rows.Make(400, 8, [4, 4, 4, 4, 4, 7], loading: 0);
        rows.AddRange(rows[^8..].Select(row => row with { Unit = "twin" }));
        Estimate result = new SimpleDid().Fit(rows.ToPanel(), new() { Method = InferenceMethod.Bootstrap, Replications = 50 });
        Near.Equal(Math.Sqrt(0.4 / 2), result.Cohorts[1].Att.StandardError, 0.1);
        Assert.Contains(result.Notes, note => note.Code == "few-unit-figures");
    }

    [Fact]
    public void A_refit_allocates_nothing()
    {
        Panel panel = Rows.Make(150, 20, Rows.Repeat(10, 12, 15)).ToPanel();
        FittedModel model = new SyntheticDid().Model(panel, new FitContext(new()));
        IRefitter refitter = model.CreateRefitter(new FitContext(new()));
        (var scheme, var draw, var table) =
            (new BootstrapScheme(panel.Clusters, 20), new Draw(panel.UnitCount), new EffectTable(model.Layout));
        var random = new RandomStream(1, "test");
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int index = 0; index < scheme.Count; index++)
            {
                random.Restart(index);
                scheme.Fill(index, random, draw);
                refitter.Refit(draw, table);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.True(Allocated() > 0);
        Assert.Equal(0, Allocated());
    }

    [Fact]
    public void Progress_is_reported_and_cancelling_stops_the_run()
    {
        using var source = new CancellationTokenSource();
        var options = new InferenceOptions { Method = InferenceMethod.Bootstrap, Replications = 1000, Threads = 1 };
        var progress = new Canceller(source);
        Assert.Throws<OperationCanceledException>(() => new SyntheticDid().Fit(Sample.ToPanel(), options, progress, source.Token));
        Assert.Equal(("bootstrap", 1, 1000), (progress.Last.Stage, progress.Last.Done, progress.Last.Total));
    }

    private static Estimate Fit(IEnumerable<Row> rows, InferenceMethod method) =>
        new SyntheticDid().Fit(rows.ToPanel(), new() { Method = method });

    private sealed class Canceller(CancellationTokenSource source) : IProgress<FitProgress>
    {
        public FitProgress Last { get; private set; }

        public void Report(FitProgress value)
        {
            Last = value;
            source.Cancel();
        }
    }
}
