using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>What a method that needs every unit in every period does about gaps.</summary>
public enum MissingData
{
    /// <summary>Refuses the panel, and names the gaps.</summary>
    Error,

    /// <summary>Drops each unit that has a gap.</summary>
    DropUnits,

    /// <summary>Drops each period in which a unit has a gap.</summary>
    DropPeriods,
}

/// <summary>The demands that methods make on a design, each with its refusal. <c>method</c> is the name that users type.</summary>
internal static class DesignChecks
{
    public static void RequireTreated(this Panel panel)
    {
        if (panel.Treated.Length == 0)
        {
            throw new DesignException(
                "no-treated-unit",
                $"No unit is treated between {panel.PeriodName(0)} and {panel.PeriodName(panel.PeriodCount - 1)}{AfterDrops(panel)}\n" +
                "Check --treatment, --first-treated or --treated-units, and what --from, --to and --exclude leave.");
        }
    }

    /// <summary>Requires a unit that is never treated; <paramref name="otherwise"/> is a further way out, or empty.</summary>
    public static void RequireControls(this Panel panel, string method, string otherwise = "")
    {
        if (panel.Treated.Length == panel.UnitCount)
        {
            throw new DesignException(
                "no-control",
                $"{method} needs a unit that is never treated, but every unit is treated by " +
                $"{panel.PeriodName(panel.Starts[^1])}{AfterDrops(panel)}\nAdd untreated units" +
                (panel.Starts.Length > 1 ? $", or end the panel earlier with --to{otherwise}." : "."));
        }
    }

    public static void RequireStaysOn(this Panel panel, string method)
    {
        if (panel.Design != PanelDesign.Switching)
        {
            return;
        }

        int OffAgain(int unit) => panel.Statuses(unit)[panel.FirstTreated[unit]..].IndexOf(Status.Off);
        int[] units = [.. panel.Treated.Where(unit => OffAgain(unit) >= 0)];
        string When(int unit) => panel.PeriodName(panel.FirstTreated[unit] + OffAgain(unit));
        throw new DesignException(
            "treatment-switches-off",
            $"{method} needs treatment to stay on, but it switches off for {Phrase.Count(units.Length, "unit")}: " +
            $"{Phrase.List(units.Select(unit => $"{panel.UnitName(unit)} ({When(unit)})"), most: 5)}.\n" +
            "Leave them out with --exclude, or use a method that allows it: ife, mc, imputation, did-m.")
        { Unit = panel.UnitName(units[0]), Period = When(units[0]) };
    }

    /// <summary>Drops the units that are treated from the first period, which have no untreated past.</summary>
    public static Panel WithoutAlwaysTreated(this Panel panel, string method)
    {
        string[] always = [.. panel.Treated.Where(unit => panel.FirstTreated[unit] == 0).Select(panel.UnitName)];
        if (always.Length > 0 && always.Length == panel.Treated.Length)
        {
            throw new DesignException(
                "no-pre-period",
                $"{method} needs periods before treatment, but every treated unit is treated from the first period, " +
                $"{panel.PeriodName(0)}: {Phrase.List(always)}.\nAdd earlier periods, and check that the treatment is off " +
                "before it starts: a column that only marks the treated group goes with --treated-units and --start.")
            { Unit = always[0], Period = panel.PeriodName(0) };
        }

        return always.Length == 0 ? panel : panel.Where(unit => panel.FirstTreated[unit] != 0, note: Note.Warning(
            "always-treated-dropped",
            $"Dropped {Phrase.Count(always.Length, "unit")} treated from the first period, " +
            $"with no untreated past: {Phrase.List(always)}."));
    }

    public static bool HasEveryCell(this Panel panel)
    {
        PanelContent content = panel.Content;
        return !content.Statuses.AsSpan().Contains(Status.Unknown) && !double.IsNaN(Kernels.Sum(content.Outcomes))
            && content.Covariates.Append(content.Weights).All(column => column is null || !double.IsNaN(Kernels.Sum(column.Values)));
    }

    /// <summary>The panel with every unit in every period, by the rule that the user chose.</summary>
    public static Panel Balanced(this Panel panel, string method, MissingData missing)
    {
        if (panel.HasEveryCell())
        {
            return panel;
        }

        var unitHasGap = new bool[panel.UnitCount];
        var periodHasGap = new bool[panel.PeriodCount];
        for (int i = 0; i < panel.UnitCount; i++)
        {
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                if (!panel.IsComplete(i, t))
                {
                    unitHasGap[i] = periodHasGap[t] = true;
                }
            }
        }

        int[] units = [.. Enumerable.Range(0, panel.UnitCount).Where(i => unitHasGap[i])];
        int[] periods = [.. Enumerable.Range(0, panel.PeriodCount).Where(t => periodHasGap[t])];
        return missing switch
        {
            _ when units.Length == 0 => panel,
            MissingData.DropUnits when units.Length < panel.UnitCount => panel.Where(unit: i => !unitHasGap[i], note: Note.Warning(
                "units-dropped",
                $"Dropped {Phrase.Count(units.Length, "unit")} with gaps, {units.Count(i => panel.FirstTreated[i] != Panel.Never)} " +
                $"of them treated: {Phrase.List(units.Select(panel.UnitName), most: 30)}.")),
            MissingData.DropPeriods when periods.Length < panel.PeriodCount => panel.Where(period: t => !periodHasGap[t],
                note: Note.Warning(
                "periods-dropped",
                $"Dropped {Phrase.Count(periods.Length, "period")} with gaps, which event time does not count: " +
                $"{Phrase.List(periods.Select(panel.PeriodName), most: 30)}.")),
            _ => throw Gaps(panel, method, units, periods.Length),
        };
    }

    /// <summary>Each unit's weight, for a method that weighs whole units; 1 without a column of weights.</summary>
    public static double[] UnitWeights(this Panel panel, string method)
    {
        double[] weights = [.. Enumerable.Repeat(1.0, panel.UnitCount)];
        if (panel.Content.Weights is not { } column)
        {
            return weights;
        }

        for (int i = 0; i < panel.UnitCount; i++)
        {
            double[] given = [.. column.Values.Skip(i * panel.PeriodCount).Take(panel.PeriodCount).Where(double.IsFinite).Distinct()];
            weights[i] = given.Length <= 1 ? given.FirstOrDefault() : throw new DesignException(
                "weights-vary",
                $"{method} needs one weight for each unit, but column {Phrase.Quote(column.Name)} gives {panel.UnitName(i)} both " +
                $"{Phrase.Exact(given[0])} and {Phrase.Exact(given[1])}. Use a weight from before treatment in all of a unit's rows.")
            { Column = column.Name, Unit = panel.UnitName(i) };
        }

        return weights;
    }

    private static string AfterDrops(Panel panel) => "." + string.Concat(
        panel.Content.Notes.Where(note => note.Code.EndsWith("-dropped", StringComparison.Ordinal)).Select(note => " " + note.Message));

    private static DesignException Gaps(Panel panel, string method, int[] units, int periods)
    {
        IEnumerable<string> GapsOf(int unit) =>
            Enumerable.Range(0, panel.PeriodCount).Where(t => !panel.IsComplete(unit, t)).Select(panel.PeriodName);
        int cell = (units[0] * panel.PeriodCount) + Enumerable.Range(0, panel.PeriodCount).First(t => !panel.IsComplete(units[0], t));
        string? column = double.IsNaN(panel.Content.Outcomes[cell])
            ? null
            : panel.Content.Covariates.Append(panel.Content.Weights)
                .FirstOrDefault(v => v is not null && double.IsNaN(v.Values[cell]))?.Name;
        string drop = units.Length < panel.UnitCount ? "Drop them with --missing drop-units, or use"
            : periods < panel.PeriodCount ? "Drop those periods with --missing drop-periods, or use"
            : "Every unit and every period has a gap, so dropping would leave nothing. Use";
        string listed = string.Join(", ", units.Take(5).Select(i => $"{panel.UnitName(i)} ({Phrase.List(GapsOf(i), most: 3)})"));
        return new DesignException(
            "unbalanced-panel",
            $"{method} needs every unit in every period, but {Phrase.Count(units.Length, "unit has", "units have")} gaps" +
            (column is null ? "" : $", such as in column {Phrase.Quote(column)}") +
            $": {listed}{(units.Length > 5 ? " and others" : "")}.\n{drop} a method that allows gaps: gsc, ife, mc, imputation.")
        { Unit = panel.UnitName(units[0]), Period = GapsOf(units[0]).First(), Column = column };
    }
}
