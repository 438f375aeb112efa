using System.Text.Json.Nodes;

namespace Ceteris.Tests.Matching;

/// <summary>The figures of R's PanelMatch on the democracy data of Acemoglu et al.</summary>
public class PanelMatchReferenceTests
{
    [Theory]
    [InlineData("panelmatch_none", "none")]
    [InlineData("panelmatch_mahalanobis", "diagonal")]
    [InlineData("panelmatch_psweight", "score-weight")]
    [InlineData("panelmatch_mahalanobis_complete", "mahalanobis")]
    [InlineData("panelmatch_psweight_complete", "score-weight")]
    public void Sets_estimates_errors_and_balance(string id, string refinement)
    {
        JsonNode expected = Reference.Case("beyond.json", id)["expected"];
        bool complete = id.EndsWith("_complete", StringComparison.Ordinal);
        string rows = Democracy(complete);
        JsonNode Run(params string[] more) => Shell.Pipe(rows,
        [
            "estimate", "panel-match", "-", "--unit", "wbcode2", "--time", "year", "--outcome", "y", "--treatment", "dem", "--covariates",
            "tradewb", "--after", "4", "--refinement", refinement, "--format", "json", .. complete ? more : [.. more, "--missing-as-zero"],
        ]).Json;
        JsonNode found = Run(), details = found["details"];
        Assert.Equal((int)expected["units"], (int)found["panel"]["units"]);
        Assert.Equal((int)expected["events"], (int)details["switches"]);
        Assert.Equal((int)expected["total_set_size"], details["switchSets"].Numbers("candidates").Sum());
        AssertExample(expected["example_set"], details);
        Near.Equal(expected["estimate"].Numbers(), Leads(found, "estimate"));
        Near.Equal(expected["se_unconditional_exact"].Numbers(), Leads(found, "standardError"));
        Near.Equal(expected["se_conditional"].Numbers(), Leads(Run("--conditional"), "standardError"));
        Assert.All(["tradewb", "y"], name => Near.Equal(
            expected[$"balance_{name}"].Numbers(),
            details["lagBalance"].AsArray().Where(row => (string)row["variable"] == name).Select(row => (double)row["gapAfter"])));
    }

    private static IEnumerable<double> Leads(JsonNode found, string field) =>
        found["eventStudy"].AsArray().Where(point => (int)point["eventTime"] >= 0).Select(point => (double)point[field]);

    private static void AssertExample(JsonNode expected, JsonNode details)
    {
        JsonNode set = details["switchSets"].AsArray()
            .Single(row => (string)row["unit"] == $"{expected["unit"]}" && (string)row["period"] == $"{expected["year"]}");
        Dictionary<string, double> weights = details["setWeights"].AsArray().Where(row => (int)row["set"] == (int)set["set"])
            .ToDictionary(row => (string)row["control"], row => (double)row["weight"]);
        Assert.Equal((int)expected["size"], (int)set["candidates"]);
        Near.Equal(expected["top_weights"].Numbers(), expected["top_controls"].Texts().Select(unit => weights.GetValueOrDefault(unit)));
    }

    /// <summary>The whole file, or the units that have every value from 1975 to 2005.</summary>
    private static string Democracy(bool complete)
    {
        string[] lines = File.ReadAllLines(Reference.Data("democracy.csv"));
        IEnumerable<string> kept = lines.Skip(1).Select(line => line.Split(','))
            .Where(row => int.Parse(row[1], System.Globalization.CultureInfo.InvariantCulture) is >= 1975 and <= 2005)
            .GroupBy(row => row[0]).Where(unit => unit.All(row => !row.Contains("")))
            .SelectMany(unit => unit.Select(row => string.Join(',', row)));
        return string.Join('\n', complete ? kept.Prepend(lines[0]) : lines);
    }
}
