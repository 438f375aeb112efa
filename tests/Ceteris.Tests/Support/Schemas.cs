using System.Collections.Concurrent;
using System.Text.Json;
using Json.Schema;

namespace Ceteris.Tests.Support;

/// <summary>The JSON Schemas in docs/, which may refer to each other by their file names.</summary>
internal static class Schemas
{
    private static readonly Lazy<ConcurrentDictionary<string, JsonSchema>> Loaded = new(() => new(
        Directory.GetFiles(Path.Combine(Reference.RepositoryRoot, "docs"), "*.schema.json")
            .Select(path => KeyValuePair.Create(Path.GetFileName(path).Split('.')[0], Load(path)))));

    public static void AssertValid(string schema, string json)
    {
        using var document = JsonDocument.Parse(json);
        JsonSchema rules = Loaded.Value[schema];
        lock (Loaded)
        {
            if (!rules.Evaluate(document.RootElement).IsValid)
            {
                EvaluationResults results = rules.Evaluate(
                    document.RootElement, new EvaluationOptions { OutputFormat = OutputFormat.List });
                Assert.Fail(string.Join('\n', results.Details.Where(part => part.Errors is not null).Take(10)
                    .Select(part => $"{part.InstanceLocation}: {string.Join("; ", part.Errors.Values)}")));
            }
        }
    }

    /// <summary>A URI that was made from a bare path has no fragments, so a reference to a part of another file would get all.</summary>
    private static JsonSchema Load(string path) => JsonSchema.FromText(File.ReadAllText(path), baseUri: new Uri(new Uri(path).AbsoluteUri));
}
