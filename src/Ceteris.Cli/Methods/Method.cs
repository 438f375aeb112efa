using System.CommandLine;

namespace Ceteris.Cli.Methods;

/// <summary>An entry in the list of methods: a subcommand of <c>estimate</c>.</summary>
/// <param name="Usual">The estimator with its default options.</param>
/// <param name="Family">The heading that the help lists it under.</param>
/// <param name="Summary">What it is for, in a sentence.</param>
internal sealed record Method(Estimator Usual, string Family, string Summary)
{
    public string Name => Usual.Name;

    /// <summary>The options of its own.</summary>
    public IReadOnlyList<Option> Options { get; init; } = [];

    /// <summary>Makes the estimator from those options.</summary>
    public Func<Call, Estimator>? Create { get; init; }

    /// <summary>What the example in its help adds after the file's name.</summary>
    public string Example { get; init; } = "--unit state --time year --outcome sales --treatment treated";
}
