using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>A <see cref="Comparison"/> for JSON, as docs/compare.schema.json describes it, and as tables.</summary>
internal static class ComparisonDocument
{
    public static Fields Of(Comparison comparison) => new()
    {
        ["schemaVersion"] = EstimateDocument.SchemaVersion,
        ["options"] = new Fields().With(comparison.Panel.Content.Shaping).With(comparison.Options.Record())
            .With(comparison.Options.Inference.Record()),
        ["estimates"] = comparison.Estimates.Select(EstimateDocument.Of),
        ["skipped"] = comparison.Skipped.Select(Of),
        ["notes"] = comparison.Notes.Select(EstimateDocument.Of),
    };

    public static string Caption(Comparison comparison) =>
        $"The effect on {comparison.Estimates[0].Panel.Outcome}, by method. {comparison.Panel}." +
        (comparison.Estimates.Any(one => one.Att.Lower is not null)
            ? $" Intervals are at {Phrase.Percent(comparison.Estimates[0].Inference.Level)}."
            : "");

    public static ResultTable Main(Comparison comparison) => FieldTables.Of(comparison.Estimates.Select(estimate =>
        new Fields { ["method"] = estimate.Method }.With(EstimateDocument.Of(estimate.Att))
            .With("inference", Phrase.Word(estimate.Inference.Method)).With("converged", estimate.Convergence.Converged)
            .With(EstimateDocument.Percentages(estimate.Att))
            .With(EstimateDocument.Of(CampaignText.IsCampaign(estimate) ? estimate.Payoff : null))));

    /// <summary>The comparison's own tables, and each method's under its name.</summary>
    public static IEnumerable<KeyValuePair<string, ResultTable>> Tables(Comparison comparison) =>
    [
        new("methods", Main(comparison)),
        new("skipped", FieldTables.Of(comparison.Skipped.Select(Of), "method", "code", "message")),
        new("notes", FieldTables.Of(comparison.Notes.Select(EstimateDocument.Of), "code", "message", "severity")),
        .. comparison.Estimates.SelectMany(estimate =>
            EstimateTables.All(estimate).Select(table => KeyValuePair.Create($"{estimate.Method}-{table.Key}", table.Value))),
    ];

    private static Fields Of(SkippedMethod skip) => new() { ["method"] = skip.Method, ["code"] = skip.Code, ["message"] = skip.Text };
}
