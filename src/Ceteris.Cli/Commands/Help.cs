using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Text;
using Ceteris.Cli.Output;
using Ceteris.Messages;

namespace Ceteris.Cli.Commands;

/// <summary>Help with its options and commands under headings, and the messages for a command line that cannot be parsed.</summary>
internal static class Help
{
    private const int Width = 110, NameWidth = 30;

    public static string Version { get; } = typeof(Help).Assembly.GetName().Version!.ToString(3);

    public static void Write(ParseResult parsed, Terminal terminal) =>
        terminal.Print(parsed.Action is HelpAction ? Page((Verb)parsed.CommandResult.Command) : Version + "\n");

    public static string Misuse(ParseResult parsed)
    {
        var verb = (Verb)parsed.CommandResult.Command;
        string? stray = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens)
            .Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens).FirstOrDefault(token => token.StartsWith("--", StringComparison.Ordinal));
        string problem = verb.Subcommands.Count > 0
            ? (parsed.UnmatchedTokens is [var word, ..]
                ? $"{Phrase.Quote(word)} is not a choice of '{Path(verb)}'."
                : $"'{Path(verb)}' needs a choice.") +
              $" Choose from: {string.Join(", ", verb.Subcommands.Where(command => !command.Hidden).Select(command => command.Name))}."
            : stray is not null ? $"'{Path(verb)}' has no option {stray}."
            : string.Join('\n', parsed.Errors.Select(error => error.Message).Distinct());
        return $"{problem}\nSee '{Path(verb)} --help'. For example: {verb.Example}";
    }

    private static string Path(Command command) =>
        command.Parents.OfType<Command>().FirstOrDefault() is { } parent ? $"{Path(parent)} {command.Name}" : command.Name;

    private static string Page(Verb verb)
    {
        var page = new StringBuilder();
        page.AppendJoin('\n', Phrase.Wrap(verb.Description ?? "", Width)).Append("\n\nUsage: ").Append(Path(verb))
            .Append(verb.Subcommands.Count > 0 ? " CHOICE" : "").AppendJoin("", verb.Arguments.Select(argument => " " + argument.Name))
            .Append(" [options]\n");
        Section(page, "Arguments", verb.Arguments.Select(argument => (argument.Name, argument.Description)));
        foreach (IGrouping<string, Verb> family in verb.Subcommands.Cast<Verb>().Where(command => !command.Hidden)
            .GroupBy(command => command.Family))
        {
            Section(page, family.Key, family.Select(command => (command.Name, command.Description)));
        }

        foreach (IGrouping<string, Option> group in verb.Options.Where(option => !option.Hidden).GroupBy(verb.HeadingOf))
        {
            Section(page, group.Key, group.Select(option => ($"{option.Name} {option.HelpName}".TrimEnd(), option.Description)));
        }

        return page.Append("\nExample:\n  ").Append(verb.Example).Append('\n').ToString();
    }

    private static void Section(StringBuilder page, string heading, IEnumerable<(string Name, string? Text)> entries)
    {
        foreach ((int index, (string name, string? text)) in entries.Index())
        {
            string margin = "\n" + new string(' ', NameWidth + 2);
            page.Append(index == 0 ? $"\n{heading}:\n  " : "  ")
                .Append(name.Length < NameWidth - 1 ? name.PadRight(NameWidth) : name + margin)
                .AppendJoin(margin, Phrase.Wrap(text ?? "", Width - NameWidth - 2)).Append('\n');
        }
    }
}
