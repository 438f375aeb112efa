using System.Text.Json.Nodes;

namespace Ceteris.Tests.Quantiles;

/// <summary>The figures of R's qte and DiSCos, or of their written rules where the packages round.</summary>
public class QuantileReferenceTests
{
    private const string Covariates = "--covariates age,education,black,hispanic,married,nodegree";

    [Theory]
    [InlineData("cic_1975_1978", "cic", "att_exact", "qtt_exact")]
    [InlineData("qdid_1975_1978", "qdid", "att", "qtt")]
    [InlineData("callaway_li", "copula", "att", "qtt_exact_type1")]
    [InlineData("callaway_li", "copula --interpolate", "att", "qtt_exact")]
    [InlineData("callaway_li_pscore", "copula " + Covariates, "att_exact", "qtt_exact_type1")]
    [InlineData("callaway_li_oka", "copula --two-periods", "att", "qtt_exact_type1")]
    [InlineData("callaway_li_oka", "copula --two-periods --interpolate", "att", "qtt_exact")]
    public void Effects_on_earnings_match(string id, string command, string mean, string quantiles)
    {
        JsonNode expected = Reference.Case("beyond.json", id)["expected"];
        Outcome outcome = Earnings(expected, command + " --se none");
        Near.Equal((double)expected[mean], outcome.Att);
        Near.Equal(expected[quantiles].Numbers(), outcome.Json["details"]["quantileEffects"].Numbers("estimate"));
        Assert.Contains("heavy-ties", outcome.NoteCodes);
    }

    [Fact]
    public void Bootstrap_errors_match_within_the_cases_monte_carlo_error()
    {
        JsonNode expected = Reference.Case("beyond.json", "cic_bootstrap")["expected"];
        JsonNode result = Earnings(expected, "cic --replications 400").Json;
        Near.Equal((double)expected["att_se"], (double)result["att"]["standardError"], 0.15);
        Assert.All(
            expected["qtt_se"].Numbers().Zip(result["details"]["quantileEffects"].Numbers("standardError")).Skip(1),
            pair => Near.Equal(pair.First, pair.Second, 0.25));
    }

    [Theory]
    [InlineData("disco_simplex")]
    [InlineData("disco_sum_to_one", "--negative-weights")]
    public void Distributional_synthetic_control_matches(string id, params string[] options)
    {
        JsonNode expected = Reference.Case("beyond.json", id)["expected"], result = Incomes(expected, options), details = result["details"];
        Assert.True((bool)result["convergence"]["converged"]);
        Near.Equal(expected["weights"].Numbers(), result["cohorts"][0]["unitWeights"].Numbers("weight"));
        Near.Equal(
            expected["weights_1998"].Numbers(), details["weightsByPeriod"].Numbers("weight").Take(expected["donors"].AsArray().Count));
        Near.Equal(
            expected["loss_by_year"].Numbers(), details["distances"].AsArray().Take(5).Select(row => (double)row["leastSquaredDistance"]));
        foreach ((string theirs, string ours) in new[] { ("counterfactual", "counterfactual"), ("effect", "estimate") })
        {
            Near.Equal(
                expected["post"].AsArray().SelectMany(year => year[theirs].Numbers()), details["quantileEffectsByEventTime"].Numbers(ours));
        }
    }

    [Fact]
    public void The_fixed_grid_agrees_with_the_packages_random_one()
    {
        JsonNode expected = Reference.Case("beyond.json", "disco_random_grid")["expected"];
        Assert.All(
            expected["counterfactual_2003"].Numbers()
                .Zip(Incomes(expected)["details"]["quantileEffectsByEventTime"].Numbers("counterfactual")),
            pair => Near.Equal(pair.First, pair.Second, 0.03));
    }

    private static Outcome Earnings(JsonNode expected, string command) => Shell.Run(
    [
        "estimate", .. command.Split(' '), Reference.Data("lalonde_panel.csv"), "--unit", "id", "--time", "year", "--outcome", "re",
        "--treated-units", string.Join(',', Enumerable.Range(1, 185)), "--start", "1978",
        "--quantiles", string.Join(',', expected["probs"].Texts()), "--format", "json",
    ]);

    private static JsonNode Incomes(JsonNode expected, params string[] options)
    {
        HashSet<string> kept = ["id_col", "2", .. expected["donors"].Texts()];
        return Shell.Pipe(
            string.Join('\n', File.ReadLines(Reference.Data("minwage_income.csv")).Where(line => kept.Contains(line.Split(',')[0]))),
            [
                "estimate", "distributional-sc", "-", "--unit", "id_col", "--time", "time_col", "--outcome", "y_col",
                "--treated-units", "2", "--start", "2003", "--quantiles", string.Join(',', expected["probs"].Texts()),
                "--se", "none", "--format", "json", .. options,
            ]).Json;
    }
}
