using System.Numerics;
using System.Runtime.CompilerServices;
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
    private readonly char[] _text = GC.AllocateUninitializedArray<char>(capacity + (2 * TextLanes.Width));
    private readonly double[]?[] _numbers = new double[shape.Width][];
    private readonly RowCoder?[] _coders = new RowCoder[shape.Width];
    private readonly bool[] _hasNumbers = new bool[shape.Width], _hasCodes = new bool[shape.Width];
    private (int Start, int End)[] _fields = [];
    private int _length, _plainLength;

    /// <summary>Room for the text, and beyond its capacity for a vector to run over.</summary>
    public char[] Buffer => _text;

    public int Rows { get; private set; }

    /// <summary>The text after the plain rows.</summary>
    public ReadOnlyMemory<char> Rest => _text.AsMemory(_plainLength.._length);

    public ReadOnlyMemory<char> Text => _text.AsMemory(0, _length);

    /// <summary>Says how much of the <see cref="Buffer"/> holds its text.</summary>
    public void Hold(int length) => (_length, _plainLength, Rows) = (length, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<char> Field(int row, int column)
    {
        (int start, int end) = _fields[(row * _width) + column];
        return CsvSample.Clean(_text.AsSpan(start, end - start));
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
        int lines = _text.AsSpan(0, _length).Count('\n'), most = (int)Math.Min((lines + 1L) * _width, _length);
        _fields = _fields.Length < most ? GC.AllocateUninitializedArray<(int, int)>(most + (most / 8)) : _fields;
        _text.AsSpan(_length, 2 * TextLanes.Width).Clear();
        Split();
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
    private bool TryNumbers(int column)
    {
        char mark = shape.BareMarks[column];
        if (mark == '\0')
        {
            return false;
        }

        _numbers[column] = _numbers[column]?.Length >= Rows ? _numbers[column] : new double[Rows + (Rows / 8)];
        Span<double> numbers = _numbers[column].AsSpan(0, Rows);
        ReadOnlySpan<char> text = _text;
        for (int row = 0, field = column; row < numbers.Length; row++, field += _width)
        {
            (int start, int end) = _fields[field];
            numbers[row] = BareNumbers.TryRead(text, start, end, mark, out double value) ? value : double.NaN;
        }

        return _hasNumbers[column] = true;
    }

    /// <summary>A spreadsheet's error starts with # and is counted wherever it is read, so no two share a code.</summary>
    [MethodImpl(Kernels.Hot)]
    private RowCoder Code(int column)
    {
        RowCoder coder = _coders[column] ??= new RowCoder();
        ReadOnlySpan<char> text = _text;
        (int rows, bool hasHash) = (Rows, text[.._plainLength].Contains('#'));
        coder.Start(rows);
        for (int row = 0, field = column; row < rows; row++, field += _width)
        {
            (int start, int end) = _fields[field];
            if (end < TextLanes.KeyLength || (hasHash && Field(row, column) is ['#', ..]))
            {
                coder.AddAlone(row);
                continue;
            }

            (ulong low, ulong high) = TextLanes.Key(text[(end - TextLanes.KeyLength)..end], end - start);
            if (end - start < TextLanes.KeyLength)
            {
                coder.Add(row, low, high);
                continue;
            }

            // A longer text shares its key with all that end alike.
            (int otherStart, int otherEnd) = _fields[(coder.Add(row, low, high) * _width) + column];
            if (!text[start..end].SequenceEqual(text[otherStart..otherEnd]))
            {
                coder.Replace(row, low, high);
            }
        }

        (shape.IsCoded[column], _hasCodes[column]) = (true, true);
        return coder;
    }

    [MethodImpl(Kernels.Hot)]
    private void Split()
    {
        ReadOnlySpan<char> text = _text;
        Span<(int Start, int End)> fields = _fields;
        (char delimiter, int field, int last, int start, int quotes) = (shape.Delimiter, 0, _width - 1, 0, 0);
        for (int first = 0; first < _length; first += 2 * TextLanes.Width)
        {
            uint marks = TextLanes.Marks(text[first..], delimiter)
                | (TextLanes.Marks(text[(first + TextLanes.Width)..], delimiter) << TextLanes.Width);
            for (; marks != 0; marks &= marks - 1)
            {
                int at = first + BitOperations.TrailingZeroCount(marks);
                char letter = text[at];
                if (letter == '"')
                {
                    quotes++;
                    continue;
                }

                if (quotes == 1 && letter == delimiter)
                {
                    continue;
                }

                bool endsLine = letter == '\n';
                int end = endsLine && at > start && text[at - 1] == '\r' ? at - 1 : at;
                if (endsLine != (field == last) || (quotes > 0 && (quotes != 2 || text[start] != '"' || text[end - 1] != '"')))
                {
                    return;
                }

                fields[field++] = (start + (quotes / 2), end - (quotes / 2));
                (start, quotes) = (at + 1, 0);
                if (endsLine)
                {
                    if (!IsOnlyARow(text[_plainLength..end]))
                    {
                        return;
                    }

                    (Rows, _plainLength, last) = (Rows + 1, start, last + _width);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsOnlyARow(ReadOnlySpan<char> line) => line is [not ('#' or '\uFEFF' or '\0'), ..]
        && !(line.Length == shape.Names?.Length && line.SequenceEqual(shape.Names))
        && (CsvRows.EndsFilled(line, shape.Delimiter) || IsFullerThanRemark());

    private bool IsFullerThanRemark()
    {
        int filled = 0;
        for (int column = 0; column < _width && filled < TableFoot.FullerThanRemark; column++)
        {
            filled += Field(Rows, column).IsEmpty ? 0 : 1;
        }

        return filled == TableFoot.FullerThanRemark;
    }
}
