namespace Ceteris.Panels;

/// <summary>One period of a panel.</summary>
public sealed record Period
{
    internal Period(string label, double value, DateTime? date = null) => (Label, Value, Date, Time) = (label, value, date, value);

    /// <summary>The period as the data spell it.</summary>
    public string Label { get; }

    /// <summary>Its place in time, by which periods are ordered: the number itself, or a date in days.</summary>
    public double Value { get; }

    /// <summary>The moment at which it begins, where periods are dates.</summary>
    public DateTime? Date { get; }

    /// <summary>Its place on the column's regular grid; see <see cref="Panel.Times"/>.</summary>
    internal double Time { get; init; }

    /// <summary>A period that begins at a moment.</summary>
    internal static Period At(string label, DateTime start, double time) =>
        new(label, (start - DateTime.UnixEpoch).TotalDays, start) { Time = time };

    /// <summary>The label.</summary>
    public override string ToString() => Label;
}
