using System.Globalization;
using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.FactorModels;
using Ceteris.Inference;
using Ceteris.IO;
using Ceteris.IO.Writing;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Simulation;

public class StudyTests
{
    private static readonly List<Row> Block = Rows.Make(20, 16, Rows.Repeat(4, 12));
    private static readonly PlaceboStudy Quick = new() { Simulations = 20, Replications = 10 };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void Treated_cells_unit_names_row_order_and_threads_change_nothing()
    {
        IEnumerable<Row> other =
            Block.Select(row => row with { Outcome = row.Treated ? 1e6 * row.X : row.Outcome, Unit = $"n{99 - row.I}" }).Reverse();
        Assert.Equal(Run(Quick with { Threads = 1 }, Block).ToJson(), Run(Quick, other).ToJson());
        Assert.NotEqual(Run(Quick, Block).Methods[0].Errors, Run(Quick with { Seed = 2 }, Block).Methods[0].Errors);
    }

    [Fact]
    public void The_outcomes_units_change_only_the_figures_on_its_own_scale()
    {
        StudyResult plain = Run(Quick, Block), scaled = Run(Quick, Block.Select(row => row with { Outcome = 1e6 + (1000 * row.Outcome) }));
        Near.Equal(plain.Methods[0].Errors, scaled.Methods[0].Errors);
        Near.Equal(
            1000 * Block.Where(row => !row.Treated).Select(row => row.Outcome).PopulationStandardDeviation(), scaled.Calibration.OutcomeSd);
    }

    [Fact]
    public void With_uncorrelated_noise_alone_did_has_the_error_that_theory_gives()
    {
        OutcomePart[] without = [OutcomePart.Interactive, OutcomePart.Correlation];
        StudyResult result = Run(new() { Methods = [new SimpleDid()], Without = without, Intervals = [InferenceMethod.None] }, Block);
        double expected = result.Calibration.NoiseSd * Math.Sqrt(((1 / 4.0) + (1 / 20.0)) * ((1 / 4.0) + (1 / 12.0)));
        MethodPerformance did = result.Methods[0];
        Assert.Equal(expected, did.Rmse.Value, 3 * did.Rmse.MonteCarloError);
        Assert.Equal(0, did.Bias.Value, 3 * did.Bias.MonteCarloError);

        // For 1,000 normal errors these are σ/√2000 and σ/√1000, each itself estimated to within a tenth.
        Near.Equal(expected / Math.Sqrt(2000), did.Rmse.MonteCarloError, 0.15);
        Near.Equal(expected / Math.Sqrt(1000), did.Bias.MonteCarloError, 0.15);
    }

    [Fact]
    public void The_noise_is_stationary_with_the_correlations_of_its_coefficients()
    {
        var random = new RandomStream(1, "test");
        double[][] series = [.. Enumerable.Range(0, 20_000).Select(_ => new double[6])];
        Array.ForEach(series, row => new AutoregressiveNoise(0.9, -0.2, 2).Fill(row, random));
        double Covariance(int s, int t) => series.Average(row => row[s] * row[t]);

        // Yule and Walker: ρ1 = 0.9 / 1.2 and ρ2 = 0.9 ρ1 - 0.2. Sampling error is 1% of the variance.
        Near.Equal([4, 4, 3, 3, 1.9], [Covariance(0, 0), Covariance(5, 5), Covariance(0, 1), Covariance(4, 5), Covariance(1, 3)], 0.03);
    }

    [Fact]
    public void The_systematic_part_recovers_hidden_cells_of_a_low_rank_matrix()
    {
        double[] whole =
            [.. Enumerable.Range(0, 12 * 10).Select(cell => (Math.Sin(cell / 10) * (cell % 10) / 5) + Math.Cos(3 * (cell / 10) + 1))];
        var fit = new SystematicPart([.. whole.Select((value, cell) => cell >= 100 && cell % 10 >= 7 ? double.NaN : value)], 10, 2, Token);
        Assert.True(fit.Converged);

        // Sweeps stop when one moves a cell by 1e-7, and they shrink slowly.
        Near.Equal(whole, fit.Fitted(), 1e-5);
    }

    [Fact]
    public void A_staggered_design_is_copied_onto_units_like_the_treated_ones()
    {
        int[] starts = [8, 8, 10, 12, 12, 12];
        IEnumerable<Row> rows = Rows.Make(30, 16, starts).Select(row => row with { Outcome = row.Outcome + (row.I >= 30 ? 4 : 0) });
        var panels = new CalibratedPanels(Quick, rows.ToPanel(), Token);
        Panel[] drawn = [.. Enumerable.Range(0, 50).Select(panels.Draw)];
        Assert.All(drawn, panel => Assert.Equal(starts, panel.Treated.Select(unit => panel.FirstTreated[unit]).Order()));

        // At random a sixth of the treated units would be the real ones.
        string[] real = [.. rows.Where(row => row.Treated).Select(row => row.Unit).Distinct()];
        Assert.InRange(drawn.SelectMany(panel => panel.TreatedUnits).Average(name => real.Contains(name) ? 1 : 0), 0.35, 0.99);
    }

    [Fact]
    public void Gaps_stay_in_the_simulated_panels_unless_they_are_dropped()
    {
        Row[] rows = [.. Block.Where(row => (row.I, row.T) != (3, 5))];
        PlaceboStudy study =
            Quick with { Methods = [new SyntheticDid(), new InteractiveFixedEffects { Factors = 1 }], Intervals = [InferenceMethod.None] };
        StudyResult kept = Run(study, rows);
        Assert.Equal("ife", Assert.Single(kept.Methods).Method);
        Assert.Contains(kept.Notes, note => note.Code == "method-skipped" && note.Message.Contains("u3 (2005)"));
        Assert.Equal("unbalanced-panel", Assert.Throws<DesignException>(() => Run(Quick, rows)).Code);
        Assert.Equal(23, Run(Quick with { Missing = MissingData.DropUnits }, rows).Calibration.Units);
    }

    [Fact]
    public void The_recommendation_says_when_the_leaders_cannot_be_told_apart()
    {
        // A vast ridge makes the weights equal, and so the method DiD.
        Estimator likeDid = new DemeanedSyntheticControl { UnitPenalty = 1e9 };
        PlaceboStudy study = new() { Simulations = 100, Intervals = [InferenceMethod.None], Assignment = Assignment.Random };
        List<Row> rows = Rows.Make(20, 16, Rows.Repeat(4, 15), loading: 5);
        StudyRecommendation tie = Run(study with { Methods = [new SimpleDid(), likeDid] }, rows).Recommendation;
        Assert.Equal(["difp"], tie.TiedWith);
        Assert.Contains("cannot tell it apart", tie.Summary);

        StudyRecommendation clear = Run(study with { Methods = [new SimpleDid(), new SyntheticDid()] }, rows).Recommendation;
        Assert.Equal(("sdid", 0), (clear.Method, clear.TiedWith.Count));
    }

    [Fact]
    public void A_leader_that_assumes_a_constant_effect_comes_with_a_warning()
    {
        PlaceboStudy study = Quick with { Methods = [new TwoWayFixedEffects()], Intervals = [InferenceMethod.None] };
        Assert.Contains(Run(study, Rows.Make(20, 16, Rows.Repeat(2, 8, 12))).Notes, note => note.Code == "constant-effect");
        Assert.DoesNotContain(Run(study, Block).Notes, note => note.Code == "constant-effect");
    }

    [Fact]
    public void An_interval_that_misses_is_not_recommended()
    {
        IEnumerable<Row> rows =
            Rows.Make(20, 16, Rows.Repeat(6, 12)).Select(row => row with { Outcome = row.Outcome + (row.I >= 20 ? row.T : 0) });
        StudyResult result = Run(Quick with { Methods = [new SimpleDid()], Intervals = [InferenceMethod.Jackknife] }, rows);
        Assert.Null(result.Recommendation.Interval);
        Assert.Contains("covered often enough", result.Recommendation.Summary);
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData("twfe")]
    [InlineData("callaway-santanna")]
    [InlineData("pooled-sc")]
    [InlineData("gsc")]
    public void A_trial_has_the_estimate_and_the_intervals_of_a_full_fit(string name)
    {
        Estimator method = MethodCatalog.Find(name, Opt.Methods);
        Panel panel = Rows.Make(16, 14, Rows.Repeat(3, 9, 11)).ToPanel();
        var options = new InferenceOptions { Replications = 40 };
        var trial = new TrialFit(method, panel, new FitContext(options));
        foreach (InferenceMethod kind in method.InferenceMethods.Except(
            [InferenceMethod.Conformal, InferenceMethod.TTest, InferenceMethod.Permutation]))
        {
            Effect full = method.Fit(panel, options with { Method = kind }, cancellationToken: Token).Att;
            Assert.Equal(full with { Percent = null, PercentLower = null, PercentUpper = null }, trial.Infer(kind).Effect);
        }
    }

    [Fact]
    public void The_command_writes_every_format_its_tables_its_plots_and_a_report()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Command($"--format json --export {folder["t"]} --plots {folder["p"]} --report {folder["r.html"]}");
        Schemas.AssertValid("study", outcome.Output);
        Assert.Equal(StudyDocument.Of(Run(Quick, Block)).InShell(), outcome.Output);
        JsonNode sdid = outcome.Json["methods"][0];
        Near.Equal((double)sdid["rmse"] * (double)outcome.Json["calibration"]["outcomeSd"], (double)sdid["outcomeScale"]["rmse"]);
        Assert.Equal(["bootstrap", "jackknife", "placebo", "calibrated"], sdid["coverage"].AsObject().Select(entry => entry.Key));

        double[] errors = [.. File.ReadLines(folder["t/errors.csv"]).Skip(1)
            .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture))];
        Near.Equal(errors.RootMeanSquare(), (double)sdid["rmse"]);
        Assert.Equal(["coverage.svg", "errors.svg", "rmse.svg"], Directory.GetFiles(folder["p"]).Select(Path.GetFileName).Order());
        Assert.Contains("<figure id=\"errors\">", File.ReadAllText(folder["r.html"]));
        Assert.Contains(">RMSE, own units<", File.ReadAllText(folder["r.html"]));
        Assert.StartsWith("method,bias,biasError,rmse,rmseError,interval,coverage", Command("--format csv").Output);

        // The caption after the table names options, which C# spells in its own way.
        static string Table(string latex) => latex[..latex.IndexOf(@"\end{tabular}", StringComparison.Ordinal)];
        Assert.Equal(Table(Run(Quick, Block).Format(TableFormat.Latex)), Table(Command("--format latex").Output));
    }

    [Theory]
    [InlineData("--methods sdid,best", 2, "'best'")]
    [InlineData("--methods synth", 2, "--request")]
    [InlineData("--methods distributional-sc", 2, "many rows")]
    [InlineData("--methods sdid,sdid", 2, "twice")]
    [InlineData("--methods did --solver frank-wolfe", 2, "--solver")]
    [InlineData("--se none,placebo", 2, "--se")]
    [InlineData("--methods sc --se jackknife", 1, "not valid for sc")]
    [InlineData("--coverage-simulations 21", 2, "--simulations (20)")]
    [InlineData("--rank 0", 2, "--rank")]
    [InlineData("--without additive,interactive,noise", 2, "nothing to simulate")]
    [InlineData("--covariates x", 2, "--covariates")]
    [InlineData("--assignment x", 1, "true or false")]
    [InlineData("--assignment law", 1, "--assignment")]
    [InlineData("--assignment treated --to 2010", 1, "no unit")]
    [InlineData("--treated-count 24", 1, "24 of 24")]
    [InlineData("--treated-periods 16", 1, "16 of 16")]
    [InlineData("--to 2002", 1, "3 periods")]
    public void A_request_that_cannot_be_met_is_refused_with_its_cause(string options, int code, string words) =>
        Command(options).Refused(code, words);

    [Fact]
    public void A_rank_beyond_the_data_is_capped_and_a_constant_outcome_refused()
    {
        Assert.Contains("rank-capped", Command("--rank 50 --se none --format json").NoteCodes);
        Assert.Equal(
            "outcome-not-varying", Assert.Throws<DesignException>(() => Run(Quick, Block.Select(row => row with { Outcome = 0.1 }))).Code);
    }

    [Fact]
    public void A_rank_that_takes_much_of_the_noise_for_factors_is_warned_of()
    {
        string[] Codes(int periods, int rank) => [.. Run(
            new PlaceboStudy { Simulations = 2, Rank = rank, Intervals = [InferenceMethod.None] },
            Rows.Make(50, periods, Rows.Repeat(10, periods - 2))).Notes.Select(note => note.Code)];
        Assert.Contains("rank-fits-noise", Codes(8, 4));
        Assert.DoesNotContain("rank-fits-noise", Codes(8, 2).Concat(Codes(20, 4)));
    }

    private static StudyResult Run(PlaceboStudy study, IEnumerable<Row> rows) => study.Run(rows.ToPanel(), cancellationToken: Token);

    private static Outcome Command(string options) =>
        Shell.Pipe(Block.ToCsv(), ["study", "-", "--simulations", "20", "--replications", "10", .. options.Split(' ')]);
}
