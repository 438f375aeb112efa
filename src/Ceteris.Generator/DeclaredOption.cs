using System.Text.RegularExpressions;
using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Ceteris.Generator;

/// <summary>A property that is an option, and the C# that describes it.</summary>
internal sealed class DeclaredOption(IPropertySymbol property)
{
    private readonly Dictionary<string, TypedConstant> _arguments =
        Attribute(property, "OptionAttribute")?.NamedArguments.ToDictionary(pair => pair.Key, pair => pair.Value) ?? [];

    /// <summary>Its name in <c>Opt</c>.</summary>
    public string Constant => char.ToUpperInvariant(Name[0]) + Name.Substring(1);

    /// <summary>Whether, of the options that share its name, it is the one that a message means.</summary>
    public bool SpeaksForItsName => Constant == property.Name || _arguments.ContainsKey("Member");

    public string Reference => $"new OptionName(\"{Name}\", \"{Text("Member") ?? property.Name}\", {Kind})";

    private string Name => Text("Name") ?? char.ToLowerInvariant(property.Name[0]) + property.Name.Substring(1);

    private bool IsList => property.Type.Name == "IReadOnlyList";

    /// <summary>The type of one value, be it in a list or optional.</summary>
    private ITypeSymbol Item => property.Type is INamedTypeSymbol { TypeArguments.Length: 1 } wrapper
        ? wrapper.TypeArguments[0]
        : property.Type.WithNullableAnnotation(NullableAnnotation.None);

    /// <summary>A type that no option can have gives a kind that does not compile.</summary>
    private string Kind => _arguments.TryGetValue("Kind", out TypedConstant kind) ? kind.ToCSharpString() : "OptionKind." + Item.Name switch
    {
        _ when Item.TypeKind == TypeKind.Enum => "Choice",
        "Int32" => "Integer",
        "Int64" => "Seed",
        "Double" => "Number",
        "String" => "Text",
        "Estimator" => "Method",
        var other => other,
    };

    /// <summary>The properties that can be set and are public or marked, less those that are marked as no option.</summary>
    public static IEnumerable<DeclaredOption> In(INamedTypeSymbol record) =>
        from property in record.GetMembers().OfType<IPropertySymbol>()
        where property.SetMethod is not null && Attribute(property, "NotAnOptionAttribute") is null
        where property.DeclaredAccessibility == Accessibility.Public || Attribute(property, "OptionAttribute") is not null
        select new DeclaredOption(property);

    public string Describe(Compilation compilation)
    {
        string owner = $"(({property.ContainingType})owner)";
        string value = IsList ? $"[.. ((object[])value).Cast<{Item}>()]" : $"({Item})value";
        List<string> parts =
        [
            $"Owner = typeof({property.ContainingType})",
            $"Get = owner => {owner}.{property.Name}{(IsList ? ".ToArray()" : "")}",
            $"Set = (owner, value) => {owner} with {{ {property.Name} = {value} }}",
            .. IsList ? ["IsList = true"] : Array.Empty<string>(),
            .. property.IsRequired ? ["Required = true"] : Array.Empty<string>(),
            .. _arguments.Where(pair => pair.Key is not ("Name" or "Member" or "Kind" or "Choices")).Select(pair => pair.Key switch
            {
                "When" or "InEffect" => $"{pair.Key} = owner => {owner}.{pair.Value.Value}",
                _ => $"{pair.Key} = {pair.Value.ToCSharpString()}",
            }),
        ];
        if (Item.TypeKind == TypeKind.Enum)
        {
            IEnumerable<string> choices = _arguments.TryGetValue("Choices", out TypedConstant some)
                ? some.Values.Select(choice => choice.ToCSharpString())
                : Item.GetMembers().OfType<IFieldSymbol>().Select(choice => choice.ToString());
            parts.Add($"Choices = [{string.Join(", ", choices)}]");
        }

        return $"new({Reference}, {Help(compilation)}) {{ {string.Join(", ", parts)} }}";
    }

    private static AttributeData? Attribute(ISymbol symbol, string name) =>
        symbol.GetAttributes().FirstOrDefault(attribute => attribute.AttributeClass?.Name == name);

    private string? Text(string argument) => _arguments.TryGetValue(argument, out TypedConstant text) ? (string?)text.Value : null;

    /// <summary>The summary of its documentation, in which a link to an option becomes a reference, and one to a choice its word.</summary>
    private string Help(Compilation compilation)
    {
        string Words(XNode node) => node is not XElement element ? ((XText)node).Value
            : element.Attribute("cref") is not { } link ? element.Value
            : DocumentationCommentId.GetFirstSymbolForDeclarationId(link.Value, compilation) switch
            {
                IPropertySymbol other => $"{{Opt.{new DeclaredOption(other).Constant}}}",
                var other => Regex.Replace(other!.Name, "(?<=.)[A-Z]", "-$0").ToLowerInvariant(),
            };
        XElement summary = XElement.Parse(property.GetDocumentationCommentXml()!, LoadOptions.PreserveWhitespace).Element("summary");
        return "$" + SymbolDisplay.FormatLiteral(
            Regex.Replace(string.Concat(summary.Nodes().Select(Words)), @"\s+", " ").Trim(), quote: true);
    }
}
