using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.SyntheticControls;

/// <summary>What the methods that fit a single block design ask of a panel.</summary>
internal static class BlockPanels
{
    /// <summary>The panel with one start, two periods before it and a control.</summary>
    /// <param name="panel">The panel.</param>
    /// <param name="method">The name that users type.</param>
    /// <param name="complete">Removes the gaps that the method cannot take.</param>
    /// <param name="wayOut">What to do if the starts differ.</param>
    public static Panel AsBlock(this Panel panel, string method, Func<Panel, Panel> complete, string? wayOut = null)
    {
        panel = complete(panel.WithoutAlwaysTreated(method));
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(method);
        if (panel.Starts.Length > 1)
        {
            throw new DesignException(
                Codes.NotABlock,
                $"{method} needs the treated units to start together, " +
                $"but they start in {Phrase.List(panel.Starts.Select(panel.PeriodName))}.\n" +
                (wayOut ?? $"Use pooled-sc or sdid, or keep one cohort with {Opt.Exclude}."))
            { Period = panel.PeriodName(panel.Starts[1]) };
        }

        panel.RequireControls(method);
        return panel.Starts[0] >= 2 ? panel : throw new DesignException(
            Codes.OnePrePeriod, $"{method} has a single period before treatment, and weights need two. Use did, which needs one.");
    }

    /// <summary>The same for a method with spillovers. Excluding a cohort would hide that its neighbours are exposed.</summary>
    public static Panel AsBlockWithSpillovers(this Panel panel, string method, MissingData missing) => panel.AsBlock(
        method,
        rest => rest.Balanced(method, missing),
        $"End the panel before the second start with {Opt.To}, or use sdid, whose {Opt.Neighbors} checks for spillovers.");

    /// <summary>The panel with these never-treated units marked as exposed. At least one must be, and one must not.</summary>
    public static Panel WithExposed(this Panel panel, string method, IReadOnlyCollection<int> exposed)
    {
        if (exposed.Count == 0)
        {
            throw new DesignException(
                Codes.NoExposedUnit,
                $"{method} needs an untreated unit that the treatment may reach, but none in the panel is named so or is next to a " +
                "treated one.\nIf the treatment reaches no control, use sdid.");
        }

        if (exposed.Count + panel.Treated.Length == panel.UnitCount)
        {
            throw new DesignException(
                Codes.NoControl,
                $"{method} needs a control that the treatment cannot reach, but all {Phrase.Count(exposed.Count, "untreated unit")} " +
                "are exposed.\nAdd units that lie further away, or count fewer as exposed.");
        }

        HashSet<int> marked = [.. exposed];
        return new Panel(panel.Content with { Exposed = [.. Enumerable.Range(0, panel.UnitCount).Select(marked.Contains)] });
    }
}
