using System.Text.Json;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.IO.Reading;

/// <summary>Reads the event study of a result that was saved as JSON, with all that tells how its estimates were measured.</summary>
internal static class SavedEventStudy
{
    /// <summary>Whether some text is a result, and not a table in JSON Lines.</summary>
    public static bool IsResult(string text) =>
        text.AsSpan().TrimStart().StartsWith('{') && text.Contains("\"schemaVersion\"", StringComparison.Ordinal);

    public static EventStudyEstimates Read(string json)
    {
        try
        {
            using var document = JsonDocument.Parse(json, new JsonDocumentOptions { AllowDuplicateProperties = false });
            return Read(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw FileRows.Damaged(
                "JSON", error is JsonException { LineNumber: { } line } ? $"line {line + 1} is not valid" : "it lacks part of a result",
                error);
        }
    }

    private static EventStudyEstimates Read(JsonElement result)
    {
        if (result.GetProperty("schemaVersion").GetInt32() != EstimateDocument.SchemaVersion || Field(result, "att") is null)
        {
            throw new PanelDataException(
                Codes.MalformedEventStudy,
                $"The file must be the result of one estimate, in version {EstimateDocument.SchemaVersion} of the JSON. Of a comparison " +
                "or of groups, save the one estimate that you mean.");
        }

        string? name = result.GetProperty("method").GetString();
        Estimator usual = MethodCatalog.Methods.FirstOrDefault(method => method.Name == name)?.Estimator ?? throw new DesignException(
            Codes.LeadsNotATest,
            $"The result is of {Phrase.Quote(name)}, which is not one of Ceteris's methods, so what its leads measure is not known.\n" +
            "If all its estimates are measured from one untreated period, give them as a table.");
        if (!usual.HasTestLeads)
        {
            usual.BasisOfLeads(isBlock: true).Require();
        }

        (JsonElement inference, JsonElement panel) = (result.GetProperty("inference"), result.GetProperty("panel"));
        InferenceMethod kind =
            Enum.GetValues<InferenceMethod>().First(one => inference.GetProperty("method").ValueEquals(Phrase.Word(one)));
        JsonElement[] points = [.. result.GetProperty("eventStudy").EnumerateArray()];
        JsonElement covariance = Field(result, "eventStudyCovariance") ?? throw NoCovariance(points, kind);

        bool isBlock = panel.GetProperty("design").ValueEquals(Phrase.Word(PanelDesign.Block));
        Estimator used = usual.With(RequestJson.Read(result).Options);
        LeadBasis basis = used.BasisOfLeads(isBlock);
        basis.Require();
        int Count(string clusters, string units) => (Field(panel, clusters) ?? panel.GetProperty(units)).GetInt32();
        string? uneven = used.EventTime == EventTimeScale.Periods && MayBeUneven(result) ? "the result notes that they are not" : null;
        Effect[] effects = [.. points.OrderBy(TimeOf).Select(EffectOf)];
        return new EventStudyEstimates(
            points.Select(TimeOf),
            points.Select(point => EffectOf(point).Value),
            covariance.EnumerateArray().Select(row => row.EnumerateArray().Select(Number)))
        {
            Origin = new(basis, kind, inference.GetProperty("level").GetDouble(), effects)
            {
                Clusters = (Count("clusters", "units"), Count("treatedClusters", "treatedUnits")),
                UnevenWithin = (_, _) => uneven,
            },
            Notes = [.. Warnings(result)],
        };
    }

    private static DesignException NoCovariance(JsonElement[] points, InferenceMethod kind) =>
        points.Length > EventStudyEstimates.MostPoints || points.All(point => Field(point, "standardError") is null)
            ? EventStudyEstimates.NoCovariance(points.Length, kind)
            : new DesignException(
                Codes.NoEventCovariance,
                "A sensitivity analysis needs the covariance of the event study, but this result was saved by a release that did not " +
                $"keep it, and standard errors are not enough.\nEstimate it again from the data, with {Opt.Sensitivity:relative} or " +
                "smooth.");

    /// <summary>A result does not list its periods. One that holds an analysis was found even within its event study.</summary>
    private static bool MayBeUneven(JsonElement result) => Field(result, "sensitivity") is null
        && result.GetProperty("notes").EnumerateArray().Any(note => note.GetProperty("code").ValueEquals(Codes.UnevenPeriods));

    /// <summary>The estimate's own warnings, without those of an earlier sensitivity analysis.</summary>
    private static IEnumerable<Note> Warnings(JsonElement result)
    {
        static IEnumerable<Note> In(JsonElement? owner) =>
            from note in owner?.GetProperty("notes").EnumerateArray().ToArray() ?? []
            where note.GetProperty("severity").ValueEquals(Phrase.Word(NoteSeverity.Warning))
            select Note.Warning(Plain(note, "code"), Plain(note, "message"));
        return In(result).Except(In(Field(result, "sensitivity")));
    }

    /// <summary>Text from a file must not pass for a reference to an option.</summary>
    private static string Plain(JsonElement owner, string name) =>
        string.Concat((owner.GetProperty(name).GetString() ?? "").Where(letter => !Spelling.Refers(letter.ToString())));

    private static int TimeOf(JsonElement point) => point.GetProperty("eventTime").GetInt32();

    private static Effect EffectOf(JsonElement point) => new(Number(point.GetProperty("estimate")))
    {
        StandardError = Field(point, "standardError")?.GetDouble(),
        Lower = Field(point, "lower")?.GetDouble(),
        Upper = Field(point, "upper")?.GetDouble(),
    };

    private static double Number(JsonElement value) => value.ValueKind == JsonValueKind.Null ? double.NaN : value.GetDouble();

    private static JsonElement? Field(JsonElement owner, string name) =>
        owner.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
}
