namespace Ceteris.Panels;

/// <summary>Lists the ways in which labels could be numbers, bare or after a word, and what such numbers can stand for.</summary>
internal static class NumberReadings
{
    public const string Format = "number";

    /// <summary>The word that most labels have before their first digit, as FY2020, week 3 and sales_1970 do.</summary>
    public static string? PrefixOf(IEnumerable<string> labels) => labels
        .Select(label => label.Trim()).Select(label => label[..Math.Max(0, label.AsSpan().IndexOfAnyInRange('0', '9'))])

        // A prefix that ends in a hyphen or a point could be the sign or the mark of the number.
        .Where(word => word is [_, ..] and not [.., '-' or '−' or '–' or '.'])
        .Where(word => PeriodLabel.Of(word).Weekday is null)
        .CountBy(word => word).OrderByDescending(word => word.Value).ThenBy(word => word.Key, StringComparer.Ordinal)
        .Select(word => word.Key).FirstOrDefault();

    public static IEnumerable<PeriodReading> Of(PeriodLabel[] labels, string? prefix)
    {
        // Where nothing shows the mark, 1,000 is a thousand, and so is a 1.000 that follows 999.
        string[] texts = [.. labels.Select(label => label.Text)];
        char mark = NumberText.MarkOf(texts)
            ?? (texts.Any(text => text.Contains('.')) && texts.Any(text => text.Length == 3 && text.All(char.IsAsciiDigit)) ? ',' : '.');
        double? Bare(PeriodLabel label) => Number(label.Text, mark);
        double? Prefixed(PeriodLabel label) => label.Text.StartsWith(prefix, StringComparison.Ordinal)
            && !label.Text.AsSpan(prefix.Length).ContainsAnyExceptInRange('0', '9') ? Number(label.Text[prefix.Length..], '.') : null;

        yield return Plain(labels, "numbers", Bare);
        if (prefix is not null)
        {
            yield return Plain(labels, $"numbers after '{prefix}'", Prefixed);
        }

        if (FractionsOfYears(labels, Bare) is { } fractions)
        {
            yield return fractions;
        }
    }

    /// <summary>A spreadsheet's count of days.</summary>
    public static DateReading Serials(PeriodLabel[] labels, bool endsWeeks) => new(
        labels,
        label => Any(label) is >= 10_000 and <= 80_000 and var days
            ? new Stretch(DateTime.FromOADate(days), double.IsInteger(days) ? Grain.Day : Grain.Moment)
            : null)
    {
        Format = "serial",
        Standing = Standing.Remote,
        Detail = "counted as in a spreadsheet",
        EndsWeeks = endsWeeks,
    };

    /// <summary>An option's number, with either decimal mark.</summary>
    public static double? Any(PeriodLabel label) => Number(label.Text, '.') ?? Number(label.Text, ',');

    private static CountReading Plain(PeriodLabel[] labels, string description, Func<PeriodLabel, double?> read)
    {
        bool years = labels.All(label => read(label) is { } year && IsYear(year) && double.IsInteger(year));
        bool fiscal = years && labels.All(label => label.IsFiscal);
        return new CountReading(labels, fiscal ? "fiscal years" : years ? "years" : description, read)
        {
            Format = Format,
            Standing = Standing.Usual,
            Otherwise = Any,
            Dating = years && !fiscal ? PartsOfYears(Grain.Year) : null,
        };
    }

    /// <summary>Years with a fraction for the half, the quarter or the month, which may be rounded to two decimals.</summary>
    private static CountReading? FractionsOfYears(PeriodLabel[] labels, Func<PeriodLabel, double?> read)
    {
        foreach (Grain grain in new[] { Grain.Year, Grain.Half, Grain.Quarter, Grain.Month })
        {
            int parts = 12 / Stretch.MonthsIn(grain);
            double? Count(PeriodLabel label) => (read(label) ?? Any(label)) is { } year && IsYear(year)
                && Math.Abs(year - (Math.Round(year * parts) / parts)) < 0.005 ? Math.Round(year * parts) : null;
            if (labels.All(label => read(label) is not null && Count(label) is not null))
            {
                return grain == Grain.Year ? null : new CountReading(labels, $"{Stretch.Plural(grain)} (fractions of years)", Count)
                {
                    Format = Format,
                    Standing = Standing.Usual,
                    Dating = PartsOfYears(grain),
                    Otherwise = label => label.IsDecimal ? Any(label) * parts : null,
                };
            }
        }

        return null;
    }

    private static Dating PartsOfYears(Grain grain)
    {
        int months = Stretch.MonthsIn(grain);
        return new Dating(
            grain,
            date => ((12 * date.Year) + date.Month - 1) / months,
            count => DateTime.MinValue.AddMonths((int)Math.Clamp((count * months) - 12, 0, 12 * 9998)));
    }

    private static bool IsYear(double number) => number is >= DateLayout.EarliestYear and < DateLayout.LatestYear + 1;

    private static double? Number(string text, char mark) =>
        NumberText.TryRead(text, mark, out double value, out char symbol) && symbol == NumberText.NoSymbol ? value + 0.0 : null;
}
