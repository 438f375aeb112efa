using System.Text.Json.Nodes;

namespace Ceteris.Tests.Docs;

/// <summary>The page of the results' fields, from the descriptions in their JSON Schemas.</summary>
internal static class ResultPage
{
    private static readonly string[] Schemas = ["estimate", "compare", "groups", "sensitivity", "study", "power", "design"];

    public static string Write() => Markdown.Page(
    [
        "# Results",
        "These are the fields that `--format json` writes. Python and R have the same fields in snake case, as in " +
        "`result.att.standard_error`. A field is absent where it does not apply, and `[]` marks a list. A number that is undefined is " +
        "`null`, with [a note](codes.md) that says why. Each [method's page](README.md) lists its `details`.",
        string.Join(" · ", Schemas.Select(name => $"[{name}](#{name})")),
        .. Schemas.SelectMany(Sections),
    ]);

    private static IEnumerable<string> Sections(string name)
    {
        JsonNode schema = JsonNode.Parse(File.ReadAllText(Path.Combine(Reference.RepositoryRoot, "docs", $"{name}.schema.json")));
        return
        [
            $"## {name}",
            $"[{schema["title"]}](../{name}.schema.json). {Introduction(name, schema)}".TrimEnd(),
            Table(name, schema),
            .. (schema["$defs"]?.AsObject() ?? []).SelectMany(
                IEnumerable<string> (part) =>
                    [$"### {name}: {part.Key}", Introduction(name, part.Value), Table(name, part.Value)]),
        ];
    }

    private static string Introduction(string file, JsonNode node) =>
        Markdown.Prose((string)node["description"] ?? "") + (Link(file, node) is { } other ? $" It has the fields of {other}." : "");

    private static string Table(string file, JsonNode node) => Markdown.Table(["Field", "Type", "Meaning"], Rows(file, node, ""));

    private static IEnumerable<string[]> Rows(string file, JsonNode node, string prefix) =>
        (node?["properties"]?.AsObject() ?? []).SelectMany(IEnumerable<string[]> (field) =>
        [
            [
                $"`{prefix}{field.Key}`",
                Type(file, field.Value),
                Markdown.Prose((string)field.Value["description"]
                    ?? throw new InvalidOperationException($"{prefix}{field.Key} in {file}.schema.json needs a description.")),
            ],
            .. Rows(file, field.Value, $"{prefix}{field.Key}."),
            .. Rows(file, field.Value["items"], $"{prefix}{field.Key}[]."),
        ]);

    private static string Type(string file, JsonNode node) =>
        Link(file, node) is { } link ? link
        : node["items"] is { } item ? $"list: {Type(file, item)}"
        : node["enum"] is JsonArray choices ? Markdown.Code(choices.Select(choice => choice.ToString()))
        : node["const"] is { } only ? $"`{only}`"
        : node["type"] is JsonArray kinds ? string.Join(" or ", kinds)
        : (string)node["type"] ?? "object";

    /// <summary>The section that a node refers to. What the catalogue's schema defines is on other pages.</summary>
    private static string Link(string file, JsonNode node)
    {
        string[] parts = ((string)node["$ref"])?.Split('#');
        string schema = parts?[0] == "" ? file : parts?[0].Split('.')[0];
        string name = parts is [_, var path] ? path.Split('/')[^1] : null;
        return !Schemas.Contains(schema) ? null
            : name is null ? $"[{schema}](#{schema})"
            : parts[1].Contains("$defs") ? $"[{name}](#{Markdown.Anchor($"{schema}: {name}")})"
            : $"as in [{schema}](#{schema})";
    }
}
