using System.Text.Json.Nodes;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Tests.Pitfalls;

/// <summary>One rule for all results: no standard error of zero, and no interval that silently leaves out its own estimate.</summary>
public class IntervalRuleTests
{
    public static TheoryData<string> Methods => Subject.With();

    [Theory]
    [MemberData(nameof(Methods))]
    public void It_holds_for_every_procedure_on_panels_made_to_break_it(string method)
    {
        var subject = new Subject(method);
        List<Row> lone = Rows.Make(12, 10, [7]), several = Rows.Make(12, 10, Rows.Repeat(4, 7));
        IEnumerable<Row>[] panels =
        [
            // Controls that never vary; no noise at all; and treated units that drift away from all controls, with a wild effect.
            lone.Select(row => row.I < 12 ? row with { Outcome = row.I } : row),
            several.Select(row => row with { Outcome = row.I + row.T + (row.Treated ? 2 : 0) }),
            several.Select(row => row with { Outcome = row.Outcome + (row.I >= 12 ? 20 - (3 * row.T) : 0) + (row.Treated ? 30 * row.X : 0) }),
        ];
        string[][] choices =
        [
            .. subject.Usual.InferenceMethods.Prepend(InferenceMethod.Auto).Select(se => new[] { "--se", Phrase.Word(se) }),
            ["--interval", "percentile"],
        ];
        Outcome[] outcomes = [.. panels.SelectMany(rows => choices.Select(choice => subject.Infer(rows, [.. choice, "--level", "0.8"])))];
        Assert.All(outcomes, outcome => Assert.DoesNotContain("This is a bug", outcome.Messages));
        Assert.Contains(outcomes, outcome => outcome.Code == 0);
        Assert.All(outcomes.Where(outcome => outcome.Code == 0), AssertRule);
    }

    private static void AssertRule(Outcome outcome)
    {
        JsonObject[] effects = [.. Objects(outcome.Json).Where(node => node["estimate"] is JsonValue)];
        Assert.NotEmpty(effects);
        Assert.All(effects, effect => Assert.NotEqual(0, (double?)effect["standardError"]));

        string[] warnings =
            [.. outcome.Json["notes"].AsArray().Where(note => (string)note["severity"] == "warning").Select(note => (string)note["code"])];
        const double Rounding = 1e-6;
        if (effects.Any(effect => (double)effect["estimate"] is var value
            && (value < (double?)effect["lower"] - Rounding || value > (double?)effect["upper"] + Rounding)))
        {
            Assert.Contains("estimate-rejected", warnings);
        }

        // An average without an interval or a p-value is explained.
        Assert.True(warnings.Length > 0 || outcome.Json["att"]["lower"] is not null || outcome.Json["att"]["pValue"] is not null, outcome.Messages);
    }

    private static IEnumerable<JsonObject> Objects(JsonNode node) => node switch
    {
        JsonObject fields => fields.SelectMany(field => Objects(field.Value)).Prepend(fields),
        JsonArray items => items.SelectMany(Objects),
        _ => [],
    };
}
