using Ceteris.Cli.Flags;
using Ceteris.IO.Writing;
using Ceteris.Results;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris methods</c>. Its JSON is the whole catalogue.</summary>
internal static class MethodsCommand
{
    public static Verb Create(Func<Verb> root)
    {
        var output = new OutputFlags();
        var verb =
            new Verb("methods", "List the methods. As JSON, describe them, every option and every code.", "ceteris methods --format json")
            {
                Run = call =>
                {
                    output.Check(call, input: null);
                    output.Write(
                        call, new Printable(Text, () => Document(root()), []) { Table = Table, Tables = () => [new("methods", Table())] });
                },
            };
        OutputFlags.AddTo(verb);
        return verb;
    }

    private static ResultTable Table() => new(
        ["name", "family", "summary"], MethodCatalog.Methods.Select(object?[] (method) => [method.Name, method.Family, method.Summary]));

    private static string Text() => string.Concat(MethodCatalog.Methods.GroupBy(method => method.Family)
        .Select(family => Help.Section(family.Key, family.Select(method => (method.Name, method.Summary))))).TrimStart() +
        "\nFor the options of one, see 'ceteris estimate METHOD --help'.\n";

    private static Fields Document(Verb root) => new()
    {
        ["schemaVersion"] = EstimateDocument.SchemaVersion,
        ["methods"] = MethodCatalog.Methods.Select(CatalogDocument.Of),
        ["columns"] = CatalogDocument.Of([.. PanelFlags.OfData, .. PanelFlags.OfFile]),
        ["inference"] = CatalogDocument.Of(new InferenceOptions().Describe()),
        ["commands"] = from parent in root.Subcommands.OfType<Verb>()
                       where parent.Name is not ("estimate" or "completion")
                       from verb in parent.Subcommands.OfType<Verb>().DefaultIfEmpty(parent)
                       select new Fields
                       {
                           ["name"] = verb.Path[(root.Name.Length + 1)..],
                           ["summary"] = verb.Description,
                           ["options"] = CatalogDocument.Of(verb.Described.Values.Select(entry => entry.Option)),
                       },
        ["codes"] = Codes.All.Select(entry => new Fields { ["code"] = entry.Code, ["meaning"] = entry.Meaning }),
    };
}
