using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Messages;

namespace Ceteris.Cli.Commands;

/// <summary>A command, with the example that its help ends on.</summary>
internal sealed class Verb(string name, string description, string example) : Command(name, description)
{
    private readonly OrderedDictionary<string, VerbOption> _options = [];

    public string Example => Spelling.Shell.Of(example);

    /// <summary>The heading under which its parent's help lists it.</summary>
    public string Family { get; init; } = "Commands";

    /// <summary>What it does; nothing if it only holds other commands.</summary>
    public Action<Call>? Run { get; set; }

    /// <summary>Its options by their names in JSON.</summary>
    public IReadOnlyDictionary<string, VerbOption> Described => _options;

    /// <summary>Its words, such as <c>ceteris estimate sdid</c>.</summary>
    public string Path => Parents.OfType<Verb>().FirstOrDefault() is { } parent ? $"{parent.Path} {Name}" : Name;

    /// <summary>Adds options that its help lists together. Of two with one name, the first counts.</summary>
    public Verb With(string heading, params IEnumerable<OptionDescription> options)
    {
        foreach (OptionDescription option in options.Where(option => !_options.ContainsKey(option.Name)))
        {
            Option? flag = option.Use == OptionUse.JsonOnly ? null : Flag.Of(option);
            _options.Add(option.Name, new VerbOption(option, heading, flag));
            if (flag is not null)
            {
                Options.Add(flag);
            }
        }

        return this;
    }
}

/// <summary>An option of a command, with its heading in the help and its flag, if it has one.</summary>
internal sealed record VerbOption(OptionDescription Option, string Heading, Option? Flag);
