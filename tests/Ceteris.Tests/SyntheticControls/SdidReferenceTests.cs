using System.Text.Json.Nodes;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>Every case of reference/sdid.json, through the command line.</summary>
public class SdidReferenceTests
{
    public static TheoryData<string> Cases => Reference.Ids("sdid.json");

    [Theory]
    [MemberData(nameof(Cases))]
    public void Gives_the_reference_figures(string id)
    {
        JsonNode reference = Reference.Case("sdid.json", id);
        JsonNode result = Run(reference, "--se", "none"), cohort = result["cohorts"][0];

        // The random cases are from 2,000 draws of another generator, which the reference puts at 7%.
        double tolerance = (bool)reference["deterministic"] ? Near.ReferenceTolerance : 0.07;
        foreach ((string name, JsonNode expected) in reference["expected"].AsObject())
        {
            JsonNode Inferred(string method) => Run(reference, "--se", method, "--replications", "2000")["att"]["standardError"];
            switch (name)
            {
                case "unitWeights" or "timeWeights":
                    string label = name == "unitWeights" ? "unit" : "period";
                    JsonArray weights = cohort[name].AsArray();
                    Assert.Subset(weights.Select(entry => (string)entry[label]).ToHashSet(),
                        expected.AsObject().Select(entry => entry.Key).ToHashSet());
                    Assert.DoesNotContain(
                        weights, entry => Math.Abs(((double?)expected[(string)entry[label]] ?? 0) - (double)entry["weight"]) > tolerance);
                    break;
                case "cohortStart":
                    Assert.Equal(expected.Texts(), result["cohorts"].AsArray().Select(entry => (string)entry["start"]));
                    break;
                case "cohortUnits":
                    Assert.Equal(expected.Numbers().Where(units => units > 0), result["cohorts"].Numbers("units"));
                    break;
                case "cohortControls":
                    double[] counts = [.. result["cohorts"].AsArray().Select(entry => (double)entry["unitWeights"].AsArray().Count)];
                    Assert.Equal(expected.Numbers().Where((_, k) => (int)reference["expected"]["cohortUnits"][k] > 0), counts);
                    break;
                case "eventStudy" or "runningAverage":
                    Near.Equal(expected.Numbers(), result[name].Numbers("estimate"), tolerance);
                    break;
                case "cohortAtt":
                    Near.Equal(
                        expected.Numbers(), result["cohorts"].AsArray().Select(entry => (double)entry["att"]["estimate"]), tolerance);
                    break;
                default:
                    JsonNode actual = name switch
                    {
                        "att" => result["att"]["estimate"],
                        "attByUnits" => Run(reference, "--se", "none", "--aggregate", "units")["att"]["estimate"],
                        "firstEventTime" => result["eventStudy"][0]["eventTime"],
                        "noiseLevel" => cohort["details"]["noiseLevel"],
                        "coefficient" => result["coefficients"][0]["estimate"],
                        _ => Inferred(name.Replace("Se", "")),
                    };
                    Near.Equal((double)expected, (double)actual, tolerance);
                    break;
            }
        }
    }

    private static JsonNode Run(JsonNode reference, params string[] more)
    {
        string id = (string)reference["id"];
        string[] Option(string name, JsonNode value) =>
            value is null ? [] : [name, value is JsonArray ? string.Join(',', value.Texts()) : value.ToString()];
        return Shell.Run(
        [
            "estimate", (string)reference["method"], Reference.Data((string)reference["data"]), "--format", "json",
            .. reference["columns"].AsObject().SelectMany(
                column => Option(column.Key == "firstTreated" ? "--first-treated" : $"--{column.Key}", column.Value)),
            .. reference["columns"]["treatment"] is null ? [.. Option("--treated-units", reference["treatedUnits"]), .. Option(
                "--start", reference["start"])] : Array.Empty<string>(),
            .. Option("--solver", reference["solver"]), .. Option("--covariate-method", reference["covariateMethod"]),
            .. Option("--missing", reference["covariateMethod"] is null ? null : "drop-units"),
            .. id.StartsWith("stagg", StringComparison.Ordinal) ? "--controls not-yet --before 2 --after 2 --cohorts 5,6,7".Split(' ') : [],
            .. Option("--subgroup-units", id.Contains("subgroup") ? "11,30,49" : null),
            .. more,
        ]).Json;
    }
}
