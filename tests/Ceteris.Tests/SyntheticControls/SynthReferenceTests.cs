using System.Text.Json.Nodes;
using static Ceteris.Tests.SyntheticControls.ReferenceData;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>The cases of reference/synthetic-control.json for <c>synth</c>.</summary>
public class SynthReferenceTests
{
    [Theory]
    [InlineData("synth-basque-equal-v", "--fit-periods 1960-1969 --importance-rule inverse-variance")]
    [InlineData("synth-basque-equal-v", "--fit-periods 1960-1969 --importance")]
    [InlineData("synth-prop99-fixed-v", "--importance")]
    [InlineData("synth-germany-validated-v", "--importance")]
    public void Given_importances_give_the_exact_weights(string id, string options)
    {
        ReferenceData data = Load(id);
        string given = options.EndsWith("--importance", StringComparison.Ordinal)
            ? string.Join(',', data.Expected["v"].AsObject().Select(entry => Text((double)entry.Value)))
            : "";
        JsonNode result = data.Run("synth", $"{Predictors(data)} {options} {given}");
        AssertWeights(data.Expected["weights"], result, Near.ReferenceTolerance);
        Near.Equal((double)data.Expected["att"], (double)result["att"]["estimate"]);
        Near.Equal((double)data.Expected["inner_loss"], (double)result["details"]["predictorLoss"]);
        Near.Equal((double)data.Expected["outer_mspe"], (double)result["details"]["mspe"]);
        Assert.All(
            data.Expected["treated_predictors"].Numbers().Zip(result["details"]["balance"].Numbers("treated")),
            pair => Near.Equal(pair.First, pair.Second));
    }

    // The first bound is the error at the published weights, and the second is Synth's.
    [Theory]
    [InlineData("synth-prop99", "", 3.089)]
    [InlineData("synth-basque", "--fit-periods 1960-1969", 0.008865)]
    public void The_search_does_at_least_as_well_as_the_reference_from_any_seed(string id, string options, double most)
    {
        ReferenceData data = Load(id);
        foreach (int seed in new[] { 1, 2, 3 })
        {
            JsonNode details = data.Run("synth", $"{Predictors(data)} {options} --seed {seed}")["details"];
            TestContext.Current.TestOutputHelper.WriteLine($"Seed {seed}: {details["mspe"]}.");
            Near.Equal((double)data.Expected["outer_mspe_lower_bound"], (double)details["mspeLowerBound"]);
            Assert.InRange((double)details["mspe"], (double)details["mspeLowerBound"] * (1 - 1e-9), most);

            string found = string.Join(',', details["balance"].Numbers("importance").Select(Text));
            Near.Equal((double)details["mspe"],
                (double)data.Run("synth", $"{Predictors(data)} {options} --importance {found}")["details"]["mspe"]);
        }
    }

    // Synth's error of 7,865 comes from weights that miss the optimum for its importances; the search, at 9,925, is above it.
    [Fact]
    public void On_germany_the_search_beats_synths_importances_once_their_weights_are_solved()
    {
        ReferenceData data = Load("synth-germany");
        string given = string.Join(',', data.Expected["v"].AsObject().Select(entry => Text((double)entry.Value)));
        JsonNode solved = data.Run("synth", $"{Predictors(data)} --importance {given}")["details"];
        Assert.True((double)solved["predictorLoss"] < (double)data.Expected["inner_loss"] / 100);

        JsonNode searched = data.Run("synth", Predictors(data))["details"];
        Near.Equal((double)data.Expected["outer_mspe_lower_bound"], (double)searched["mspeLowerBound"]);
        Assert.InRange((double)searched["mspe"], (double)searched["mspeLowerBound"], (double)solved["mspe"]);

        // Importances of exactly zero leave many weights to choose from, and the best of those do beat Synth's figure.
        JsonNode three = data.Run("synth", $"{Predictors(data)} --importance 1,0,0,1,0,1")["details"];
        Assert.InRange((double)three["mspe"], (double)three["mspeLowerBound"], (double)data.Expected["outer_mspe"]);
    }

    // Synth's 4,578.4 on the held-out years is again from loosely solved weights; the search stops at 4,580.4, 0.04% above it.
    [Fact]
    public void Validation_finds_the_published_weights()
    {
        ReferenceData data = Load("synth-germany-validated-v");
        const string Training = "gdp@1971-1980,trade@1971-1980,infrate@1971-1980,industry@1971-1980,schooling@1970-1975,invest70@1980";
        JsonNode result = data.Run(
            "synth", $"{Predictors(data)} --importance-rule validation --fit-periods 1981-1990 --training-predictors {Training}");
        Near.Equal((double)data.Expected["training"]["outer_mspe"], (double)result["details"]["validationMspe"], 5e-4);

        // The validated importances are not unique, and the published weights have two decimals.
        AssertWeights(data.Expected["published"]["weights"], result, 0.02);
        Assert.Contains(result["notes"].AsArray(), note => (string)note["code"] == "fitted-after-start");
    }

    private static string Predictors(ReferenceData data) =>
        "--predictors " + string.Join(',', data.Expected["v"].AsObject().Select(entry => entry.Key));

    /// <summary>The Basque cases turn four schooling columns into percentages of the sum of each region's means.</summary>
    private static ReferenceData Load(string id)
    {
        var data = new ReferenceData(id);
        if (id.Contains("basque"))
        {
            string[] levels = ["school.illit", "school.prim", "school.med", "school.high"];
            data.Derive("school.high", row => Number(row["school.high"]) + Number(row["school.post.high"]));
            Dictionary<string, double> totals = data.Rows.Where(row => Number(row["year"]) is >= 1964 and <= 1969)
                .GroupBy(row => row["regionname"]).ToDictionary(
                    rows => rows.Key, rows => rows.Average(row => levels.Sum(c => Number(row[c]))));
            Array.ForEach(levels, level => data.Derive(level, row => 100 * Number(row[level]) / totals[row["regionname"]]));
        }

        return data;
    }
}
