using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ceteris.Tests.Architecture;

/// <summary>Code outside Methods/ must know a method by its description alone, so that a new one needs no change there.</summary>
public class MethodNameTests
{
    // The members that say what compare, study and power run by default.
    private static readonly string[] Defaults = ["Comparison.MainMethods", "PlaceboStudy.Methods", "PowerAnalysis.Method"];

    [Fact]
    public void Nothing_outside_the_methods_names_one()
    {
        string found = Violations(SourceTree.Product);
        Assert.True(found == "", $"These name a particular method outside Methods/:\n{found}");
    }

    [Fact]
    public void A_type_and_an_exact_name_are_found_and_advice_is_not() => Assert.Equal(
        "Ceteris.Cli/Named.cs:1 SyntheticDid\nCeteris.Cli/Named.cs:1 \"gsc\"",
        Violations(SourceTree.Product.Adding(Compiler.Parse(
            """namespace Ceteris; class Named { bool Is(Estimator one) => one is SyntheticDid || one.Name is "gsc" or "Use gsc."; }""",
            "Ceteris.Cli/Named.cs"))));

    private static string Violations(SourceTree tree) => SourceTree.Places(
        tree.Uses((file, symbol) => IsOutside(file) && IsMethod(symbol))
            .Concat(tree.Literals(MethodCatalog.Methods.Select(method => method.Name).ToHashSet()))
            .Where(node => IsOutside(node.SyntaxTree.FilePath) && !Defaults.Contains(MemberAround(node))));

    private static bool IsOutside(string file) => !file.StartsWith("Ceteris/Methods/", StringComparison.Ordinal);

    private static bool IsMethod(ISymbol symbol) =>
        symbol is INamedTypeSymbol { BaseType: { } parent } && (parent.Name == nameof(Estimator) || IsMethod(parent));

    private static string MemberAround(SyntaxNode node) => node.FirstAncestorOrSelf<MemberDeclarationSyntax>() switch
    {
        PropertyDeclarationSyntax { Parent: TypeDeclarationSyntax type } member => $"{type.Identifier}.{member.Identifier}",
        MethodDeclarationSyntax { Parent: TypeDeclarationSyntax type } member => $"{type.Identifier}.{member.Identifier}",
        _ => null,
    };
}
