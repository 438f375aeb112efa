using Ceteris.DifferenceInDifferences;
using Ceteris.Reporting;
using Ceteris.Results;
using Ceteris.SyntheticControls;
using MathNet.Numerics.Distributions;

namespace Ceteris.Tests.Inference;

/// <summary>The calibrated interval, against the recipe in the manual and on panels that defeat the published ones.</summary>
public class CalibratedTests
{
    private const int Panels = 200;

    private static readonly InferenceOptions Calibrated = new() { Method = InferenceMethod.Calibrated, Replications = 60 };

    [Theory]
    [InlineData(0.3)]
    [InlineData(1)]
    [InlineData(8)]
    public void One_treated_unit_follows_the_recipe_in_the_manual(double size)
    {
        const int Controls = 20, Before = 12, After = 3;
        const double Allowance = 8.0 / (Before - 1), Fit = 0.3 * 1.7 / (1 + Allowance);
        Row[] rows =
        [
            .. Rows.Make(Controls, Before + After, [Before], correlation: 0.6)
                .Select(row => row with { Outcome = row.Outcome * (row.I == Controls ? size : 1 + (row.I / 10.0)) }),
        ];
        double[][] y = rows.ToMatrix();
        double[] Gaps(int unit, IEnumerable<int> others) => [.. y[unit].Select((value, t) => value - others.Average(other => y[other][t]))];
        int[] controls = [.. Enumerable.Range(0, Controls)], lags = [1, 2, 3];

        double Change(int unit, int lag) => Gaps(unit, controls) is var own
            ? Enumerable.Range(lag, Before - lag).Average(t => Math.Pow(own[t] - own[t - lag], 2))
            : 0;
        double[] usual = [.. lags.Select(lag => controls.Average(unit => Change(unit, lag)))];
        double Relative(int unit) => lags.Average(lag => Change(unit, lag) / usual[lag - 1]);
        double typical = Math.Pow(controls.Average(unit => Math.Sqrt(Relative(unit))), 2);

        (double Error, double Noise, double Misfit) Set(int unit)
        {
            double[] gaps = Gaps(unit, controls.Except([unit]));
            double level = gaps[..Before].Average();
            double[] weights = [.. Enumerable.Range(0, Before - After + 1).Select(back => Math.Pow(0.5, back * 3.0 / Before))];
            double Span(int back) => gaps[(Before - After - back)..(Before - back)].Average() - level;
            double squares = weights.Select((weight, back) => weight * Span(back) * Span(back)).Sum();
            return (gaps[Before..].Average() - level, (Relative(unit) / typical) + Allowance, squares / weights.Sum());
        }

        var (placebos, treated) = (controls.Select(Set).ToArray(), Set(Controls));
        (double noise, double misfit) = (placebos.Average(set => set.Noise), placebos.Average(set => set.Misfit));
        double Scale((double Error, double Noise, double Misfit) set) => ((1 - Fit) * set.Noise / noise) + (Fit * set.Misfit / misfit);
        double[] scaled = [.. placebos.Select(set => set.Error * set.Error / Scale(set))];
        double least = treated.Misfit * Math.Min(1, placebos.Average(set => set.Error * set.Error) / misfit);
        double beyond = (1 - Fit) * Math.Max(0, treated.Noise - placebos.Max(set => set.Noise)) * ((1 / (noise - Allowance)) - (1 / noise));
        double error = Math.Sqrt(Math.Max(scaled.Average() * (Scale(treated) + beyond), least));
        double kurtosis = Math.Max(3, scaled.Average(square => square * square) / Math.Pow(scaled.Average(), 2));
        double usualFreedom = Math.Clamp(2 * Controls / (kurtosis - 1), 4, Controls - 1);
        double ownFreedom = (Before - 1) / (error > Math.Sqrt(least) ? lags.Average() : After);
        double outside = Math.Max(0, 1 - (scaled.Average() * placebos.Max(Scale) / (error * error)));
        var student = new StudentT(0, 1, 1 / (((1 - outside) / usualFreedom) + (outside / Math.Min(usualFreedom, ownFreedom))));

        Effect found = new SimpleDid().Fit(rows.ToPanel()).Att;
        Near.Equal(error, found.StandardError);
        Near.Equal(0.975, student.CumulativeDistribution((found.Upper.Value - treated.Error) / error));
        Near.Equal(2 * student.CumulativeDistribution(-Math.Abs(treated.Error) / error), found.PValue);
    }

    [Fact]
    public void A_report_names_no_placebos_where_there_were_none()
    {
        // Twenty controls cannot stand in for forty treated units.
        Estimate found = new SimpleDid().Fit(
            Rows.Make(20, 6, Rows.Repeat(40, 4)).ToPanel(), new() { Method = InferenceMethod.Calibrated, Replications = 20 });
        Assert.Contains("comes from the spread between units", found.ToHtml());
    }

    [Fact]
    public void Without_placebos_a_difference_of_two_equal_groups_has_Students_interval()
    {
        // Four changes on each side: Welch's variance, with six degrees of freedom if the sides are equally noisy.
        List<Row> rows = Rows.Make(4, 2, Rows.Repeat(4, 1));
        double[] changes = [.. rows.ToMatrix().Select(unit => unit[1] - unit[0])];
        double error = Math.Sqrt(changes.Chunk(4).Sum(side => MathNet.Numerics.Statistics.Statistics.Variance(side) / 4));
        Effect found = new CallawaySantAnna().Fit(rows.ToPanel()).Att;
        Near.Equal(error, found.StandardError);
        Near.Equal(StudentT.InvCDF(0, 1, 6, 0.975) * error, found.Upper - found.Value);
    }

    [Theory]
    [InlineData(0.8)]
    [InlineData(0.95)]
    public void Every_figure_has_an_interval_that_agrees_with_its_p_value(double level)
    {
        Row[] rows = [.. Rows.Make(40, 10, [5, 5, 5, 5, 7, 7]).Select(row => row with { Outcome = row.Outcome - (row.Treated ? 1.3 : 0) })];
        Panel panel = rows.Select(row => row with { Group = $"c{row.I / 2}" }).ToPanel(new() { Weights = "weight", Cluster = "group" });
        Estimate found = new SyntheticDid().Fit(panel, Calibrated with { Level = level });
        Effect[] effects =
        [
            found.Att, .. found.EventStudy.Select(point => point.Effect), .. found.Cohorts.Select(cohort => cohort.Att),
            .. found.ByUnit.Select(unit => unit.Effect),
        ];
        Assert.All(effects, effect => Assert.Equal(effect.PValue.Value < 1 - level, effect.Lower > 0 || effect.Upper < 0));
        Assert.Equal(2, effects.Select(effect => effect.PValue < 1 - level).Distinct().Count());
        Assert.All(found.EventStudy, point => Assert.True(point.BandLower <= point.Effect.Lower && point.BandUpper >= point.Effect.Upper));
    }

    [Fact]
    public void The_largest_market_is_seldom_found_to_have_an_effect_that_it_lacks()
    {
        static Panel Markets(int seed)
        {
            var normal = new Normal(new Random(seed));
            double[] sizes = [.. normal.Samples().Take(25).Select(Math.Exp).Order()], common = new double[60];
            for (int t = 1; t < common.Length; t++)
            {
                common[t] = common[t - 1] + (0.02 * normal.Sample());
            }

            double Sales(int i, int t) =>
                sizes[i] * (1 + common[t] + (0.1 * Math.Sin(2 * Math.PI * t / 7))) * (1 + (0.05 * normal.Sample()));
            return Enumerable.Range(0, 25 * 60).Select(k => new Row(k / 60, k % 60, Sales(k / 60, k % 60), k >= (25 * 60) - 10)).ToPanel();
        }

        Assert.InRange(Misses(new SyntheticDid(), Markets, InferenceMethod.Auto, truth: 0), 0, 0.1);
        Assert.InRange(Misses(new SyntheticDid(), Markets, InferenceMethod.Placebo, truth: 0), 0.4, 1);
    }

    [Theory]
    [InlineData(2005)]
    [InlineData(2006)]
    [InlineData(2007)]
    [InlineData(2008)]
    [InlineData(2009)]
    [InlineData(2010)]
    public void A_made_up_law_in_the_largest_state_is_not_found(int start)
    {
        string path = Reference.Data("castle.csv");
        var columns = new PanelColumns { Unit = "state", Time = "year", Outcome = "homicide_c", Treatment = Treatment.Column("post") };
        Panel laws = PanelFile.Read(path, columns);
        Panel panel = PanelFile.Read(path, columns with { Treatment = Treatment.Units(["California"], $"{start}") })
            .Where(unit: unit => laws.FirstTreated[unit] == Panel.Never);
        Assert.InRange(new SyntheticDid().Fit(panel).Att.PValue.Value, 0.05, 1);
        Assert.InRange(new SyntheticDid().Fit(panel, new() { Method = InferenceMethod.Placebo }).Att.PValue.Value, 0, 0.001);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_short_past_that_was_calm_by_luck_is_not_believed(int before)
    {
        // All units are equally noisy, and the two that moved least before treatment are treated.
        Panel Lucky(int seed)
        {
            List<Row> rows = Rows.Make(40, before + 2, [], seed, loading: 0, correlation: 0.8);
            double[][] y = rows.ToMatrix();
            double Move(int i, int t) => y[i][t] - y[i][t - 1] - y.Average(other => other[t] - other[t - 1]);
            int[] calm = [.. Enumerable.Range(0, 40).OrderBy(i => Enumerable.Range(1, before - 1).Sum(t => Math.Abs(Move(i, t)))).Take(2)];
            return rows.Select(row => row with { Treated = calm.Contains(row.I) && row.T >= before }).ToPanel();
        }

        Assert.InRange(Misses(new SimpleDid(), Lucky, InferenceMethod.Auto, truth: 0), 0, 0.12);
    }

    [Fact]
    public void One_unit_with_most_of_the_weight_does_not_break_it()
    {
        static Panel Weighted(int seed) => Rows.Make(28, 8, Rows.Repeat(12, 5), seed, loading: 0, correlation: 0.5)
            .Select(row => row with { Weight = row.I == 39 ? 16.5 : 1 }).ToPanel(new() { Weights = "weight" });
        Assert.InRange(Misses(new ImputationDid(), Weighted, InferenceMethod.Auto, Rows.Effect), 0.01, 0.1);
        Assert.InRange(Misses(new ImputationDid(), Weighted, InferenceMethod.Analytic, Rows.Effect), 0.15, 1);
        bool Warns(int seed) => new ImputationDid().Fit(Weighted(seed), Calibrated).Notes.Any(note => note.Code == "pre-trends");
        Assert.InRange(Enumerable.Range(1, 100).Count(Warns), 0, 10);
    }

    [Fact]
    public void Bands_cover_in_a_small_roll_out_of_noisy_units()
    {
        int covered = Enumerable.Range(1, Panels).Count(seed => new SyntheticDid().Fit(
                Rows.Make(40, 16, [10, 12, 12], seed, loading: 0.3)
                    .Select(row => row.I >= 40 ? row with { Outcome = row.Outcome + row.Z } : row).ToPanel(),
                Calibrated with { Seed = seed, Threads = 1 })
            .EventStudy.All(point => (point.EventTime < 0 ? 0 : Rows.Effect) is var truth
                && point.BandLower <= truth && truth <= point.BandUpper));

        // Two Monte Carlo errors are 3 points.
        Assert.InRange((double)covered / Panels, 0.92, 1);
    }

    private static double Misses(Estimator method, Func<int, Panel> simulate, InferenceMethod se, double truth) =>
        Enumerable.Range(1, Panels)
            .Select(seed => method.Fit(simulate(seed), Calibrated with { Method = se, Seed = seed, Threads = 1 }).Att)
            .Average(effect => effect.Lower <= truth && truth <= effect.Upper ? 0 : 1);
}
