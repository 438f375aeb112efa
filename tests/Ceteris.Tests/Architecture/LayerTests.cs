using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ceteris.Tests.Architecture;

/// <summary>Holds the rules of docs/architecture.md on which folder may use which, and on who may name a method.</summary>
public class LayerTests
{
    private static readonly string[] Layers =
        ["Messages", "Catalog", "Numerics", "Panels", "Results", "Inference", "Methods", "Checks", "Simulation"];

    // The members that say what compare, study and power run by default.
    private static readonly string[] Defaults = ["Comparison.MainMethods", "PlaceboStudy.Methods", "PowerAnalysis.Method"];

    private static readonly HashSet<string> MethodNames = [.. MethodCatalog.Methods.Select(method => method.Name)];

    [Fact]
    public void No_folder_uses_one_below_it_and_no_family_another() => AssertNone(BrokenLayers(SourceTree.Product));

    [Fact]
    public void Nothing_outside_the_methods_names_one() => AssertNone(NamedMethods(SourceTree.Product));

    [Fact]
    public void Offences_of_each_kind_are_found()
    {
        SourceTree tree = SourceTree.Product
            .With("Ceteris/Panels/Up.cs", """
                namespace Ceteris;
                /// <summary>A link to <see cref="Estimator"/> is no use of it.</summary>
                class Up { int Estimate => 0; int Own => Estimate; Effect? Field; }
                """)
            .With("Ceteris/Inference/Up.cs", "namespace Ceteris; class Calls { object Run(Estimator one) => one.FitAndCheck(null); }")
            .With("Ceteris/Methods/Quantiles/Across.cs", "namespace Ceteris; class Across { object Other => new SyntheticDid(); }")
            .With("Ceteris.Cli/Named.cs", """
                namespace Ceteris;
                class Named { bool Is(Estimator one) => one is SyntheticDid || one.Name is "gsc" or "Use gsc."; }
                """);
        Assert.Equal(
            [
                "Ceteris/Panels/Up.cs:3 Effect", "Ceteris/Inference/Up.cs:1 FitAndCheck",
                "Ceteris/Methods/Quantiles/Across.cs:1 SyntheticDid",
            ],
            BrokenLayers(tree));
        Assert.Equal(["Ceteris.Cli/Named.cs:2 SyntheticDid", "Ceteris.Cli/Named.cs:2 \"gsc\""], NamedMethods(tree));
    }

    private static IEnumerable<string> BrokenLayers(SourceTree tree) =>
        Places(tree.Uses((file, symbol) => symbol.Locations.Any(place => IsForbidden(file, place.SourceTree.FilePath))));

    private static IEnumerable<string> NamedMethods(SourceTree tree) => Places(
        tree.Uses((file, symbol) => !IsAmongMethods(file) && IsMethod(symbol))
            .Concat(tree.Literals(MethodNames).Where(literal => !IsAmongMethods(literal.SyntaxTree.FilePath))));

    private static bool IsForbidden(string user, string used) => (user.Split('/'), used.Split('/')) switch
    {
        (["Ceteris", "Methods", var family, _, ..], ["Ceteris", "Methods", var other, _, ..]) => family != other,
        (["Ceteris", var folder, ..], ["Ceteris", var other, ..]) => LayerOf(folder) < LayerOf(other),
        _ => false,
    };

    private static int LayerOf(string folder) =>
        Array.IndexOf(Layers, folder) is var layer and >= 0 ? layer : throw new InvalidOperationException($"{folder} is not a layer.");

    private static bool IsAmongMethods(string file) => file.StartsWith("Ceteris/Methods/", StringComparison.Ordinal);

    private static bool IsMethod(ISymbol symbol) =>
        symbol is INamedTypeSymbol { BaseType: { } parent } && (parent.Name == nameof(Estimator) || IsMethod(parent));

    private static bool IsInDefaults(SyntaxNode node) => node.Ancestors().OfType<MemberDeclarationSyntax>().Take(2).ToArray() switch
    {
        [PropertyDeclarationSyntax member, TypeDeclarationSyntax type] => Defaults.Contains($"{type.Identifier}.{member.Identifier}"),
        [MethodDeclarationSyntax member, TypeDeclarationSyntax type] => Defaults.Contains($"{type.Identifier}.{member.Identifier}"),
        _ => false,
    };

    private static IEnumerable<string> Places(IEnumerable<SyntaxNode> nodes) => nodes.Where(node => !IsInDefaults(node))
        .Select(node => $"{node.SyntaxTree.FilePath}:{node.GetLocation().GetLineSpan().StartLinePosition.Line + 1} {node}").Distinct();

    private static void AssertNone(IEnumerable<string> places)
    {
        string found = string.Join('\n', places);
        Assert.True(found == "", found);
    }
}
