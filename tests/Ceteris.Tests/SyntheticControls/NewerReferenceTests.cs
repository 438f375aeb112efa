using System.Text.Json.Nodes;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>The synthetic controls of reference/newer.json.</summary>
public class NewerReferenceTests
{
    private const string Cases = "newer.json";

    [Theory]
    [InlineData("sequential-sdid-mpdta")]
    [InlineData("sequential-sdid-uninsured")]
    public void Sequential_sdid_gives_each_cell_the_event_study_and_the_bootstrap(string id)
    {
        JsonNode entry = Reference.Case(Cases, id), columns = entry["columns"];
        Assert.All(entry["expected"]["fits"].AsArray(), fit =>
        {
            JsonNode found = Shell.Run(
                "estimate", "sequential-sdid", Reference.Data((string)entry["data"]), "--unit", (string)columns["unit"], "--time", "year",
                "--outcome", (string)columns["outcome"], "--first-treated", (string)columns["firstTreated"], "--eta", $"{fit["eta"]}",
                "--after", $"{entry["options"]["horizons"]}", "--se", "bootstrap", "--format", "json").Json;
            double Cell(double group, double time) =>
                (double)found["cohorts"].AsArray().Single(cohort => (string)cohort["start"] == $"{group}")
                ["path"].AsArray().Single(point => (int)point["eventTime"] == time)["estimate"];
            Near.Equal(fit["cells"]["att"].Numbers(), fit["cells"]["group"].Numbers().Zip(fit["cells"]["eventTime"].Numbers(), Cell));

            JsonNode[] after = [.. found["eventStudy"].AsArray().Where(point => (int)point["eventTime"] >= 0)];
            Near.Equal(fit["estimate"].Numbers(), after.Select(point => (double)point["estimate"]));

            // The case allows 10% for the draws.
            Assert.All(fit["bootstrapSe"].Numbers().Zip(after), pair => Near.Equal(pair.First, (double)pair.Second["standardError"], 0.1));
        });
    }

    [Fact]
    public void Spatial_sdid_gives_the_direct_effect_the_slope_and_the_weights()
    {
        var data = new ReferenceData("spatial-sdid-cigs", Cases);
        data.Rows.RemoveAll(row => row["code"] is "AK" or "HI");
        JsonNode found = data.Run("spatial-sdid", $"--neighbors {Reference.Data("us_neighbours.csv")}"), expected = data.Expected;
        Near.Equal((double)expected["direct"], (double)found["att"]["estimate"]);
        Near.Equal((double)expected["spilloverSlope"], (double)found["details"]["spilloverSlope"]["estimate"]);
        Near.Equal((double)expected["meanExposureOfExposed"], (double)found["details"]["meanExposure"]);
        Near.Equal((double)expected["zeta"], (double)found["cohorts"][0]["details"]["unitRidge"]);
        Near.Equal(expected["timeWeights"].Numbers(), found["cohorts"][0]["timeWeights"].Numbers("weight"));
        Assert.Equal((int)expected["exposed"], (int)found["details"]["exposedUnits"]);
        ReferenceData.AssertWeights(expected["unitWeights"], found, Near.ReferenceTolerance);
    }

    [Fact]
    public void Spillover_sc_gives_the_effects_the_spillovers_and_the_published_tests()
    {
        // The case's ridge decides ties, and it holds to this.
        const double Tolerance = 1e-5;
        var data = new ReferenceData("spillover-sc-cigs", Cases);
        string[] exposed = Reference.Case(Cases, "spillover-sc-cigs")["options"]["exposed"].Texts();
        JsonNode found = data.Run("spillover-sc", $"--exposed {string.Join(',', exposed)}"), tests = found["details"]["endOfSampleTests"];
        Near.Equal((double)data.Expected["att"], (double)found["att"]["estimate"], Tolerance);
        Near.Equal(data.Expected["effect"].Numbers(), found["byPeriod"].Numbers("estimate"), Tolerance);
        Near.Equal(
            data.Expected["meanSpillover"].Numbers(),
            exposed.Select(unit => (double)found["details"]["spillovers"].AsArray().Single(row => (string)row["unit"] == unit)["estimate"]),
            Tolerance);
        Assert.All(
            [("p", "pValue"), ("lower", "lower"), ("upper", "upper"), ("pNoSpillover", "noSpilloverPValue")],
            ((string Theirs, string Ours) name) => Near.Equal(data.Expected[name.Theirs].Numbers(), tests.Numbers(name.Ours), Tolerance));
    }

    [Theory]
    [InlineData("averaged", "1")]
    [InlineData("concatenated", "0")]
    [InlineData("mixed", "0.5")]
    public void Multi_outcome_sc_gives_the_weights_and_each_effect(string name, string nu)
    {
        var data = new ReferenceData("multi-outcome-kansas", Cases);
        data.Derive("lnwage", row => Math.Log(ReferenceData.Number(row["avgwklywagecapita"])));
        data.Derive("lnemp", row => Math.Log(ReferenceData.Number(row["emplvlcapita"])));
        JsonNode found = data.Run("multi-outcome-sc", $"--other-outcomes lnwage,lnemp --demean --nu {nu}"), expected = data.Expected[name];
        Near.Equal(expected["att"].Numbers(), found["details"]["outcomeEffects"].Numbers("estimate"));
        Near.Equal((double)expected["att"][0], (double)found["att"]["estimate"]);
        Near.Equal((double)expected["objective"], (double)found["details"]["imbalance"]);
        ReferenceData.AssertWeights(expected["weights"], found, Near.ReferenceTolerance);
    }

    [Fact]
    public void Prediction_intervals_give_each_part()
    {
        var data = new ReferenceData("scpi-germany", Cases);
        data.Rows.RemoveAll(row => ReferenceData.Number(row["year"]) > 1994);
        data.Derive("y", row => ReferenceData.Number(row["gdp"]) / 1000);
        JsonNode found = data.Run("sc", "--se prediction --cointegrated --level 0.9 --replications 1000"), expected = data.Expected;
        JsonNode parts = found["details"]["predictionParts"];
        ReferenceData.AssertWeights(expected["weights"], found, 1e-4);
        Near.Equal((double)expected["rho"], (double)found["details"]["weightThreshold"], 1e-4);
        Near.Equal(expected["shockMean"].Numbers(), parts.Numbers("shockMean"), 1e-4);
        Near.Equal(expected["shockSd"].Numbers(), parts.Numbers("shockSd"), 1e-4);

        // The case allows its draws a tenth of the width. Its intervals are for the untreated outcome.
        Assert.All(found["byPeriod"].AsArray().Index(), period =>
        {
            double Of(string name) => (double)expected[name][period.Index];
            double allowed = (Of("inSampleUpper") - Of("inSampleLower")) / 10, observed =
                Of("counterfactual") + (double)period.Item["estimate"];
            Assert.Equal(Of("inSampleLower"), (double)parts[period.Index]["weightErrorLower"], allowed);
            Assert.Equal(Of("inSampleUpper"), (double)parts[period.Index]["weightErrorUpper"], allowed);
            Assert.Equal(Of("lower"), observed - (double)period.Item["upper"], allowed);
            Assert.Equal(Of("upper"), observed - (double)period.Item["lower"], allowed);
        });
    }
}
