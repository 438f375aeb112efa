using System.Text;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Rows with a further column, the period that several others give together, as in <c>--time year,month</c>.</summary>
internal sealed class JoinedTimeRows : ForwardedRows
{
    private readonly (int Column, Grain? Grain)[] _parts;
    private readonly StringBuilder _label = new();

    public JoinedTimeRows(RowSource rows, string time)
        : base(rows)
    {
        Columns = [.. rows.Columns, time];
        _parts = [.. Names.Split(time).Select(name => (Names.FindColumn(rows.Columns, name, Opt.Time), GrainOf(name)))];
        if (_parts.All(part => part.Grain is not null))
        {
            _parts = [.. _parts.OrderByDescending(part => part.Grain)];
        }
    }

    public override IReadOnlyList<string> Columns { get; protected init; }

    public IEnumerable<string> Parts => _parts.Select(part => Columns[part.Column].Trim());

    public override IEnumerable<Note> Notes => !MixesCalendars ? base.Notes : base.Notes.Append(Note.Warning(
        Codes.FiscalYearJoined,
        $"Within each year of {Phrase.Quote(Columns[_parts[0].Column])}, the periods run from the lowest " +
        $"{Phrase.Quote(Columns[_parts[1].Column])} or from January. If the fiscal year begins later, that is not their order: " +
        $"give {Opt.Time} a column of calendar years or of dates."));

    private bool MixesCalendars => _parts[1].Grain == Grain.Month && Parts.Select(IsFiscal).Take(2).ToArray() is [true, false];

    /// <summary>Whether --time lists columns, and is not the name of one that holds a comma.</summary>
    public static bool AreNeeded(RowSource rows, string time) => Names.Split(time).Count() > 1 && !Names.Has(rows.Columns, time);

    public override ReadOnlySpan<char> Text(int column) => IsJoined(column) ? Joined() : base.Text(column);

    public override ReadOnlySpan<char> PeriodText(int column) => IsJoined(column) ? Joined() : base.PeriodText(column);

    public override ReadOnlySpan<char> Shown(int column) => IsJoined(column) ? Joined() : base.Shown(column);

    public override bool HoldsZero(int column) => !IsJoined(column) && base.HoldsZero(column);

    public override string SourceName(int column) => IsJoined(column) ? Columns[column] : base.SourceName(column);

    public override bool TryNumber(int column, out double value)
    {
        value = double.NaN;
        return !IsJoined(column) && base.TryNumber(column, out value);
    }

    private static Grain? GrainOf(string name) => Names.Words(name).Select(word => word.ToUpperInvariant() switch
    {
        "YEAR" or "YR" or "Y" or "FY" => Grain.Year,
        "HALF" or "SEMESTER" => Grain.Half,
        "QUARTER" or "QTR" or "Q" => Grain.Quarter,
        "MONTH" or "MON" or "MO" or "M" => Grain.Month,
        "WEEK" or "WK" or "W" => Grain.Week,
        "DAY" or "D" or "DATE" => Grain.Day,
        "HOUR" or "HR" or "TIME" => Grain.Moment,
        _ => (Grain?)null,
    }).FirstOrDefault(grain => grain is not null);

    private static bool IsFiscal(string name) =>
        Names.Words(name).Any(word => RowSource.IsAny(word, "fy", "fiscal", "financial", "school"));

    private bool IsJoined(int column) => column == Columns.Count - 1;

    /// <summary>A number gets the mark of what its column's name says that it is: 2021-06, 2021Q2, 2021-W05, 2021-06-03 14:00.</summary>
    private string Joined()
    {
        _label.Clear();
        foreach ((int column, Grain? grain) in _parts)
        {
            ReadOnlySpan<char> text = base.PeriodText(column);
            text = text.TrimEnd('0') is [.. var whole, '.' or ','] && !whole.ContainsAnyExceptInRange('0', '9') ? whole : text;
            if (text.IsEmpty)
            {
                return "";
            }

            int? number = text.Length <= 3 && !text.ContainsAnyExceptInRange('0', '9') ? PeriodLabel.Number(text) : null;
            _label.Append(_label.Length == 0 ? text : FormattableString.Invariant((grain, number) switch
            {
                (_, null) => (FormattableString)$" {text.ToString()}",
                (Grain.Half, _) => $"H{number}",
                (Grain.Quarter, _) => $"Q{number}",
                (Grain.Month, < 1 or > 12) => $"M{number}",
                (Grain.Week, _) => $"-W{number:00}",
                (Grain.Day, _) when _parts.Length == 2 => $"-{number:000}",
                (Grain.Month or Grain.Day, _) => $"-{number:00}",
                (Grain.Moment, _) => $" {number:00}:00",
                _ => $"-{number}",
            }));
        }

        return _label.ToString();
    }
}
