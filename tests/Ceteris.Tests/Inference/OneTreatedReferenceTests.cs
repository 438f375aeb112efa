using System.Text.Json.Nodes;
using Ceteris.Tests.SyntheticControls;

namespace Ceteris.Tests.Inference;

/// <summary>The cases of reference/synthetic-control.json for the permutation test, the conformal test and the t-test.</summary>
public class OneTreatedReferenceTests
{
    [Fact]
    public void California_ranks_third_of_39()
    {
        var data = new ReferenceData("scm-prop99-outcomes-placebo");
        JsonNode expected = data.Expected, result = data.Run("sc", "--se permutation");
        Near.Equal((double)expected["att"], (double)result["att"]["estimate"]);
        Near.Equal((double)expected["pre_mspe"], Math.Pow((double)result["cohorts"][0]["preTreatmentRmse"], 2));
        Near.Equal(expected["post_effects"].Numbers(), result["byPeriod"].Numbers("estimate"));
        ReferenceData.AssertWeights(expected["weights"], result, Near.ReferenceTolerance);
        Near.Equal((double)expected["placebo_p"], (double)result["att"]["pValue"]);
        Near.Equal((double)expected["mspe_ratio"], Math.Pow((double)result["details"]["rmspeRatio"], 2));
        Assert.All(expected["largest_placebo_ratios"].AsObject().Zip(result["details"]["placebos"].AsArray()), pair =>
        {
            Assert.Equal(pair.First.Key, (string)pair.Second["unit"]);
            Near.Equal((double)pair.First.Value, Math.Pow((double)pair.Second["ratio"], 2));
        });
    }

    [Theory]
    [InlineData("augsynth-kansas-scm", "sc")]
    [InlineData("augsynth-kansas-ridge-cv", "augmented-sc")]
    public void Kansas_has_augsynths_conformal_p_values(string id, string method)
    {
        var data = new ReferenceData(id);
        JsonNode result = data.Run(method, "--se conformal");
        Near.Equal((double)data.Expected["conformal_joint_p"], (double)result["att"]["pValue"]);
        Near.Equal(data.Expected["conformal_p_by_period"].Numbers(), result["byPeriod"].Numbers("pValue"));
    }

    [Theory]
    [InlineData("sc")]
    [InlineData("did")]
    public void The_carbon_tax_has_scinferences_p_value_for_each_supposed_effect(string method)
    {
        JsonNode expected = new ReferenceData("sc-conformal-carbontax").Expected;
        Near.Equal(expected[$"p_{method}"].Numbers(), expected["null_effect"].Numbers().Select(effect =>
        {
            var data = new ReferenceData("sc-conformal-carbontax");
            data.Derive(
                "CO2_transport_capita", row => ReferenceData.Number(row["CO2_transport_capita"]) - (row["treated"] == "1" ? effect : 0));
            return (double)data.Run(method, "--se conformal --level 0.99")["att"]["pValue"];
        }));
    }

    [Fact]
    public void The_carbon_tax_has_scinferences_intervals_once_cut_to_its_grid()
    {
        var data = new ReferenceData("sc-conformal-carbontax");
        JsonNode periods = data.Run("sc", "--se conformal --level 0.9")["byPeriod"];
        Near.Equal(data.Expected["lower"].Numbers(), periods.Numbers("lower").Select(end => Math.Ceiling(100 * end) / 100));
        Near.Equal(data.Expected["upper"].Numbers(), periods.Numbers("upper").Select(end => Math.Floor(100 * end) / 100));
    }

    [Fact]
    public void The_carbon_tax_has_scinferences_t_tests()
    {
        var data = new ReferenceData("sc-ttest-carbontax");
        Assert.All(data.Expected["fits"].AsArray(), fit =>
        {
            JsonNode att = data.Run((string)fit["weights"], $"--se t-test --level 0.9 --folds {fit["K"]}")["att"];
            Near.Equal(
                new[] { "att", "se", "lb", "ub" }.Select(name => (double)fit[name]),
                new[] { "estimate", "standardError", "lower", "upper" }.Select(name => (double)att[name]));
        });
    }
}
