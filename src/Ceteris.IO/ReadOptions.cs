namespace Ceteris;

/// <summary>
/// Settles what <see cref="PanelFile"/> would otherwise work out from the file. One that the format has no use for is refused.
/// </summary>
public sealed record ReadOptions
{
    /// <summary>The sheet of a workbook, by its name or by its number from 1, or one of several files in a zip archive.</summary>
    public string? Sheet { get; init; }

    /// <summary>The character between the fields of a text file.</summary>
    public char? Delimiter { get; init; }

    /// <summary>The decimal mark of numbers that are stored as text: a point or a comma.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name of the encoding, such as <c>windows-1250</c>, of text that does not declare its own.</summary>
    public string? Encoding { get; init; }
}
