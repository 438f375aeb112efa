using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>What became of a line of a file.</summary>
internal enum LineUse
{
    Used,
    Header,
    AboveHeader,
    BelowTable,
    Total,
    Filtered,
    Empty,

    /// <summary>It stands within the table, starts with # and has one field.</summary>
    Comment,

    /// <summary>It goes on with a quoted value that began on the line before.</summary>
    Continued,
}

/// <summary>Counts each line of a table under one <see cref="LineUse"/>, so that the counts add up to the whole.</summary>
internal sealed class LineAccount
{
    private static readonly LineUse[] Uses = Enum.GetValues<LineUse>();

    private readonly long[] _lines = new long[Uses.Length], _firstLines = new long[Uses.Length], _cells = new long[Uses.Length];

    /// <summary>What a message calls a line.</summary>
    public string Noun { get; init; } = "row";

    public long Lines => _lines.Sum();

    public long this[LineUse use] => _lines[(int)use];

    /// <summary>The first line with this use, where that is known.</summary>
    public long? FirstLine(LineUse use) => _firstLines[(int)use] is > 0 and var line ? line : null;

    /// <summary>In a wide table, the cells with this use on lines that are otherwise used.</summary>
    public long Cells(LineUse use) => _cells[(int)use];

    /// <summary>Counts rows that a reader hands on.</summary>
    public void AddUsed(int rows = 1) => _lines[(int)LineUse.Used] += rows;

    /// <summary>Counts lines that a reader passes over.</summary>
    public void Add(LineUse use, long? firstLine, long count = 1)
    {
        _lines[(int)use] += count;
        if (count > 0 && firstLine is { } line && (FirstLine(use) is null || line < _firstLines[(int)use]))
        {
            _firstLines[(int)use] = line;
        }
    }

    /// <summary>Gives another use to rows that were handed on.</summary>
    public void Move(LineUse use, long? firstLine, long count)
    {
        _lines[(int)LineUse.Used] -= count;
        Add(use, firstLine, count);
    }

    public void AddCells(LineUse use, long count) => _cells[(int)use] += count;

    /// <summary>"53 lines: 48 used, 1 header, 4 below the table (from line 50)".</summary>
    public override string ToString()
    {
        string Place(LineUse use) => use is LineUse.Used or LineUse.Header || FirstLine(use) is not { } line ? ""
            : $" ({(this[use] > 1 ? "from " : "")}{Noun} {line})";

        string lines = string.Join(", ", Uses.Where(use => this[use] > 0 || use == LineUse.Used)
            .Select(use => $"{Phrase.Whole(this[use])} {Words(use)}{Place(use)}"));
        string cells = string.Join(", ", Uses.Where(use => Cells(use) > 0)
            .Select(use => $"{Phrase.Count(Cells(use), "cell")} {Words(use)}"));
        return $"{Phrase.Count(Lines, Noun)}: {lines}{(cells.Length > 0 ? $"; on the used {Noun}s, {cells}" : "")}";
    }

    private static string Words(LineUse use) => use switch
    {
        LineUse.Used => "used",
        LineUse.Header => "of column names",
        LineUse.AboveHeader => "above the header",
        LineUse.BelowTable => "below the table",
        LineUse.Total => "of totals",
        LineUse.Filtered => "filtered out",
        LineUse.Empty => "empty",
        LineUse.Comment => "of comment",
        _ => "within a quoted value",
    };
}
