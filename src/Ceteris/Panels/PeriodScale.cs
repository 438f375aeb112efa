using System.Globalization;

namespace Ceteris.Panels;

/// <summary>The one way in which a time column spells its periods, decided from all of its labels.</summary>
internal sealed class PeriodScale
{
    private static readonly string[] IsoFormats = ["yyyy-MM-dd", "yyyy-MM-ddTHH:mm:ss.FFFFFFF", "yyyy-MM-dd HH:mm:ss.FFFFFFF"];

    private readonly Func<string, Period?> _read;

    private PeriodScale(string description, Func<string, Period?> read) => (Description, _read) = (description, read);

    /// <summary>The spelling in words, such as "numbers".</summary>
    public string Description { get; }

    /// <summary>The scale that reads most of the labels. The caller reports those that it does not read.</summary>
    public static PeriodScale Infer(IReadOnlyList<string> labels)
    {
        PeriodScale[] scales = [new("numbers", ReadNumber), new("dates such as 2020-01-31", ReadDate)];
        return scales.MaxBy(scale => labels.Count(label => scale.Read(label) is not null))!;
    }

    public Period? Read(string label) => _read(label.Trim());

    private static Period? ReadNumber(string label) =>
        double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? new Period(label, value)
            : null;

    private static Period? ReadDate(string label) =>
        DateTime.TryParseExact(label, IsoFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime date)
            ? new Period(label, (date - DateTime.UnixEpoch).TotalDays, date)
            : null;
}
