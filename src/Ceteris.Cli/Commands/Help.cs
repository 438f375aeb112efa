using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Ceteris.Cli.Flags;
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
                ? $"{Phrase.Quote(word)} is not a choice of '{verb.Path}'."
                : $"'{verb.Path}' needs a choice.") +
              $" Choose from: {string.Join(", ", verb.Subcommands.Where(command => !command.Hidden).Select(command => command.Name))}."
            : stray is not null ? $"'{verb.Path}' has no option {stray}."
            : string.Join('\n', parsed.Errors.Select(error => error.Message).Distinct());
        return $"{problem}\nSee '{verb.Path} --help'. For example: {verb.Example}";
    }

    public static string Section(string heading, IEnumerable<(string Name, string Text)> entries)
    {
        string margin = "\n" + new string(' ', NameWidth + 2);
        string Line((string Name, string Text) entry) =>
            $"  {(entry.Name.Length < NameWidth - 1 ? entry.Name.PadRight(NameWidth) : entry.Name + margin)}" +
            $"{string.Join(margin, Phrase.Wrap(entry.Text, Width - NameWidth - 2))}\n";
        return string.Concat(entries.Select(Line)) is [_, ..] lines ? $"\n{heading}:\n{lines}" : "";
    }

    private static string Page(Verb verb) => string.Concat(
    [
        string.Join('\n', Phrase.Wrap(verb.Description!, Width)),
        $"\n\nUsage: {verb.Path}{(verb.Subcommands.Count > 0 ? " CHOICE" : "")}",
        .. verb.Arguments.Select(argument => " " + argument.Name),
        " [options]\n",
        Section("Arguments", verb.Arguments.Select(argument => (argument.Name, argument.Description!))),
        .. verb.Subcommands.Cast<Verb>().Where(command => !command.Hidden).GroupBy(command => command.Family)
            .Select(family => Section(family.Key, family.Select(command => (command.Name, command.Description!)))),
        .. verb.Described.Values.Where(entry => entry.Flag is { Hidden: false })
            .GroupBy(entry => entry.Heading, entry => Flag.Explain(entry.Option))
            .Select(group => Section(group.Key, group)),
        Section(
            "Options",
            verb.Options.Where(option => option is HelpOption or VersionOption).Select(option => (option.Name, option.Description!))),
        $"\nExample:\n  {verb.Example}\n",
    ]);
}
