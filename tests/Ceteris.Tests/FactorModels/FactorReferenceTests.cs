using System.Text.Json.Nodes;

namespace Ceteris.Tests.FactorModels;

/// <summary>The cases of factor.json, which count the first treated period as event time 1.</summary>
public class FactorReferenceTests
{
    // An estimate of a standard error from 1,000 draws errs by about 3%, on either side of the comparison.
    private const double MonteCarlo = 0.12;

    private static readonly string[] Waves = ["ME,MN,WI", "ID,NH,WY", "MT,IA,CT"];

    [Theory]
    [InlineData("gsynth-turnout-cv")]
    [InlineData("gsynth-turnout-covariates-cv")]
    [InlineData("gsynth-simdata-cv")]
    [InlineData("gsynth-prop99-cv")]
    public void Cross_validation_matches_gsynth(string id)
    {
        JsonNode expected = Expected(id), result = Run(id, "gsc");
        AssertEffects(expected, result);
        Assert.Equal((int)expected["r"], (int)result["details"]["factors"]);
        Near.Equal((double)expected["control_ssr"], (double)result["details"]["residualSumOfSquares"]);
        foreach ((string theirs,
            string ours) in new[] { ("mspe", "error"), ("sigma2", "residualVariance"), ("ic", "informationCriterion") })
        {
            Near.Equal(expected["cv"][theirs].Numbers(), result["details"]["crossValidation"].Numbers(ours));
        }
    }

    [Fact]
    public void The_three_waves_of_table_3()
    {
        const string Id = "gsynth-turnout-covariates-cv";
        Near.Equal(
            Expected(Id)["att_by_wave"].AsObject().Select(wave => (double)wave.Value),
            Waves.Select(wave => Att(Run(Id, "gsc", "--subgroup-units", wave))));
    }

    [Theory]
    [InlineData("none")]
    [InlineData("unit")]
    [InlineData("time")]
    [InlineData("two-way")]
    public void Each_kind_of_additive_effects_matches_gsynth(string effects)
    {
        JsonNode expected = Expected("gsynth-turnout-force-grid")[effects];
        for (int rank = 0; rank <= 3; rank++)
        {
            string[] options = ["--effects", effects, "--factors", $"{rank}"];
            JsonNode result = Run("gsynth-turnout-force-grid", "gsc", options);
            Near.Equal((double)expected["control_ssr"][rank], (double)result["details"]["residualSumOfSquares"]);
            Near.Equal((double)expected["att"][rank], Att(result));
            Near.Equal(expected["beta"][rank].Numbers(), result["coefficients"].Numbers("estimate"));
            Near.Equal((double)expected["att_without_covariates"][rank], Att(Run("gsynth-turnout-cv", "gsc", options)));
        }
    }

    [Fact]
    public void The_jackknife_matches_gsynth() => Near.Equal(
        (double)Expected("gsynth-turnout-jackknife")["se"],
        (double)Run("gsynth-turnout-jackknife", "gsc", "--factors", "2", "--se", "jackknife")["att"]["standardError"]);

    [Theory]
    [InlineData("gsynth-turnout-parametric-bootstrap")]
    [InlineData("gsynth-simdata-parametric-bootstrap")]
    public void The_parametric_bootstrap_matches_gsynth(string id)
    {
        JsonNode expected = Expected(id), result = Run(id, "gsc", "--factors", "2", "--se", "parametric", "--replications", "1000");
        Near.Equal((double)expected["se"], (double)result["att"]["standardError"], MonteCarlo);
        Near.Equal(expected["beta_se"].AsObject().Select(entry => (double)entry.Value),
            result["coefficients"].Numbers("standardError"), MonteCarlo);
        double[] times = expected["event_study_se"]?["time"].Numbers() ?? [.. Enumerable.Range(1, 10).Select(time => (double)time)];
        Near.Equal(
            (expected["event_study_se"]?["se"] ?? expected["se_periods_21_to_30"]).Numbers(),
            result["eventStudy"].AsArray().Where(point => times.Contains((int)point["eventTime"] + 1))
                .Select(point => (double)point["standardError"]),
            MonteCarlo);
    }

    [Fact]
    public void The_parametric_bootstrap_matches_gsynth_by_wave_and_without_covariates()
    {
        const string Id = "gsynth-turnout-parametric-bootstrap";
        string[] options = ["--factors", "2", "--se", "parametric", "--replications", "1000"];
        static double Error(JsonNode result) => (double)result["att"]["standardError"];
        Near.Equal((double)Expected(Id)["se_without_covariates"], Error(Run("gsynth-turnout-cv", "gsc", options)), MonteCarlo);
        Near.Equal(
            Expected(Id)["se_by_wave"].AsObject().Select(wave => (double)wave.Value),
            Waves.Select(wave => Error(Run(Id, "gsc", [.. options, "--subgroup-units", wave]))),
            MonteCarlo);
    }

    [Fact]
    public void A_panel_with_gaps_matches_the_converged_fit()
    {
        const string Id = "gsynth-turnout-unbalanced";
        string[] lines = File.ReadAllLines(Reference.Data("turnout.csv")), header = lines[0].Replace("\"", "").Split(',');
        bool Stays(string[] row) => row[Array.IndexOf(header, "abb")] is var abb
            && (abb[0] + (3 * abb[1]) + (int.Parse(row[Array.IndexOf(header, "year")], null) / 4)) % 17 != 0;
        string csv = string.Join('\n', lines.Where((line, k) => k == 0 || Stays(line.Replace("\"", "").Split(','))));
        JsonNode Fit(string columnsOf) => Shell.Pipe(csv, ["estimate", "gsc", "-", .. Options(columnsOf, ["--factors", "2"])]).Json;

        AssertEffects(Expected(Id), Fit(Id));
        Near.Equal((double)Expected(Id)["control_ssr"], (double)Fit(Id)["details"]["residualSumOfSquares"]);
        Near.Equal((double)Expected(Id)["without_covariates"]["att"], Att(Fit("gsynth-turnout-cv")));
    }

    [Theory]
    [InlineData("ife-em-turnout")]
    [InlineData("fect-simdata-ife")]
    public void Interactive_fixed_effects_reach_the_optimum_of_em(string id)
    {
        JsonNode expected = Expected(id), result = Run(id, "ife", "--factors", "2", "--min-untreated", "5");
        AssertEffects(expected, result);
        Near.Equal((double)expected["untreated_ssr"], (double)result["details"]["residualSumOfSquares"]);
        Near.Equal((double)expected["att_units_equally_weighted"], Att(Run(id, "ife", "--factors", "2", "--aggregate", "units")));
        Assert.InRange((int)result["convergence"]["iterations"], 1, 40);
    }

    [Fact]
    public void Interactive_fixed_effects_without_covariates() =>
        Near.Equal((double)Expected("ife-em-turnout")["att_without_covariates"], Att(Run("gsynth-turnout-cv", "ife", "--factors", "2")));

    [Fact]
    public void The_placebo_and_carryover_tests_match_fect()
    {
        const string Id = "fect-simdata-diagnostics";
        JsonNode details = Run(Id, "ife", "--factors", "2", "--placebo-periods", "3", "--carryover-periods", "3")["details"];
        JsonNode expected = Expected(Id)["ife_r2"];

        // These two are from fect's default tolerance, at which its average effect is off by 0.44. They are held to a twentieth of that.
        Assert.Equal((double)expected["placebo"], (double)details["placeboTest"]["estimate"], 0.022);
        Assert.Equal((double)expected["carryover"], (double)details["carryoverTest"]["estimate"], 0.022);
    }

    [Fact]
    public void Bais_regression_matches_gsynth()
    {
        JsonNode expected = Expected("bai-interfe-simdata"), result = Run("bai-interfe-simdata", "ife-regression", "--factors", "2");
        Near.Equal(
            expected["beta"].AsObject().Select(entry => (double)entry.Value), [Att(result), .. result["coefficients"].Numbers("estimate")]);
        Near.Equal((double)expected["ssr"], (double)result["details"]["residualSumOfSquares"]);
    }

    [Theory]
    [InlineData("mc-prop99-fixed-lambda")]
    [InlineData("mc-turnout-fixed-lambda")]
    [InlineData("mc-prop99-cv")]
    public void Matrix_completion_reaches_the_minimum(string id)
    {
        foreach (JsonNode expected in Expected(id)["fits"]?.AsArray().ToArray() ?? [Expected(id)["converged_at_that_lambda"]])
        {
            JsonNode result = Run(id, "mc", "--lambda", expected["lambda"].ToString());
            Near.Equal((double)expected["att"], Att(result));
            Near.Equal((double)expected["objective"], (double)result["details"]["objective"]);
            Near.Equal((double)expected["nuclear_norm"], (double)result["details"]["nuclearNorm"]);
            Assert.Equal((int)expected["rank"], (int)result["details"]["rank"]);
            Assert.InRange((double)result["convergence"]["gap"], 0, 1e-8);
        }
    }

    [Fact]
    public void Cross_validated_completion_is_near_the_converged_fit_of_mcpanel()
    {
        // Other folds choose another penalty, but the estimate moves by under 0.1 from a λ of 0.05 down to 0.02.
        Assert.Equal((double)Expected("mc-prop99-cv")["converged_at_that_lambda"]["att"], Att(Run("mc-prop99-cv", "mc")), 0.15);
    }

    [Theory]
    [InlineData("fect-hh2019-mc", 0.005, 19)]
    [InlineData("fect-simdata-mc", 0.01, 35)]
    public void Matrix_completion_matches_fect(string id, double theirLambda, int periods)
    {
        JsonNode expected = Expected(id);
        double cells = (int)expected["units_kept"] * periods, lambda = 2 * theirLambda * cells / (cells - (int)expected["treated_cells"]);
        JsonNode result = Run(id, "mc", "--lambda", lambda.ToString("R", null), "--min-untreated", "5");
        AssertEffects(expected, result);
        Assert.Equal((int)expected["units_kept"], (int)result["panel"]["units"]);
        Near.Equal((double)expected["att_units_equally_weighted"], result["byUnit"].Numbers("estimate").Average());
    }

    private static void AssertEffects(JsonNode expected, JsonNode result)
    {
        Assert.True((bool)result["convergence"]["converged"]);
        Near.Equal((double)expected["att"], Att(result));
        if (expected["beta"] is { } beta)
        {
            Near.Equal(beta.AsObject().Select(entry => (double)entry.Value), result["coefficients"].Numbers("estimate"));
        }

        if (expected["att_by_unit"] is { } byUnit)
        {
            Near.Equal(byUnit.AsObject().Select(entry => (double)entry.Value), result["byUnit"].Numbers("estimate"));
        }

        AssertStudy(expected["event_study"], result["eventStudy"], "eventTime");
        AssertStudy(expected["exit_study"], result["details"]["exitStudy"], "exitTime");
    }

    private static void AssertStudy(JsonNode expected, JsonNode study, string time)
    {
        if (expected is not null)
        {
            Assert.Equal(expected["time"].Numbers(), study.Numbers(time).Select(at => at + 1));
            Near.Equal(expected["att"].Numbers(), study.Numbers("estimate"));
        }
    }

    private static JsonNode Expected(string id) => Reference.Case("factor.json", id)["expected"];

    private static double Att(JsonNode result) => (double)result["att"]["estimate"];

    private static JsonNode Run(string id, string method, params string[] options) =>
        Shell.Run(["estimate", method, Reference.Data((string)Reference.Case("factor.json", id)["data"]), .. Options(id, options)]).Json;

    private static string[] Options(string id, string[] own)
    {
        JsonNode columns = Reference.Case("factor.json", id)["columns"];
        return
        [
            .. "unit time outcome treatment".Split(' ').SelectMany(role => new[] { $"--{role}", (string)columns[role] }),
            .. columns["covariates"].Texts().SelectMany(name => new[] { "--covariates", name }),
            .. own.Contains("--se") ? own : [.. own, "--se", "none"],
            "--format", "json",
        ];
    }
}
