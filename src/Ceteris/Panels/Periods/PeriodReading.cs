namespace Ceteris.Panels;

/// <summary>How likely it is, before the steps are looked at, that labels are meant in a certain way.</summary>
internal enum Standing
{
    /// <summary>The labels say so themselves, as Q42010 does.</summary>
    Certain,

    /// <summary>It is their usual meaning, as months are for 2020-05.</summary>
    Usual,

    /// <summary>It is a meaning that is met with, as weeks are for 2020-05.</summary>
    Possible,

    /// <summary>Digits can fit it by chance, as 410 fits the last quarter of 2010. It counts only if its steps bear it out.</summary>
    Remote,
}

/// <summary>Where something that an option names lies among the ordered periods of a column.</summary>
/// <param name="From">The first period that does not begin before it.</param>
/// <param name="To">The last period that does not begin after its end.</param>
/// <param name="Start">The first period that a treatment from then on reaches; the count of periods if there is none.</param>
/// <param name="Time">Its place on the grid of <see cref="Panel.Times"/>.</param>
internal readonly record struct PeriodPlace(int From, int To, int Start, double Time)
{
    /// <summary>Whether it begins just as period <see cref="From"/> does.</summary>
    public bool IsExact { get; init; }

    /// <summary>Whether it begins after period <see cref="Start"/> has begun.</summary>
    public bool IsInside { get; init; }
}

/// <summary>One way to read the labels of a time column. All but <see cref="Fits"/> presume that it fits every one.</summary>
internal abstract class PeriodReading(PeriodLabel[] labels)
{
    /// <summary>The value of --date-format that asks for it.</summary>
    public required string Format { get; init; }

    public required Standing Standing { get; init; }

    /// <summary>Whether steps that are only nearly regular are too little to go on.</summary>
    public bool IsGuess { get; init; }

    /// <summary>Whether it may only cast doubt on another order, and must be asked for to be taken in its place.</summary>
    public bool OnlyObjects { get; init; }

    /// <summary>The reading in words, such as "quarters".</summary>
    public abstract string Description { get; }

    /// <summary>The length of the stretch that each label names, where the labels are of the calendar.</summary>
    public abstract Grain? Grain { get; }

    /// <summary>The calendar's step that <see cref="Times"/> counts, if it counts one.</summary>
    public virtual Grain? Unit => Grain;

    /// <summary>What had to be assumed.</summary>
    public Note? Note { get; init; }

    public PeriodLabel[] Labels => labels;

    /// <summary>Each label's place on the reading's grid.</summary>
    public double[] Times => field ??= [.. labels.Select(TimeOf)];

    public Spacing Spacing => field ??= new Spacing(Times);

    /// <summary>Each label's place in the order. Labels of the same period share one.</summary>
    public int[] Ranks => field ??= [.. Times.Select(time => Array.BinarySearch(Spacing.Times, time))];

    public abstract bool Fits(PeriodLabel label);

    /// <summary>The period of one of the labels.</summary>
    public abstract Period PeriodOf(PeriodLabel label);

    /// <summary>The part of the calendar that a label or an option names, by the column's clock, if the reading has dates.</summary>
    public abstract Stretch? DatesOf(PeriodLabel label);

    /// <summary>Places what an option names, in the column's spelling or in another that is as clear.</summary>
    public abstract PeriodPlace? Locate(PeriodLabel option);

    public bool OrdersLike(PeriodReading other) => Ranks.AsSpan().SequenceEqual(other.Ranks);

    protected abstract double TimeOf(PeriodLabel label);

    /// <summary>How many of some ordered values are less than one, or with <paramref name="orEqual"/> no greater.</summary>
    protected static int CountBelow<T>(T[] ordered, T value, bool orEqual = false) =>
        Array.BinarySearch(ordered, value) is var found and >= 0 ? found + (orEqual ? 1 : 0) : ~Array.BinarySearch(ordered, value);
}
