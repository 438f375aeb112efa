using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>Counts the cells that were not taken quite as they stand, for a note on each kind.</summary>
/// <param name="rows">The table, at whose current row a cell is entered.</param>
internal sealed class CellRemarks(RowSource rows)
{
    private readonly OrderedDictionary<(Kind Kind, int Column), Tally> _tallies = [];

    public enum Kind
    {
        /// <summary>A spreadsheet's #N/A.</summary>
        NotAvailable,

        /// <summary>Another error of a spreadsheet's, saved as text.</summary>
        Error,
        Dashes,
        Flagged,
        Merged,
    }

    /// <summary>One note for each kind, however many columns a wide table spreads it over.</summary>
    public IEnumerable<Note> Notes => _tallies.GroupBy(entry => entry.Key.Kind).Select(kind =>
    {
        Tally first = kind.First().Value;
        string[] columns = [.. kind.Select(entry => Phrase.Quote(rows.SourceName(entry.Key.Column)))];
        string cells = $"{Phrase.Count(kind.Sum(entry => entry.Value.Count), "cell")} of " +
            $"{(columns.Length == 1 ? "column" : "columns")} {Phrase.List(columns, most: 3)}";
        string example = $"{Phrase.Quote(first.Text)} on {rows.LineNoun} {first.FirstLine}";
        return kind.Key switch
        {
            Kind.NotAvailable => Note.Warning(
                Codes.ErrorCells,
                $"A spreadsheet's error stands in {cells}, first {example}. As a value it is missing, and as a start it means never. " +
                "If a look-up failed there, correct it."),
            Kind.Error =>
                Note.Warning(Codes.ErrorText, $"A spreadsheet's error was read as a name in {cells}, first {example}. Correct it."),
            Kind.Dashes => Note.Warning(
                Codes.DashesMissing, $"Two dashes were read as missing in {cells}, first {example}. If they mean zero, write 0."),
            Kind.Flagged => Note.Warning(
                Codes.FlagsIgnored, $"The value was read without its flag in {cells}, first {example}. Check what the flags say of it."),
            _ => Note.Warning(
                Codes.MergedNumbers, $"A number in merged cells was taken again for each row that they span, in {cells}, first {example}."),
        };
    });

    /// <summary>Whether a text is what a spreadsheet shows for an error.</summary>
    public static Kind? ErrorKind(ReadOnlySpan<char> text) =>
        RowSource.IsAny(text, "#N/A", "#NA") ? Kind.NotAvailable
        : RowSource.IsAny(text, "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!") ? Kind.Error
        : null;

    public void Add(Kind kind, int column, ReadOnlySpan<char> text)
    {
        if (!_tallies.TryGetValue((kind, column), out Tally? tally))
        {
            _tallies[(kind, column)] = tally = new Tally(text.ToString(), rows.Line);
        }

        // A cell may be read more than once.
        tally.Count += tally.LastLine == rows.Line ? 0 : 1;
        tally.LastLine = rows.Line;
    }

    private sealed record Tally(string Text, long FirstLine)
    {
        public long Count { get; set; }

        public long LastLine { get; set; }
    }
}
