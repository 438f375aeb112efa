using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ceteris.Tests.Docs;

/// <summary>Builds the C# of docs/library.md as a user's program, which sees the public API alone.</summary>
public partial class LibraryPageTests
{
    // It hides System.Console, which all tests share.
    private const string ConsoleClass =
        "static class Console { public static List<string> Lines = []; public static void WriteLine(string line) => Lines.Add(line); }";

    private static readonly string Page = File.ReadAllText(Path.Combine(Reference.RepositoryRoot, "docs", "library.md"));

    [Fact]
    public void The_examples_compile() => Assert.Empty(Errors(Build(Page)));

    [Fact]
    public void An_example_that_used_an_internal_member_would_not() =>
        Assert.Contains("UnitCount", Assert.Single(Errors(Build(Page.Replace("panel.Units.Count", "panel.UnitCount")))));

    [Fact]
    public void The_examples_print_what_their_comments_show()
    {
        using var folder = new TemporaryFolder();
        using var image = new MemoryStream();
        string page = Page.Replace("\"prop99.csv\"", $"@\"{Reference.Data("prop99.csv")}\"")
            .Replace("\"report.html\"", $"@\"{folder["report.html"]}\"");
        Assert.True(Build(page).Emit(image, cancellationToken: TestContext.Current.CancellationToken).Success);

        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var program = Assembly.Load(image.ToArray());
        program.EntryPoint.Invoke(null, [Array.Empty<string>()]);
        Assert.Equal(
            string.Join('\n', Printed().Matches(Page).Select(comment => comment.Groups[1].Value)),
            string.Join('\n', (List<string>)program.GetType("Console").GetField("Lines").GetValue(null)));
        Assert.Contains("scaled-mean is the user", File.ReadAllText(folder["report.html"]));
    }

    private static IEnumerable<string> Errors(CSharpCompilation program) =>
        program.GetDiagnostics().Where(found => found.Severity >= DiagnosticSeverity.Warning).Select(found => found.ToString());

    /// <summary>One file of all blocks, in the order that C# demands: using directives, statements, types.</summary>
    private static CSharpCompilation Build(string page)
    {
        IEnumerable<SyntaxNode> parts = Block().Matches(page)
            .SelectMany(block => Compiler.Parse(block.Groups[1].Value).GetRoot().ChildNodes())
            .OrderBy(part => part switch { UsingDirectiveSyntax => 0, GlobalStatementSyntax => 1, _ => 2 });
        return Compiler.Compile("Example", OutputKind.ConsoleApplication, Compiler.Parse(string.Join('\n', parts) + ConsoleClass));
    }

    [GeneratedRegex(@"```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"Console\.WriteLine.*;   // (.*)")]
    private static partial Regex Printed();
}
