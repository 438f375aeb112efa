using System.Globalization;
using System.Runtime.CompilerServices;

namespace Ceteris.Panels;

/// <summary>A table read once from top to bottom. Every kind of input becomes a panel through this.</summary>
internal abstract class RowSource
{
    public virtual IReadOnlyList<string> Columns { get; protected init; } = [];

    /// <summary>Where the current row stands, counted from 1.</summary>
    public virtual long Line { get; protected set; }

    /// <summary>What a message calls a <see cref="Line"/>.</summary>
    public virtual string LineNoun => "row";

    /// <summary>The current row in a message, such as "line 12".</summary>
    public string Place => $"{LineNoun} {Line}";

    /// <summary>What was assumed or passed over, known once all rows are read.</summary>
    public virtual IEnumerable<Note> Notes => [];

    /// <summary>What became of each line, complete once all rows are read. A source that wraps another hands on the other's.</summary>
    public virtual LineAccount Account => field ??= new LineAccount { Noun = LineNoun };

    /// <summary>The rows around the current one, if the source can give them by column. A source that wraps another has none.</summary>
    public virtual IRowBlock? Block => null;

    /// <summary>Moves to the next row, if there is one.</summary>
    public abstract bool Read();

    /// <summary>Counts the current row as filtered or as a total, and not as used.</summary>
    public virtual void SetAside(LineUse use) => Account.Move(use, Line, 1);

    /// <summary>The same for rows that were read earlier, such as those of a unit that proves to be a total.</summary>
    public virtual void SetAside(LineUse use, long rows, long? firstLine = null) => Account.Move(use, firstLine, rows);

    /// <summary>A field of the current row without outer spaces, valid until the next call.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>The same, for a field that names a period.</summary>
    public virtual ReadOnlySpan<char> PeriodText(int column) => Text(column);

    /// <summary>A field as the file has it, for a look that does not use it. Nothing is refused or noted.</summary>
    public virtual ReadOnlySpan<char> Shown(int column) => Text(column);

    /// <summary>Whether a field that shows as a date is stored as 0, which as a start means never.</summary>
    public virtual bool HoldsZero(int column) => false;

    /// <summary>The column in which the user will find a field of the current row.</summary>
    public virtual string SourceName(int column) => Columns[column].Trim();

    /// <summary>The refusal of a field of the current row.</summary>
    public PanelDataException Refusal(string code, string column, string message) => new(code, message) { Column = column, Line = Line };

    /// <summary>Reads a field as a finite number, or NaN if it is missing. Fails for anything else.</summary>
    public virtual bool TryNumber(int column, out double value)
    {
        ReadOnlySpan<char> text = Text(column);
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return !double.IsInfinity(value);
        }

        value = double.NaN;
        return IsMissing(text);
    }

    /// <summary>Reads a field as on, off or missing. Fails for anything else.</summary>
    public bool TryStatus(int column, out Status status)
    {
        status = StatusOf(Text(column));
        if (status != Status.Unknown)
        {
            return true;
        }

        bool numeric = TryNumber(column, out double value);
        status = value switch { 0 => Status.Off, 1 => Status.On, _ => Status.Unknown };
        return numeric && (status != Status.Unknown || double.IsNaN(value));
    }

    /// <summary>What a word for on or off means. Spreadsheets save TRUE and FALSE in their own language.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Status StatusOf(ReadOnlySpan<char> text) =>
        text is ['0' or '1'] ? text[0] == '1' ? Status.On : Status.Off : StatusOfWord(text);

    private static Status StatusOfWord(ReadOnlySpan<char> text) =>
        IsAny(text, "true", "yes", "t", "y", "on", "wahr", "vrai", "verdadero") ? Status.On
        : IsAny(text, "false", "no", "f", "n", "off", "falsch", "faux", "falso") ? Status.Off
        : Status.Unknown;

    /// <summary>A dash is not among these, because accountants write it for zero.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) => text is not [>= '0' and <= '9', ..] && (text is [] or ['.', >= 'a' and <= 'z']
        || IsAny(text, "NA", "NaN", ".", "..", "...", ":", "N/A", "N.A.", "#N/A", "#NA", "<NA>", "NaT", "null", "\\N", "missing"));

    /// <summary>The name that a column without one goes by.</summary>
    public static string Unnamed(int column) => FormattableString.Invariant($"(column {column + 1})");

    /// <summary>Whether a column has no name, or the one that pandas gives to such a column.</summary>
    public static bool IsUnnamed(string name) =>
        name.Length == 0 || name.StartsWith("(column ", StringComparison.Ordinal) || name.StartsWith("Unnamed: ", StringComparison.Ordinal);

    public static bool IsAny(ReadOnlySpan<char> text, params ReadOnlySpan<string> words)
    {
        foreach (string word in words)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
