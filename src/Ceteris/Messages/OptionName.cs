using Ceteris.Messages;

namespace Ceteris;

/// <summary>What an option's value is.</summary>
internal enum OptionKind
{
    Boolean,
    Integer,
    Seed,
    Number,
    Choice,
    Text,
    Column,
    Period,
    Method,

    /// <summary>A second table, with the columns of the first.</summary>
    Panel,

    /// <summary>Pairs of units. A front end reads them from a table, and a request lists them.</summary>
    Pairs,
}

/// <summary>
/// How a message refers to an option. In a string, <c>{Opt.Se}</c> and <c>{Opt.Se:placebo}</c> leave a reference, with its value
/// if it has one, that a <see cref="Spelling"/> puts into words when the text leaves the library.
/// </summary>
/// <param name="Name">Its name in JSON, such as <c>unitPenalty</c>.</param>
/// <param name="Member">Its name in C#.</param>
/// <param name="Kind">What its value is.</param>
internal sealed record OptionName(string Name, string Member, OptionKind Kind) : IFormattable
{
    // Unicode keeps these for a program's own use, so they are in no text.
    public const char Opens = '\uFDD0', Parts = '\uFDD1', Closes = '\uFDD2';

    /// <summary>The reference with a value that is known only when the program runs.</summary>
    public string Is(object? value) => ToString(Phrase.Value(value), null);

    public string ToString(string? format, IFormatProvider? formatProvider) =>
        $"{Opens}{Name}{Parts}{Member}{Parts}{(int)Kind}{Parts}{format}{Closes}";

    public override string ToString() => ToString(null, null);
}
