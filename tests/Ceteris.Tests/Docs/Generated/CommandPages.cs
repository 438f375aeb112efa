using Ceteris.Cli.Commands;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Worker;
using Ceteris.Messages;

namespace Ceteris.Tests.Docs;

/// <summary>The pages of the commands and of the options that they share, which are those that methods have but do not define.</summary>
internal sealed class CommandPages(Verb root, Verb[] methods)
{
    private const string OfMethod = "Method";

    private readonly VerbOption[] _shared =
    [
        .. methods.SelectMany(Shown).Where(entry => entry.Heading != OfMethod).DistinctBy(entry => entry.Option.Name),
    ];

    /// <summary>The options that a command does not share, or to which it gives a meaning or a default of its own.</summary>
    public IEnumerable<OptionDescription> Own(Verb verb) => Shown(verb).Where(entry => Shared(entry) is null).Select(entry => entry.Option);

    public string SharedOptions() => Markdown.Page(
    [
        "# Shared options",
        "Many methods and [commands](commands.md) take these options. The page of each says which, and it refuses the others.",
        "In the shell, a list has commas between its items, and an item that holds a comma goes in double quotes. An option that is " +
        "true or false is turned on by its flag alone. In C#, a choice is a member of an enum, so `not-yet` is `NotYet`. The options " +
        "of the data are properties of `PanelColumns`, those of a file's spelling of `ReadOptions`, and those of the inference of " +
        "`InferenceOptions`.",
        .. _shared.GroupBy(Topic, entry => entry.Option).Select(group => Markdown.Section($"## {group.Key}", OptionTables.Of(group))),
    ]);

    public string Commands()
    {
        Verb[] verbs =
        [
            .. root.Subcommands.OfType<Verb>().Where(verb => !verb.Hidden).SelectMany(IEnumerable<Verb> (parent) =>
                parent.Name is "estimate" or "completion" ? [parent] : parent.Subcommands.Cast<Verb>().DefaultIfEmpty(parent)),
        ];
        return Markdown.Page(
        [
            "# Commands",
            "[The command line](../command-line.md) explains what the commands have in common, and their exit codes.",
            Markdown.Table(
                ["Command", "What it does"],
                verbs.Select(string[] (verb) => [$"[`{Name(verb)}`](#{Markdown.Anchor(Name(verb))})", Markdown.Prose(verb.Description)])),
            .. verbs.Select(Command),
        ]);
    }

    /// <summary>The flags of the shared options that a command takes, by their topics.</summary>
    public string SharedBy(Verb verb, string page) => Markdown.Table(
        ["Shared options", "Those that it takes"],
        Shown(verb).Select(Shared).OfType<VerbOption>().GroupBy(Topic, entry => Spelling.Shell.Of(entry.Option.Reference))
            .Select(string[] (group) => [$"[{group.Key}]({page}#{Markdown.Anchor(group.Key)})", Markdown.Code(group)]));

    private static IEnumerable<VerbOption> Shown(Verb verb) => verb.Described.Values.Where(entry => OptionTables.IsShown(entry.Option));

    private static string Topic(VerbOption entry) => entry.Heading == PanelFlags.Spelled ? "File" : entry.Heading;

    private VerbOption Shared(VerbOption entry) => entry.Heading == OfMethod ? null : _shared.FirstOrDefault(shared =>
        (shared.Option.Name, shared.Option.Help, Phrase.Value(shared.Option.Default))
        == (entry.Option.Name, entry.Option.Help, Phrase.Value(entry.Option.Default)));

    private string Name(Verb verb) => verb.Path[(root.Name.Length + 1)..];

    private string Command(Verb verb)
    {
        string function = Name(verb).Split(' ') is ["simulate", var kind] ? $"simulate(\"{kind}\")" : $"{Dialect.Function(verb.Path)}()";
        bool shellOnly = Dispatcher.OfShell.Contains(verb.Name);
        string elsewhere = verb.Name == "estimate" ? " [The index](README.md) leads to each method's page."
            : shellOnly ? ""
            : $" In Python it is `ceteris.{function}`, and in R `ceteris::{function}`.";
        return Markdown.Page(
        [
            $"## {Name(verb)}",
            Markdown.Prose(verb.Description) + elsewhere,
            $"Example: `{verb.Example}`",
            .. verb.Arguments.Select(argument => $"`{argument.Name}`: {Markdown.Prose(argument.Description)}"),
            OptionTables.Of(Own(verb), shellOnly),
            SharedBy(verb, "options.md"),
        ]).TrimEnd();
    }
}
