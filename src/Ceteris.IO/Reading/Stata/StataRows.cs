using System.Text;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Reading.Stata;

/// <summary>The rows of a .dta file. A labelled value is its label where a name is wanted, and its code where a number is.</summary>
internal sealed class StataRows : FileRows
{
    private readonly TextDecoding _decoding;
    private readonly StataCursor _cursor;
    private readonly StataFile _file;
    private readonly byte[] _row;
    private readonly bool?[] _labelsArePeriods;

    // Units and periods repeat from row to row, and spelling one costs more than comparing its bits.
    private readonly (long Bits, string? Text)[] _last;
    private long _line;

    public StataRows(Stream stream, string? encoding)
    {
        _decoding = new TextDecoding(encoding, head: []);
        _cursor = new StataCursor(stream, _decoding.Encoding);
        try
        {
            _file = new StataFile(_cursor);
        }
        catch (DecoderFallbackException error)
        {
            throw _decoding.Undecodable(error);
        }

        Columns = [.. _file.Variables.Select(variable => variable.Name)];
        (_row, _labelsArePeriods, _last) = (new byte[_file.RowSize], new bool?[Columns.Count], new (long, string?)[Columns.Count]);
    }

    public override IReadOnlyList<string> Columns { get; }

    public override long Line => _line;

    public override IEnumerable<Note> Notes => _decoding.Notes;

    public override Fields Reading => new() { ["format"] = "stata", ["version"] = _file.Release, ["encoding"] = _decoding.Name };

    protected override bool ReadRow()
    {
        if (_line == _file.RowCount)
        {
            return false;
        }

        _cursor.Fill(_row);
        _line++;
        return true;
    }

    public override ReadOnlySpan<char> Text(int column)
    {
        StataVariable variable = _file.Variables[column];
        ReadOnlySpan<byte> field = _row.AsSpan(variable.Bytes);
        try
        {
            if (variable.Type == StataType.Text)
            {
                return _cursor.Text(field);
            }

            long bits = _cursor.Whole(field);
            if (_last[column].Text is null || _last[column].Bits != bits)
            {
                _last[column] = (bits, variable.IsText ? _file.LongText(field) : Label(column) ?? Unlabelled(column));
            }

            return _last[column].Text;
        }
        catch (DecoderFallbackException error)
        {
            throw _decoding.Undecodable(error);
        }
    }

    /// <summary>Labels that encode made of years are periods. Others, such as "baseline", cannot be ordered, and their codes can.</summary>
    public override ReadOnlySpan<char> PeriodText(int column) =>
        _file.Variables[column].IsText || (_labelsArePeriods[column] ??= LabelsArePeriods(column)) ? Text(column) : Unlabelled(column);

    public override bool HoldsZero(int column) => _file.Variables[column] is { IsText: false, DateKind: not null } && Number(column) == 0;

    public override bool TryNumber(int column, out double value)
    {
        if (_file.Variables[column].IsText)
        {
            return base.TryNumber(column, out value);
        }

        value = Number(column);
        return true;
    }

    public override void Dispose()
    {
    }

    private double Number(int column) => _file.Variables[column].Number(_cursor.Whole(_row.AsSpan(_file.Variables[column].Bytes)));

    private string? Label(int column) =>
        Number(column) is var code && code == (int)code ? _file.LabelsOf(_file.Variables[column])?.GetValueOrDefault((int)code) : null;

    private string Unlabelled(int column)
    {
        (StataVariable variable, double value) = (_file.Variables[column], Number(column));
        return (variable.DateKind is { } kind && !double.IsNaN(value) ? StataDates.Label(value, kind) : null)
            ?? (variable.Type == StataType.Float && !double.IsInteger(value) ? ObjectRows.Show((float)value) : ObjectRows.Show(value));
    }

    private bool LabelsArePeriods(int column)
    {
        string[] labels = [.. _file.LabelsOf(_file.Variables[column])?.Values.Where(label => label.Any(char.IsAsciiDigit)) ?? []];
        int all = _file.LabelsOf(_file.Variables[column])?.Count ?? 0;

        // One label without a digit may be a start's "never".
        return all == 0 || (labels.Length > 0 && labels.Length >= all - 1 && labels.All(PeriodScale.Infer(labels).Fits));
    }
}
