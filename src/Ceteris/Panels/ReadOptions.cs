using Ceteris.Messages;

namespace Ceteris;

/// <summary>
/// Settles what <c>PanelFile</c> would otherwise work out from the file. One that the format has no use for is refused.
/// </summary>
public sealed record ReadOptions : IOptions
{
    /// <summary>The sheet of a workbook, by its name or by its number from 1, or one of several files in a zip archive.</summary>
    [Option(Placeholder = "NAME")]
    public string? Sheet { get; init; }

    /// <summary>The character between the fields of a text file.</summary>
    [NotAnOption]
    public char? Delimiter { get; init; }

    /// <summary>The decimal mark of numbers that are stored as text.</summary>
    [NotAnOption]
    public char? DecimalMark { get; init; }

    /// <summary>The name of the encoding, such as <c>windows-1250</c>, of text that does not declare its own.</summary>
    [Option(Placeholder = "NAME")]
    public string? Encoding { get; init; }

    /// <summary>The character between the fields of a text file, or its name: comma, semicolon, tab, bar or space.</summary>
    [Option(Name = "delimiter", Member = nameof(Delimiter), Placeholder = "MARK")]
    internal string? DelimiterName { get => Delimiter?.ToString(); init => Delimiter = Mark(value!, Opt.Delimiter); }

    /// <summary>The decimal mark of numbers that are stored as text: point or comma.</summary>
    [Option(Name = "decimal", Member = nameof(DecimalMark), Placeholder = "point|comma")]
    internal string? DecimalName { get => DecimalMark?.ToString(); init => DecimalMark = Mark(value!, Opt.Decimal); }

    /// <summary>The most threads that read a text, where a command was given a limit.</summary>
    [NotAnOption]
    internal int? Threads { get; init; }

    private static char Mark(string name, OptionName option) => name.ToLowerInvariant() switch
    {
        "comma" => ',',
        "point" or "dot" => '.',
        "semicolon" => ';',
        "tab" or "\\t" => '\t',
        "bar" or "pipe" => '|',
        "space" => ' ',
        [var mark] => mark,
        _ => throw new InvalidOptionException($"{option} must be one character or its name, such as comma, but is {Phrase.Quote(name)}."),
    };
}
