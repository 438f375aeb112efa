using System.Text.Json;
using Ceteris.Messages;

namespace Ceteris.IO.Reading;

/// <summary>Reads a request, or a result as the request that made it.</summary>
internal static class RequestJson
{
    private const string Shape = """It must be an object such as { "method": "sdid", "options": { "unit": "state" } }.""";

    private static readonly JsonDocumentOptions Syntax =
        new() { AllowDuplicateProperties = false, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public static Request Read(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllText(path), Syntax);
            return Read(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or IOException or ArgumentException
            or UnauthorizedAccessException)
        {
            string why = error switch
            {
                JsonException { LineNumber: { } line } => $"is not valid JSON at line {line + 1}. {Shape}",
                JsonException => $"gives a field twice: {error.Message}",
                InvalidOperationException => $"has a field of the wrong kind. {Shape}",
                _ => "cannot be opened. Check its path.",
            };
            throw new InvalidOptionException($"{Opt.Request} names {Phrase.Quote(path)}, which {why}");
        }
    }

    /// <summary>Reads a request that may also have the <paramref name="further"/> fields.</summary>
    public static Request Read(JsonElement request, params string[] further)
    {
        Dictionary<string, JsonElement> fields = Fields(request);
        bool isResult = fields.ContainsKey("schemaVersion");
        string? stray = isResult ? null : fields.Keys.Except(["command", "method", "options", .. further]).FirstOrDefault();
        InvalidOptionException.ThrowUnless(stray is null, $"{Opt.Request} has the unknown field {Phrase.Quote(stray)}. {Shape}");
        Dictionary<string, object> options = fields.TryGetValue("options", out JsonElement given)
            ? Fields(given).ToDictionary(field => field.Key, field => Value(field.Value))
            : [];
        InvalidOptionException.ThrowUnless(
            !isResult || options.ContainsKey(Opt.Se.Name) || options.ContainsKey(Opt.Restriction.Name),
            $"{Opt.Request} names a result that does not record all its options, so it cannot be run again. Give them as flags.");
        string? Text(string name) => fields.TryGetValue(name, out JsonElement text) ? text.GetString()!.Trim().ToLowerInvariant() : null;
        return new Request(Text("method"), options) { Command = Text("command") };
    }

    /// <summary>A field that is null is one that was not given.</summary>
    private static Dictionary<string, JsonElement> Fields(JsonElement owner) =>
        owner.EnumerateObject().Where(field => field.Value.ValueKind != JsonValueKind.Null)
            .ToDictionary(field => field.Name, field => field.Value);

    /// <summary>A number stays as it is written, since it may be the label of a period; only 20.0 becomes 20.</summary>
    private static object Value(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => Read(value),
        JsonValueKind.Array => value.EnumerateArray().Select(Value).ToArray(),
        JsonValueKind.String or JsonValueKind.Null => value.GetString() ?? throw new InvalidOperationException(),
        _ => value.GetRawText() is [.. var whole, '.', '0'] ? whole : value.GetRawText(),
    };
}
