using System.Text.Json.Nodes;
using Ceteris.FactorModels;
using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Tests.FactorModels;

/// <summary>Tuning, refits, reports and refusals of the factor models.</summary>
public class FactorBehaviourTests
{
    private static readonly List<Row> Staggered = Rows.Make(24, 14, Rows.Repeat(3, 9, 11), loading: 2);

    [Fact]
    public void Cross_validation_finds_the_two_factors_of_xus_design_most_of_the_time()
    {
        Estimate[] fits =
        [
            .. Enumerable.Range(1, 40).Select(
                seed => new InteractiveEffectsPanel { Seed = seed }.Generate(TestContext.Current.CancellationToken))
                .Select(panel => Fit(new GeneralizedSyntheticControl(), panel, InferenceOptions.None)),
        ];
        Assert.InRange(fits.Count(fit => (int)fit.Details["factors"] == 2), 28, 40);

        // The effects average 5.5, and one estimate has a standard deviation of about 0.3.
        Assert.Equal(5.5, fits.Average(fit => fit.Att.Value), 0.15);

        // The covariates move with the factors, so a fit that lacks one is biased for their coefficients.
        Assert.Equal(3, fits.Where(fit => (int)fit.Details["factors"] >= 2).Average(fit => fit.Coefficients[1].Effect.Value), 0.02);
    }

    [Fact]
    public void By_default_trop_finds_all_of_an_effect_that_grows()
    {
        // The effect rises from 2 to 16, with a mean of 9. Noise of 0.6 on eight cells leaves an error of about 0.4.
        IEnumerable<Row> rows =
            Rows.Make(24, 20, [12]).Select(row => row with { Outcome = row.Outcome + (row.Treated ? 2 * (row.T - 12) : 0) });
        Assert.Equal(9, rows.Estimate("trop", "--se", "none").Att, 1.0);
    }

    [Fact]
    public void A_capped_rank_names_the_period_and_its_controls() =>
        Assert.Contains("period 2000 has only 5 controls", Rows.Make(5, 14, [10]).Estimate("gsc", "--se", "none").Messages);

    [Fact]
    public void Parametric_intervals_cover_with_gaps_and_serially_correlated_errors()
    {
        bool Covers(int seed)
        {
            Panel panel = Rows.Make(30, 16, Rows.Repeat(4, 12), seed, loading: 2, correlation: 0.9)
                .Where(row => ((7 * row.I) + row.T + seed) % 11 != 0).ToPanel();
            var inference = new InferenceOptions { Method = InferenceMethod.Parametric, Replications = 79, Level = 0.9, Seed = seed };
            Effect att = Fit(new GeneralizedSyntheticControl { Factors = 1 }, panel, inference).Att;
            return att.Lower <= Rows.Effect && Rows.Effect <= att.Upper;
        }

        // Of 200 panels, 90% is 180 with a standard deviation of 4.2.
        Assert.InRange(Enumerable.Range(1, 200).Count(Covers), 172, 192);
    }

    [Fact]
    public void With_gaps_the_parametric_error_is_students_for_the_controls_that_show_it()
    {
        List<Row> rows = Rows.Make(10, 30, [25], loading: 0, correlation: 0.93);
        double Variance(IEnumerable<Row> data) => Math.Pow(
            Fit(new GeneralizedSyntheticControl { Factors = 0 },
                data.ToPanel(), new() { Method = InferenceMethod.Parametric, Replications = 8000 })
                .Att.StandardError.Value,
            2);

        // Student's t with 9 degrees of freedom, on the unbiased variance, has 10 / 7 of the variance. The controls' own
        // tenth is not scaled, and the draws leave an error of about 4%.
        Assert.Equal((0.92 * 10 / 7) + 0.08, Variance(rows.Where(row => (row.I, row.T) != (3, 12))) / Variance(rows), 0.12);
    }

    [Theory]
    [InlineData("gsc")]
    [InlineData("ife")]
    [InlineData("ife-regression")]
    [InlineData("mc")]
    public void A_refit_in_place_equals_a_fit_to_the_drawn_panel(string name)
    {
        Estimator estimator = name switch
        {
            "gsc" => new GeneralizedSyntheticControl { Factors = 1 },
            "ife" => new InteractiveFixedEffects { Factors = 1 },
            "mc" => new MatrixCompletion { Lambda = 0.05 },
            _ => new InteractiveRegression { Factors = 1 },
        };
        Panel panel = Staggered.ToPanel(new PanelColumns { Weights = "weight" });
        var context = new FitContext(InferenceOptions.None);
        FittedModel model = estimator.Model(panel, context);
        Aggregator aggregator = estimator.Aggregate(model);
        var draw = new Draw(panel.UnitCount);
        (draw.Counts[0], draw.Counts[1], draw.Counts[24], draw.Counts[28], draw.TreatedAs[5]) = (3, 0, 2, 0, 28);

        (EffectTable table, double[] found) = (new EffectTable(model.Layout), new double[aggregator.Count]);
        Assert.True(model.CreateRefitter(context).Refit(draw, table));
        aggregator.Aggregate(table, found);
        Near.Equal(Fit(estimator, draw.ToPanel(panel, out _), InferenceOptions.None).Att.Value, found[Aggregator.Att]);
    }

    [Fact]
    public void The_implied_weights_reproduce_the_counterfactual()
    {
        double[][] y = Staggered.ToMatrix();
        foreach (JsonNode cohort in Staggered.Estimate("gsc", "--factors", "2", "--se", "none").Json["cohorts"].AsArray())
        {
            double[] weights = cohort["unitWeights"].Numbers("weight"), path = cohort["path"].Numbers("counterfactual");
            double Synthetic(int t) => weights.Select((weight, j) => weight * y[j][t]).Sum();
            Assert.Equal(1, weights.Sum(), 1e-10);
            Near.Equal(path.Select(value => value - path[0]), path.Select((_, t) => Synthetic(t) - Synthetic(0)));
        }
    }

    [Fact]
    public void Factors_times_loadings_give_back_a_panel_without_noise()
    {
        Row[] rows = [.. Staggered.Select(row => row with { Outcome = (row.I - 11.5) * (row.T - 6.5) })];
        Outcome outcome = rows.Estimate("gsc", "--factors", "3", "--se", "none");
        double[] factor = outcome.Json["details"]["factorPaths"].Numbers("factor1"),
            loadings = outcome.Json["details"]["loadings"].Numbers("factor1");
        Near.Equal(rows.Select(row => row.Outcome), rows.Select(row => loadings[row.I] * factor[row.T]));
        Assert.Equal(1, factor.Average(value => value * value), 1e-10);
        Assert.Superset(new HashSet<string> { "rank-capped", "extrapolation", "few-pre-periods", "few-factor-controls" },
            outcome.NoteCodes.ToHashSet());
    }

    [Fact]
    public void With_no_factor_chosen_the_bootstrap_still_runs()
    {
        JsonNode result = Rows.Make(30, 20, Rows.Repeat(12, 15), loading: 0)
            .Estimate("gsc", "--se", "parametric", "--replications", "50").Json;
        Assert.Equal(0, (int)result["details"]["factors"]);
        Assert.True((double)result["att"]["standardError"] > 0);
    }

    [Theory]
    [InlineData("ife", "factors", 1)]
    [InlineData("ife-regression", "factors", 1)]
    [InlineData("grouped-fe", "groups", 3)]
    public void Holding_out_cells_finds_the_planted_structure(string method, string field, int planted) => Assert.Equal(
        planted,
        (int)Rows.Make(24, 16, Rows.Repeat(6, 12), loading: 0)
            .Select(row => row with { Outcome = row.Outcome + (4 * (row.I % 3) * Math.Sin(row.T)) })
            .Estimate(method, "--se", "none").Json["details"][field]);

    [Fact]
    public void A_rank_beyond_the_controls_is_capped()
    {
        Outcome outcome = Rows.Make(3, 14, [10]).Estimate("gsc", "--factors", "5", "--se", "none");
        Assert.Equal(2, (int)outcome.Json["details"]["factors"]);
        Assert.Contains("rank-capped", outcome.NoteCodes);
    }

    [Fact]
    public void Periods_in_which_everyone_is_treated_are_left_out_with_a_note()
    {
        List<Row> rows = Rows.Make(0, 12, Rows.Repeat(6, 6, 8, 10));
        Outcome all = rows.Estimate("ife", "--factors", "1", "--se", "none");
        Assert.Contains("periods-without-controls", all.NoteCodes);
        Near.Equal(rows.Estimate("ife", "--factors", "1", "--se", "none", "--to", "2009").Att, all.Att);
    }

    [Theory]
    [InlineData("gsc")]
    [InlineData("ife")]
    public void Too_few_untreated_periods_name_the_unit_and_the_way_out(string method)
    {
        List<Row> rows = Rows.Make(20, 12, [8, 2, 8]);
        rows.Estimate(method, "--factors", "2").Refused(1, "u21 has 2", "--min-untreated 3");
        Assert.Contains("short-units-dropped", rows.Estimate(method, "--factors", "2", "--min-untreated", "3", "--se", "none").NoteCodes);
    }

    [Fact]
    public void What_cannot_be_identified_is_refused_by_name()
    {
        Staggered.Estimate("gsc", "--unit-covariates", "x").Refused(1, "'x'", "u0");
        Staggered.Select(row => row with { Z = 1 }).Estimate("gsc", "--unit-covariates", "z").Refused(1, "'z'");
        Staggered.Select(row => row with { Z = row.I * row.T }).Estimate("gsc", "--trend", "1", "--covariates", "x,z").Refused(1, "'z'");
        Staggered.Where(row => row.I % 2 == 0 == row.T < 5).Estimate("mc").Refused(1, "2000 to 2005");
        Staggered.Select(row => row with { Group = $"g{row.I % 3}" })
            .Estimate("gsc", "--cluster", "group", "--se", "parametric").Refused(1, "--cluster");
        Staggered.Estimate("mc", "--carryover-periods", "2").Refused(1, "never switches off");
        Staggered.Estimate("mc", "--placebo-periods", "12").Refused(1, "Hide fewer");
        Staggered.Estimate("mc", "--lambda", "0").Refused(2, "--lambda");
        Rows.Make(20, 14, [8, 8]).Estimate("trop", "--treated-cells", "fit", "--unit-decay", "0", "--time-decay", "20", "--lambda", "1")
            .Refused(1, "--time-decay");
    }

    private static Estimate Fit(Estimator estimator, Panel panel, InferenceOptions options) =>
        estimator.Fit(panel, options, cancellationToken: TestContext.Current.CancellationToken);
}
