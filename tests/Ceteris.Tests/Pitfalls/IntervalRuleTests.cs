using System.Text.Json.Nodes;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Tests.Pitfalls;

/// <summary>One rule for all results: no standard error of zero, and no interval that silently leaves out its own estimate.</summary>
public class IntervalRuleTests
{
    private static readonly string[] Explanations =
        ["no-variation", "no-valid-interval", "level-unreachable", "estimate-rejected", "no-constant-effect", "unbounded-interval"];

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
            several.Select(row =>
                row with { Outcome = row.Outcome + (row.I >= 12 ? 20 - (3 * row.T) : 0) + (row.Treated ? 30 * row.X : 0) }),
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

    [Theory]
    [MemberData(nameof(Methods))]
    public void It_holds_for_coefficients_and_details_where_part_of_the_panel_has_no_noise(string method)
    {
        var subject = new Subject(method);
        List<Row> rows = Rows.Make(16, 10, Rows.Repeat(4, 7));
        string[] options =
        [
            .. subject.Has(Traits.Covariates) ? ["--covariates", "x"] : Array.Empty<string>(),
            .. subject.Has(Traits.Subgroups) ? ["--subgroup", "group"] : Array.Empty<string>(),
        ];
        Outcome[] outcomes =
        [
            subject.Infer(
                rows.Select(row => row.Group == "g0" ? row with { Outcome = row.I + row.T + (row.Treated ? 2 : 0) } : row), options),
            subject.Infer(rows.Select(row => row.T >= 7 ? row with { Outcome = row.Treated ? 6 : 5 } : row), options),
        ];
        Assert.Contains(outcomes, outcome => outcome.Code == 0);
        Assert.All(outcomes.Where(outcome => outcome.Code == 0), AssertRule);
    }

    [Fact]
    public void A_test_whose_placebos_all_fit_exactly_keeps_its_p_value_and_has_no_interval()
    {
        Outcome result = Rows.Make(9, 10, [7]).Select(row => row.T >= 7 ? row with { Outcome = row.Treated ? 6 : 5 } : row)
            .Estimate("sc", "--se", "permutation", "--level", "0.8");
        Near.Equal([1, 1 / 10.0], [result.Att, (double)result.Json["att"]["pValue"]]);
        Assert.Null(result.Json["att"]["lower"]);
        Assert.Contains("no-variation", result.NoteCodes);
    }

    private static void AssertRule(Outcome outcome)
    {
        JsonObject[] effects = [.. Objects(outcome.Json).Where(node => node["estimate"] is JsonValue)];
        Assert.NotEmpty(effects);

        // Rounding alone leaves about 1e-15, with a p-value that means nothing. An interval of one point is an error of zero too.
        const double Zero = 1e-12;
        Assert.Empty(
            from effect in effects
            where (double?)effect["standardError"] < Zero || (double?)effect["upper"] - (double?)effect["lower"] < Zero
            select $"{outcome.Json["inference"]["method"]}: {effect.GetPath()}");

        string[] warnings =
            [.. outcome.Json["notes"].AsArray().Where(note => (string)note["severity"] == "warning").Select(note => (string)note["code"])];
        const double Rounding = 1e-6;
        if (effects.Any(effect => (double)effect["estimate"] is var value
            && (value < (double?)effect["lower"] - Rounding || value > (double?)effect["upper"] + Rounding)))
        {
            Assert.Contains("estimate-rejected", warnings);
        }

        // An average without an interval is explained.
        Assert.True(outcome.Json["att"]["lower"] is not null || outcome.NoteCodes.Intersect(Explanations).Any(), outcome.Messages);
    }

    private static IEnumerable<JsonObject> Objects(JsonNode node) => node switch
    {
        JsonObject fields => fields.SelectMany(field => Objects(field.Value)).Prepend(fields),
        JsonArray items => items.SelectMany(Objects),
        _ => [],
    };
}
