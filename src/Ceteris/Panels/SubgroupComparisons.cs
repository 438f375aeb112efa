using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The controls that the treated units of a subgroup are compared with.</summary>
public enum SubgroupControls
{
    /// <summary>Those of the same subgroup, where it has enough. Subgroups may then follow different paths.</summary>
    Own,

    /// <summary>All of them, which assumes that every subgroup would have moved as the controls together did.</summary>
    All,
}

/// <summary>Decides which subgroups have controls of their own, and says what that assumes.</summary>
internal static class SubgroupComparisons
{
    // One control shows no noise. Below the second number, the noise that they show is a rough guide.
    private const int FewestControls = 2, FewControls = 5;

    /// <summary>The subgroups that have treated units, in order.</summary>
    public static int[] TreatedSubgroups(this Panel panel) => [.. panel.Treated.Select(panel.SubgroupOf).Distinct().Order()];

    /// <summary>Whether a subgroup, which may be -1, is compared with its own controls alone.</summary>
    public static bool HasOwnControls(this Panel panel, int subgroup) =>
        subgroup >= 0 && (panel.Content.Subgroups?.OwnControls?[subgroup] ?? false);

    /// <summary>A unit's subgroup if only units of that subgroup can stand in for it, and else -1.</summary>
    public static int StratumOf(this Panel panel, int unit) => panel.HasOwnControls(panel.SubgroupOf(unit)) ? panel.SubgroupOf(unit) : -1;

    public static bool HasStrata(this Panel panel) => panel.Content.Subgroups?.OwnControls?.Contains(true) ?? false;

    public static string SubgroupName(this Panel panel, int subgroup) => panel.Content.Subgroups!.Names[subgroup];

    /// <summary>For each subgroup that has treated units, why it cannot be compared with its own controls, if it cannot.</summary>
    public static Dictionary<int, string> WithTooFewControls(this Panel panel) => panel.TreatedSubgroups()
        .Select(subgroup => (Subgroup: subgroup, Count: ControlsOf(panel, subgroup).Length)).Where(own => own.Count < FewestControls)
        .ToDictionary(own => own.Subgroup, own => own.Count == 0 ? "it has no untreated unit" : "it has one untreated unit");

    /// <summary>The panel with these subgroups marked as having their own controls.</summary>
    public static Panel WithOwnControls(this Panel panel, IEnumerable<int> subgroups)
    {
        Grouping groups = panel.Content.Subgroups!;
        HashSet<int> own = [.. subgroups];
        return new Panel(
            panel.Content with { Subgroups = groups with { OwnControls = [.. groups.Names.Select((_, k) => own.Contains(k))] } });
    }

    /// <summary>Gives each subgroup its own controls, except those with a reason against it, and notes what was done.</summary>
    public static Panel WithOwnControlsExcept(this Panel panel, IReadOnlyDictionary<int, string> reasons)
    {
        Panel marked = panel.WithOwnControls(panel.TreatedSubgroups().Except(reasons.Keys));
        marked = new Panel(marked.Content with { Notes = [.. panel.Content.Notes, .. Notes(marked, reasons)] });
        return reasons.Count > 0 ? marked : marked.Without(
            unit => marked.StratumOf(unit) < 0, Codes.ControlsDropped, "that are untreated and in no subgroup with treated units");
    }

    /// <summary>A subgroup's never-treated units or, in a panel that has none, those that start after its first cohort.</summary>
    private static int[] ControlsOf(Panel panel, int subgroup)
    {
        int[] members = [.. Enumerable.Range(0, panel.UnitCount).Where(unit => panel.SubgroupOf(unit) == subgroup)];
        int after = panel.Treated.Length < panel.UnitCount ? Panel.Never - 1 : members.Min(unit => panel.FirstTreated[unit]);
        return Array.FindAll(members, unit => panel.FirstTreated[unit] > after);
    }

    private static IEnumerable<Note> Notes(Panel panel, IReadOnlyDictionary<int, string> reasons)
    {
        (string Name, int Clusters)[] own =
        [
            .. panel.TreatedSubgroups().Where(panel.HasOwnControls).Select(subgroup =>
                (panel.SubgroupName(subgroup), ControlsOf(panel, subgroup).DistinctBy(unit => panel.Clusters.OfUnit[unit]).Count())),
        ];
        string Listed(IEnumerable<(string Name, int Clusters)> groups) =>
            Phrase.List(groups.Select(group => $"{group.Name} ({Phrase.Count(group.Clusters, panel.Clusters.Noun)})"));
        if (own.Length > 0)
        {
            yield return Note.Info(
                Codes.SubgroupOwnControls,
                $"These subgroups are each compared with their own controls: {Listed(own)}. The average effect is the mean of the " +
                $"subgroups' effects, so it can differ from that of a run without {Opt.Subgroup}.");
        }

        if (Array.FindAll(own, group => group.Clusters < FewControls) is [_, ..] few)
        {
            yield return Note.Warning(
                Codes.FewSubgroupControls,
                $"Some subgroups have few controls of their own, so their effects and intervals are rough: {Listed(few)}. " +
                $"{Opt.SubgroupControls:all} uses every control, and assumes that the subgroups share one path.");
        }

        if (reasons.Count > 0)
        {
            IEnumerable<string> shared =
                reasons.OrderBy(entry => entry.Key).Select(entry => $"{panel.SubgroupName(entry.Key)} ({entry.Value})");
            yield return Note.Warning(
                Codes.SubgroupSharesControls,
                $"Some subgroups are compared with all controls, and not with their own: {Phrase.List(shared, most: 5)}. That assumes " +
                "that without treatment they would have moved as those controls did. A trend of their own would pass for an effect.");
        }
    }
}
