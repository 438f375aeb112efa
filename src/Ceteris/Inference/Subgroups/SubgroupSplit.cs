using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>Fits any estimator to each subgroup by itself: with its own controls where it has enough, and else with all of them.</summary>
internal static class SubgroupSplit
{
    public static FittedModel Solve(Estimator estimator, Panel panel, FitContext context)
    {
        bool wantsOwn = estimator.WantsOwnControls(panel);
        panel = panel.WithOwnControls([]);
        Dictionary<int, string> shared =
            wantsOwn ? panel.WithTooFewControls() : panel.TreatedSubgroups().ToDictionary(group => group, _ => "");
        var fits = new SortedDictionary<int, FittedModel>();
        foreach (int subgroup in panel.TreatedSubgroups().Except(shared.Keys).ToArray())
        {
            try
            {
                fits[subgroup] = estimator.Solve(PanelOf(panel, subgroup, own: true), context);
            }
            catch (DesignException refusal)
            {
                shared[subgroup] = $"on its own: {refusal.Text.Split('\n')[0].Split(". ")[0].TrimEnd('.')}";
            }
        }

        panel = wantsOwn ? panel.WithOwnControlsExcept(shared) : panel;
        if (fits.Count == 0 && estimator.SharesFitAmongSubgroups)
        {
            return estimator.Solve(panel, context);
        }

        foreach (int subgroup in shared.Keys.Order())
        {
            panel = AddShared(estimator, panel, subgroup, fits, context);
        }

        return fits.Count > 0 ? estimator.Combine(new SubgroupModel(estimator, panel, fits)) : estimator.Solve(panel, context);
    }

    /// <summary>Fits a panel whose subgroups already have their controls, such as one with other adoption dates.</summary>
    public static FittedModel SolveAgain(Estimator estimator, Panel panel, FitContext context) => new SubgroupModel(
        estimator,
        panel,
        panel.TreatedSubgroups()
            .ToDictionary(group => group, group => estimator.Solve(PanelOf(panel, group, panel.HasOwnControls(group)), context)));

    /// <summary>
    /// Adds a subgroup's fit against all never-treated units. One that is treated throughout is left out, with a warning.
    /// </summary>
    private static Panel AddShared(
        Estimator estimator, Panel panel, int subgroup, SortedDictionary<int, FittedModel> fits, FitContext context)
    {
        string name = panel.SubgroupName(subgroup);
        try
        {
            fits[subgroup] = estimator.Solve(PanelOf(panel, subgroup, own: false), context);
            return panel;
        }
        catch (DesignException refusal) when (refusal.Code == Codes.NoPrePeriod)
        {
            return panel.Noting(
                Note.Warning(Codes.SubgroupSkipped, $"The result leaves out subgroup {name}: {refusal.Text.Split('\n')[0]}"));
        }
        catch (DesignException refusal)
        {
            throw new DesignException(refusal.Code, $"In subgroup {name}: {refusal.Text}")
            {
                Column = refusal.Column,
                Unit = refusal.Unit,
                Period = refusal.Period,
            };
        }
    }

    private static Panel PanelOf(Panel panel, int subgroup, bool own)
    {
        Panel part = panel.Where(unit => panel.SubgroupOf(unit) == subgroup || (!own && panel.FirstTreated[unit] == Panel.Never));
        return new Panel(part.Content with { FocusSubgroup = -1, Notes = [] });
    }
}
