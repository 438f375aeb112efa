using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>
/// Applies --from, --to and --every to each row's period. A label whose meaning is evident goes through at once; the rows of any other
/// are held until the whole column has shown how it is to be read.
/// </summary>
internal sealed class PeriodGate
{
    /// <summary>The days that --every may fold: 270 years.</summary>
    private const int MostDays = 100_000;

    private readonly HeldRows _rows;
    private readonly PanelColumns _columns;
    private readonly int _column;
    private readonly Folding? _folding;
    private readonly LabelTable _labels = new();
    private readonly List<long> _firstLines = [];

    // What each label goes on as; null while it waits, and at the end if it is left out.
    private readonly List<string?> _passed = [];

    public PeriodGate(HeldRows rows, int column, PanelColumns columns)
    {
        (_rows, _column, _columns) = (rows, column, columns);
        _folding = columns.Every is null ? null : new Folding(columns);
    }

    /// <summary>The scale of the labels that went through, once it is settled.</summary>
    public PeriodScale Scale { get; private set; } = null!;

    /// <summary>The first and the last of its periods that --from and --to keep. Another may be there for --weights-at.</summary>
    public (int First, int Last) Range { get; private set; }

    public List<Note> Notes { get; } = [];

    /// <summary>The label of the row that is being replayed.</summary>
    public string HeldLabel => _labels.Labels[_rows.Period];

    private string Column => _rows.Columns[_column].Trim();

    public static bool IsNeeded(PanelColumns columns) => columns is { Time: not null } and not { From: null, To: null, Every: null };

    /// <summary>The label under which a row goes on, or none if it was held.</summary>
    public string? Pass(ReadOnlySpan<char> text)
    {
        Clock? clock = null;
        int number = _labels.NumberOf(_folding is null ? text : _folding.Days.DayOf(text, out clock));
        if (number == _passed.Count)
        {
            RowKeys.CheckPeriods(number + 1, _folding is null ? Limits.MostPeriods : MostDays, _rows, _column);
            _firstLines.Add(_rows.Line);
            _passed.Add(PassedAtOnce(_labels.Labels[number]));
        }

        _folding?.Observe(number, clock);
        if (_passed[number] is null)
        {
            _rows.Hold(number);
        }

        return _passed[number];
    }

    /// <summary>The label under which the row that is being replayed goes on.</summary>
    public string? PassHeld() => _passed[_rows.Period];

    public bool Passes(int label) => _passed[label] is not null;

    /// <summary>Reads the whole column, and decides the fate of each label.</summary>
    public void Settle()
    {
        if (_passed.Count == 0)
        {
            return;
        }

        for (int k = 0; _folding is not null && k < _passed.Count; k++)
        {
            _labels.Labels[k] = _folding.Days.Settled(_labels.Labels[k]);
        }

        string? format = _folding is null ? _columns.DateFormat : _folding.Days.Format;
        PeriodScale whole = PeriodScale.Infer([.. _labels.Labels.Distinct()], format, Column);
        whole.Respell = _folding is null ? null : _folding.Days.Respell;
        whole.RequireAll(_labels.Labels, Column, _rows.LineNoun, label => _firstLines[label]);
        (int from, int to) = whole.Range(_columns.From, _columns.To);
        int weighing = _folding is null && _columns.WeightsAt is { } at ? whole.Holding(at, Opt.WeightsAt) : -1;
        bool IsKept(int period) => (period >= from && period <= to) || period == weighing;
        int[] kept = [.. Enumerable.Range(0, _passed.Count).Where(k => IsKept(whole.IndexOf(_labels.Labels[k])))];
        if (_folding is not null)
        {
            SettleFolded(_folding, whole, kept);
            return;
        }

        (Scale, Range) = (whole, (from, to));
        Array.ForEach(kept, k => _passed[k] = _labels.Labels[k]);
    }

    /// <summary>How a label and an option compare, if both are small numbers or dates that can be read in only one way.</summary>
    private static int? Compare(PeriodLabel label, string option)
    {
        var bound = PeriodLabel.Of(option);
        return (NumberReadings.Any(label), NumberReadings.Any(bound), DateLayout.Evident(label), DateLayout.Evident(bound)) switch
        {
            ( < 100 and var number, < 100 and var limit, _, _) => number.CompareTo(limit),
            _ when label.IsDecimal || bound.IsDecimal => null,
            (_, _, { } own, { } dates) => own.Against(dates),
            _ => null,
        };
    }

    private void SettleFolded(Folding folding, PeriodScale whole, int[] kept)
    {
        Dictionary<int, string> folded = kept.Zip(folding.Fold(whole, _labels.Labels, kept, Column, Notes)).ToDictionary();
        HashSet<string> within = [.. folded.Values];
        if (_columns.WeightsAt is { } at && whole.DatesOf(folding.Days.Respell(at)) is { } dates
            && !within.Contains(folding.LabelOf(dates)))
        {
            string weighing = folding.LabelOf(dates);
            bool Weighs(int k) => whole.DatesOf(_labels.Labels[k]) is { } own && folding.LabelOf(own) == weighing;
            Enumerable.Range(0, _passed.Count).Where(Weighs).ToList().ForEach(k => folded[k] = weighing);
        }

        RequireAsAssumed(folded, whole);
        foreach ((int k, string label) in folded)
        {
            _passed[k] = label;
        }

        Notes.AddRange(whole.Notes);
        Scale = PeriodScale.Infer([.. folded.Values.Distinct()]);
        Range = (within.Min(Scale.IndexOf), within.Max(Scale.IndexOf));
        Scale.Respell = option => whole.DatesOf(folding.Days.Respell(option))?.ToOption() ?? option;
    }

    private string? PassedAtOnce(string text)
    {
        var label = PeriodLabel.Of(text);
        bool evident = _columns.DateFormat is null || (_folding is not null && _folding.Days.Format != _columns.DateFormat);
        bool within = (_columns.From is null || Compare(label, _columns.From) >= 0)
            && (_columns.To is null || Compare(label, _columns.To) <= 0);
        return !evident || !within ? null
            : _folding is null ? text
            : DateLayout.Evident(label) is { Grain: Grain.Day } day ? _folding.LabelOf(day)
            : null;
    }

    /// <summary>Rows that were folded at once cannot be taken apart again.</summary>
    private void RequireAsAssumed(Dictionary<int, string> folded, PeriodScale whole)
    {
        bool Differs(int k) => _passed[k] is { } assumed && assumed != folded.GetValueOrDefault(k);
        if (Enumerable.Range(0, _passed.Count).FirstOrDefault(Differs, -1) is >= 0 and var odd)
        {
            throw new PanelDataException(
                Codes.AmbiguousDate,
                $"{Phrase.Quote(_labels.Labels[odd])} looks like a year, a month and a day, but column {Phrase.Quote(Column)} as a whole " +
                $"reads as {whole.Description}. To fold it with {Opt.Every}, say which with {Opt.DateFormat}.")
            { Column = Column, Period = _labels.Labels[odd], Line = _firstLines[odd] };
        }
    }
}
