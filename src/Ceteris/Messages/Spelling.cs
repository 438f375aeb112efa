using System.Text.RegularExpressions;

namespace Ceteris.Messages;

/// <summary>How a front end writes the options that a text refers to.</summary>
internal sealed partial class Spelling(Func<OptionName, string> name, Func<string, OptionName, string> value, string quote = "")
{
    /// <summary><c>--se placebo</c>.</summary>
    public static Spelling Shell { get; } = new(option => "--" + Phrase.Separate(option.Name, '-'), (text, _) => " " + text);

    /// <summary><c>InferenceOptions.Method = Placebo</c>.</summary>
    public static Spelling CSharp { get; } = new(
        option => option.Member,
        (text, option) => " = " + (option.Kind == OptionKind.Choice ? Capitalized(text) : Literal(text, option.Kind)),
        quote: "`");

    /// <summary><c>"unitPenalty"</c> and <c>"se": "placebo"</c>, as in a request.</summary>
    public static Spelling Json { get; } = new(option => $"\"{option.Name}\"", (text, option) => ": " + Literal(text, option.Kind));

    public static bool Refers(string text) => text.Contains(OptionName.Opens);

    /// <summary>The name in JSON of the first option that a text refers to.</summary>
    public static string? FirstOption(string text) => Reference().Match(text) is { Success: true } found ? found.Groups[1].Value : null;

    public string Of(OptionName option) => name(option);

    public string Of(string text) => !Refers(text) ? text : Reference().Replace(text, found =>
    {
        var option = new OptionName(found.Groups[1].Value, found.Groups[2].Value, Enum.Parse<OptionKind>(found.Groups[3].Value));
        string spelled = name(option);

        // A call in C# takes the place of both the option and its value.
        string rest = found.Groups[4].Value is [_, ..] given && !spelled.EndsWith(')') ? value(given, option) : "";
        return quote + spelled + rest + quote;
    });

    private static string Capitalized(string word) =>
        string.Concat(word.Split('-', StringSplitOptions.RemoveEmptyEntries).Select(part => char.ToUpperInvariant(part[0]) + part[1..]));

    /// <summary>Words go in double quotes, which replace those that a shell would need.</summary>
    private static string Literal(string text, OptionKind kind) =>
        kind is OptionKind.Boolean or OptionKind.Integer or OptionKind.Seed or OptionKind.Number ? text : $"\"{text.Trim('\'')}\"";

    [GeneratedRegex("\uFDD0(\\w+)\uFDD1([\\w.()= ]+)\uFDD1([0-9]+)\uFDD1([^\uFDD2]*)\uFDD2")]
    private static partial Regex Reference();
}
