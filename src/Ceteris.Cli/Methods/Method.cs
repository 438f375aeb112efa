using System.CommandLine;
using Ceteris.IO.Inspection;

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

    /// <summary>Whether its data may be of one unit, and then need no column for it.</summary>
    public bool SingleUnit { get; init; }

    /// <summary>An option that names a second file with the same columns, and how the estimator takes its panel.</summary>
    public (Option<string?> Option, Func<Estimator, Panel, Estimator> Add)? SecondFile { get; init; }

    /// <summary>What in a panel rules the method out, beyond its traits. It completes "Not with".</summary>
    public Func<DesignProfile, string?>? Obstacle { get; init; }

    /// <summary>What the example in its help adds after the file's name.</summary>
    public string Example { get; init; } = "--unit state --time year --outcome sales --treatment treated";
}
