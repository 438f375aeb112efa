using System.CommandLine;

namespace Ceteris.Cli.Commands;

/// <summary>A command, with the example that its help ends on.</summary>
internal sealed class Verb(string name, string description, string example) : Command(name, description)
{
    private readonly Dictionary<Option, string> _headings = [];

    public string Example => example;

    /// <summary>The heading under which its parent's help lists it.</summary>
    public string Family { get; init; } = "Commands";

    /// <summary>What it does; nothing if it only holds other commands.</summary>
    public Action<Call>? Run { get; set; }

    /// <summary>Adds options that its help lists together.</summary>
    public Verb With(string heading, params IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            Options.Add(option);
            _headings[option] = heading;
        }

        return this;
    }

    public string HeadingOf(Option option) => _headings.GetValueOrDefault(option, "Options");
}
