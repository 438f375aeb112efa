using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Ceteris.Tests.Support;

/// <summary>Compiles C# against the assemblies that the tests run with. It sees only the internals that are granted to its name.</summary>
internal static class Compiler
{
    private const string ImplicitUsings =
        "global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq; " +
        "global using System.Threading; global using System.Threading.Tasks;";

    private static readonly PortableExecutableReference[] Assemblies =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static SyntaxTree Parse(string source, string path = "") => CSharpSyntaxTree.ParseText(source, path: path);

    /// <summary>The sources take the place of every assembly whose name starts with theirs.</summary>
    public static CSharpCompilation Compile(string name, OutputKind kind, params IEnumerable<SyntaxTree> sources) =>
        CSharpCompilation.Create(
            name,
            sources.Append(Parse(ImplicitUsings)),
            Assemblies.Where(assembly => !Path.GetFileName(assembly.FilePath).StartsWith(name, StringComparison.Ordinal)),
            new CSharpCompilationOptions(kind, allowUnsafe: true));
}
