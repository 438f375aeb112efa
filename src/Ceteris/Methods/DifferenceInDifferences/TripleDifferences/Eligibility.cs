using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>Divides a panel's units into the eligible and the ineligible, as its <see cref="PanelContent.Kinds"/>.</summary>
internal static class Eligibility
{
    public const int Eligible = 0, Ineligible = 1;

    private static readonly string[] Names = ["eligible", "ineligible"];

    public static Panel Marked(Panel panel, string column)
    {
        Variable flags = panel.FindExtra(column);
        int KindOf(int unit)
        {
            ReadOnlySpan<double> own = flags.Values.AsSpan(unit * panel.PeriodCount, panel.PeriodCount);
            int first = own.IndexOfAnyExcept(double.NaN);
            return first >= 0 && own[first] is 0 or 1 && !own.ContainsAnyExcept(own[first], double.NaN)
                ? (own[first] == 1 ? Eligible : Ineligible)
                : throw NotFixed(flags.Name, panel.UnitName(unit), own.ToArray());
        }

        return new Panel(panel.Content with { Kinds = new Grouping(Names, [.. Enumerable.Range(0, panel.UnitCount).Select(KindOf)]) });
    }

    /// <summary>Drops the cohorts that lack a kind, and requires both among the never treated.</summary>
    public static Panel WithBothKinds(Panel panel, TripleDifferences options)
    {
        HashSet<(int Start, int Kind)> present = [.. panel.FirstTreated.Zip(panel.Content.Kinds!.OfUnit)];
        bool IsWhole(int start) => present.Contains((start, Eligible)) && present.Contains((start, Ineligible));
        string column = panel.FindExtra(options.Eligible!).Name;
        DesignException Refusal(string where, string wayOut) => new(
            Codes.CohortsWithoutBothKinds,
            $"{options.Name} needs eligible and ineligible units {where}, but by column {Phrase.Quote(column)} there are not " +
            $"both.\n{wayOut}")
        { Column = column };
        if (!panel.Starts.Any(IsWhole))
        {
            throw Refusal(
                "in a group that adopts", $"Give every unit its group's date with {Opt.FirstTreated}, whether it is eligible or not.");
        }

        return IsWhole(Panel.Never)
            ? panel.Without(
                unit => !IsWhole(panel.FirstTreated[unit]), Codes.CohortsWithoutBothKinds,
                "of cohorts that lack either eligible or ineligible units")
            : throw Refusal("in the groups that never adopt", "Add such units, or compare two kinds of unit with callaway-santanna.");
    }

    /// <summary>The panel in which the treated units are those that the treatment does reach.</summary>
    public static Panel Reached(Panel panel)
    {
        int[] starts = [.. panel.FirstTreated.Select((start, unit) => panel.Content.Kinds!.OfUnit[unit] == Eligible ? start : Panel.Never)];
        return new Panel(panel.Content with { Statuses = PanelContent.StatusesFrom(starts, panel.PeriodCount), StartTimes = null });
    }

    /// <summary>
    /// The outcomes without what the third difference takes out. Each unit has its cluster's gap between the two kinds or, where that
    /// lacks a kind, its own distance from the never treated of its kind.
    /// </summary>
    public static Panel Gaps(Panel panel)
    {
        (int[] kinds, int periods) = (panel.Content.Kinds!.OfUnit, panel.PeriodCount);
        double[] MeanOf(IEnumerable<int> units, int kind)
        {
            (var mean, int[] own) = (new double[periods], [.. units.Where(unit => kinds[unit] == kind)]);
            double total = own.Sum(unit => panel.WeightOf(unit, 0));
            Array.ForEach(own, unit => Kernels.AddScaled(mean, panel.WeightOf(unit, 0) / total, panel.Outcomes(unit)));
            return mean;
        }

        int[] never = [.. Enumerable.Range(0, panel.UnitCount).Except(panel.Treated)];
        (double[][] usual, var gaps) = ([MeanOf(never, Eligible), MeanOf(never, Ineligible)], new double[panel.Content.Outcomes.Length]);
        for (int cluster = 0; cluster < panel.Clusters.Count; cluster++)
        {
            int[] units = panel.Clusters.Members(cluster).ToArray();
            var gap = new double[periods];
            int[] present = [.. units.Select(unit => kinds[unit]).Distinct().Order()];
            foreach (int kind in present)
            {
                double sign = present.Length > 1 && kind == Ineligible ? -1 : 1;
                Kernels.AddScaled(gap, sign, MeanOf(units, kind));
                Kernels.AddScaled(gap, -sign, usual[kind]);
            }

            Array.ForEach(units, unit => gap.CopyTo(gaps, unit * periods));
        }

        return new Panel(panel.Content with { Outcomes = gaps });
    }

    private static PanelDataException NotFixed(string column, string unit, double[] values) => new(
        Codes.EligibilityNotFixed,
        $"{Opt.Eligible} needs 1 or 0 for each unit, the same in all of its rows, but column {Phrase.Quote(column)} gives {unit} " +
        $"{Phrase.List(values.Where(double.IsFinite).Distinct().Select(Phrase.Exact).DefaultIfEmpty("no value"), most: 3)}.\n" +
        "Take each unit's eligibility from before treatment.")
    { Column = column, Unit = unit };
}
