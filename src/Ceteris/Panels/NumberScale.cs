using System.Globalization;

namespace Ceteris.Panels;

/// <summary>Periods that are numbers, bare or within a label.</summary>
/// <param name="description">The spelling in words.</param>
/// <param name="own">Reads the column's spelling.</param>
/// <param name="ofDate">The number that stands for a date, where the numbers are dates in disguise.</param>
internal sealed class NumberScale(string description, Func<string, double?> own, Func<DateTime, double>? ofDate = null) : PeriodScale
{
    private static readonly CalendarText Iso = new(DateOrder.Ymd);

    public override string Description => description;

    public static NumberScale Plain(IReadOnlyList<string> labels)
    {
        // Where nothing shows the mark, 1,000 is a thousand, and so is a 1.000 that follows 999.
        bool Has(char separator) => labels.Any(label => label.Contains(separator));
        char mark = NumberText.MarkOf(labels)
            ?? (Has('.') && labels.Any(label => label.Length == 3 && label.All(char.IsAsciiDigit)) ? ',' : '.');
        bool Within(double least, double most) => labels.All(label => Number(label, mark) is { } value && value >= least && value <= most);

        // A spreadsheet's count of days, or a date without its hyphens.
        Func<DateTime, double>? ofDate = Within(10_000, 80_000) ? date => date.ToOADate()
            : Within(1800_01_01, 2199_12_31) ? date => (date.Year * 10_000) + (date.Month * 100) + date.Day
            : null;
        return new NumberScale("numbers", label => Number(label, mark), ofDate);
    }

    /// <summary>Years such as 2019/20 and 2019-2020, placed at the first of the two.</summary>
    public static NumberScale SplitYears() => new("years such as 2019/20", label =>
        label.Split('/', '-', '–') is [{ Length: 4 } first, var second] && Number(first, '.') is { } year
        && Number(second, '.') == (second.Length == 2 ? (year + 1) % 100 : year + 1)
            ? year
            : null);

    /// <summary>Numbers after a word that they all share, such as FY2020, week 3 or sales_1970.</summary>
    public static NumberScale Prefixed(IReadOnlyList<string> labels)
    {
        static string PrefixOf(string label) => label.TrimEnd("0123456789".ToCharArray());

        // A prefix that ends in a hyphen or a point could be the sign or the mark of the number.
        string? prefix = labels.Select(PrefixOf).Where(word => word is [_, ..] and not [.., '-' or '.'] && !word.Any(char.IsAsciiDigit))
            .CountBy(word => word).OrderByDescending(word => word.Value).Select(word => word.Key).FirstOrDefault();
        return new NumberScale(
            $"numbers after '{prefix}'", label => PrefixOf(label) == prefix ? Number(label[prefix.Length..], '.') : null);
    }

    public override Period? Read(string label)
    {
        label = label.Trim();
        double? value = own(label) ?? Number(label, '.') ?? Number(label, ',') ?? (Day(label) is { } day ? ofDate?.Invoke(day) : null);
        return value is { } place ? new Period(label, place) : null;
    }

    public override bool Fits(string label) => own(label.Trim()) is not null;

    private static DateTime? Day(string label) => Iso.Read(label) is { Grain: Grain.Day, Start.Year: >= 1800 } day
        && label.StartsWith(day.Start.Year.ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal) ? day.Start : null;

    private static double? Number(string label, char mark) =>
        NumberText.TryRead(label, mark, out double value, out char symbol) && symbol == NumberText.NoSymbol ? value : null;
}
