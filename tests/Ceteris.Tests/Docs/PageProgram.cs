using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ceteris.Tests.Docs;

/// <summary>The C# blocks of a page as one program of a user's, which sees the public API alone, and has its files in a folder.</summary>
internal sealed partial class PageProgram
{
    // It hides System.Console, which all tests share.
    private const string ConsoleClass =
        "static class Console { public static List<string> Lines = []; " +
        "public static void WriteLine(object line) => Lines.Add($\"{line}\"); }";

    /// <summary>A page may leave out these namespaces, unless it shows <c>using Ceteris;</c>, and may take a panel as given.</summary>
    private const string Usings = "global using Ceteris; global using Ceteris.FactorModels; global using Ceteris.Simulation;",
        GivenPanel = "Panel panel = new Ceteris.Simulation.LatentFactorPanel { Units = 14, Periods = 18, TreatedUnits = 1 }.Generate();\n";

    private readonly string _code;
    private readonly CSharpCompilation _program;

    public PageProgram(ManualPage page, string folder)
    {
        _code = string.Concat(page.Blocks("csharp"));
        string Located(string block) => FileName().Replace(block, name => $"Path.Combine(@\"{folder}\", {name.Value})");

        // C# demands this order: using directives, statements, types.
        ILookup<int, SyntaxNode> parts = page.Blocks("csharp").SelectMany(block => Compiler.Parse(Located(block)).GetRoot().ChildNodes())
            .ToLookup(part => part switch { UsingDirectiveSyntax => 0, GlobalStatementSyntax => 1, _ => 2 });
        string source =
            string.Join('\n', [.. parts[0], _code.Contains("Panel panel") ? "" : GivenPanel, .. parts[1], .. parts[2], ConsoleClass]);
        string usings = _code.Contains("using Ceteris;") ? "" : Usings;
        _program = Compiler.Compile("Example", OutputKind.ConsoleApplication, Compiler.Parse(source), Compiler.Parse(usings));
    }

    public IEnumerable<string> Errors =>
        _program.GetDiagnostics().Where(found => found.Severity >= DiagnosticSeverity.Warning).Select(found => found.ToString());

    /// <summary>The comments that follow its calls of <c>Console.WriteLine</c>.</summary>
    public IEnumerable<string> Shown => Printed().Matches(_code).Select(comment => comment.Groups[1].Value);

    public string Run()
    {
        using var image = new MemoryStream();
        Assert.True(_program.Emit(image, cancellationToken: TestContext.Current.CancellationToken).Success);
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var loaded = Assembly.Load(image.ToArray());
        loaded.EntryPoint.Invoke(null, [Array.Empty<string>()]);
        return string.Join('\n', (List<string>)loaded.GetType("Console").GetField("Lines").GetValue(null));
    }

    [GeneratedRegex(@"\$?""[^""\n]*\.(csv|html|svg|png|json)""")]
    private static partial Regex FileName();

    [GeneratedRegex(@"Console\.WriteLine.*; +// (.*)")]
    private static partial Regex Printed();
}
