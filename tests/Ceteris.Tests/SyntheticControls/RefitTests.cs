using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>Refits start from what other fits found. Each must equal the fit to a panel of its own, which starts from nothing.</summary>
public class RefitTests
{
    public enum Shape { Plain, Twins, Sizes, ShortPast }

    // Enough for the donors to be screened.
    private const int Controls = 150;

    [Theory]
    [InlineData(Shape.Plain, 0.4, 0)]
    [InlineData(Shape.Plain, 0.98, 0)]
    [InlineData(Shape.Plain, 0.4, 0.01)]
    [InlineData(Shape.Twins, 0.4, 0)]
    [InlineData(Shape.Sizes, 0.4, 0)]
    [InlineData(Shape.ShortPast, 0.4, 0)]
    public void Pooled_refits_on_a_staggered_panel(Shape shape, double nu, double lambda) => AssertRefitsAreFits(
        new PooledSyntheticControl { Nu = nu, Lambda = lambda, After = 1 },
        Make(shape, shape == Shape.ShortPast ? [3, 3, 4, 4] : [12, 12, 13, 16, 16]));

    [Theory]
    [InlineData(Shape.Plain, 0.01)]
    [InlineData(Shape.Plain, 0)]
    [InlineData(Shape.Twins, 0.01)]
    [InlineData(Shape.Sizes, 0.01)]
    [InlineData(Shape.ShortPast, 0)]
    public void Penalised_refits(Shape shape, double lambda) => AssertRefitsAreFits(
        new PenalizedSyntheticControl { Lambda = lambda }, Make(shape, Rows.Repeat(5, shape == Shape.ShortPast ? 3 : 14)));

    [Theory]
    [InlineData("pooled-sc", "jackknife")]
    [InlineData("pooled-sc", "placebo")]
    [InlineData("penalized-sc", "placebo")]
    public void Fits_that_threads_share_leave_the_bytes_alone(string method, string inference)
    {
        List<Row> rows = Make(Shape.Plain, Rows.Repeat(12, 14));
        string Run(IEnumerable<Row> ordered, string threads) =>
            ordered.Estimate(method, "--se", inference, "--replications", "60", "--threads", threads).Json["eventStudy"].ToJsonString();
        Assert.Equal(Run(rows, "1"), Run(Enumerable.Reverse(rows), "2"));
    }

    // With more controls than periods, a refit takes both kinds of weight from the products of the periods, where they can be trusted.
    [Theory]
    [InlineData(Shape.Plain)]
    [InlineData(Shape.Twins)]
    [InlineData(Shape.Sizes)]
    [InlineData(Shape.ShortPast)]
    public void Sdid_draws_are_the_slow_fits_to_repeated_rows(Shape shape)
    {
        const int Few = 7, Before = 4;
        double[][] y = Rows.Make(Few, 7, [Before, Before]).ToMatrix();
        y = [.. y.Select((unit, i) => shape switch
        {
            Shape.Twins => [unit[0], unit[2], .. unit[2..]],
            Shape.Sizes => [.. unit.Select(outcome => outcome * (i == 0 ? 1e3 : 1))],
            Shape.ShortPast => [.. unit[..Before], unit[3] + 1, unit[3] + 2, unit[3] + (i < Few ? 3 : 5)],
            _ => unit,
        })];
        Panel panel = Rows.Make(Few, 7, [Before, Before]).Select(row => row with { Outcome = y[row.I][row.T] }).ToPanel();
        FittedModel model = new SyntheticDid().Model(panel, new FitContext(new()));
        (IRefitter refitter, var table) = (model.CreateRefitter(new FitContext(new())), new EffectTable(model.Layout));
        var whole = new SlowBlock("sdid", y[..Few], y[Few..], Before);
        foreach (int[] counts in new int[][] { [2, 1, 0, 1, 1, 2, 1, 1, 2], [0, 1, 2, 1, 1, 1, 2, 0, 1], [1, 1, 1, 1, 1, 1, 1, 3, 1] })
        {
            var draw = new Draw(y.Length);
            Array.ConvertAll(counts, count => (double)count).CopyTo(draw.Counts, 0);
            double[][] Repeated(Range units) => [.. y.Zip(counts, Enumerable.Repeat).Take(units).SelectMany(copies => copies)];
            Assert.True(refitter.Refit(draw, table));
            Near.Equal(new SlowBlock("sdid", Repeated(..Few), Repeated(Few..), Before, penaltiesOf: whole).Gaps, table.Effects);
        }
    }

    private static List<Row> Make(Shape shape, int[] starts)
    {
        List<Row> rows = Rows.Make(Controls, starts[^1] + 3, starts);
        double[][] y = rows.ToMatrix();
        return [.. rows.Select(row => row with
        {
            Outcome = shape switch
            {
                Shape.Twins when row.I < Controls => y[row.I % 100][row.T],
                Shape.Sizes => row.Outcome * Math.Pow(10, row.I % 4),
                _ => row.Outcome,
            },
        })];
    }

    private static void AssertRefitsAreFits(Estimator estimator, List<Row> rows)
    {
        (Panel panel, var context) = (rows.ToPanel(), new FitContext(new()));
        FittedModel model = estimator.Model(panel, context);
        (IRefitter warm, var cold) = (model.CreateRefitter(context), new PanelRefitter(model, drawn => estimator.Model(drawn, context)));
        EffectTable found = new(model.Layout), expected = new(model.Layout);
        foreach (Draw draw in Draws(panel, estimator.Fit(panel, InferenceOptions.None)))
        {
            Assert.True(warm.Refit(draw, found));
            Assert.True(cold.Refit(draw, expected));

            // A placebo with a twin has gaps of zero, so the tolerance is relative to the true effect too.
            Near.Equal([Rows.Effect, .. expected.Effects], [Rows.Effect, .. found.Effects]);
        }
    }

    /// <summary>Each of the heaviest donors and of the treated units left out; placebos; and treated units that become donors.</summary>
    private static IEnumerable<Draw> Draws(Panel panel, Estimate whole)
    {
        IEnumerable<int> heaviest = whole.Cohorts[0].UnitWeights.OrderByDescending(donor => donor.Weight).Take(4)
            .Select(donor => Enumerable.Range(0, panel.UnitCount).Single(unit => panel.UnitName(unit) == donor.Unit));
        foreach (int unit in heaviest.Concat(panel.Treated))
        {
            var draw = new Draw(panel.UnitCount);
            draw.Counts[unit] = 0;
            yield return draw;
        }

        int[] controls = [.. Enumerable.Range(0, panel.UnitCount).Except(panel.Treated)];
        for (int shift = 0; shift < 4; shift++)
        {
            var draw = new Draw(panel.UnitCount);
            foreach ((int k, int unit) in panel.Treated.Index())
            {
                int other = controls[k + (2 * shift)];
                (draw.TreatedAs[other], draw.TreatedAs[unit], draw.Counts[unit]) = (unit, shift < 3 ? unit : other, shift < 3 ? 0 : 1);
            }

            yield return draw;
        }
    }
}
