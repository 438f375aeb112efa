using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>One value of --where: a column, a comparison, and a value or a list of them.</summary>
internal sealed class Condition
{
    private const int MostRemembered = 100_000, MostExamples = 8;

    private static readonly string[] Signs = ["!=", "<=", ">=", "==", "=", "<", ">"];

    private readonly RowSource _rows;
    private readonly int _column;
    private readonly string _sign;
    private readonly Value[] _values;
    private readonly Midnights _midnights = new(dateFormat: null);
    private readonly HashSet<string> _matched = [], _examples = [];
    private readonly Dictionary<string, Stretch?>.AlternateLookup<ReadOnlySpan<char>> _dates =
        new Dictionary<string, Stretch?>().GetAlternateLookup<ReadOnlySpan<char>>();

    public Condition(string text, RowSource rows, string? timeColumn)
    {
        (Text, _rows) = (text, rows);
        (string column, _sign, string values) = Cuts(text).FirstOrDefault(cut => Names.Has(rows.Columns, cut.Column), Cuts(text).First());
        _column = Names.FindColumn(rows.Columns, column, Opt.Where);

        // A name such as "Korea, Rep." is found whole as well.
        string[] listed = Orders ? [values] : [.. Names.Split(values).DefaultIfEmpty("")];
        _values = [.. listed.Append(values).Distinct().Select(value => new Value(value) { IsListed = listed.Contains(value) })];
        InvalidOptionException.ThrowUnless(
            !Orders || _values[0] is { Number: not null } or { Dates: not null },
            $"{Opt.Where.Is(Phrase.Quote(text))} needs a number such as 2.5 or a date such as 2020-01-31 after {_sign}. " +
            $"Narrow the periods with {Opt.From} and {Opt.To}.");

        // 2020.9 may be a month, and so may 12021.
        bool isPlain = _values[0] is { Dates: not null } || (_values[0].Number is < 10_000 and var number && double.IsInteger(number));
        InvalidOptionException.ThrowUnless(
            !Orders || isPlain || !Names.Match(column, timeColumn ?? ""),
            $"{Opt.Where.Is(Phrase.Quote(text))} would compare periods as plain numbers, which may not be their order. Use {Opt.From} " +
            $"and {Opt.To}.");
    }

    public string Text { get; }

    public string Column => _rows.Columns[_column].Trim();

    /// <summary>The values that no row had.</summary>
    public string[] Unmatched => Orders || (_matched.Contains(_values[^1].Text) && !_values[^1].IsListed)
        ? []
        : [.. _values.Where(value => value.IsListed && !_matched.Contains(value.Text)).Select(value => value.Text)];

    /// <summary>The spellings of a value that the column has both with and without a zero before it, as 01 and 1.</summary>
    public string[] Conflated => _values.Select(value => value.Spellings).FirstOrDefault(texts => texts.Length > 1) ?? [];

    /// <summary>The first few values of the column.</summary>
    public IEnumerable<string> Examples => _examples;

    /// <summary>How many rows had no value to compare.</summary>
    public long Missing { get; private set; }

    /// <summary>Whether it compared dates with timestamps that may be the midnights of the days after.</summary>
    public bool MayBeDayOff => _midnights.AreTaken && _values.Any(value => value.Dates is { Grain: not Grain.Moment });

    private bool Orders => _sign[0] is '<' or '>';

    /// <summary>Whether a condition is about one of these columns.</summary>
    public static bool IsAbout(string text, IReadOnlyList<string> columns) => Cuts(text).Any(cut => Names.Has(columns, cut.Column));

    /// <summary>Whether the current row passes; <see langword="null"/> if its value cannot be compared.</summary>
    public bool? Test()
    {
        if (_examples.Count < MostExamples)
        {
            _examples.GetAlternateLookup<ReadOnlySpan<char>>().Add(_rows.Text(_column));
        }

        if (!Orders)
        {
            return IsListed() == (_sign != "!=");
        }

        if (RowSource.IsMissing(_rows.Text(_column)))
        {
            Missing++;
            return false;
        }

        return Compare(_values[0]) switch
        {
            null => null,
            0 => _sign is "<=" or ">=",
            < 0 => _sign is "<" or "<=",
            _ => _sign is ">" or ">=",
        };
    }

    /// <summary>The refusal of the current row, whose value cannot be compared.</summary>
    public PanelDataException Incomparable() => _rows.Refusal(
        Codes.NotComparable, Column,
        $"{Opt.Where.Is(Phrase.Quote(Text))} needs {(_values[0].Number is null ? "dates such as 2020-01-31" : "numbers")} in column " +
        $"{Phrase.Quote(Column)}, but {_rows.Place} has {Phrase.Quote(_rows.Text(_column))}. " +
        $"Correct it, or narrow the periods with {Opt.From} and {Opt.To}.");

    /// <summary>Each way to cut a condition at a sign, as a column's name may hold one too.</summary>
    private static (string Column, string Sign, string Values)[] Cuts(string text)
    {
        var cuts = new List<(string, string, string)>();
        for (int at = 1; at < text.Length; at++)
        {
            if (Array.Find(Signs, sign => text.AsSpan(at).StartsWith(sign)) is { } sign)
            {
                cuts.Add((text[..at].Trim(), sign, text[(at + sign.Length)..].Trim()));
                at += sign.Length - 1;
            }
        }

        InvalidOptionException.ThrowUnless(
            cuts.Count > 0,
            $"{Opt.Where} must be a column, one of = != < <= > >=, and a value, such as 'region=North,South', but is " +
            $"{Phrase.Quote(text)}. In a shell, put it in quotes.");
        return [.. cuts];
    }

    private bool IsListed()
    {
        foreach (Value value in _values)
        {
            ReadOnlySpan<char> text = Names.Clean(_rows.Text(_column));
            if (text.Equals(value.Text, StringComparison.OrdinalIgnoreCase)
                || (RowSource.IsMissing(text) ? value.Text.Length == 0 : value.IsExact && Compare(value) == 0))
            {
                _matched.Add(value.Text);
                value.Saw(text);
                return true;
            }
        }

        return false;
    }

    /// <summary>The sign of the row's value less the given one. A date within a given month or year is equal to it.</summary>
    private int? Compare(Value value)
    {
        if (value.Number is { } given && _rows.TryNumber(_column, out double number))
        {
            return double.IsNaN(number) ? null : number.CompareTo(given);
        }

        return value.Dates is { } dates ? DatesOfRow()?.Against(dates) : null;
    }

    private Stretch? DatesOfRow()
    {
        ReadOnlySpan<char> text = _rows.PeriodText(_column);
        if (!_dates.TryGetValue(text, out Stretch? dates))
        {
            dates = DateLayout.Evident(PeriodLabel.Of(text.ToString()));
            _midnights.Observe(dates ?? new Stretch(default, Grain.Year));
            if (_dates.Dictionary.Count < MostRemembered)
            {
                _dates[text] = dates;
            }
        }

        return dates;
    }

    private sealed class Value(string text)
    {
        private readonly string?[] _byZeros = new string?[4];

        public string Text { get; } = Names.Clean(text).ToString();

        public double? Number { get; } =
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
                ? number
                : null;

        public Stretch? Dates { get; } = PeriodLabel.Of(text) is { IsDecimal: false } label ? DateLayout.Evident(label) : null;

        /// <summary>Long codes that differ can be the same number once they are rounded.</summary>
        public bool IsExact => Number is null || Math.Abs(Number.Value) < 1e15;

        public bool IsListed { get; init; }

        public string[] Spellings => Number is null or 0 ? [] : [.. _byZeros.OfType<string>()];

        public void Saw(ReadOnlySpan<char> spelling) =>
            _byZeros[Math.Clamp(spelling.IndexOfAnyExcept('0'), 0, _byZeros.Length - 1)] ??= spelling.ToString();
    }
}
