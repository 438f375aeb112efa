using System.Text.RegularExpressions;
using Ceteris.Messages;

namespace Ceteris.Tests.Docs;

/// <summary>The little Markdown that the reference needs.</summary>
internal static partial class Markdown
{
    /// <summary>The parts that are not empty, with blank lines between them.</summary>
    public static string Page(IEnumerable<string> parts) => string.Join("\n\n", parts.Where(part => !string.IsNullOrEmpty(part))) + "\n";

    /// <summary>Nothing, if there are no rows.</summary>
    public static string Table(string[] header, IEnumerable<string[]> rows)
    {
        static string Row(string[] cells) => $"| {string.Join(" | ", cells.Select(cell => cell.Replace("|", "\\|")))} |";
        return rows.Select(Row).ToArray() is [_, ..] body
            ? string.Join('\n', [Row(header), $"|{string.Concat(header.Select(_ => "---|"))}", .. body])
            : "";
    }

    /// <summary>A heading and its parts; nothing, if the last of them is empty.</summary>
    public static string Section(string heading, params string[] parts) => parts[^1] == "" ? "" : Page([heading, .. parts]).TrimEnd();

    public static string Code(IEnumerable<string> words) => string.Join(", ", words.Select(word => $"`{word}`"));

    /// <summary>A text of the product, with its options as flags, and those set as code.</summary>
    public static string Prose(string text) => Flag().Replace(Spelling.Shell.Of(text), "`$0`");

    /// <summary>The anchor that GitHub gives a heading.</summary>
    public static string Anchor(string heading) =>
        string.Concat(heading.ToLowerInvariant().Where(letter => char.IsLetterOrDigit(letter) || letter is ' ' or '-' or '_'))
            .Replace(' ', '-');

    [GeneratedRegex("--[a-z]+(-[a-z]+)*")]
    public static partial Regex Flag();
}
