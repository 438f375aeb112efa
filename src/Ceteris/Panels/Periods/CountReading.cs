namespace Ceteris.Panels;

/// <summary>Ties the numbers of periods to the calendar.</summary>
/// <param name="Grain">The length of a period.</param>
/// <param name="CountOf">The number of the period in which a moment lies.</param>
/// <param name="StartOf">The first moment of a period.</param>
internal sealed record Dating(Grain Grain, Func<DateTime, double> CountOf, Func<double, DateTime> StartOf);

/// <summary>Reads each label as the number of a period: a bare number, a fiscal quarter, a week of a calendar that is not ISO's.</summary>
/// <param name="labels">The column's labels.</param>
/// <param name="description">The reading in words.</param>
/// <param name="count">Reads the column's spelling.</param>
internal sealed class CountReading(PeriodLabel[] labels, string description, Func<PeriodLabel, double?> count) : PeriodReading(labels)
{
    public override string Description => description;

    public override Grain? Grain => Dating?.Grain;

    /// <summary>The dates of the periods, where they are known.</summary>
    public Dating? Dating { get; init; }

    /// <summary>Reads further spellings that only an option may have.</summary>
    public Func<PeriodLabel, double?>? Otherwise { get; init; }

    /// <summary>Why the order is open to doubt even if no other reading fits.</summary>
    public string? Doubt { get; init; }

    public override bool Fits(PeriodLabel label) => count(label) is not null;

    public override Period PeriodOf(PeriodLabel label) =>
        DatesOf(label) is { } dates ? Period.At(label.Text, dates.Start, TimeOf(label)) : new Period(label.Text, TimeOf(label));

    public override Stretch? DatesOf(PeriodLabel label) => Dating is null ? null
        : count(label) is { } own ? new Stretch(Dating.StartOf(own), Dating.Grain)
        : DateReading.OfOption(label);

    public override PeriodPlace? Locate(PeriodLabel option)
    {
        if ((count(option) ?? Otherwise?.Invoke(option)) is { } number)
        {
            return Place(number, number, inside: false);
        }

        if (Dating is null || DateReading.OfOption(option) is not { } dates)
        {
            return null;
        }

        double first = Dating.CountOf(dates.Start);
        return Place(first, Dating.CountOf(dates.Last), inside: dates.Start > Dating.StartOf(first));
    }

    protected override double TimeOf(PeriodLabel label) => count(label)!.Value;

    private PeriodPlace Place(double first, double last, bool inside)
    {
        double[] times = Spacing.Times;
        int start = CountBelow(times, first);
        bool hit = start < times.Length && times[start] == first;
        return new PeriodPlace(CountBelow(times, first, orEqual: inside), CountBelow(times, last, orEqual: true) - 1, start, first)
        {
            IsExact = hit && !inside,
            IsInside = hit && inside,
        };
    }
}
