using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The steps by which the family's estimators settle on their units, periods and cells.</summary>
internal static class Samples
{
    /// <summary>Drops the units that have no complete cell, and notes the rows that lack a value.</summary>
    [MethodImpl(Kernels.Hot)]
    public static Panel Observed(this Panel panel)
    {
        if (panel.HasEveryCell())
        {
            return panel;
        }

        var seen = new bool[panel.UnitCount];
        int partial = 0;
        for (int i = 0; i < panel.UnitCount; i++)
        {
            ReadOnlySpan<bool> gaps = panel.Gaps.AsSpan(i * panel.PeriodCount, panel.PeriodCount);
            ReadOnlySpan<double> outcomes = panel.Outcomes(i);
            seen[i] = gaps.Contains(false);
            for (int t = 0; t < gaps.Length; t++)
            {
                partial += gaps[t] & !double.IsNaN(outcomes[t]) ? 1 : 0;
            }
        }

        panel = partial == 0 ? panel : panel.Noting(Note.Warning(
            Codes.IncompleteRows, $"Left out {Phrase.Count(partial, "row")} with an outcome but no treatment, weight or covariate."));
        return panel.Without(unit => !seen[unit], Codes.EmptyUnitsDropped, "with no complete row");
    }

    /// <summary>Where every unit is treated in the end, ends the panel while the last cohort can still serve as a control.</summary>
    public static Panel WithLastCohortAsControls(this Panel panel, string method, int anticipation = 0)
    {
        if (panel.Treated.Length < panel.UnitCount)
        {
            return panel;
        }

        int end = panel.Treated.Max(unit => panel.FirstResponse(unit, anticipation));
        if (end <= panel.Starts[0])
        {
            panel.RequireControls(method);
        }

        return panel.Until(end, Note.Warning(
            Codes.LatePeriodsDropped,
            $"Every unit is treated by {panel.PeriodName(panel.Starts[^1])}, so the periods from {panel.PeriodName(end)} on are " +
            "dropped, and the last cohort serves only as controls."));
    }

    /// <summary>Warns of units whose treatment is unknown just before it is first seen, so that their cohort is a guess.</summary>
    public static IEnumerable<Note> UncertainStarts(this Panel panel)
    {
        string[] names =
        [
            .. panel.Treated.Where(i => panel.FirstTreated[i] > 0 && panel.Statuses(i)[panel.FirstTreated[i] - 1] == Status.Unknown)
                .Select(panel.UnitName),
        ];
        if (names.Length > 0)
        {
            yield return Note.Warning(
                Codes.StartUncertain,
                $"For {Phrase.Count(names.Length, "unit")} the period before the first treated row is a gap, so treatment may have " +
                $"begun earlier: {Phrase.List(names, most: 5)}. Give the true starts with {Opt.FirstTreated}.");
        }
    }

    /// <summary>Each unit's place in <see cref="Panel.Starts"/>; the never-treated come after the last.</summary>
    [MethodImpl(Kernels.Hot)]
    public static int[] CohortIndices(this Panel panel)
    {
        var cohorts = new int[panel.UnitCount];
        for (int i = 0; i < cohorts.Length; i++)
        {
            cohorts[i] = panel.FirstTreated[i] == Panel.Never
                ? panel.Starts.Length
                : Array.BinarySearch(panel.Starts, panel.FirstTreated[i]);
        }

        return cohorts;
    }

    /// <summary>The number of real units that a unit counts for: see <see cref="StandIns"/>.</summary>
    public static double CopiesOf(this Panel panel, int unit) => panel.Content.Copies?[unit] ?? 1;

    /// <summary>The sum of a count over the real units.</summary>
    public static int Total(this Panel panel, Func<int, int> count) =>
        (int)Math.Round(Enumerable.Range(0, panel.UnitCount).Sum(unit => panel.CopiesOf(unit) * count(unit)));

    public static double WeightOf(this Panel panel, int unit, int period) =>
        panel.Content.Weights?.Values[(unit * panel.PeriodCount) + period] ?? 1;

    /// <summary>Indicators that depend on a unit only through its start or, where treatment switches, its whole path.</summary>
    public static Indicators ByTreatmentPath(this Panel panel, int count, Func<int, int, int> indicatorOf)
    {
        int[] patternOfUnit = panel.CohortIndices();
        var paths = new Dictionary<string, int>();
        for (int i = 0; panel.Design == PanelDesign.Switching && i < patternOfUnit.Length; i++)
        {
            string path = Convert.ToBase64String(MemoryMarshal.AsBytes(panel.Statuses(i)));
            patternOfUnit[i] = paths.TryAdd(path, paths.Count) ? paths.Count - 1 : paths[path];
        }

        var patterns = new int[patternOfUnit.Max() + 1][];
        int[] PatternOf(int unit) => [.. Enumerable.Range(0, panel.PeriodCount).Select(t => indicatorOf(unit, t))];
        for (int i = 0; i < patternOfUnit.Length; i++)
        {
            patterns[patternOfUnit[i]] ??= PatternOf(i);
        }

        return new Indicators(count, patterns, patternOfUnit);
    }

    /// <summary>The warning of a method without unit effects on a panel with gaps. Cross-sections need none.</summary>
    public static IEnumerable<Note> PoolingNotes(this Panel panel, string otherwise)
    {
        bool IsSeenTwice(int unit) => panel.Outcomes(unit).Count(double.NaN) < panel.PeriodCount - 1;
        if (!panel.HasEveryCell() && Enumerable.Range(0, panel.UnitCount).Any(IsSeenTwice))
        {
            yield return Note.Warning(
                Codes.PooledAsCrossSections,
                "The panel has gaps, so its rows are compared as repeated cross-sections, and units that come and go move the " +
                $"means. To compare each unit with itself, use {otherwise}.");
        }
    }

    /// <summary>The units of each cohort, and last the never-treated.</summary>
    public static int[][] CohortMembers(this Panel panel) =>
        new Indicators(0, new int[panel.Starts.Length + 1][], panel.CohortIndices()).Units;

    public static int[] Join(int[][] groups)
    {
        int[] all = GC.AllocateUninitializedArray<int>(groups.Sum(group => group.Length));
        for (int k = 0, at = 0; k < groups.Length; at += groups[k++].Length)
        {
            groups[k].CopyTo(all, at);
        }

        return all;
    }

    /// <summary>Those of the units that are seen in some of the periods: the same array if all are.</summary>
    public static int[] SeenIn(this Panel panel, int[] units, params int[] periods)
    {
        (bool[] gaps, int width, int count) = (panel.Gaps, panel.PeriodCount, 0);
        int[] seen = gaps.Length == 0 && periods.Length > 0 ? [] : new int[units.Length];
        for (int k = 0; k < seen.Length; k++)
        {
            bool isSeen = false;
            foreach (int period in periods)
            {
                isSeen |= !gaps[(units[k] * width) + period];
            }

            seen[count] = units[k];
            count += isSeen ? 1 : 0;
        }

        return count == seen.Length ? units : seen[..count];
    }

    /// <summary>The warning for cells that the data cannot identify.</summary>
    public static IEnumerable<Note> SkippedCells(this Panel panel, IEnumerable<(int Start, int Period)> cells)
    {
        string[] names = [.. cells.Select(cell => $"cohort {panel.PeriodName(cell.Start)} in {panel.PeriodName(cell.Period)}")];
        if (names.Length > 0)
        {
            yield return Note.Warning(
                Codes.CellsNotIdentified,
                $"Left out {Phrase.Count(names.Length, "effect")} for want of rows to compare: {Phrase.List(names, most: 5)}.");
        }
    }

    /// <summary>The refusal of a panel in which gaps leave no treated cell to estimate.</summary>
    public static DesignException NothingToCompare(string method) => new(
        Codes.NoComparison,
        $"{method} finds no treated units that are seen before and after their start, with controls seen in both periods.\n" +
        $"Check the panel's gaps. Repeated cross-sections need {Opt.FirstTreated}, and callaway-santanna or wooldridge.");
}
