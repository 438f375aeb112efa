using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>What the rows of a delimited text look like.</summary>
/// <param name="Delimiter">What separates the fields.</param>
/// <param name="Width">How many there are.</param>
/// <param name="Names">The line of column names, which is no row if it comes again.</param>
/// <param name="BareMarks">See <see cref="TextNumbers.BareMarks"/>.</param>
internal sealed record CsvShape(char Delimiter, int Width, string? Names, char[] BareMarks)
{
    /// <summary>The columns whose codes have been asked for, so that later blocks make them ahead.</summary>
    public bool[] IsCoded { get; } = new bool[Width];
}

/// <summary>
/// A stretch of a delimited text, with the fields and numbers of the plain rows at its start. A plain row is one line with a field for
/// each column, and with quotes only around whole fields. It could be nothing else, such as a comment or a footnote.
/// </summary>
internal sealed class CsvBlock(CsvShape shape, int capacity)
{
    private readonly int _width = shape.Width;
    private readonly FieldIndex _index = new();
    private readonly double[]?[] _numbers = new double[shape.Width][];
    private readonly RowCoder?[] _coders = new RowCoder[shape.Width];
    private readonly bool[] _hasNumbers = new bool[shape.Width], _hasCodes = new bool[shape.Width];
    private int _length, _plainLength;
    private bool _hasHash;

    /// <summary>Room for the text, and beyond its capacity for a vector to run over.</summary>
    public char[] Buffer { get; } = GC.AllocateUninitializedArray<char>(capacity + FieldIndex.Overrun);

    public int Rows { get; private set; }

    public ReadOnlyMemory<char> Text => Buffer.AsMemory(0, _length);

    /// <summary>The text after the plain rows.</summary>
    public ReadOnlyMemory<char> Rest => Text[_plainLength..];

    /// <summary>Says how much of the <see cref="Buffer"/> holds its text.</summary>
    public void Hold(int length) => (_length, _plainLength, Rows) = (length, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<char> Field(int row, int column)
    {
        ReadOnlySpan<int> marks = _index.Marks.Slice((row * _width) + column, 2);
        (int start, int end) = FieldIndex.Between(Buffer, marks[0], marks[1], _index.IsDressed);
        return CsvSample.Clean(Buffer.AsSpan(start, end - start));
    }

    /// <summary>A field's number, or NaN if it has not been read ahead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Number(int row, int column) => _hasNumbers[column] ? _numbers[column]![row] : double.NaN;

    /// <summary>See <see cref="IRowBlock.Numbers"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Numbers(int column) => _hasNumbers[column] || TryNumbers(column) ? _numbers[column].AsSpan(0, Rows) : [];

    /// <summary>See <see cref="IRowBlock.Codes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Codes(int column) => (_hasCodes[column] ? _coders[column]! : Code(column)).Codes;

    /// <summary>Finds the plain rows, and makes the numbers and the codes that earlier blocks were asked for.</summary>
    public void Parse()
    {
        Buffer.AsSpan(_length, FieldIndex.Overrun).Clear();
        _index.Find(Buffer, _length, shape.Delimiter);
        _hasHash = Text.Span.Contains('#');
        Rows = CountPlainRows();
        _plainLength = _index.Marks[Rows * _width] + 1;
        for (int column = 0; column < _width; column++)
        {
            (_hasNumbers[column], _hasCodes[column]) = (false, false);
            TryNumbers(column);
            if (shape.IsCoded[column])
            {
                Code(column);
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private int CountPlainRows()
    {
        ReadOnlySpan<char> text = Buffer;
        ReadOnlySpan<int> marks = _index.Marks;
        (int rows, int most, int width, char delimiter, string? names) = (0, _index.Count / _width, _width, shape.Delimiter, shape.Names);
        for (; rows < most; rows++)
        {
            (int start, int end) = (marks[rows * width] + 1, marks[(rows + 1) * width]);
            ReadOnlySpan<char> line = text[start..end] is [.. var rest, '\r'] ? rest : text[start..end];
            if (text[end] != '\n' || line is [] or ['#' or '\uFEFF' or '\0', ..]
                || (line.Length == names?.Length && line.SequenceEqual(names))
                || !(CsvRows.EndsFilled(line, delimiter) || IsFullerThanRemark(rows)))
            {
                break;
            }
        }

        // If there are no more lines than rows, no row has taken in several short lines.
        return rows == _index.Lines ? rows : CountSingleLines(rows);
    }

    private int CountSingleLines(int most)
    {
        ReadOnlySpan<int> marks = _index.Marks;
        int rows = 0;
        while (rows < most && !Buffer.AsSpan((marks[rows * _width] + 1)..marks[(rows + 1) * _width]).Contains('\n'))
        {
            rows++;
        }

        return rows;
    }

    private bool IsFullerThanRemark(int row)
    {
        int filled = 0;
        for (int column = 0; column < _width && filled < TableFoot.FullerThanRemark; column++)
        {
            filled += Field(row, column).IsEmpty ? 0 : 1;
        }

        return filled == TableFoot.FullerThanRemark;
    }

    [MethodImpl(Kernels.Hot)]
    private bool TryNumbers(int column)
    {
        char mark = shape.BareMarks[column];
        if (mark == '\0')
        {
            return false;
        }

        _numbers[column] = _numbers[column]?.Length >= Rows ? _numbers[column] : new double[Rows + (Rows / 8)];
        Span<double> numbers = _numbers[column].AsSpan(0, Rows);
        ReadOnlySpan<char> text = Buffer;
        ReadOnlySpan<int> marks = _index.Marks;
        (int width, bool isDressed) = (_width, _index.IsDressed);
        for (int row = 0, field = column; row < numbers.Length; row++, field += width)
        {
            (int start, int end) = FieldIndex.Between(text, marks[field], marks[field + 1], isDressed);
            numbers[row] = BareNumbers.OrNaN(text, start, end, mark);
        }

        return _hasNumbers[column] = true;
    }

    [MethodImpl(Kernels.Hot)]
    private RowCoder Code(int column)
    {
        RowCoder coder = _coders[column] ??= new RowCoder();
        ReadOnlySpan<char> text = Buffer;
        ReadOnlySpan<int> marks = _index.Marks;
        Span<int> codes = coder.Start(Rows);
        (int width, bool hasHash, ulong last, int code) = (_width, _hasHash, TextLanes.NoKey, 0);
        for (int row = 0, field = column; row < codes.Length; row++, field += width)
        {
            // Quotes stay, as they only make a second spelling.
            (int start, int length) = (marks[field] + 1, marks[field + 1] - marks[field] - 1);
            ulong key = hasHash ? TextLanes.NoKey : TextLanes.Key(text.Slice(start, TextLanes.Width), length);
            code = key == TextLanes.NoKey ? CodeOfAny(coder, row, column) : key == last ? code : coder.CodeOf(key, row).Code;
            (codes[row], last) = (code, key);
        }

        (shape.IsCoded[column], _hasCodes[column]) = (true, true);
        return coder;
    }

    /// <summary>A spreadsheet's error starts with # and is counted wherever it is read, so no two share a code.</summary>
    private int CodeOfAny(RowCoder coder, int row, int column)
    {
        ReadOnlySpan<char> text = Field(row, column);
        if (text is ['#', ..])
        {
            return coder.NewCode();
        }

        // The top bit keeps a hash from being taken for a key, which nobody checks.
        ulong hash = XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text)) | (1UL << 63);
        (int code, int first) = coder.CodeOf(hash, row);
        return text.SequenceEqual(Field(first, column)) ? code : coder.NewCode();
    }
}
