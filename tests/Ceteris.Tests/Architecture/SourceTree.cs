using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ceteris.Tests.Architecture;

/// <summary>The projects of src/ as one compilation, without generated code. A file's path starts with its project.</summary>
internal sealed class SourceTree
{
    private static readonly string Root = Path.Combine(Reference.RepositoryRoot, "src");

    private readonly CSharpCompilation _compilation;

    // To use a folder, code must name one of its types or extension methods, or be handed a type by other code that does.
    private readonly ILookup<string, ISymbol> _declared;

    private SourceTree(CSharpCompilation compilation, SyntaxTree[] files = null)
    {
        _compilation = compilation;
        _declared = Declared(compilation.Assembly.GlobalNamespace).ToLookup(symbol => symbol.Name);
        Files = files ?? [.. compilation.SyntaxTrees.Where(file => file.FilePath != "")];
    }

    public static SourceTree Product { get; } = new(Compiler.Compile(
        "Ceteris",
        OutputKind.DynamicallyLinkedLibrary,
        Directory.EnumerateFiles(Root, "*.cs", SearchOption.AllDirectories)
            .Select(file => Compiler.Parse(File.ReadAllText(file), Path.GetRelativePath(Root, file).Replace('\\', '/')))
            .Append(Compiler.Parse("global using Ceteris.Catalog;"))));

    private SyntaxTree[] Files { get; }

    /// <summary>A line with the file, the line and the text of each node.</summary>
    public static string Places(IEnumerable<SyntaxNode> nodes) => string.Join('\n', nodes.Select(node =>
        $"{node.SyntaxTree.FilePath}:{node.GetLocation().GetLineSpan().StartLinePosition.Line + 1} {node}"));

    /// <summary>Adds files, and searches those alone.</summary>
    public SourceTree Adding(params SyntaxTree[] files) => new(_compilation.AddSyntaxTrees(files), files);

    /// <summary>The names in code that stand for a symbol which their file may not use. Documentation is not code.</summary>
    public IEnumerable<SyntaxNode> Uses(Func<string, ISymbol, bool> isForbidden) =>
        from file in Files
        let model = _compilation.GetSemanticModel(file)
        from name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()

            // Binding is slow, so only names that could offend are bound. A call may fail to bind for want of generated code,
            // and then counts as that of the extension method.
        where Namesakes(name).Any(symbol => isForbidden(file.FilePath, symbol))
        let found = model.GetSymbolInfo(name)
        let meant = found.Symbol is { } one ? [one]
            : found.CandidateSymbols.IsEmpty ? Namesakes(name).Where(symbol => symbol is IMethodSymbol) : found.CandidateSymbols
        where meant.Select(Declaration).Any(symbol => IsDeclared(symbol) && isForbidden(file.FilePath, symbol))
        select name;

    /// <summary>The string literals whose whole text is one of these.</summary>
    public IEnumerable<SyntaxNode> Literals(IReadOnlySet<string> texts) => Files.SelectMany(file => file.GetRoot().DescendantNodes())
        .Where(node => node is LiteralExpressionSyntax { Token.Value: string text } && texts.Contains(text));

    private static IEnumerable<ISymbol> Declared(INamespaceOrTypeSymbol scope) => scope.GetMembers().SelectMany(member => member switch
    {
        INamespaceSymbol inner => Declared(inner),
        INamedTypeSymbol type => type.IsStatic ? Declared(type).Prepend(type) : [type],
        IMethodSymbol { IsExtensionMethod: true } => [member],
        _ => [],
    });

    private static ISymbol Declaration(ISymbol symbol) => symbol switch
    {
        IMethodSymbol { MethodKind: MethodKind.Constructor } => symbol.ContainingType.OriginalDefinition,
        IMethodSymbol method => (method.ReducedFrom ?? method).OriginalDefinition,
        _ => symbol.OriginalDefinition,
    };

    private IEnumerable<ISymbol> Namesakes(SimpleNameSyntax name) =>
        _declared[name.Identifier.Text].Concat(name.Parent is AttributeSyntax ? _declared[$"{name.Identifier.Text}Attribute"] : []);

    private bool IsDeclared(ISymbol symbol) => _declared[symbol.Name].Contains(symbol, SymbolEqualityComparer.Default);
}
