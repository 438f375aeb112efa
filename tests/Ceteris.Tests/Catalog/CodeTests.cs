using System.Reflection;
using System.Text.RegularExpressions;

namespace Ceteris.Tests.Catalog;

public sealed partial class CodeTests
{
    private static readonly string Source = string.Concat(
        Directory.EnumerateFiles(Path.Combine(Reference.RepositoryRoot, "src"), "*.cs", SearchOption.AllDirectories)
            .Select(File.ReadAllText));

    [Fact]
    public void Every_declared_code_is_in_use() => Assert.All(
        typeof(Codes).GetFields(BindingFlags.Public | BindingFlags.Static), code => Assert.Matches($@"Codes\.{code.Name}\b", Source));

    [Fact]
    public void No_note_or_error_spells_a_code_of_its_own() => Assert.Empty(WrittenCode().Matches(Source).Select(found => found.Value));

    [Fact]
    public void Each_meaning_is_a_sentence() => Assert.All(Codes.All, entry => Assert.Matches(@"^[A-Z].*\.$", entry.Meaning));

    [GeneratedRegex("""(Note\.(Info|Warning)\(|(Design|PanelData)Exception\(|\.Code (==|!=|is) )\s*"[^"]*""")]
    private static partial Regex WrittenCode();
}
