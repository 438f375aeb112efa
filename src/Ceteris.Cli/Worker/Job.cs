using System.Text.Json;
using Ceteris.IO.Reading;
using Ceteris.Messages;

namespace Ceteris.Cli.Worker;

/// <summary>One request to the worker; docs/worker.md describes its fields.</summary>
internal sealed record Job(Request Request)
{
    public const int Protocol = 1;

    /// <summary>The name of the table that takes the place of a command's file.</summary>
    public const string Data = "data";

    private static readonly string[] Own =
        ["protocol", "spelling", "tables", "file", "directory", "counts", "want", "plot", "call", "recall"];

    public string? Spelling { get; private init; }

    public string[] Tables { get; private init; } = [];

    public string? File { get; private init; }

    public string? Directory { get; private init; }

    public string? Counts { get; private init; }

    public string Want { get; private init; } = "result";

    public string? Plot { get; private init; }

    public string? Call { get; private init; }

    public string? Recall { get; private init; }

    public static Job Parse(byte[] line)
    {
        try
        {
            using var document = JsonDocument.Parse(line, new JsonDocumentOptions { AllowDuplicateProperties = false });
            return Read(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new InvalidOptionException(
                $$"""A request must be a line of JSON such as {"protocol": {{Protocol}}, "command": "describe"}. {{error.Message}}""");
        }
    }

    private static Job Read(JsonElement request)
    {
        JsonElement? Field(string name) =>
            request.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
        string? Text(string name) => Field(name)?.GetString();

        int? protocol = Field("protocol")?.GetInt32();
        InvalidOptionException.ThrowUnless(
            protocol == Protocol,
            $"This worker speaks protocol {Protocol}, but the request gives {(protocol is null ? "none" : Phrase.Value(protocol))}. " +
            "Install the package and the binary from one release.");
        string[] tables = [.. Field("tables")?.EnumerateArray().Select(name => name.GetString() ?? "") ?? []];
        InvalidOptionException.ThrowUnless(
            tables.Distinct().Count() == tables.Length && !tables.SkipLast(1).Contains(Data),
            $"A request may list each table once, and '{Data}' must be the last.");
        return new Job(RequestJson.Read(request, Own))
        {
            Spelling = Text("spelling"),
            Tables = tables,
            File = Text("file"),
            Directory = Text("directory"),
            Counts = Text("counts"),
            Want = Text("want") ?? "result",
            Plot = Text("plot"),
            Call = Text("call"),
            Recall = Text("recall"),
        };
    }
}
