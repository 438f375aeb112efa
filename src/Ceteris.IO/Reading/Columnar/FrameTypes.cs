using System.Globalization;
using System.Text.Json;
using Apache.Arrow;
using Apache.Arrow.Types;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>What an Arrow field says beyond the stored counts: their time zone or unit, or that they are pandas' periods.</summary>
internal static class FrameTypes
{
    private static readonly string[] WeekEnds = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

    /// <summary>The field at a path of names, which leads through structs.</summary>
    public static Field? Find(Schema? frame, string[] path) => path[1..].Aggregate(
        frame?.FieldsLookup[path[0]].FirstOrDefault(),
        (field, name) => (field?.DataType as StructType)?.Fields.FirstOrDefault(inner => inner.Name == name));

    public static Field Zoned(string name, string zone) => new(name, new TimestampType(TimeUnit.Nanosecond, zone), nullable: true);

    /// <summary>Says in what a column of durations is counted, which its data frame does not show.</summary>
    public static void NoteDuration(Field? field, ICollection<Note> notes)
    {
        if (field?.DataType is DurationType duration)
        {
            notes.Add(Note.Warning(
                Codes.DurationCounted,
                $"Column {Phrase.Quote(field.Name)} holds durations, which were read in {Phrase.Word(duration.Unit)}s, as they are " +
                "stored. For another unit, save them as numbers."));
        }
    }

    /// <summary>The zone of a column of timestamps, unless it has none or is in UTC.</summary>
    public static TimeZoneInfo? Zone(Field? field, ICollection<Note> notes)
    {
        if (field?.DataType is not TimestampType { Timezone: { Length: > 0 } name } || RowSource.IsAny(name, "UTC", "Etc/UTC", "GMT", "Z"))
        {
            return null;
        }

        if (name[0] is '+' or '-' && TimeSpan.TryParseExact(name.AsSpan(1), [@"hh\:mm", "hhmm", "hh"], null, out TimeSpan offset))
        {
            return offset == TimeSpan.Zero ? null : TimeZoneInfo.CreateCustomTimeZone(name, name[0] == '-' ? -offset : offset, name, name);
        }

        if (!TimeZoneInfo.TryFindSystemTimeZoneById(name, out TimeZoneInfo? zone))
        {
            notes.Add(Note.Warning(
                Codes.UnknownTimeZone,
                $"Column {Phrase.Quote(field.Name)} is in the time zone {Phrase.Quote(name)}, which this system does not know. Its " +
                "times were read in UTC, so give dates in options in UTC too, or save the column without a zone."));
        }

        return zone;
    }

    /// <summary>Spells the periods of pandas, which count from 1970, if the field holds them.</summary>
    public static Func<long, object>? Periods(Field? field)
    {
        if (field?.Metadata?.GetValueOrDefault("ARROW:extension:name") != "pandas.period")
        {
            return null;
        }

        using var settings = JsonDocument.Parse(field.Metadata["ARROW:extension:metadata"]);
        string[] frequency = settings.RootElement.GetProperty("freq").GetString()!.TrimStart("0123456789".ToCharArray()).Split('-');
        return frequency[0] switch
        {
            "Y" or "A" or "YE" => count => 1970 + count,
            "Q" or "QE" => count => PartOfYear(count, 4, "Q", "0"),
            "M" or "ME" => count => PartOfYear(count, 12, "-", "00"),

            // Week 1 is the first to end on or after 4 January 1970, a Sunday. A week goes by its first day.
            "W" => count => StoredValues.Day((7 * count) - 10 + WeekEnds.IndexOf(frequency.ElementAtOrDefault(1) ?? "SUN")),

            // 1 January 1970 was three working days after a Monday.
            "B" => count => StoredValues.Day(count + (2 * (long)Math.Floor((count + 3) / 5.0))),
            "D" => StoredValues.Day,
            "h" or "H" => count => StoredValues.Moment(3600 * count, 1, zone: null),
            "min" or "T" => count => StoredValues.Moment(60 * count, 1, zone: null),
            "s" or "S" => count => StoredValues.Moment(count, 1, zone: null),
            _ => null,
        };
    }

    private static string PartOfYear(long count, int perYear, string mark, string digits)
    {
        long years = (long)Math.Floor((double)count / perYear);
        return FormattableString.Invariant($"{1970 + years}{mark}") +
            (count - (years * perYear) + 1).ToString(digits, CultureInfo.InvariantCulture);
    }
}
