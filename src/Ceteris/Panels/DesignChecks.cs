using System.Runtime.CompilerServices;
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
    private static readonly string PulseAdvice =
        "No unit is treated in more than one period. If the column only marks when treatment began, give that period with " +
        $"{Opt.FirstTreated}, or with {Opt.TreatedUnits} and {Opt.Start}.";

    public static void RequireTreated(this Panel panel)
    {
        if (panel is { Treated: [], Content.Doses: { } doses })
        {
            throw new DesignException(
                Codes.NoTreatedUnit,
                $"No unit is treated between {panel.PeriodName(0)} and {panel.PeriodName(panel.PeriodCount - 1)}, in that no unit's " +
                $"dose changes{AfterDrops(panel)}\nA dose needs periods before treatment, in which it was another. If column " +
                $"{Phrase.Quote(doses.Name)} holds the dose that each unit gets in the end, say when with {Opt.FirstTreated}.")
            { Column = doses.Name };
        }

        if (panel.Treated.Length == 0)
        {
            throw new DesignException(
                Codes.NoTreatedUnit,
                $"No unit is treated between {panel.PeriodName(0)} and {panel.PeriodName(panel.PeriodCount - 1)}{AfterDrops(panel)}\n" +
                $"Check {Opt.Treatment}, {Opt.FirstTreated} or {Opt.TreatedUnits}, and what {Opt.From}, {Opt.To} and {Opt.Exclude} leave.");
        }
    }

    /// <summary>Requires a unit that is never treated; <paramref name="otherwise"/> is a further way out, or empty.</summary>
    public static void RequireControls(this Panel panel, string method, string otherwise = "")
    {
        if (panel.Treated.Length == panel.UnitCount)
        {
            throw new DesignException(
                Codes.NoControl,
                $"{method} needs a unit that is never treated, but every unit is treated by " +
                $"{panel.PeriodName(panel.Starts[^1])}{AfterDrops(panel)}\nAdd untreated units" +
                (panel.Starts.Length > 1 ? $", or end the panel earlier with {Opt.To}{otherwise}." : "."));
        }
    }

    public static void RequireStaysOn(this Panel panel, string method)
    {
        if (panel.Design != PanelDesign.Switching)
        {
            return;
        }

        int[] units = [.. panel.Treated.Where(unit => FirstOffAgain(panel, unit) != Panel.Never)];
        string When(int unit) => panel.PeriodName(FirstOffAgain(panel, unit));
        throw new DesignException(
            Codes.TreatmentSwitchesOff,
            $"{method} needs treatment to stay on, but it switches off for {Phrase.Count(units.Length, "unit")}: " +
            $"{Phrase.List(units.Select(unit => $"{panel.UnitName(unit)} ({When(unit)})"), most: 5)}.\n" +
            WayToStayOn(panel, units))
        { Unit = panel.UnitName(units[0]), Period = When(units[0]) };
    }

    /// <summary>Warns a method that lets treatment switch off of a column that may only mark each unit's start.</summary>
    public static Panel NotingPulses(this Panel panel) => IsPulse(panel)
        ? panel.Noting(Note.Warning(Codes.TreatmentPulse, $"{PulseAdvice} As it stands, the later periods count as untreated."))
        : panel;

    /// <summary>Drops the units that are treated from the first period, which have no untreated past.</summary>
    public static Panel WithoutAlwaysTreated(this Panel panel, string method)
    {
        string[] always = [.. panel.Treated.Where(unit => panel.FirstTreated[unit] == 0).Select(panel.UnitName)];
        if (always.Length > 0 && always.Length == panel.Treated.Length)
        {
            throw new DesignException(
                Codes.NoPrePeriod,
                $"{method} needs periods before treatment, but every treated unit is treated from the first period, " +
                $"{panel.PeriodName(0)}: {Phrase.List(always)}.\nAdd earlier periods, and check that the treatment is off " +
                $"before it starts: a column that only marks the treated group goes with {Opt.TreatedUnits} and {Opt.Start}.")
            { Unit = always[0], Period = panel.PeriodName(0) };
        }

        return always.Length == 0 ? panel : panel.Where(unit => panel.FirstTreated[unit] != 0, note: Note.Warning(
            Codes.AlwaysTreatedDropped,
            $"Dropped {Phrase.Count(always.Length, "unit")} treated from the first period, " +
            $"with no untreated past: {Phrase.List(always)}."));
    }

    /// <summary>Drops the units that start after the panel's end but may respond within it, and so are no controls.</summary>
    public static Panel WithoutLateAnticipators(this Panel panel, int anticipation) => panel.Without(
        unit => panel.FirstTreated[unit] == Panel.Never && panel.FirstResponse(unit, anticipation) != Panel.Never,
        Codes.LateUnitsDropped,
        "that start after the last period but may anticipate before it, and so cannot serve as never-treated controls");

    /// <summary>
    /// For a method that pools rows: drops the units that join a panel when they are already treated, whose levels would pass for
    /// an effect. Rows that fill under half of the cells are cross-sections, and one absent first row is an ordinary gap.
    /// </summary>
    public static Panel WithoutTreatedEntrants(this Panel panel, int anticipation = 0)
    {
        double[] outcomes = panel.Content.Outcomes;
        int FirstSeen(int unit) => Enumerable.Range(0, panel.PeriodCount).FirstOrDefault(t => panel.IsComplete(unit, t), -1);
        return panel.HasEveryCell() || 2L * outcomes.AsSpan().Count(double.NaN) >= outcomes.Length ? panel : panel.Without(
            unit => panel.FirstTreated[unit] != Panel.Never && FirstSeen(unit) >= Math.Max(2, panel.FirstResponse(unit, anticipation)),
            Codes.TreatedEntrantsDropped,
            "already treated on entering the panel, with no untreated past");
    }

    /// <summary>Drops some units with a warning that gives the reason, and requires a treated one to be left.</summary>
    public static Panel Without(this Panel panel, Func<int, bool> dropped, string code, string reason)
    {
        string[] names = [.. Enumerable.Range(0, panel.UnitCount).Where(dropped).Select(panel.UnitName)];
        panel = names.Length == 0 ? panel : panel.Where(
            unit => !dropped(unit),
            note: Note.Warning(code, $"Dropped {Phrase.Count(names.Length, "unit")} {reason}: {Phrase.List(names)}."));
        panel.RequireTreated();
        return panel;
    }

    public static Panel Noting(this Panel panel, Note note) => new(panel.Content with { Notes = [.. panel.Content.Notes, note] });

    /// <summary>The panel with its untreated outcomes alone. A cell whose treatment is unknown may have been treated.</summary>
    public static Panel Masked(this Panel panel) => new(panel.Content with
    {
        Outcomes =
            [.. panel.Content.Outcomes.Zip(panel.Content.Statuses, (outcome, status) => status == Status.Off ? outcome : double.NaN)],
    });

    /// <summary>The periods in which a unit lacks a value.</summary>
    public static IEnumerable<string> GapsOf(this Panel panel, int unit) =>
        Enumerable.Range(0, panel.PeriodCount).Where(t => !panel.IsComplete(unit, t)).Select(panel.PeriodName);

    public static bool HasEveryCell(this Panel panel) => panel.Gaps.Length == 0;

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
                Codes.UnitsDropped,
                $"Dropped {Phrase.Count(units.Length, "unit")} with gaps, {units.Count(i => panel.FirstTreated[i] != Panel.Never)} " +
                $"of them treated: {Phrase.List(units.Select(panel.UnitName), most: 30)}.")),
            MissingData.DropPeriods when periods.Length < panel.PeriodCount => panel.Where(period: t => !periodHasGap[t],
                note: Note.Warning(
                Codes.PeriodsDropped,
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
                Codes.WeightsVary,
                $"{method} needs one weight for each unit, but column {Phrase.Quote(column.Name)} gives {panel.UnitName(i)} both " +
                $"{Phrase.Exact(given[0])} and {Phrase.Exact(given[1])}.\n" +
                "Take each unit's weight from before treatment, " +
                $"as with {Opt.WeightsAt.Is(panel.PeriodName(Math.Max(0, panel.Starts[0] - 1)))}.")
            { Column = column.Name, Unit = panel.UnitName(i) };
        }

        return weights;
    }

    /// <summary>Each cell's weight: zero where it is incomplete, or treated if only the untreated are wanted.</summary>
    [MethodImpl(Kernels.Hot)]
    public static double[] RegressionWeights(this Panel panel, bool untreatedOnly = false)
    {
        double[] weights = GC.AllocateUninitializedArray<double>(panel.Content.Outcomes.Length);
        double[]? given = panel.Content.Weights?.Values;
        Status[] statuses = panel.Content.Statuses;
        bool[] gaps = panel.Gaps;
        for (int cell = 0; cell < weights.Length; cell++)
        {
            bool used = (gaps.Length == 0 || !gaps[cell]) && !(untreatedOnly && statuses[cell] == Status.On);
            weights[cell] = used ? given?[cell] ?? 1 : 0;
        }

        return weights;
    }

    private static int FirstOffAgain(Panel panel, int unit) =>
        panel.Statuses(unit)[panel.FirstTreated[unit]..].IndexOf(Status.Off) is var periods and >= 0
            ? panel.FirstTreated[unit] + periods
            : Panel.Never;

    private static bool IsPulse(Panel panel) =>
        panel.Design == PanelDesign.Switching && panel.Treated.All(unit => panel.Statuses(unit).Count(Status.On) == 1);

    /// <summary>
    /// Offers only what leaves the study standing: an earlier end that keeps every start, or dropping some treated units.
    /// </summary>
    private static string WayToStayOn(Panel panel, int[] switchers)
    {
        const string Methods = "use a method that allows it: ife, mc, imputation, did-m.";
        if (IsPulse(panel))
        {
            return $"{PulseAdvice} If it truly lasts one period, {Methods}";
        }

        int end = switchers.Min(unit => FirstOffAgain(panel, unit));
        string earlier = $"End the panel while treatment is still on, with {Opt.To.Is(panel.PeriodName(end - 1))}" +
            $" ({Opt.End.Is(panel.PeriodName(end - 1))} also shows what came after)";
        return (end > panel.Starts[^1], switchers.Length < panel.Treated.Length) switch
        {
            (true, true) => $"{earlier}; leave those units out with {Opt.Exclude}; or {Methods}",
            (true, false) => $"{earlier}, or {Methods}",
            (false, true) => $"Leave them out with {Opt.Exclude}, or {Methods}",
            _ => $"If its effect lasts, give each unit's first treated period with {Opt.FirstTreated}. Otherwise {Methods}",
        };
    }

    private static string AfterDrops(Panel panel) => "." + string.Concat(
        panel.Content.Notes.Where(note => note.Code.EndsWith("-dropped", StringComparison.Ordinal)).Select(note => " " + note.Text));

    private static DesignException Gaps(Panel panel, string method, int[] units, int periods)
    {
        int cell = (units[0] * panel.PeriodCount) + Enumerable.Range(0, panel.PeriodCount).First(t => !panel.IsComplete(units[0], t));
        string? column = double.IsNaN(panel.Content.Outcomes[cell])
            ? null
            : panel.Content.Covariates.Append(panel.Content.Weights)
                .FirstOrDefault(v => v is not null && double.IsNaN(v.Values[cell]))?.Name;
        string drop = units.Length < panel.UnitCount ? $"Drop them with {Opt.Missing:drop-units}, or use"
            : periods < panel.PeriodCount ? $"Drop those periods with {Opt.Missing:drop-periods}, or use"
            : "Every unit and every period has a gap, so dropping would leave nothing. Use";
        string listed = string.Join(", ", units.Take(5).Select(i => $"{panel.UnitName(i)} ({Phrase.List(panel.GapsOf(i), most: 3)})"));
        string zeros = string.Concat(panel.Notes.Where(note => note.Code == Codes.ZeroWeightsDropped).Select(note => " " + note.Text));
        return new DesignException(
            Codes.UnbalancedPanel,
            $"{method} needs every unit in every period, but {Phrase.Count(units.Length, "unit has", "units have")} gaps" +
            (column is null ? "" : $", such as in column {Phrase.Quote(column)}") +
            $": {listed}{(units.Length > 5 ? " and others" : "")}.{zeros}\n{ZeroFill.WayOut(panel)}" +
            $"{drop} a method that allows gaps: gsc, ife, mc, imputation.")
        { Unit = panel.UnitName(units[0]), Period = panel.GapsOf(units[0]).First(), Column = column };
    }
}
