using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>A line of a text or a sheet that may or may not be a row of its table.</summary>
/// <param name="Number">Where it stands, from 1.</param>
/// <param name="Fields">Its fields as text.</param>
internal record TableLine(long Number, string[] Fields)
{
    /// <summary>Whether it has a field for each column.</summary>
    public bool Fits { get; init; } = true;

    public bool FollowsBlank { get; init; }
}

/// <summary>
/// Finds the sources and footnotes below a table. A line that reads like one is held back: if only such lines follow it, they are below
/// the table, and if a row follows, they are handed on as rows too, to be used or refused.
/// </summary>
/// <param name="account">Where lines that are passed over are counted.</param>
/// <param name="namedWidth">The columns up to the last that has a name.</param>
internal sealed class TableFoot(LineAccount account, int namedWidth)
{
    /// <summary>A line that fits the table and fills this many fields need not be offered.</summary>
    public const int FullerThanRemark = 3;

    private const int MostHeld = 1000;

    private readonly List<TableLine> _held = [];
    private readonly Queue<TableLine> _rows = [];
    private readonly List<Note> _notes = [];
    private TableLine? _firstComment, _firstTotal;
    private long _totals;

    /// <summary>Whether no line is held back or waiting, so that a plain row may go straight on.</summary>
    public bool IsClear { get; private set; } = true;

    public IEnumerable<Note> Notes => _notes;

    public static bool IsTotal(string text) => text.Split(' ', ':').Any(word => RowSource.IsAny(word, "total", "totals"));

    /// <summary>The next line that proved to be a row, if one is waiting.</summary>
    public TableLine? NextRow()
    {
        TableLine? row = _rows.TryDequeue(out TableLine? next) ? next : null;
        IsClear = row is null && _held.Count == 0;
        return row;
    }

    /// <summary>Takes a line that is not blank, when none is waiting.</summary>
    public void Offer(TableLine line)
    {
        IsClear = false;

        // Google Analytics labels its row of totals in a field after the last column.
        if (line.Fields[0].Length == 0 && namedWidth > 0 && line.Fields.Skip(namedWidth).Any(IsTotal))
        {
            account.Add(LineUse.Total, line.Number);
            (_firstTotal, _totals) = (_firstTotal ?? line, _totals + 1);
        }
        else if (_held.Count < MostHeld && IsRemark(line))
        {
            _held.Add(line);
        }
        else
        {
            _held.ForEach(Release);
            _held.Clear();
            _rows.Enqueue(line);
        }
    }

    /// <summary>Says that the file has ended.</summary>
    public void Close()
    {
        if (_firstTotal is { } total)
        {
            _notes.Add(Note.Info(Codes.TotalRowsSkipped, $"Passed over {Phrase.Count(_totals, account.Noun)} of totals, {From(total)}."));
        }

        if (_firstComment is { } comment)
        {
            _notes.Add(Note.Warning(
                Codes.CommentsSkipped,
                $"Passed over {Phrase.Count(account[LineUse.Comment], account.Noun)} within the table with # at the start and no other " +
                $"field, {From(comment)}."));
        }

        if (_held is [var first, ..])
        {
            account.Add(LineUse.BelowTable, first.Number, _held.Count);
            string message = $"Passed over {Phrase.Count(_held.Count, account.Noun)} below the table, {From(first)}.";
            _notes.Add(first.FollowsBlank && !_held.Any(HasFigures)
                ? Note.Info(Codes.FooterSkipped, message)
                : Note.Warning(
                    Codes.FooterSkipped, $"{message} Check that no row of the table is among them, and that the file is whole."));
        }

        (_firstTotal, _firstComment) = (null, null);
        _held.Clear();
    }

    private static string[] Filled(TableLine line) => [.. line.Fields.Where(field => field.Length > 0)];

    /// <summary>Whether anything after the first text could be a period or a value.</summary>
    private static bool HasFigures(TableLine line) => Filled(line) is [not [.., ':'], .. var rest] && rest.Any(field =>
        RowSource.IsMissing(field)
        || (line.Fits ? field.Any(char.IsAsciiDigit) : char.IsAsciiDigit(field.TrimStart('-', '+').FirstOrDefault())));

    private static bool IsLabelled(string text) =>
        text.EndsWith(':') || text.Contains(": ", StringComparison.Ordinal)
        || RowSource.IsAny(text.Split(' ')[0], "source", "sources", "note", "notes", "copyright");

    private static bool IsProse(string text) =>
        IsLabelled(text) || text[0] is '#' or '*' or '(' or '[' or '©' or '†' || text.Count(' ') > 1
        || text is [.., >= 'a' and <= 'z', '.'] || !text.Any(char.IsLetterOrDigit);

    /// <summary>The closer a line stands to the rows, the less it may look like one that was cut short.</summary>
    private bool IsRemark(TableLine line)
    {
        string[] filled = Filled(line);
        bool brief = !line.Fits || (filled.Length < Math.Min(FullerThanRemark, namedWidth));
        if (namedWidth < 2 || (line.Fits && filled.Length >= namedWidth && !IsLabelled(filled[0])))
        {
            return false;
        }

        return _held.Count > 0 || line.FollowsBlank
            ? !HasFigures(line) || (brief && IsProse(filled[0]))
            : (!HasFigures(line) && IsProse(filled[0])) || (brief && IsLabelled(filled[0]));
    }

    private void Release(TableLine line)
    {
        if (TableHead.IsComment(line.Fields) && TableHead.Filled(line.Fields) == 1 && !line.Fits)
        {
            account.Add(LineUse.Comment, line.Number);
            _firstComment ??= line;
        }
        else
        {
            _rows.Enqueue(line);
        }
    }

    private string From(TableLine line) => $"from {account.Noun} {line.Number}: {Phrase.Quote(string.Join(", ", Filled(line)))}";
}
