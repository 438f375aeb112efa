namespace Ceteris.Panels;

/// <summary>The one way in which a time column spells its periods, decided from all of its labels.</summary>
internal abstract class PeriodScale
{
    /// <summary>The spelling in words, such as "numbers".</summary>
    public abstract string Description { get; }

    /// <summary>What had to be assumed.</summary>
    public virtual IEnumerable<Note> Notes => [];

    /// <summary>The scale that reads most of the labels. The caller reports those that it does not read.</summary>
    /// <exception cref="PanelDataException">The labels are dates whose day and month could be either way round.</exception>
    public static PeriodScale Infer(IReadOnlyList<string> labels, string? dateFormat = null)
    {
        if (dateFormat is not null)
        {
            return CalendarScale.Of(labels, dateFormat);
        }

        // 01.2020 is a number too, but one that would put January 2021 before February 2020.
        var numbers = NumberScale.Plain(labels);
        bool dottedMonths = labels.All(label => label.Split('.') is [{ Length: 1 or 2 }, ['1', '9', _, _] or ['2', '0', _, _]]);
        if (!dottedMonths && labels.All(numbers.Fits))
        {
            return numbers;
        }

        PeriodScale[] scales = dottedMonths
            ? [CalendarScale.Of(labels), numbers]
            : [numbers, NumberScale.SplitYears(), CalendarScale.Of(labels), NumberScale.Prefixed(labels)];
        return scales.MaxBy(scale => labels.Count(scale.Fits))!;
    }

    /// <summary>Reads a period that an option or a start names, in the column's spelling or in another that is as clear.</summary>
    public abstract Period? Read(string label);

    /// <summary>Whether a label is spelled as the column's own are.</summary>
    public abstract bool Fits(string label);

    /// <summary>The place in time at which a period that can be read ends.</summary>
    public virtual double EndOf(string label) => Read(label)!.Value;
}
