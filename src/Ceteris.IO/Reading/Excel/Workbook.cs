using System.Globalization;

namespace Ceteris.IO.Reading.Excel;

/// <summary>A row of a sheet that holds anything, with only the cells that do.</summary>
/// <param name="Number">Where it stands, from 1.</param>
/// <param name="Cells">Each value is text, a number, a Boolean, a time, a <see cref="PaddedCode"/> or a <see cref="CellFault"/>.</param>
internal sealed record SheetRow(long Number, List<(int Column, object Value)> Cells)
{
    public bool IsHidden { get; init; }

    /// <summary>Adds a value unless it is blank.</summary>
    public void Add(int column, object? value)
    {
        if (value is not null && !(value is string text && string.IsNullOrWhiteSpace(text)))
        {
            Cells.Add((column, value));
        }
    }
}

/// <summary>A whole number that a format such as 00000 pads, and that keeps its zeros as a name.</summary>
internal sealed record PaddedCode(double Number, string Format)
{
    public static object Of(double number, string? format) =>
        double.IsInteger(number) && format is ['0', '0', ..] && !format.AsSpan().ContainsAnyExcept('0')
            ? new PaddedCode(number, format)
            : number;

    public override string ToString() => Number.ToString(Format, CultureInfo.InvariantCulture);
}

/// <summary>A cell that has an error such as #REF!, or a formula whose result was not saved.</summary>
internal sealed record CellFault(string Text)
{
    public static CellFault Unsaved { get; } = new("=…");

    public override string ToString() => Text;
}

/// <summary>Cells of one column that are merged into one, by their rows from 1.</summary>
internal readonly record struct MergedCells(int Column, long Top, long Bottom);

/// <summary>A worksheet. Its size serves only to tell which is the longest.</summary>
internal sealed record Sheet(int Index, string Name, long Size);

/// <summary>The sheets of a workbook in either of Excel's formats. One sheet is read at a time.</summary>
internal abstract class Workbook : IDisposable
{
    public const string Format = "Excel";

    public abstract string Extension { get; }

    public abstract IReadOnlyList<Sheet> Sheets { get; }

    public virtual IEnumerable<Note> Notes => [];

    public abstract IEnumerable<SheetRow> Rows(Sheet sheet);

    /// <summary>Looks through the sheet that will be read for what its rows alone do not show, and gives its merged cells.</summary>
    public abstract IEnumerable<MergedCells> Prepare(Sheet sheet, CancellationToken cancellation);

    public virtual void Dispose()
    {
    }
}
