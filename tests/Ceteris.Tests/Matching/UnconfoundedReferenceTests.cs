using System.Text.Json.Nodes;

namespace Ceteris.Tests.Matching;

/// <summary>The figures of R's Matching, glm, lm, balanceHD and glmnet on LaLonde's data, a file with no unit or time.</summary>
public class UnconfoundedReferenceTests
{
    private static readonly string[] Columns =
        ["--outcome", "re78", "--treatment", "treat", "--covariates", "age,educ,black,hisp,married,nodegr,re74,re75,u74,u75"];

    [Theory]
    [InlineData("match_att_m1", "--variance-matches 0")]
    [InlineData("match_att_m4_bias_adjusted", "--matches 4 --bias-adjust --variance-matches 0")]
    [InlineData("match_ate_m4_mahalanobis_robust", "--estimand ate --matches 4 --bias-adjust --metric mahalanobis --variance-matches 4")]
    public void Matching_gives_the_estimate_the_pairs_and_both_variances(string id, string options)
    {
        JsonNode expected = Expected(id), found = Run("matching", options.Split(' '));
        AssertEffect(expected["estimate"], expected["se"], found);
        AssertEffect(expected["estimate"], expected["se_sample"], Run("matching", [.. options.Split(' '), "--conditional"]));
        Assert.Equal((int)expected["pairs"], (int)found["details"]["pairs"]);
    }

    [Fact]
    public void Weighting_gives_the_logit_and_each_estimate()
    {
        JsonNode expected = Expected("ipw"), found = Run("ipw");
        AssertEffect(expected["att"], null, found);
        AssertEffect(expected["ate"], null, Run("ipw", "--estimand", "ate"));
        AssertEffect(expected["ate_unnormalised"], null, Run("ipw", "--estimand", "ate", "--raw-weights"));
        Assert.All(
            expected["logit_coefficients"].Numbers().Zip(found["details"]["scoreCoefficients"].Numbers("coefficient")),
            pair => Near.Equal(pair.First, pair.Second));
        double[] scores = found["details"]["unitScores"].Numbers("score");
        Near.Equal(expected["score_range"].Numbers(), [scores.Min(), scores.Max()]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Blocking_gives_the_blocks_and_their_averages(bool equalWidth)
    {
        JsonNode expected = equalWidth ? Expected("propensity_blocking")["equal_width"] : Expected("propensity_blocking");
        string[] options = equalWidth ? ["--equal-width"] : [];
        JsonNode all = Run("blocking", [.. options, "--estimand", "ate"]), blocks = all["details"]["blocks"];
        AssertEffect(expected["ate"], expected["ate_se"], all);
        AssertEffect(expected["att"], expected["att_se"], Run("blocking", options));
        Assert.Equal(expected["n_treated"].Numbers(), blocks.Numbers("treated"));
        Assert.Equal(expected["n_control"].Numbers(), blocks.Numbers("controls"));
        Near.Equal(expected["block_effects"].Numbers(), blocks.Numbers("effect"));
        Near.Equal(expected["cuts"]?.Numbers()[1..] ?? [0.4, 0.6, 0.8], blocks.Numbers("toScore"));
        Assert.Equal(equalWidth, all["notes"].AsArray().Any(note => (string)note["code"] == "blocks-dropped"));
    }

    [Theory]
    [InlineData("att")]
    [InlineData("ate")]
    public void Augmented_weighting_and_its_regression(string estimand)
    {
        JsonNode expected = Expected("aipw");
        AssertEffect(expected[estimand], expected[$"{estimand}_se"], Run("aipw", "--estimand", estimand));
        AssertEffect(expected[$"regression_{estimand}"], null, Run("lagged-regression", "--estimand", estimand));
    }

    [Theory]
    [InlineData("att")]
    [InlineData("ate")]
    public void Cross_fitting_with_fixed_folds(string estimand)
    {
        JsonNode expected = Expected("dml_fixed_folds");
        IEnumerable<string> lines =
            File.ReadLines(Reference.Data("lalonde.csv")).Select((line, k) => $"{line},{(k == 0 ? "fold" : (k - 1) % 5)}");
        string[] options = ["--estimand", estimand, "--learner", "linear", "--fold-column", "fold", "--format", "json"];
        AssertEffect(
            expected[estimand], expected[$"{estimand}_se"],
            Shell.Pipe(string.Join('\n', lines), ["estimate", "dml", "-", .. Columns, .. options]).Json);
    }

    [Fact]
    public void Residual_balancing_gives_the_weights_the_lasso_and_the_estimate()
    {
        JsonNode expected = Expected("residual_balancing_att"), found = Run("residual-balancing", "--lambda", "200");
        JsonNode details = found["details"];
        AssertEffect(expected["att"], null, found);
        Near.Equal(
            expected["weights"].Numbers(),
            details["unitScores"].AsArray().Where(row => !(bool)row["treated"]).Select(row => (double)row["weight"]));
        Near.Equal((double)expected["max_imbalance"], (double)details["largestImbalance"]);
        Near.Equal((double)expected["objective"], (double)details["objective"]);
        Assert.True((bool)found["convergence"]["converged"]);

        // The case gives the slope of age for each standard deviation; the others that are not zero are of dummies.
        Assert.Equal(["age", "black", "married", "u74"], details["outcomeModels"].AsArray().Select(row => (string)row["variable"]));
        Near.Equal(
            expected["lasso_coefficients"].Numbers()[2..].Where(slope => slope != 0), details["outcomeModels"].Numbers("coefficient")[1..]);

        // A penalty that leaves no slope leaves the weights alone to adjust.
        AssertEffect(expected["att_weights_only"], null, Run("residual-balancing", "--lambda", "1e6"));
    }

    private static JsonNode Expected(string id) => Reference.Case("beyond.json", id)["expected"];

    private static JsonNode Run(string method, params string[] options) =>
        Shell.Run(["estimate", method, Reference.Data("lalonde.csv"), .. Columns, "--format", "json", .. options]).Json;

    private static void AssertEffect(JsonNode estimate, JsonNode error, JsonNode found)
    {
        Near.Equal((double)estimate, (double)found["att"]["estimate"]);
        if (error is not null)
        {
            Near.Equal((double)error, (double)found["att"]["standardError"]);
        }
    }
}
