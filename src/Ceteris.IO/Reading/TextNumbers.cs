using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>
/// Reads the numbers of a table that stores them as text. Each column keeps one decimal mark and one symbol, settled by its first
/// value that shows them, so that a stream needs no second pass and no column is read in two ways.
/// </summary>
/// <param name="rows">The table.</param>
/// <param name="remarks">Where the cells are counted that are read without a flag, or as missing though they might not be.</param>
/// <param name="given">The decimal mark, if the user gave it.</param>
/// <param name="delimiter">What separates the fields, which hints at the mark.</param>
/// <param name="sample">The first rows, looked at only for a value that could be read in two ways.</param>
internal sealed class TextNumbers(RowSource rows, CellRemarks remarks, char? given, char? delimiter, Lazy<string[][]> sample)
{
    private const char Open = '\0', Bare = ' ';

    private readonly char[] _marks = [.. Enumerable.Repeat(given ?? Open, rows.Columns.Count)];
    private readonly char[] _symbols = new char[rows.Columns.Count];
    private readonly Dictionary<string, Note> _notes = [];
    private readonly bool _isEurostats = Eurostat.Heads(rows.Columns[0]);
    private char[]? _marksShown;

    public IEnumerable<Note> Notes => _notes.Values;

    /// <summary>The marks of the columns that were read, in words.</summary>
    public string? Marks => (_marks.Contains('.'), _marks.Contains(',')) switch
    {
        (true, true) => "point and comma",
        (true, false) => "point",
        (false, true) => "comma",
        _ => null,
    };

    /// <summary>
    /// For each column that has had a bare number, the mark with which any thread may read more of them; otherwise zero. While a column
    /// has no mark, a digit stands in for it, so that only whole numbers are read so. What was read with it holds whatever comes later.
    /// </summary>
    public char[] BareMarks { get; } = new char[rows.Columns.Count];

    public bool TryRead(int column, ReadOnlySpan<char> text, out double value) =>
        (BareMarks[column] != Open && BareNumbers.TryRead(text, BareMarks[column], out value)) || TryAnySpelling(column, text, out value);

    private static string Word(char mark) => mark == '.' ? "point" : "comma";

    /// <summary>
    /// In a column whose every mark has three digits after it, a number without one that is nearer in ratio to the others as thousands
    /// than as decimals: 998 beside 1.004, but not an index's 100 beside 98.125.
    /// </summary>
    private static string? WholeAmongThousands(IEnumerable<string> texts, char mark)
    {
        double Size(string text) => NumberText.TryRead(text, mark, out double value, out _) ? Math.Abs(value) : double.NaN;
        ILookup<bool, string> marked = texts.Where(text => Size(text) > 0).ToLookup(text => text.Contains(mark));
        double least = marked[true].Select(Size).DefaultIfEmpty(double.NaN).Min();
        return marked[false].FirstOrDefault(text => Size(text) < 1000 && Size(text) > Math.Sqrt(1000) * least);
    }

    private bool TryAnySpelling(int column, ReadOnlySpan<char> text, out double value)
    {
        if (_marks[column] == Open)
        {
            _marks[column] = NumberText.EvidenceOf(text) switch
            {
                MarkEvidence.Point => '.',
                MarkEvidence.Comma => ',',
                MarkEvidence.Ambiguous => Settle(column, text.ToString()),
                _ => Open,
            };
        }

        char mark = _marks[column] == Open ? '.' : _marks[column];
        if (NumberText.TryRead(text, mark, out value, out char symbol))
        {
            KeepSymbol(column, text, symbol == NumberText.NoSymbol ? Bare : symbol, value);
            BareMarks[column] = _symbols[column] != Bare ? BareMarks[column] : _marks[column] == Open ? '0' : _marks[column];
            return true;
        }

        if (NumberText.TryRead(text, mark == '.' ? ',' : '.', out _, out _))
        {
            throw Refusal(
                Codes.MixedNumbers, column, text,
                $"but {(given is null ? "its earlier rows were read with" : $"{Opt.Decimal} gives")} a decimal {Word(mark)}. " +
                $"Correct it, or give the right mark with {Opt.Decimal}.");
        }

        return TryOtherThanNumber(column, text, out value);
    }

    private bool TryOtherThanNumber(int column, ReadOnlySpan<char> text, out double value)
    {
        if (Eurostat.Unflagged(text, _isEurostats) is [_, ..] bare && (bare is ":" || NumberText.IsNumber(bare)))
        {
            remarks.Add(CellRemarks.Kind.Flagged, column, text);
            return TryAnySpelling(column, bare, out value);
        }

        value = double.NaN;
        bool dashes = text is "--";
        if (dashes || CellRemarks.ErrorKind(text) == CellRemarks.Kind.NotAvailable)
        {
            remarks.Add(dashes ? CellRemarks.Kind.Dashes : CellRemarks.Kind.NotAvailable, column, text);
        }

        return dashes || RowSource.IsMissing(text);
    }

    /// <summary>A value such as 1,234 takes the mark of its column, or else of the file.</summary>
    private char Settle(int column, string text)
    {
        string Value(string cell) => Eurostat.Unflagged(cell, _isEurostats) is [_, ..] bare ? bare.ToString() : cell;
        IEnumerable<string> Values(int k) => sample.Value.Where(row => k < row.Length).Select(row => Value(row[k]));
        char? Shown(int k) => NumberText.MarkOf(Values(k));
        if (Shown(column) is { } own)
        {
            return own;
        }

        _marksShown ??= [.. Enumerable.Range(0, _marks.Length).Select(Shown).OfType<char>().Distinct()];
        bool hasPoint = text.Contains('.');
        char mark = (delimiter, _marksShown) switch
        {
            (',', not [',']) => '.',
            (not ',', [var only]) => only,
            (not ';', []) when hasPoint => '.',
            (',', _) when hasPoint => '.',
            _ => throw Refusal(
                Codes.AmbiguousNumber, column, text,
                $"and nothing shows whether its {Word(hasPoint ? '.' : ',')} marks decimals or thousands. " +
                $"Give the decimal mark with {Opt.Decimal:point} or {Opt.Decimal:comma}."),
        };
        if (text.Contains(mark) && WholeAmongThousands(Values(column), mark) is { } whole)
        {
            throw Refusal(
                Codes.AmbiguousNumber, column, text,
                $"and also {Phrase.Quote(whole)}, so its {Word(mark)} may well mark thousands. If it does, give {Opt.Decimal} " +
                $"{Word(mark == '.' ? ',' : '.')}; if it marks decimals, give {Opt.Decimal.Is(Word(mark))}.");
        }

        if (!hasPoint || mark != '.' || (delimiter != ',' && _marksShown.Length == 0) || _marksShown.Contains(','))
        {
            NumberText.TryRead(text, mark, out double value, out _);
            _notes.TryAdd(Codes.DecimalGuessed, Note.Warning(
                Codes.DecimalGuessed,
                $"In column {Phrase.Quote(rows.SourceName(column))}, {Phrase.Quote(text)} was read as {Phrase.Exact(value)}. " +
                $"If that is wrong, give {Opt.Decimal.Is(Word(mark == '.' ? ',' : '.'))}."));
        }

        return mark;
    }

    /// <summary>5% beside 0.05, or dollars beside euros, are not on one scale. A currency that only some rows show is.</summary>
    private void KeepSymbol(int column, ReadOnlySpan<char> text, char symbol, double value)
    {
        char kept = _symbols[column];
        if (symbol == kept || value == 0)
        {
            return;
        }

        if (kept != Open && (symbol == '%' || kept == '%' || (symbol != Bare && kept != Bare)))
        {
            throw Refusal(
                Codes.MixedNumbers, column, text,
                $"but its earlier rows have {(kept == Bare ? "no such sign" : $"the sign {kept}")}. Put all of them in the same unit.");
        }

        _symbols[column] = kept == Open || symbol != Bare ? symbol : kept;
        if (symbol == '%')
        {
            _notes.TryAdd(Codes.PercentPoints, Note.Info(
                Codes.PercentPoints, $"Percentages are read as they show: {Phrase.Quote(text)} is {Phrase.Exact(value)}."));
        }
    }

    private PanelDataException Refusal(string code, int column, ReadOnlySpan<char> text, string why) => rows.Refusal(
        code, rows.SourceName(column), $"Column {Phrase.Quote(rows.SourceName(column))} has {Phrase.Quote(text)} on {rows.Place}, {why}");
}
