using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.IO.Writing;

/// <summary>A <see cref="SensitivityResult"/> under the names that its JSON has. docs/sensitivity.schema.json describes them.</summary>
internal static class SensitivityDocument
{
    public static Fields Of(SensitivityResult result) =>
        new Fields { ["schemaVersion"] = EstimateDocument.SchemaVersion, ["command"] = "sensitivity" }.With(Within(result));

    /// <summary>The fields that an estimate holds as <c>sensitivity</c>.</summary>
    public static Fields Within(SensitivityResult result) => new()
    {
        ["restriction"] = Phrase.Word(result.Restriction),
        ["breakdown"] = result.Breakdown,
        ["summary"] = result.Summary,
        ["original"] = result.Original,
        ["intervals"] = Main(result),
        ["reference"] = result.Reference,
        ["eventStudy"] = result.EventStudy,
        ["preTrendPower"] = Of(result.PreTrendPower),
        ["options"] = result.Options,
        ["notes"] = result.Notes.Select(EstimateDocument.Of),
    };

    public static ResultTable Main(SensitivityResult result) => FieldTables.Of(result.Intervals.Select(interval =>
        new Fields { ["bound"] = interval.Bound, ["lower"] = interval.Lower, ["upper"] = interval.Upper }
            .With("identifiedLower", interval.IdentifiedLower).With("identifiedUpper", interval.IdentifiedUpper)));

    public static string Caption(SensitivityResult result) =>
        $"{SensitivityText.Title}. The bound is {SensitivityText.Meaning(result.Restriction)}. {result.Summary}";

    public static IEnumerable<KeyValuePair<string, ResultTable>> Tables(SensitivityResult result, string prefix = "")
    {
        Fields document = Within(result);
        document.Remove("options");
        document.Remove("notes");
        return FieldTables.Within(document, prefix).Prepend(new($"{prefix}summary", FieldTables.Of([document])));
    }

    private static Fields Of(PreTrendPower test) => new Fields
    {
        ["passed"] = test.Passed,
        ["size"] = test.Size,
        ["slopes"] = new ResultTable(["power", "slope", "bias"], test.Slopes.Select(object?[] (one) => [one.Power, one.Slope, one.Bias])),
    }.With(test.SupposedTrend is null ? [] : new Fields
    {
        ["power"] = test.Power,
        ["bayesFactor"] = test.BayesFactor,
        ["likelihoodRatio"] = test.LikelihoodRatio,
        ["supposedTrend"] = test.SupposedTrend,
    });
}
