using System.Text.RegularExpressions;
using System.Xml.Linq;
using Ceteris.Cli.Worker;
using Ceteris.Messages;

namespace Ceteris.Tests.Docs;

/// <summary>Options as rows of a table: their spellings, their values, their defaults and their meanings.</summary>
internal static partial class OptionTables
{
    private static readonly Dialect Python = new(isPython: true, []), R = new(isPython: false, []);

    /// <summary>The library's documentation, which says what each choice means.</summary>
    private static readonly Dictionary<string, XElement> Summaries =
        XDocument.Load(Path.ChangeExtension(typeof(Estimator).Assembly.Location, ".xml")).Descendants("member")
            .DistinctBy(member => (string)member.Attribute("name"))
            .ToDictionary(member => (string)member.Attribute("name"), member => member.Element("summary"));

    public static bool IsShown(OptionDescription option) => option.Use is not (OptionUse.Hidden or OptionUse.JsonOnly);

    public static string Of(IEnumerable<OptionDescription> options, bool shellOnly = false) => Markdown.Table(
        ["Option", "Values", "Default", "Meaning"],
        options.Select(string[] (option) => [Spellings(option, shellOnly), Values(option), Default(option), Meaning(option)]));

    /// <summary>Nothing for a choice of the command line alone.</summary>
    public static string Meaning(Enum choice)
    {
        static string Words(XNode node) => node is not XElement element ? ((XText)node).Value
            : (string)element.Attribute("cref") is not { } link ? element.Value
            : $"{(link[0] == 'P' ? "--" : "")}{Phrase.Separate(link.Split('.')[^1], '-')}";
        return Summaries.GetValueOrDefault($"F:{choice.GetType().FullName}.{choice}") is { } summary
            ? Markdown.Prose(Spaces().Replace(string.Concat(summary.Nodes().Select(Words)), " ").Trim())
            : "";
    }

    private static string Spellings(OptionDescription option, bool shellOnly)
    {
        (string python, string r) = (Python.Spelling.Of(option.Reference), R.Spelling.Of(option.Reference));
        string[] lines =
        [
            $"`{Spelling.Shell.Of(option.Reference)}`",
            shellOnly || !Dispatcher.Offers(option) ? null : python == r ? $"Python, R: `{r}`" : $"Python: `{python}`<br>R: `{r}`",
            option.Owner is null ? null : $"C#: `{Spelling.CSharp.Of(option.Reference)}`",
        ];
        return string.Join("<br>", lines.OfType<string>());
    }

    private static string Values(OptionDescription option)
    {
        string kind = option.Kind switch
        {
            OptionKind.Boolean => "true or false",
            OptionKind.Integer or OptionKind.Seed => "whole number",
            OptionKind.Choice => "choice",
            OptionKind.Panel or OptionKind.Pairs => "table",
            OptionKind.Text when option.Placeholder is "DIR" or ['F', 'I', 'L', 'E', ..] => "path",
            _ => Phrase.Word(option.Kind),
        };
        static string Limit(string words, double? value) => value is not { } limit ? null
            : $"{words} {(double.IsInteger(limit) && Math.Abs(limit) < 1e9 ? Phrase.Whole((long)limit) : Phrase.Rough(limit))}";
        string[] parts =
        [
            !option.IsList ? kind : option.Repeats ? "text, repeated" : kind == "text" ? "list" : $"list of {kind}s",
            Limit("at least", option.Min), Limit("over", option.Above), Limit("at most", option.Max), Limit("under", option.Below),
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    private static string Default(OptionDescription option) =>
        option.Required ? "required"
        : option.Default is not null ? $"`{Phrase.Value(option.Default)}`"
        : option.ExplainsDefault ? "see the meaning"
        : "none";

    private static string Meaning(OptionDescription option) =>
        Markdown.Prose(option.Help) + (option.Was is null ? "" : $" It also answers to `--{Phrase.Separate(option.Was, '-')}`.") +
        string.Concat(option.Choices.Select(choice =>
            $"<br>`{Phrase.Value(choice)}`{(Meaning(choice) is [_, ..] text ? $": {text}" : "")}"));

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
