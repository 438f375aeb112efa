using Ceteris.Messages;

namespace Ceteris.IO.Reading.Stata;

/// <summary>
/// Stata compares the counts behind its dates whatever their formats, so users often give one to the periods and not to the starts,
/// or the other way round.
/// </summary>
internal static class StataStarts
{
    /// <summary>The column of starts with the format of the periods, if only one has a date's and the two count the same thing.</summary>
    public static StataVariable InFormatOf(StataFile file, StataVariable time, StataVariable start, List<Note> notes)
    {
        if (time.IsText || start.IsText || (time.DateKind is null) == (start.DateKind is null)
            || file.LabelsOf(time)?.Count > 1 || file.LabelsOf(start)?.Count > 1 || start.Format.Contains("%ty", StringComparison.Ordinal))
        {
            return start;
        }

        (double first, double last) = file.ValuesOf(time)
            .Aggregate((First: double.MaxValue, Last: double.MinValue), (range, t) => (Math.Min(range.First, t), Math.Max(range.Last, t)));
        double[] starts = [.. file.ValuesOf(start).Where(value => value != 0).Distinct()];
        if (!starts.Any(value => value >= first && value <= last))
        {
            return start;
        }

        // Around 1965 in days, and 1998 in weeks, a count is also the number of a year within the panel.
        if (time.DateKind is { } kind && starts.All(value => value is >= 1900 and <= 2100)
            && starts.Where(value => value >= StataDates.Year(first, kind) && value <= StataDates.Year(last, kind)).ToArray()
                is [var year, ..])
        {
            throw new PanelDataException(
                Codes.AmbiguousDate,
                $"Column {Phrase.Quote(start.Name)} has no date format, so its {Phrase.Exact(year)} could be a year, or " +
                $"{StataDates.Label(year, kind)} as {Phrase.Quote(time.Name)} counts. " +
                $"Store it as a date, with: format {start.Name} {time.Format}")
            { Column = start.Name };
        }

        (StataVariable dated, StataVariable bare) = time.DateKind is null ? (start, time) : (time, start);
        notes.Add(Note.Info(
            Codes.DateFormatShared,
            $"Column {Phrase.Quote(dated.Name)} has the date format {dated.Format} and {Phrase.Quote(bare.Name)} has none, so the " +
            "starts were matched to the periods by their stored numbers, as Stata does."));
        return new StataVariable(start.Name, start.Type, start.Bytes, time.Format, start.LabelSet);
    }
}
