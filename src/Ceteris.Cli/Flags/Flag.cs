using System.CommandLine;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Cli.Flags;

/// <summary>Turns an option of the catalogue into a flag. The parser only collects its words, which the catalogue then reads.</summary>
internal static class Flag
{
    /// <summary>An option that the command line alone has.</summary>
    public static OptionDescription Own(string name, string placeholder, string help, OptionKind kind = OptionKind.Text) =>
        new(new OptionName(name, name, kind), help) { Placeholder = placeholder };

    public static OptionDescription Own<TEnum>(string name, string help, TEnum usual)
        where TEnum : struct, Enum => new(new OptionName(name, name, OptionKind.Choice), help)
        { Choices = [.. Enum.GetValues<TEnum>().Cast<Enum>()], Default = Phrase.Word(usual) };

    public static Option Of(OptionDescription option)
    {
        string name = Spelling.Shell.Of(option.Reference);
        bool listsNames = option is { IsList: true, Kind: not (OptionKind.Integer or OptionKind.Number or OptionKind.Choice) };
        Option flag = option.Kind == OptionKind.Boolean ? new Option<bool>(name) : new Option<string[]>(name)
        {
            Arity = listsNames ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne,
            CustomParser = result => [.. result.Tokens.Select(token => token.Value)],
        };
        flag.Hidden = option.Use == OptionUse.Hidden;
        return flag;
    }

    /// <summary>What was typed for a flag. A list has commas between its items, and an item that holds one goes in double quotes.</summary>
    public static object Given(OptionDescription option, Option flag, ParseResult parsed)
    {
        string[] words = flag is Option<string[]> valued ? parsed.GetValue(valued)! : [];
        return flag is Option<bool> toggle ? parsed.GetValue(toggle)
            : !option.IsList ? words[0]
            : option.Repeats ? words
            : words.SelectMany(word => Names.Split(word)).ToArray() is [_, ..] items ? items
            : throw new InvalidOptionException($"{option.Reference} must be at least one value, but is {Phrase.Quote(words[0])}.");
    }

    /// <summary>The flag with a stand-in for its value, and its help with its default.</summary>
    public static (string Usage, string Help) Explain(OptionDescription option)
    {
        string value = option.Placeholder ?? option.Kind switch
        {
            OptionKind.Boolean => "",
            _ when option.IsList => "A,B",
            OptionKind.Integer or OptionKind.Seed => "N",
            OptionKind.Number => "X",
            OptionKind.Choice => string.Join('|', option.Words),
            OptionKind.Method => "NAME",
            OptionKind.Panel or OptionKind.Pairs => "FILE",
            _ => option.Kind.ToString().ToUpperInvariant(),
        };
        string choices = option is { IsList: true, Kind: OptionKind.Choice } ? $" From: {string.Join(", ", option.Words)}." : "";
        string usual = option.Required ? " Required."
            : option.Default is null or false || option.ExplainsDefault ? ""
            : $" Default: {Phrase.Value(option.Default)}.";
        return (Spelling.Shell.Of($"{option.Reference} {value}").TrimEnd(), option.Help + choices + usual);
    }
}
