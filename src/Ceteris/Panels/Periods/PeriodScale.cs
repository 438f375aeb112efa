using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The periods of a time column in their order, read in the one way that all of its labels decide.</summary>
internal sealed class PeriodScale
{
    private readonly string? _prefix;
    private readonly PeriodReading[] _best = [], _others = [];
    private readonly Dictionary<string, int> _indexOfLabel = [];

    private PeriodScale(string description) => Description = description;

    private PeriodScale(ReadingChoice choice, PeriodReading[] aids, string? prefix)
    {
        (_prefix, _best, _others) = (prefix, choice.Best, aids);
        PeriodReading main = _best[0];
        Description = string.Join(" or ", _best.Select(reading => reading.Description).Distinct());
        Notes = [.. new[] { choice.Note, main.Note, (main as DateReading)?.Midnights.Note }.OfType<Note>()];

        // Labels that are numbers in the right order keep those as their values.
        PeriodReading values = choice.Agreeing.FirstOrDefault(reading => reading.Format == NumberReadings.Format) ?? main;
        Periods = new Period[main.Spacing.Times.Length];
        foreach ((int k, PeriodLabel label) in main.Labels.Index().OrderByDescending(entry => entry.Item.Text, StringComparer.Ordinal))
        {
            _indexOfLabel[label.Text] = main.Ranks[k];
            Periods[main.Ranks[k]] = values.Format == NumberReadings.Format
                ? new Period(label.Text, values.Times[k]) { Time = main.Times[k] }
                : main.PeriodOf(label);
        }
    }

    /// <summary>See <see cref="Respelled"/>.</summary>
    private PeriodScale(PeriodScale own, PeriodScale plain, string[] spellings)
    {
        (_best, _others, Description, Notes, Periods) = (plain._best, plain._others, own.Description, own.Notes, [.. plain.Periods]);
        _indexOfLabel = own._indexOfLabel.ToDictionary(entry => entry.Key, entry => plain.IndexOf(spellings[entry.Value]));
        foreach (Period period in own.Periods)
        {
            int place = _indexOfLabel[period.Label];
            Periods[place] = new Period(period.Label, Periods[place].Value, Periods[place].Date) { Time = Periods[place].Time };
        }

        Respell = option => own.IndexOf(option) is var place and >= 0 ? spellings[place]
            : own.OnlyReading is DateReading ? own.DatesOf(own.Respell?.Invoke(option) ?? option)?.ToOption() ?? option
            : own.Respell?.Invoke(option) ?? option;
    }

    /// <summary>The spelling in words, such as "quarters".</summary>
    public string Description { get; }

    /// <summary>What had to be assumed.</summary>
    public Note[] Notes { get; } = [];

    /// <summary>The distinct periods, in order.</summary>
    public Period[] Periods { get; } = [];

    /// <summary>The reading of the labels, unless the column leaves it open.</summary>
    public PeriodReading? OnlyReading => _best is [var only] ? only : null;

    /// <summary>Respells an option, where the column's labels were folded from others.</summary>
    public Func<string, string>? Respell { get; set; }

    /// <summary>The scale that reads most of the labels. The caller reports those that it does not read.</summary>
    /// <param name="labels">The distinct labels.</param>
    /// <param name="dateFormat">The value of --date-format.</param>
    /// <param name="column">The column's name, which may say that its dates are the ends of weeks.</param>
    /// <exception cref="PanelDataException">The labels can be put in more than one order.</exception>
    public static PeriodScale Infer(IReadOnlyList<string> labels, string? dateFormat = null, string? column = null)
    {
        string? prefix = NumberReadings.PrefixOf(labels);
        var candidates = new Candidates([.. labels.Select(label => PeriodLabel.Of(label, prefix))], prefix, dateFormat, column);
        if (candidates.FittingAll() is [_, ..] readings)
        {
            var choice = new ReadingChoice(readings);
            return dateFormat is null && choice.Doubt is { } doubt
                ? throw new PanelDataException(Codes.AmbiguousDate, doubt) { Period = labels[0] }
                : new PeriodScale(choice, [.. candidates.Aids(choice)], prefix);
        }

        return candidates.MostThatFit() is { Length: > 0 } most && most.Length < labels.Count
            ? Infer(most, dateFormat, column)
            : new PeriodScale(dateFormat is null ? "numbers or dates" : $"in the format {dateFormat}");
    }

    /// <summary>The scale with further periods. Its own keep their labels.</summary>
    /// <param name="spellings">Its own periods, spelled as the further ones are.</param>
    /// <param name="further">Their labels.</param>
    /// <param name="format">The --date-format of that spelling.</param>
    public PeriodScale Respelled(string[] spellings, string[] further, string format) =>
        new(this, Infer([.. spellings, .. further], format, OnlyReading is DateReading { EndsWeeks: true } ? "ending" : null), spellings);

    /// <summary>Whether a label is one of the column's, or is spelled as they are.</summary>
    public bool Fits(string label) =>
        _indexOfLabel.ContainsKey(label.Trim()) || (_best is [var main, ..] && main.Fits(PeriodLabel.Of(label, _prefix)));

    /// <summary>The place among <see cref="Periods"/> of one of the column's labels, or -1 if it could not be read.</summary>
    public int IndexOf(string label) => _indexOfLabel.GetValueOrDefault(label.Trim(), -1);

    /// <summary>Refuses the first of the column's labels that could not be read.</summary>
    public void RequireAll(List<string> labels, string? column, string lineNoun, Func<int, long> firstLine)
    {
        if (labels.FindIndex(label => IndexOf(label) < 0) is var odd and >= 0)
        {
            throw new PanelDataException(
                Codes.UnreadablePeriod,
                $"Periods must all be {Description}, so that they can be ordered, but column {Phrase.Quote(column)} has " +
                $"{Phrase.Quote(labels[odd])} on {lineNoun} {firstLine(odd)}. " +
                $"Correct it, give its spelling with {Opt.DateFormat}, or name another column with {Opt.Time}.")
            { Column = column, Period = labels[odd], Line = firstLine(odd) };
        }
    }

    /// <summary>The first and the last of the periods that --from and --to keep.</summary>
    public (int First, int Last) Range(string? from, string? to)
    {
        (int first, int last) =
            (from is null ? 0 : Locate(from, Opt.From).From, to is null ? Periods.Length - 1 : Locate(to, Opt.To).To);
        return first <= last ? (first, last) : throw new PanelDataException(
            Codes.EmptyPanel, $"{Opt.From} and {Opt.To} leave no period. The periods run from {Periods[0]} to {Periods[^1]}.");
    }

    /// <summary>The place of the one period that an option names, or in which its date lies.</summary>
    public int Holding(string label, OptionName option) => Locate(label, option) switch
    {
        var place when place.From == place.To => place.From,
        { IsInside: true } place when place.From > place.To => place.Start,
        _ => throw new PanelDataException(
            Codes.UnknownPeriod,
            $"{option} must name one period, but {Phrase.Quote(label)} does not. The periods run from {Periods[0]} to {Periods[^1]}.")
        { Period = label },
    };

    /// <summary>The one period that a label names, if it names one.</summary>
    public Period? Find(string label) =>
        Locate(label) is { } place && (place.IsExact || place.From == place.To) ? Periods[place.From] : null;

    /// <summary>Places what an option names, or refuses it.</summary>
    public PeriodPlace Locate(string label, OptionName option) => Locate(label) ?? throw new PanelDataException(
        Codes.UnreadablePeriod,
        $"{option} gives {Phrase.Quote(label)}, but the panel's periods are {Description}. " +
        $"Spell it like {Phrase.Quote(Periods[0].Label)}." +
        (Periods[0] is { Date: null, Value: >= 1e8 } ? $" If they count the time since 1970, give {Opt.DateFormat:unix}." : ""))
    { Period = label };

    /// <summary>Places a period that is spelled as the column's are, or in another way that is as clear.</summary>
    /// <exception cref="PanelDataException">Its place depends on which of two readings of the column is right.</exception>
    public PeriodPlace? Locate(string text)
    {
        var label = PeriodLabel.Of(Respell?.Invoke(text) ?? text, _prefix);
        if (_indexOfLabel.TryGetValue(label.Text, out int own))
        {
            return new PeriodPlace(own, own, own, Periods[own].Time) { IsExact = true };
        }

        // Beside periods that are numbers, 2007.5 is a number too, and not May.
        bool number = label.IsDecimal && _best.Concat(_others).Any(reading => reading.Format == NumberReadings.Format);
        bool IsApt(PeriodReading reading) => !number || reading is CountReading || reading.Fits(label);
        PeriodReading[] able = [.. _best.Where(reading => IsApt(reading) && Reads(reading, label))];
        Grain? grain = DateLayout.Evident(label)?.Kind;
        able = able.Any(reading => reading.Grain == grain) ? [.. able.Where(reading => reading.Grain == grain)] : able;
        if (able.Select(reading => reading.Locate(label)!.Value).DistinctBy(place => (place.From, place.To, place.Start)).Count() > 1)
        {
            throw Undecided($"Where {Phrase.Quote(text)} lies among the periods", able, "Spell it as the column does, or say");
        }

        return (able.FirstOrDefault() ?? _others.FirstOrDefault(reading => Reads(reading, label))) is { } reader
            ? OnGrid(reader.Locate(label)!.Value, reader)
            : null;
    }

    /// <summary>The part of the calendar that a label or an option names, if the periods have dates.</summary>
    /// <exception cref="PanelDataException">It depends on which of two readings of the column is right.</exception>
    public Stretch? DatesOf(string text)
    {
        var label = PeriodLabel.Of(text, _prefix);
        PeriodReading[] dated = [.. _best.Where(reading => reading.Grain is not null)];
        dated = dated.Length > 0 ? dated : [.. _others.Where(reading => reading.Grain is not null).Take(1)];
        return dated.Select(reading => reading.DatesOf(label)).Distinct().ToArray() switch
        {
            [] => null,
            [var agreed] => agreed,
            _ => throw Undecided($"The date of {Phrase.Quote(text)}", dated, "Say"),
        };
    }

    private static bool Reads(PeriodReading reading, PeriodLabel label) => reading.Locate(label) is not null;

    private static PanelDataException Undecided(string what, PeriodReading[] readings, string lead) => new(
        Codes.AmbiguousDate,
        $"{what} depends on whether they are {string.Join(" or ", readings.Select(reading => reading.Description).Distinct())}, " +
        $"and the column does not show which.\n{lead} which with {Opt.DateFormat} " +
        $"{string.Join(" or ", readings.Select(reading => reading.Format).Distinct())}.");

    /// <summary>Carries a place from another reading's grid to the scale's, in proportion between the nearest periods.</summary>
    private PeriodPlace OnGrid(PeriodPlace place, PeriodReading reader)
    {
        double[] from = reader.Spacing.Times, to = _best[0].Spacing.Times;
        if (reader == _best[0] || from.Length == 1)
        {
            return place with { Time = place.Time - from[0] + to[0] };
        }

        int next = Math.Clamp(place.Start, 1, from.Length - 1);
        return place with { Time = to[next] - ((from[next] - place.Time) / (from[next] - from[next - 1]) * (to[next] - to[next - 1])) };
    }
}
