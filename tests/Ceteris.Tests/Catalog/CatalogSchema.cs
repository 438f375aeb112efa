using System.Text.Encodings.Web;
using System.Text.Json;
using Ceteris.Cli;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Flags;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Tests.Catalog;

/// <summary>Writes docs/catalog.schema.json from the catalogue, with one line for each option and detail.</summary>
internal static class CatalogSchema
{
    private static readonly JsonSerializerOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static readonly string[] Commands = ["compare", "study", "power"];

    public static string Write()
    {
        Estimator[] methods = [.. MethodCatalog.Methods.Select(method => method.Estimator)];
        string[] columns = Lines([.. PanelFlags.OfData, .. PanelFlags.OfFile]), inference = Lines(new InferenceOptions().Describe());
        var options = new SharedFields("options", methods, method => Lines(method.OfferedOptions()));
        var details = new SharedFields("details", methods, method => [.. method.Details.Select(Line)]);
        var ofCohorts = new SharedFields("cohort-details", methods, method => [.. method.CohortDetails.Select(Line)]);
        string OfMethod(Estimator method) => Field(method.Name, Properties(
        [
            Field("options", options.Of(method)),
            Field("details", details.Of(method)),
            .. from cohort in method.CohortDetails.Take(1)
               select Field("cohorts", $$"""{"items": {"properties": {"details": {{ofCohorts.Of(method)}}} } }"""),
        ]));
        string OfCommand(string name)
        {
            Verb verb = App.Root().Subcommands.OfType<Verb>().Single(command => command.Name == name);
            string[] own = Lines(verb.Described.Values.Select(entry => entry.Option));
            bool infers = !inference.Except(own).Any();
            return Field(
                name, Properties(own.Except(columns).Except(infers ? inference : []), infers ? ["columns", "inference"] : ["columns"]));
        }

        string Estimated(Estimator method) => IfMethod(method, Closed("columns", "inference", $"{method.Name}/properties/options"));
        string Request(string command, string rules) => Block("{}",
        [
            Field("type", Json("object")),
            Field(
                "properties", $$"""{"command": {"const": "{{command}}"}, "method": {"type": "string"}, "options": {"type": "object"} }"""),
            Field("additionalProperties", "false"),
            rules,
        ]);
        string[] definitions =
        [
            Field("columns", Properties(columns)),
            Field("inference", Properties(inference)),
            .. Commands.Select(OfCommand),
            Field("result", Properties([Field("options", $"{{{AllOf(["columns", "inference"])}}}")], "method")),
            Field("request", Block("{}", [Field("anyOf", Block("[]",
            [
                Request("estimate", Field("allOf", Block("[]", methods.Select(Estimated)))),
                .. Commands.Select(command => Request(command, Field("allOf", $"[{Closed(command)}]"))),
            ]))])),
            Field("method", Block("{}", [Field("allOf", Block("[]", methods.Select(method => IfMethod(method, Ref(method.Name)))))])),
            Field("effect", """{"type": "object", "required": ["estimate", "standardError", "lower", "upper", "pValue"]}"""),
            .. methods.Select(OfMethod),
            .. options.Definitions, .. details.Definitions, .. ofCohorts.Definitions,
        ];
        return Block("{}",
        [
            Field("$schema", Json("https://json-schema.org/draft/2020-12/schema")),
            Field("title", Json("A request, or a result that serves as one")),
            Field("description", Json("Written from the catalogue. An option or a detail is present only where it applies.")),
            Field("if", """{"required": ["schemaVersion"]}"""),
            Field("then", Ref("result")),
            Field("else", Ref("request")),
            Field("$defs", Block("{}", definitions)),
        ]).Replace("} }", "}}").Replace("} }", "}}") + "\n";
    }

    /// <summary>A request can give no second table, and nothing that belongs to a front end alone.</summary>
    private static string[] Lines(IEnumerable<OptionDescription> options) =>
        [.. options.Where(option => option is { Owner: not null, Kind: not OptionKind.Panel }).Select(Line)];

    private static string Line(OptionDescription option)
    {
        var item = new Fields()
            .With("type", option.Kind switch
            {
                OptionKind.Boolean => "boolean",
                OptionKind.Integer or OptionKind.Seed => "integer",
                OptionKind.Number => "number",
                OptionKind.Choice => null,
                OptionKind.Period => (string[])["string", "number"],
                OptionKind.Method => (string[])["string", "object"],
                OptionKind.Pairs => "array",
                _ => (object)"string",
            })
            .With("items", option.Kind == OptionKind.Pairs ? new Fields { ["type"] = "array", ["minItems"] = 2, ["maxItems"] = 2 } : null)
            .With("$ref", option.Kind == OptionKind.Method ? "#/$defs/method" : null)
            .With("enum", option.Kind == OptionKind.Choice ? option.Words : null)
            .With("minimum", option.Min).With("maximum", option.Max)
            .With("exclusiveMinimum", option.Above).With("exclusiveMaximum", option.Below);
        return Line(option.Name, item, option.IsList, Spelling.Json.Of(option.Help));
    }

    private static string Line(Detail detail)
    {
        Fields described = CatalogDocument.Of(detail);
        Fields item = (string)described["type"] switch
        {
            "effect" => new() { ["$ref"] = "#/$defs/effect" },
            "table" => new() { ["type"] = "object", ["required"] = described["columns"] },
            "details" => new() { ["type"] = "object", ["required"] = (string[])[Detail.Subgroup.Name] },
            "number" => new() { ["type"] = (string[])["number", "null"] },
            "text" => new() { ["type"] = "string" },
            var type => new() { ["type"] = type },
        };
        string name = detail.IsNumbered ? $"^{detail.Name}[0-9]+$" : detail.Name;
        return Line(name, item, detail is TableDetail || (bool)described["list"], detail.Help);
    }

    private static string Line(string name, Fields item, bool isList, string help) =>
        Field(name, Json((isList ? new Fields { ["type"] = "array", ["items"] = item } : item).With("description", help)));

    /// <summary>An object with these fields, and with those of other definitions.</summary>
    private static string Properties(IEnumerable<string> lines, params string[] others)
    {
        IEnumerable<string> own =
            lines.GroupBy(line => line.StartsWith("\"^", StringComparison.Ordinal) ? "patternProperties" : "properties")
            .Select(kind => Field(kind.Key, Block("{}", kind)));
        string[] parts = [.. others.Length > 0 ? [AllOf(others)] : Array.Empty<string>(), .. own];
        return $"{{{string.Join(", ", parts)}}}";
    }

    private static string IfMethod(Estimator method, string rules) =>
        $$"""{"if": {"type": "object", "required": ["method"], "properties": {"method": {"const": "{{method.Name}}"} } }, """ +
        $"{Field("then", rules)}}}";

    private static string Closed(params string[] parts) =>
        $$"""{"properties": {"options": { {{AllOf(parts)}}, "unevaluatedProperties": false} } }""".Replace("{ ", "{");

    private static string AllOf(string[] names) => Field("allOf", $"[{string.Join(", ", names.Select(Ref))}]");

    private static string Ref(string name) => $$"""{"$ref": "#/$defs/{{name}}"}""";

    private static string Field(string name, string value) => $"{Json(name)}: {value}";

    private static string Block(string brackets, IEnumerable<string> lines) =>
        $"{brackets[0]}\n  {string.Join(",\n", lines).Replace("\n", "\n  ")}\n{brackets[1]}";

    private static string Json(object value) => value switch
    {
        Fields fields => $"{{{string.Join(", ", fields.Select(field => Field(field.Key, Json(field.Value))))}}}",
        IEnumerable<string> words => $"[{string.Join(", ", words.Select(Json))}]",
        _ => JsonSerializer.Serialize(value, Plain),
    };

    /// <summary>The methods' fields of one kind. Those that the same several methods have are defined once.</summary>
    private sealed class SharedFields
    {
        private readonly List<(string Name, string[] Methods, string[] Lines)> _groups = [];

        public SharedFields(string kind, Estimator[] methods, Func<Estimator, string[]> lines)
        {
            foreach (IGrouping<string, string> group in methods.SelectMany(
                method => lines(method).Select(line => (method.Name, Line: line)))
                .GroupBy(field => field.Line, field => field.Name).GroupBy(owners => string.Join(' ', owners), owners => owners.Key))
            {
                string[] owners = group.Key.Split(' ');
                _groups.Add(($"{kind}.{owners[0]}.{group.First().Split('"')[1]}", owners, [.. group]));
            }
        }

        public IEnumerable<string> Definitions =>
            _groups.Where(group => group.Methods.Length > 1).Select(group => Field(group.Name, Properties(group.Lines)));

        public string Of(Estimator method)
        {
            var own = _groups.Where(group => group.Methods.Contains(method.Name)).ToLookup(group => group.Methods.Length == 1);
            return Properties(own[true].SelectMany(group => group.Lines), [.. own[false].Select(group => group.Name)]);
        }
    }
}
