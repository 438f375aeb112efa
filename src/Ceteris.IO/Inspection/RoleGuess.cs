using Ceteris.Panels;

namespace Ceteris.IO.Inspection;

/// <summary>Proposes the options that would make a panel of a table. It only proposes: no estimate rests on it unseen.</summary>
internal static class RoleGuess
{
    private static readonly string[] UnitWords =
    [
        "unit", "id", "state", "country", "county", "region", "market", "geo", "city", "firm", "store",
    ];
    private static readonly string[] TimeWords = ["time", "year", "period", "date", "quarter", "month", "week", "day", "wave"];
    private static readonly string[] OutcomeWords = ["outcome", "y", "sales", "revenue"];

    // A column of these is more likely to divide or weigh the outcome than to be it.
    private static readonly string[] SizeWords = ["population", "weight", "spend"];
    private static readonly string[] TreatmentWords = ["treatment", "treated", "treat", "policy", "d", "w"];
    private static readonly string[] StartWords = ["first", "cohort", "gvar", "adopt", "start"];

    /// <summary>Options and their values. A value in capitals stands for one that could not be guessed.</summary>
    public static List<(OptionName Option, string Value)> Of(IReadOnlyList<ColumnProfile> profiles)
    {
        ColumnProfile[] columns = [.. profiles.Where(column => column.Kind != ColumnKind.Empty)];
        ColumnProfile[] headedByPeriods = [.. columns.Where(column => IsNumeric(column) && ColumnProfile.ArePeriods([column.Name])
            && (char.IsAsciiDigit(column.Name[0]) || column.Name.Count(char.IsAsciiDigit) >= 4))];
        ColumnProfile? first = columns.Except(headedByPeriods).FirstOrDefault(column => !RowSource.IsUnnamed(column.Name))
            ?? columns.FirstOrDefault();
        if (first is not null && IsUnique(first) && first.Values.Count > 1)
        {
            if ((first.Kind == ColumnKind.Date || Rank(first, TimeWords) < 2)
                && columns.FirstOrDefault(column => column.Kind == ColumnKind.Binary && Rank(column, TreatmentWords) == 0) is { } status)
            {
                // The log of one unit, which may still hold the blocks of its schedule.
                IEnumerable<ColumnProfile> measures =
                    columns.Where(column => column != first && column.Name != "block" && IsNumeric(column));
                return [(Opt.Time, first.Name), (Opt.Outcome, Best(measures, OutcomeWords)?.Name ?? "COLUMN"), .. Treatment(status, null)];
            }

            if (first.Kind == ColumnKind.Date || (Rank(first, TimeWords) == 0 && columns.Length > 3))
            {
                return [(Opt.Wide, "units"), (Opt.Time, first.Name), .. Treatment(null, null)];
            }

            if (headedByPeriods.Length > Math.Max(2, columns.Length / 2))
            {
                return [(Opt.Wide, "periods"), (Opt.Unit, first.Name), .. Treatment(null, Best(columns.Where(IsStart), StartWords))];
            }
        }

        return Long([.. columns.Where(column => !RowSource.IsUnnamed(column.Name))]);
    }

    private static List<(OptionName Option, string Value)> Long(ColumnProfile[] columns)
    {
        ColumnProfile[] keys = [.. columns.Where(column => column.Missing == 0 && column.Distinct.Count > 1 && !IsUnique(column))];
        ColumnProfile? time = Best(
            keys.Where(column => column.Distinct.Count <= Limits.MostPeriods && (column.Kind is ColumnKind.Date or ColumnKind.Integer
                || (Rank(column, TimeWords) < 2 && ColumnProfile.ArePeriods(column.Distinct)))),
            TimeWords);
        ColumnProfile[] parts = PartsOfPeriod(keys);
        time = parts is [var year, var part] ? Joined(year, part) : time;
        ColumnProfile[] others = [.. columns.Except(parts).Where(column => column != time)];
        ColumnProfile[] names = [.. keys.Intersect(others).Where(column => column.Kind is ColumnKind.Text or ColumnKind.Integer)];
        ColumnProfile? unit = Best(names.Where(column => Identifies(column, time)).OrderBy(column => column.Distinct.Count), UnitWords);
        ColumnProfile? group = unit ?? Best(names, UnitWords);
        ColumnProfile[] rest = [.. others.Where(column => column != group)];
        ColumnProfile? status = Best(
            rest.Where(column => column.Kind == ColumnKind.Binary && !IsConstantWithin(column, group)), TreatmentWords);
        ColumnProfile? start = Best(rest.Where(column => IsStart(column) && IsConstantWithin(column, group)), StartWords);
        ColumnProfile? outcome = Best(
            rest.Where(column => IsNumeric(column) && column != start && !IsConstantWithin(column, group))
                .OrderBy(column => (Rank(column, SizeWords) < 2, column.Kind != ColumnKind.Number)),
            OutcomeWords);

        return
        [
            (Opt.Unit, group?.Name ?? "COLUMN"), (Opt.Time, time?.Name ?? "COLUMN"), (Opt.Outcome, outcome?.Name ?? "COLUMN"),
            .. Treatment(start is not null && status is not null && Rank(status, TreatmentWords) > 0 ? null : status, start),
            .. unit is null && group is not null && time is not null ? [(Opt.Collapse, "mean")] : Array.Empty<(OptionName, string)>(),
        ];
    }

    /// <summary>A column of years and one that counts within them, unless another column has the dates.</summary>
    private static ColumnProfile[] PartsOfPeriod(ColumnProfile[] keys)
    {
        ColumnProfile? Named(string word) => keys.FirstOrDefault(column => Names.Match(word, column.Name));
        return Named("year") is { } year && (Named("week") ?? Named("month") ?? Named("quarter")) is { } part
            && !IsConstantWithin(year, part) && keys.All(column => column.Kind != ColumnKind.Date)
            ? [year, part]
            : [];
    }

    private static ColumnProfile Joined(ColumnProfile year, ColumnProfile part)
    {
        var joined = new ColumnProfile($"{year.Name},{part.Name}");
        year.Values.Zip(part.Values).ToList().ForEach(pair => joined.Add($"{pair}"));
        return joined;
    }

    private static (OptionName, string)[] Treatment(ColumnProfile? status, ColumnProfile? start) =>
        status is not null ? [(Opt.Treatment, status.Name)]
        : start is not null ? [(Opt.FirstTreated, start.Name)]
        : [(Opt.TreatedUnits, "A,B"), (Opt.Start, "PERIOD")];

    private static ColumnProfile? Best(IEnumerable<ColumnProfile> columns, string[] words) => columns.MinBy(column => Rank(column, words));

    /// <summary>0 for a column that has one of the names, 1 for one whose name holds one, and otherwise 2.</summary>
    private static int Rank(ColumnProfile column, string[] words) =>
        words.Any(word => Names.Match(word, column.Name)) ? 0
        : words.Any(word => word.Length > 1 && column.Name.Contains(word, StringComparison.OrdinalIgnoreCase)) ? 1
        : 2;

    private static bool IsNumeric(ColumnProfile column) => column.Kind is ColumnKind.Number or ColumnKind.Integer;

    private static bool IsStart(ColumnProfile column) =>
        column.Kind != ColumnKind.Binary && (Rank(column, StartWords) < 2 || Rank(column, TreatmentWords) < 2);

    private static bool IsUnique(ColumnProfile column) => column.Distinct.Count == column.Values.Count;

    /// <summary>A count such as a population can tell the rows of a period apart too, but few periods have each of its values.</summary>
    private static bool Identifies(ColumnProfile unit, ColumnProfile? time) =>
        time is not null && Pairs(unit, time) >= 0.99 * unit.Values.Count
        && (unit.Kind == ColumnKind.Text || Rank(unit, UnitWords) < 2
            || 2L * unit.Values.Count >= (long)unit.Distinct.Count * time.Distinct.Count);

    private static bool IsConstantWithin(ColumnProfile column, ColumnProfile? unit) =>
        unit is not null && Pairs(unit, column) == unit.Distinct.Count;

    private static int Pairs(ColumnProfile first, ColumnProfile second) => first.Values.Zip(second.Values).Distinct().Count();
}
