using System.Text.Json.Nodes;
using Ceteris.Quantiles;
using Ceteris.Reporting;
using Ceteris.Results;
using Ceteris.SyntheticControls;
using MathNet.Numerics.Distributions;

namespace Ceteris.Tests.Quantiles;

public class QuantileDidTests
{
    [Fact]
    public void Changes_in_changes_follows_a_nonlinear_trend_that_biases_did()
    {
        // Without noise in the ranks, the treated are the upper half of the controls, and outcomes are squared over time.
        Row[] rows = [.. Enumerable.Range(0, 300).SelectMany(i =>
        {
            double level = 1 + ((i < 200 ? i : i - 100) / 50.0);
            return new Row[] { new(i, 0, level, false), new(i, 1, (level * level) + (i < 200 ? 0 : 1), i >= 200) };
        })];
        Assert.True(rows.Estimate("did", "--se", "none").Att > 5);
        Outcome outcome = rows.Estimate("cic", "--se", "none");
        Near.Equal(Enumerable.Repeat(1.0, 10), [outcome.Att, .. outcome.Json["details"]["quantileEffects"].Numbers("estimate")], 1e-12);
    }

    [Theory]
    [InlineData("cic")]
    [InlineData("qdid")]
    [InlineData("deconvolution")]
    public void Cross_sections_give_the_estimates_of_the_same_rows_as_a_panel(string method)
    {
        List<Row> rows = Rows.Make(40, 4, Rows.Repeat(15, 2, 3));
        string csv = rows.Select(row => row with { Group = row.I < 40 ? "" : row.I < 55 ? "2002" : "2003" }).ToCsv();
        Outcome apart = Shell.Pipe(
            csv, "estimate", method, "-", "--cross-sections", "--first-treated", "group", "--format", "json", "--replications", "20");
        JsonNode panel = rows.Estimate(method, "--se", "none").Json;
        Near.Equal(
            panel["details"]["quantileEffects"].Numbers("estimate"), apart.Json["details"]["quantileEffects"].Numbers("estimate"), 1e-12);
        Assert.Contains("cross-sections", apart.NoteCodes);
        Shell.Pipe(csv, "estimate", method, "-", "--cross-sections").Refused(1, "--first-treated");
        Shell.Pipe(csv, "estimate", "copula", "-", "--cross-sections", "--first-treated", "group").Refused(1, "follows units", "cic");
    }

    [Fact]
    public void A_roll_out_averages_its_cohorts_by_their_treated_cells()
    {
        List<Row> rows = Rows.Make(40, 4, [.. Rows.Repeat(10, 2), .. Rows.Repeat(30, 3)]);
        double[] Effects(IEnumerable<Row> kept) =>
            kept.Estimate("qdid", "--se", "none").Json["details"]["quantileEffects"].Numbers("estimate");
        double[] early = Effects(rows.Where(row => row.I < 50)), late = Effects(rows.Where(row => row.I is < 40 or >= 50));
        Near.Equal(early.Zip(late, (a, b) => ((20 * a) + (30 * b)) / 50), Effects(rows), 1e-12);
    }

    [Fact]
    public void The_copula_of_a_later_period_comes_from_an_earlier_change_of_the_same_length()
    {
        // Outcomes revert to their mean, so a long change depends on the level more than a short one does.
        var chance = new Chance(1);
        Row[] rows = [.. Enumerable.Range(0, 6000).SelectMany(i =>
        {
            double level = chance.Gauss();
            return Enumerable.Range(0, 9).Select(t => new Row(i, t, level = (0.8 * level) + (0.6 * chance.Gauss()), i % 2 == 1 && t >= 5));
        })];
        Outcome Run(params string[] more) => rows.Estimate("copula", ["--se", "none", "--quantiles", "0.1,0.9", .. more]);
        Outcome outcome = Run();

        // There is no effect. Standard errors are about 0.04, and the copula of a single step is off by 0.27 at the last event time.
        Assert.All(outcome.Json["details"]["quantileEffectsByEventTime"].Numbers("estimate"), effect => Assert.Equal(0, effect, 0.13));
        Assert.DoesNotContain("short-history", outcome.NoteCodes);
        Assert.Contains("short-history", Run("--from", "2001").NoteCodes);
    }

    [Fact]
    public void Deconvolution_recovers_normal_quantiles_where_quantile_did_cannot()
    {
        // Variances go from 2 to 2.69 among the controls, and from 5 to 5.69 among the treated. Standard errors reach 0.04.
        Panel panel = Endowments(seed: 1, units: 30_000, growth: 1, shock: 1.3);
        ResultTable table = Table(new Deconvolution().Fit(panel, InferenceOptions.None));
        Assert.All(table.Rows, row => Assert.Equal(Normal.InvCDF(1, Math.Sqrt(5.69), (double)row[0]), (double)row[2], 0.1));
        Assert.True(
            (double)Table(new QuantileDid().Fit(panel, InferenceOptions.None)).Rows[^1][2] > Normal.InvCDF(1, Math.Sqrt(5.69), 0.9) + 0.05);
    }

    [Fact]
    public void Deconvolution_with_an_instrument_removes_the_bias_of_did_and_its_bands_cover()
    {
        const int Runs = 25;
        var method = new Deconvolution { Instrument = "z", Quantiles = [0.25, 0.5, 0.75] };
        (int means, int bands, double total, double did) = (0, 0, 0, 0);
        for (int seed = 0; seed < Runs; seed++)
        {
            Panel panel = Endowments(seed, units: 600, growth: 2, shock: 1);
            Estimate estimate = method.Fit(panel, new InferenceOptions { Replications = 40 });
            means += estimate.Att.Lower < 1 && estimate.Att.Upper > 1 ? 1 : 0;
            bands += Table(estimate).Rows.All(row => (double)row[8] < 1 && (double)row[9] > 1) ? 1 : 0;
            total += estimate.Att.Value / Runs;
            did += new SimpleDid().Fit(panel, InferenceOptions.None).Att.Value / Runs;
        }

        // A true 95% falls below 21 of 25 less than once in a hundred, and the mean has a standard error of 0.06.
        Assert.True(means >= 21 && bands >= 21, $"{means} and {bands} of {Runs}");
        Assert.Equal(1, total, 0.15);
        Assert.Equal(2, did, 0.15);
    }

    [Fact]
    public void Deconvolution_removes_a_trend_that_follows_a_covariate()
    {
        Row[] rows = [.. Rows.Make(60, 2, Rows.Repeat(40, 1)).Select(row => row with { X = (row.I % 7) + (row.I >= 60 ? 3 : 0) })];
        double Att(IEnumerable<Row> data) => data.Estimate("deconvolution", "--covariates", "x", "--se", "none").Att;
        Near.Equal(Att(rows), Att(rows.Select(row => row with { Outcome = row.Outcome + (5 * row.X * row.T) })), 1e-10);
    }

    [Fact]
    public void Doubtful_data_get_a_note_or_a_refusal()
    {
        List<Row> rows = Rows.Make(40, 3, Rows.Repeat(20, 2));
        string[] Codes(IEnumerable<Row> data, string method, params string[] options) =>
            data.Estimate(method, ["--replications", "20", .. options]).NoteCodes;
        IEnumerable<Row> Shifted(double by) => rows.Select(row => row with { Outcome = row.Outcome + (row.I >= 40 ? by : 0) });
        Shifted(100).Estimate("cic").Refused(1, "outside the controls' range", "qdid");
        Assert.Contains("outside-support", Codes(Shifted(4), "cic"));
        Assert.DoesNotContain("heavy-ties", Codes(rows, "cic"));
        string[] floored = Codes(rows.Select(row => row with { Outcome = Math.Max(row.Outcome, 16) }), "cic");
        Assert.Contains("heavy-ties", floored);
        Assert.Contains("quantile-without-spread", floored);
        Assert.Contains("weak-instrument", Codes(rows, "deconvolution", "--instrument", "z"));
        Assert.Contains("heavy-trimming", Codes(rows, "deconvolution", "--max-frequency", "0.1"));
        rows.Select(row => row with { Z = 1 }).Estimate("deconvolution", "--instrument", "z").Refused(1, "'z'", "adds nothing");
        rows.Select(row => row with { X = row.I >= 58 ? 1 : 0 }).Estimate("copula", "--covariates", "x")
            .Refused(1, "u58", "'x'", "--exclude");
        rows.Estimate("copula", "--from", "2001").Refused(1, "--two-periods");
        rows.Estimate("copula", "--covariates", "x", "--interpolate").Refused(2, "--interpolate");
        rows.Estimate("cic", "--quantiles", "0.5,50").Refused(2, "--quantiles", "50");
    }

    [Fact]
    public void A_quantile_with_few_outcomes_beyond_it_gets_a_warning()
    {
        List<Row> rows = Rows.Make(60, 2, Rows.Repeat(50, 1));
        Assert.DoesNotContain("thin-tails", rows.Estimate("qdid", "--se", "none").NoteCodes);
        Assert.Contains("thin-tails", rows.Estimate("qdid", "--se", "none", "--quantiles", "0.5,0.95").NoteCodes);
    }

    [Fact]
    public void The_band_is_wider_than_the_intervals_and_narrower_than_bonferronis()
    {
        JsonNode details = Rows.Make(200, 2, Rows.Repeat(100, 1)).Estimate("qdid").Json["details"];
        Assert.InRange((double)details["quantileBandMultiplier"], 2.2, Normal.InvCDF(0, 1, 1 - (0.025 / 9)) + 0.15);
        Assert.All(details["quantileEffects"].AsArray(), row => Assert.True((double)row["bandLower"] < (double)row["lower"]));
    }

    [Theory]
    [InlineData(false, "Callaway, B. and Li, T. (2019)")]
    [InlineData(true, "Callaway, B., Li, T. and Oka, T. (2018)")]
    public void A_report_cites_the_paper_of_the_copula_that_was_used(bool twoPeriods, string authors) => Assert.Contains(
        authors,
        new CopulaDid { TwoPeriods = twoPeriods }.Fit(Rows.Make(40, 3, Rows.Repeat(20, 2)).ToPanel(), InferenceOptions.None).ToHtml());

    private static ResultTable Table(Estimate estimate) => (ResultTable)estimate.Details["quantileEffects"];

    /// <summary>The odd units are treated, with an effect of 1. Their endowments are higher by 1 and twice as spread out.</summary>
    private static Panel Endowments(int seed, int units, double growth, double shock)
    {
        var chance = new Chance(seed);
        return Enumerable.Range(0, units).SelectMany(i =>
        {
            int treated = i % 2;
            double endowment = treated + ((1 + treated) * chance.Gauss());
            return new Row[]
            {
                new(i, 0, endowment + chance.Gauss(), false) { Z = endowment + (0.5 * chance.Gauss()) },
                new(i, 1, (growth * endowment) + (shock * chance.Gauss()) + treated, treated == 1),
            };
        }).ToPanel(new PanelColumns { Extras = ["z"] });
    }
}
