using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>Finds the column names among the first records of a text or a sheet, below any title or comments.</summary>
internal sealed class TableHead
{
    /// <summary>How many records that are not blank it looks at, after any comments.</summary>
    public const int Depth = 100;

    private readonly IReadOnlyList<string[]> _records;
    private readonly PanelColumns _columns;
    private readonly string[] _wanted;
    private readonly bool _endsInRule, _hasRowNames;

    /// <param name="records">The first records that are not blank; at least one.</param>
    /// <param name="columns">The names that the user expects, which mark the header best.</param>
    public TableHead(IReadOnlyList<string[]> records, PanelColumns columns)
    {
        (_records, _columns) = (records, columns);
        string?[] wanted =
            [columns.Unit, columns.Time, columns.Outcome, columns.Dose, columns.Treatment?.StatusColumn, columns.Treatment?.StartColumn];
        _wanted = [.. wanted.OfType<string>().Union(Names.Split(columns.Time ?? ""))];

        int best = Enumerable.Range(0, records.Count)
            .MaxBy(k => (Score(NamesOn(k)), !IsComment(records[k]), Filled(records[k])));
        Matches = Score(NamesOn(best));
        int main = Matches > 0 ? best : LikeliestWithoutNames();
        string[] names = NamesOn(main);
        (TitleRows, HeaderRows) = (main, HasKeyNameBelow(main) ? 2 : 1);
        if (RowsAboveIndexNames(main) is var levels and > 0)
        {
            string[] upper = levels == 1 ? records[main - 1] : new HeaderPair(records[main - 2], records[main - 1]).OverParts();
            (names, TitleRows, HeaderRows) = ([.. names[..Filled(names)], .. upper[Filled(names)..]], main - levels, levels + 1);
        }
        else if (main > 0 && NeedsRowAbove(records[main - 1], names))
        {
            (names, TitleRows, HeaderRows) = (new HeaderPair(records[main - 1], names).UnderGroups(), main - 1, HeaderRows + 1);
        }
        else if (HeaderRows == 1 && main + 2 < records.Count && GoesOnBelow(names, records[main + 1]))
        {
            (names, HeaderRows) = (new HeaderPair(names, records[main + 1]).OverParts(), 2);
        }

        _endsInRule = records.ElementAtOrDefault(TitleRows + HeaderRows) is { } next && IsRule(next);
        HeaderRows += _endsInRule ? 1 : 0;

        // R's write.table leaves out the name of the column that holds the rows' names.
        string[][] body = [.. records.Skip(TitleRows + HeaderRows)];
        _hasRowNames = body.Length > 1 && body.All(row => row.Length == names.Length + 1) && body.Any(row => row[^1].Length > 0)
            && body.DistinctBy(row => row[0]).Count() == body.Length;
        string[] all = _hasRowNames ? ["", .. names] : names;
        Columns = [.. all.Select((name, k) => name.Length > 0 ? name : RowSource.Unnamed(k))];
    }

    /// <summary>The records that are not blank and stand above the names.</summary>
    public int TitleRows { get; }

    /// <summary>The records that the names take.</summary>
    public int HeaderRows { get; }

    /// <summary>How many of the expected names are there.</summary>
    public int Matches { get; }

    public string[] Columns { get; }

    /// <summary>The columns up to the last that has a name.</summary>
    public int NamedWidth => Array.FindLastIndex(Columns, name => !RowSource.IsUnnamed(name)) + 1;

    public IEnumerable<Note> Notes
    {
        get
        {
            if (TitleRows > 0)
            {
                yield return Note.Info(
                    Codes.TitleSkipped,
                    $"Passed over {Phrase.Count(TitleRows, "row")} above the column names, from " +
                    $"{Phrase.Quote(_records[0].First(text => text.Length > 0))}.");
            }

            if (HeaderRows > (_endsInRule ? 2 : 1))
            {
                yield return Note.Info(
                    Codes.HeaderRowsJoined, $"The column names take {HeaderRows} rows, and were read as: {Phrase.List(Columns)}.");
            }

            if (_hasRowNames)
            {
                yield return Note.Info(
                    Codes.RowNamesAssumed,
                    "Each row has one more field than there are column names, so its first was taken for a row name, as R writes them, " +
                    $"and {Phrase.Quote(Columns[1])} starts with {Phrase.Quote(_records[TitleRows + HeaderRows][1])}. If that is wrong, " +
                    "add the name that is absent, or put quotes around values that hold the delimiter.");
            }
        }
    }

    /// <summary>Whether a record starts with #, other than as the name of a column that numbers the rows.</summary>
    public static bool IsComment(string[] record) => record is [['#', ..] first, ..] && (first != "#" || Filled(record) == 1);

    public static int Filled(string[] record) => record.Count(field => field.Length > 0);

    /// <summary>The mark between the expected names, if they were not found because they all stand in one field.</summary>
    public char? MarkBetweenNames()
    {
        static bool CouldDivide(char mark) => char.IsAscii(mark) && !char.IsAsciiLetterOrDigit(mark) && !" \"_.\r\n".Contains(mark);
        bool Divides(char mark, string line) => Score([.. line.Split(mark, Depth).Select(name => name.Trim('"'))]) > 1;

        return _records.Where(record => Matches == 0 && Filled(record) == 1).Select(record => string.Concat(record))
            .SelectMany(line => line.Where(CouldDivide).Distinct().Where(mark => Divides(mark, line)))
            .Select(mark => (char?)mark).FirstOrDefault();
    }

    /// <summary>The line of dashes that SQL clients and Markdown draw below the names.</summary>
    private static bool IsRule(string[] record) =>
        string.Concat(record) is var line && line.Contains("---", StringComparison.Ordinal) && !line.AsSpan().ContainsAnyExcept("-+:| ");

    private static bool HasNumber(string[] record) => record.Any(field => field is [>= '0' and <= '9', ..] or ['-', >= '0' and <= '9', ..]);

    private int Score(string[] record) => Filled(record) < 2 ? 0 : _wanted.Count(name => record.Any(field => Names.Match(field, name)));

    private bool IsKey(string name) => new[] { _columns.Unit, _columns.Time }.Any(key => key is not null && Names.Match(key, name));

    /// <summary>A record as names. NumPy writes its header as a comment, so a # before a name that is expected is not part of it.</summary>
    private string[] NamesOn(int k) => _records[k] switch
    {
        [_, .. var rest] when HasKeyNameBelow(k) => [_records[k + 1][0], .. rest],
        [['#', .. var first], .. var rest] when !_wanted.Any(name => Names.Match(name, _records[k][0]))
            && _wanted.Any(name => Names.Match(name, first)) => [first.Trim(), .. rest],
        var names => names,
    };

    /// <summary>pandas and Eurostat name what runs across in the corner, and put the first column's name alone on the row below.</summary>
    private bool HasKeyNameBelow(int k)
    {
        if (k + 1 == _records.Count || _records[k + 1] is not [[_, ..] name, _, ..] below || Filled(below) > 1 || Filled(_records[k]) < 2)
        {
            return false;
        }

        string corner = _records[k][0];
        return IsKey(name) || (!HasNumber([name]) && HasNumber(_records[k]) && !Names.Match(corner, _columns.Unit ?? "")
            && RowSource.IsAny(corner, "time", "year", "period", "date"));
    }

    /// <summary>pandas puts the names of an index of several columns on a row of their own, below one or two for the others.</summary>
    private int RowsAboveIndexNames(int k)
    {
        (string[] names, int keys) = (_records[k], Filled(_records[k]));
        bool NamesTheRest(int row) => row >= 0 && _records[row].Length == names.Length
            && Filled(_records[row][..(keys - 1)]) == 0 && _records[row][keys].Length > 0;

        return keys < 2 || keys == names.Length || Filled(names[..keys]) < keys || !NamesTheRest(k - 1) ? 0 : NamesTheRest(k - 2) ? 2 : 1;
    }

    /// <summary>The first record as full as a typical one or, just above it, one that lacks only the name of an index.</summary>
    private int LikeliestWithoutNames()
    {
        int comments = _records.TakeWhile(IsComment).Count() % _records.Count;
        int typical = _records.Skip(comments).Select(Filled).Order().ElementAt((_records.Count - comments) / 2);
        int first = Enumerable.Range(comments, _records.Count - comments).First(k => Filled(_records[k]) >= typical);
        bool aboveIsHeader = first > 0 && !HasKeyNameBelow(first) && (first > comments
            ? Filled(_records[first - 1]) >= Math.Max(2, typical - 1)
            : _records[first - 1].Length == _records[first].Length && !HasNumber(_records[first - 1]) && HasNumber(_records[first])
                && _columns.Wide != WideLayout.Periods && typical > 1 && Filled(_records[first - 1]) >= typical);
        return aboveIsHeader ? first - 1 : first;
    }

    /// <summary>A row of groups above the names is only a title, unless the names say too little without it.</summary>
    private bool NeedsRowAbove(string[] above, string[] names)
    {
        var pair = new HeaderPair(above, names);
        return Filled(above) > 1 && !IsComment(above) && (pair.TellsRepeatsApart
            || (_columns.Wide == WideLayout.Periods && pair.HasYearsOverParts)
            || (Matches == 0 && _columns.Wide is null && pair.HasSpan && names[0].Length == 0 && above[0].Length > 0));
    }

    /// <summary>A row that names no unit or period, and either divides the names above or has only words, such as "in EUR".</summary>
    private bool GoesOnBelow(string[] names, string[] below)
    {
        int[] keys = [.. Enumerable.Range(0, names.Length).Where(k => IsKey(names[k]))];
        bool IsBare(int k) => k >= below.Length || below[k] is "" or "-" or ['(', .., ')'] or ['[', .., ']'] || below[k] == names[k];
        return (keys.Length > 0 ? keys.All(IsBare) : Matches == 0 && IsBare(Array.FindIndex(names, name => name.Length > 0)))
            && !below.Any(TableFoot.IsTotal) && !IsComment(below) && !IsRule(below)
            && (new HeaderPair(names, below).HasSpan || (keys.Length > 0 && !HasNumber(below)));
    }
}
