using System.Buffers;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Recognises totals by their labels and their figures. A total holds the treated units, so it is no control for them.</summary>
internal static class Totals
{
    /// <summary>How far a sum of rounded figures may be off, and how far one that lacks a few small parts.</summary>
    private const double Rounding = 1e-3, Nearly = 0.03;

    private static readonly string WayOut = $"leave it out with {Opt.Exclude} or {Opt.Where}.";

    private static readonly string[] OtherWords =
        ["overall", "gesamt", "insgesamt", "summe", "totaal", "razem", "итого", "всего", "合計", "合计", "总计"];

    private static readonly string[] Wholes = ["world", "national", "nationwide", "all", "sum", "mean", "oecd"];

    private static readonly SearchValues<string> HintWords = SearchValues.Create(["total", "average"], StringComparison.OrdinalIgnoreCase);

    private static readonly string[] KindsOfUnit =
        ["areas", "cities", "counties", "countries", "locations", "markets", "regions", "states", "stores", "units"];

    /// <summary>Whether a label is one that tables give to a row of totals.</summary>
    public static bool IsLabel(ReadOnlySpan<char> label)
    {
        label = label.Trim("()*[]_ ");
        int at = label.IndexOf("total", StringComparison.OrdinalIgnoreCase);
        if (at < 0)
        {
            // ALL and SUM are the symbols of shares.
            return (RowSource.IsAny(label, "all", "sum") && char.IsLower(label[^1]))
                || RowSource.IsAny(label, OtherWords)
                || (label.StartsWith("all ", StringComparison.OrdinalIgnoreCase) && RowSource.IsAny(label[4..], KindsOfUnit));
        }

        ReadOnlySpan<char> before = label[..at], after = label[(at + "total".Length)..];
        bool starts = RowSource.IsAny(before, "", "sub", "sub-", "grand ", "grand_", "grand");
        bool ends = RowSource.IsAny(after, "", "s", "e", "t", "es", ":", " général", " general");
        return ends ? starts || before[^1] is ' ' or '_' or '(' : starts && SaysOfWhat(after);
    }

    /// <summary>Whether a unit's name hints at a total without being sure of it, as Total US does, and Total Wine.</summary>
    public static bool IsHint(ReadOnlySpan<char> name) => RowSource.IsAny(name, Wholes)
        || name.StartsWith("European Union") || name.StartsWith("Euro area")
        || (name.ContainsAny(HintWords) && Names.Words(name.ToString()).Any(word => RowSource.IsAny(word, "total", "totals", "average")));

    /// <summary>The control that is the sum of all other units in every period, or -1. One that only may be gets a warning.</summary>
    public static int FindSum(CellMap map, double[] outcomes, Func<int, bool> isTreated, List<Note> notes)
    {
        (int units, int periods) = (map.Units.Length, map.Periods.Length);
        foreach (int unit in units < 3 || periods < 2 ? [] : Suspects(outcomes, periods).Where(unit => !isTreated(unit)))
        {
            // A few figures, or the same one throughout, can add up by chance. So does a unit's twin, if the rest are zero.
            (double Own, double Others)[] sums = Sums(outcomes, periods, unit);
            if (sums.Length + units < 7 || sums.DistinctBy(sum => sum.Own).Count() < 2 || !HasTwoParts(outcomes, periods, unit))
            {
                continue;
            }

            double gap = sums.Max(sum => Math.Abs(sum.Own - sum.Others)) / sums.Average(sum => Math.Abs(sum.Own));
            if (gap <= Rounding)
            {
                return unit;
            }

            if (units > 4 && (gap <= Nearly || sums.All(sum => sum.Own >= sum.Others && sum.Others > 0)))
            {
                notes.Add(Suspected(map.Units[unit], gap <= Nearly ? "about as large as" : "larger than"));
            }
        }

        return -1;
    }

    /// <summary>The warning for rows that were left out by their labels.</summary>
    public static Note LeftOut(long rows, IEnumerable<string> labels, string noun, long firstLine) => Note.Warning(
        Codes.TotalsDropped,
        $"Left out {Phrase.Count(rows, "row")} of totals, from {noun} {firstLine}: {Quoted(labels)}. " +
        $"To keep such rows, give {Opt.KeepTotals}.");

    public static Note SumLeftOut(string unit) => Note.Warning(
        Codes.TotalsDropped,
        $"Left out {Phrase.Quote(unit)}, which is the sum of the other units in every period, and so no control. " +
        $"To keep it, give {Opt.KeepTotals}.");

    public static Note Suspected(string unit, string size) => Note.Warning(
        Codes.MayBeTotal,
        $"{Phrase.Quote(unit)} is {size} all other units together in every period. If it is their total, it is no control: {WayOut}");

    public static Note Hinted(IEnumerable<string> units) => Note.Warning(
        Codes.MayBeTotal,
        $"Named like a total or an average: {Quoted(units)}. A total holds the treated units, so it is no control: if it is one, {WayOut}");

    private static string Quoted(IEnumerable<string> labels) => Phrase.List(labels.Select(label => Phrase.Quote(label)), most: 5);

    /// <summary>Whether what follows "Total" is as in "Total: Account", "Total (net)" or "Total for Ohio".</summary>
    private static bool SaysOfWhat(ReadOnlySpan<char> after) => after.TrimStart() is [':' or '(' or ',' or '–', ..] or ['-', ' ', ..]
        || (after[0] == ' ' && RowSource.IsAny(Names.Words(after.ToString()).FirstOrDefault(), "all", "for", "of"));

    /// <summary>The unit that holds nearest to half of all outcomes, and the one that holds the most, if they hold enough.</summary>
    private static int[] Suspects(double[] outcomes, int periods)
    {
        var sizes = new double[outcomes.Length / periods];
        for (int unit = 0; unit < sizes.Length; unit++)
        {
            double size = 0;
            foreach (double outcome in outcomes.AsSpan(unit * periods, periods))
            {
                size += Known(outcome);
            }

            sizes[unit] = size;
        }

        (double half, int largest, int nearest) = (sizes.Sum() / 2, 0, 0);
        for (int unit = 1; unit < sizes.Length; unit++)
        {
            largest = sizes[unit] > sizes[largest] ? unit : largest;
            nearest = Math.Abs(sizes[unit] - half) < Math.Abs(sizes[nearest] - half) ? unit : nearest;
        }

        return [.. new[] { nearest, largest }.Distinct().Where(unit => Math.Abs(sizes[unit]) >= 0.5 * Math.Abs(half))];
    }

    private static (double Own, double Others)[] Sums(double[] outcomes, int periods, int unit)
    {
        var all = new double[periods];
        for (int cell = 0; cell < outcomes.Length; cell++)
        {
            all[cell % periods] += Known(outcomes[cell]);
        }

        double[] own = outcomes[(unit * periods)..((unit + 1) * periods)];
        return [.. Enumerable.Range(0, periods).Where(t => !double.IsNaN(own[t])).Select(t => (own[t], all[t] - own[t]))];
    }

    private static bool HasTwoParts(double[] outcomes, int periods, int unit) => Enumerable.Range(0, outcomes.Length)
        .Where(cell => cell / periods != unit && Known(outcomes[cell]) != 0).DistinctBy(cell => cell / periods).Skip(1).Any();

    private static double Known(double outcome) => double.IsNaN(outcome) ? 0 : outcome;
}
