using System.Text.Json.Nodes;
using static Ceteris.Tests.SyntheticControls.ReferenceData;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>The cases of reference/synthetic-control.json for the augmented, penalised and pooled estimators.</summary>
public class FamilyReferenceTests
{
    // The cases from augsynth promise effects to 1e-6 and weights to 1e-5, as it solves by iteration.
    private const double Effects = 1e-6, Weights = 1e-5;

    [Theory]
    [InlineData("augsynth-kansas-scm", "sc", "")]
    [InlineData("augsynth-kansas-demeaned", "difp", "")]
    [InlineData("augsynth-kansas-demeaned", "augmented-sc", "--unit-effects --lambda 1e12")]
    [InlineData("augsynth-kansas-ridge-fixed", "augmented-sc", "--lambda 0.1")]
    [InlineData("augsynth-kansas-ridge-cv", "augmented-sc", "")]
    [InlineData("augsynth-kansas-covariates", "augmented-sc",
        "--covariates gdp,revstatecapita,revlocalcapita,avgwklywagecapita,estabscapita,emplvlcapita")]
    public void Kansas_gives_augsynths_figures(string id, string method, string options)
    {
        var data = new ReferenceData(id);
        data.Derive("gdp", row => Number(row["lngdpcapita"]));
        Array.ForEach(
            ["revstatecapita", "revlocalcapita", "avgwklywagecapita"], column => data.Derive(column, row => Math.Log(Number(row[column]))));
        JsonNode expected = data.Expected, result = data.Run(method, options);
        double[] gaps = result["eventStudy"].Numbers("estimate");
        Assert.Equal((double)expected["att"], (double)result["att"]["estimate"], Effects);
        Assert.Equal((double)expected["pre_l2_imbalance"], Math.Sqrt(gaps[..89].Sum(gap => gap * gap)), Effects);
        if (expected["post_effects"] is { } effects)
        {
            Assert.Equal(effects.Numbers(), gaps[89..], (first, second) => Math.Abs(first - second) <= Effects);
        }

        AssertWeights(expected["weights"], result, Weights);
        if (expected["lambda"] is { } lambda)
        {
            Near.Equal((double)lambda, (double)result["details"]["lambda"]);
            Assert.Equal((double)expected["pre_l2_imbalance"], (double)result["details"]["imbalance"], Effects);
        }

        if (expected["cv"] is { } curve)
        {
            Near.Equal(curve["lambda"].Numbers(), result["details"]["crossValidation"].Numbers("lambda"));
            Near.Equal(curve["error"].Numbers(), result["details"]["crossValidation"].Numbers("error"), Weights);
            Near.Equal(curve["se"].Numbers(), result["details"]["crossValidation"].Numbers("standardError"), Weights);
        }
    }

    [Fact]
    public void Extrapolation_is_the_distance_between_the_two_reference_weights()
    {
        ReferenceData ridge = new("augsynth-kansas-ridge-fixed"), plain = new("augsynth-kansas-scm");
        double[] changes =
        [
            .. ridge.Expected["weights"].AsObject().Select(w => (double)w.Value - ((double?)plain.Expected["weights"][w.Key] ?? 0)),
        ];
        JsonNode details = ridge.Run("augmented-sc", "--lambda 0.1")["details"];
        Assert.Equal(Math.Sqrt(changes.Average(change => change * change)), (double)details["extrapolation"], Weights);
        Assert.Equal((double)plain.Expected["att"], (double)details["estimateBeforeCorrection"], Effects);
    }

    [Fact]
    public void The_penalised_fits_are_exact()
    {
        var data = new ReferenceData("penalized-scm-prop99");
        Assert.All(data.Expected["fits"].AsArray(), fit =>
        {
            JsonNode result = data.Run("penalized-sc", $"--lambda {fit["lambda"]}");
            Near.Equal((double)fit["att"], (double)result["att"]["estimate"]);
            Near.Equal((double)fit["objective"], (double)result["details"]["objective"]);
            AssertWeights(fit["weights"], result, Near.ReferenceTolerance);
        });
    }

    // In the first case some units fit exactly, so the effect depends on which of their weights a solver takes.
    [Theory]
    [InlineData("multisynth-bargaining-default", "", 1e-4)]
    [InlineData("multisynth-bargaining-ridge", "--nu 0.5 --after 9 --lambda 0.001", Effects)]
    [InlineData("multisynth-turnout", "--after 3", Effects)]
    public void Pooling_gives_multisynths_figures(string id, string options, double tolerance)
    {
        var data = new ReferenceData(id);
        AssertPooled(data.Expected, data.Run("pooled-sc", options), tolerance);
        foreach (JsonNode fit in data.Expected["fixed_nu"]?.AsArray() ?? [])
        {
            AssertPooled(fit, data.Run("pooled-sc", $"{options} --nu {fit["nu"]}"), tolerance);
        }
    }

    [Fact]
    public void The_pooled_jackknife_gives_multisynths_standard_error()
    {
        var data = new ReferenceData("multisynth-turnout");
        Near.Equal(
            (double)data.Expected["jackknife_se"], (double)data.Run("pooled-sc", "--after 3 --se jackknife")["att"]["standardError"]);
    }

    private static void AssertPooled(JsonNode expected, JsonNode result, double tolerance)
    {
        JsonNode details = result["details"];
        Assert.Equal((double)expected["nu"], (double)details["nu"], Effects);
        Assert.Equal((double)expected["global_l2"], (double)details["pooledImbalance"], Effects);
        Assert.Equal((double)expected["individual_l2"], (double)details["unitImbalance"], Effects);
        Assert.Equal((double)expected["att"], (double)result["att"]["estimate"], tolerance);
        double[] study = result["eventStudy"].Numbers("estimate");
        Assert.Equal((int)expected["n_lags"] + (int)expected["n_leads"], study.Length);
        Assert.All(expected["att_by_lead"].Numbers().Zip(study[(int)expected["n_lags"]..]), pair =>
            Assert.Equal(pair.First, pair.Second, tolerance));
    }
}
