using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>
/// Decides among the readings that fit a whole column. If they agree on the order, that is the order. If they differ, it is that of
/// the readings whose steps are regular; and if that does not settle it, the column is refused.
/// </summary>
internal sealed class ReadingChoice
{
    /// <summary>Fewer periods than this can look regular by chance.</summary>
    public const int Telling = 5;

    /// <summary>How many times fuller than any other's a reading's grid must be, if none is regular.</summary>
    private const int Lead = 4;

    /// <summary>The labels that a message lists.</summary>
    private const int Shown = 4;

    private readonly PeriodReading[] _readings;
    private readonly int _periods;

    /// <exception cref="PanelDataException">The order is open.</exception>
    public ReadingChoice(PeriodReading[] readings)
    {
        _readings = readings.Any(IsCertain) ? [.. readings.Where(IsCertain)] : readings;
        _periods = _readings.Max(reading => reading.Spacing.Times.Length);
        PeriodReading leader = _readings.All(_readings[0].OrdersLike) ? _readings[0] : ByRegularity() ?? throw Open();
        Agreeing = [.. readings.Where(leader.OrdersLike)];
        Best = Likeliest([.. _readings.Where(leader.OrdersLike)]);
        if (readings.FirstOrDefault(reading => !reading.OrdersLike(leader)) is { } rival)
        {
            string steps = IsRegular(rival) ? "" : ", in uneven steps";
            Note = Note.Info(
                Codes.PeriodOrder,
                $"The periods were read as {Best[0].Description}, and so run [{Run(leader, rival)}]. As {rival.Description} they would " +
                $"run [{Run(rival, leader)}]{steps}. If that is meant, give {Opt.DateFormat.Is(rival.Format)}.");
        }
    }

    /// <summary>The readings that the column cannot tell apart, the likeliest first.</summary>
    public PeriodReading[] Best { get; }

    /// <summary>All readings with the chosen order.</summary>
    public PeriodReading[] Agreeing { get; }

    /// <summary>Why the order is open although the readings agree: the labels may name no year, and nothing rules that out.</summary>
    public string? Doubt
    {
        get
        {
            PeriodReading[] serious = [.. Agreeing.Where(reading => reading.Standing != Standing.Remote).Union(Best)];
            bool settled = serious.Any(reading => reading is not CountReading { Doubt: not null } && reading.Spacing.IsNearlyRegular);
            return settled ? null : serious.OfType<CountReading>().Select(reading => reading.Doubt).OfType<string>().FirstOrDefault();
        }
    }

    /// <summary>Says why the order was chosen, where there was another.</summary>
    public Note? Note { get; }

    private static bool IsCertain(PeriodReading reading) => reading.Standing == Standing.Certain;

    private static bool IsPlainNumber(PeriodReading reading) => reading is { Format: NumberReadings.Format, Grain: null };

    private static string[] InOrder(PeriodReading reading) =>
    [
        .. reading.Labels.Select(label => label.Text).Zip(reading.Ranks)
            .OrderBy(pair => pair.Second).ThenBy(pair => pair.First, StringComparer.Ordinal).Select(pair => pair.First),
    ];

    /// <summary>A few labels in a reading's order, from just before the place where another reading parts from it.</summary>
    private static string Run(PeriodReading reading, PeriodReading other)
    {
        string[] labels = InOrder(reading);
        int alike = labels.Zip(InOrder(other)).TakeWhile(pair => pair.First == pair.Second).Count();
        int first = Math.Max(0, Math.Min(alike - 1, labels.Length - Shown));
        return (first > 0 ? "…, " : "") + string.Join(", ", labels.Skip(first).Take(Shown)) + (first + Shown < labels.Length ? ", …" : "");
    }

    /// <summary>A reading that takes 2020.1 and 2020.10 for one period is not regular beside one that keeps them apart.</summary>
    private bool IsRegular(PeriodReading reading) => reading.Spacing.IsRegular && reading.Spacing.Times.Length == _periods;

    private PeriodReading? ByRegularity()
    {
        if (_readings.Where(IsRegular).ToArray() is [var first, ..] regular)
        {
            // 1998, 1999, 1900 would be 1 September of three years in a row, but are years more often.
            bool years = _readings.Any(reading => reading.Grain == Grain.Year);
            bool Convinces(PeriodReading reading) => !(years && reading is { Standing: Standing.Remote, Grain: Grain.Day })
                && reading is { OnlyObjects: false } and not DateReading { IsGuess: true, IsLoose: true }
                && (reading.Standing != Standing.Remote || reading.Spacing.Step == 1 || _periods >= Telling);
            return regular.All(first.OrdersLike) && regular.Any(Convinces) ? first : null;
        }

        PeriodReading fullest = _readings.MaxBy(reading => reading.Spacing.Fill)!;
        bool far = _readings.All(other => other.OrdersLike(fullest) || Lead * other.Spacing.Fill <= fullest.Spacing.Fill);
        bool firm = fullest is { Spacing.IsNearlyRegular: true, IsGuess: false, OnlyObjects: false };
        return far && firm && _periods >= Telling ? fullest : null;
    }

    /// <summary>Of readings with one order: those with the evenest steps, and of them the likeliest. A date beats a bare number.</summary>
    private PeriodReading[] Likeliest(PeriodReading[] readings)
    {
        PeriodReading[] pool =
            [.. readings.Where(reading => reading.Standing != Standing.Remote || (IsRegular(reading) && !reading.OnlyObjects))];
        pool = pool.Length > 0 ? pool : readings;
        double Rank(PeriodReading reading) => IsPlainNumber(reading) ? (int)Standing.Possible + 0.5 : (int)reading.Standing;

        // Where all are uneven, 2020-01 and 2020-12 are months even if they lie more evenly as weeks.
        PeriodReading[] usual = [.. pool.Where(reading => Rank(reading) <= (int)Standing.Usual)];
        pool = usual.Length > 0 && !pool.Any(IsRegular) ? usual : pool;
        Spacing fullest = pool.Select(reading => reading.Spacing).MaxBy(spacing => spacing.Fill)!;
        return [.. pool.Where(reading => reading.Spacing.IsAsFullAs(fullest)).GroupBy(Rank).MinBy(group => group.Key)!];
    }

    private PanelDataException Open()
    {
        PeriodReading[] all = [.. _readings.OrderByDescending(reading => reading.Spacing.Fill)];
        PeriodReading first = all[0], second = all.First(reading => !reading.OrdersLike(first));
        PeriodReading[] rivals = [first, second, .. all.ExceptBy([first.Format, second.Format], reading => reading.Format).Take(1)];
        string[] Dates(PeriodLabel label) =>
            [.. rivals.Select(reading => reading.DatesOf(label)).OfType<Stretch>().Select(dates => $"{dates}").Distinct()];
        string Line(PeriodReading reading) => $"\n  As {reading.Description}: {Run(reading, reading.OrdersLike(first) ? second : first)}";
        PeriodLabel? example = rivals[0].Labels.FirstOrDefault(label => Dates(label).Length > 1);
        string[] formats = [.. rivals.Select(reading => reading.Format).Distinct()];
        return new PanelDataException(
            Codes.AmbiguousDate,
            "The periods can be put in more than one order, and their steps do not show which is meant" +
            (example is null ? "." : $": {Phrase.Quote(example.Text)} could be {string.Join(" or ", Dates(example))}.") +
            string.Concat(rivals.Select(Line)) +
            (formats.Length > 1
                ? $"\nSay which with {Opt.DateFormat.Is(string.Join(" or ", formats))}."
                : $"\nGive their pattern with {Opt.DateFormat}, such as ddMMyyyy, or save days and months with two digits each."))
        { Period = (example ?? rivals[0].Labels[0]).Text };
    }
}
