using Ceteris.Panels;

namespace Ceteris.Checks;

/// <summary>Tells from a method's description whether it fits a panel.</summary>
internal static class Suitability
{
    /// <summary>What rules the method out, to follow "Not with"; nothing if it fits.</summary>
    public static string? Obstacle(Estimator method, DesignFacts design)
    {
        (Panel panel, PanelContent content) = (design.Panel, design.Panel.Content);
        bool Lacks(Traits needed) => !method.Traits.HasFlag(needed);
        bool dropsGaps = design.HasGaps && method.Options().Any(option => option.Name == Opt.Missing.Name);
        (bool Applies, string? Obstacle)[] obstacles =
        [
            (design.HasDuplicates && !method.NeedsSamples && Lacks(Traits.Rows), "repeated cells"),
            (design.HasDuplicates && !method.NeedsSamples, $"repeated cells, unless {Opt.KeepRows} keeps them"),
            (content.Rows is { AreSeveral: true } && Lacks(Traits.Rows), $"{Opt.KeepRows}"),
            (content.Rows is { Absorbed.Length: > 0 } && Lacks(Traits.Rows), $"{Opt.Absorb}"),
            (content.Rows is { SecondCluster: not null } && Lacks(Traits.TwoWayClusters), "two kinds of cluster"),
            (content.Doses is not null && Lacks(Traits.Dose), $"{Opt.Dose}"),
            (panel.Treated.Length == 0, "no treated unit"),
            (panel.UnitCount == 1 && Lacks(Traits.SingleUnit), "a single unit"),
            (true, method.ObstacleIn(design)),
            (panel.PeriodCount == 1 && Lacks(Traits.CrossSection), "a single period"),
            (panel.Design == PanelDesign.Switching && Lacks(Traits.Switching), "treatment that switches off"),
            (panel.Starts.Count(start => start > 0) > 1 && Lacks(Traits.Staggered), "staggered starts"),
            (dropsGaps && Lacks(Traits.Gaps), $"gaps, unless {Opt.Missing} drops them"),
            ((design.HasGaps || design.IsCrossSections) && Lacks(Traits.Gaps), "gaps"),
            (content.Covariates.Length > 0 && Lacks(Traits.Covariates), $"{Opt.Covariates}"),
            (content.Weights is not null && Lacks(Traits.Weights), $"{Opt.Weights}"),
            (content.Clusters is not null && Lacks(Traits.Clusters), $"{Opt.Cluster}"),
            (content.Subgroups is not null && Lacks(Traits.Subgroups), "subgroups"),
            (panel.PeriodCount == 1 && content.Covariates.Length == 0, $"a single period and no {Opt.Covariates}"),
        ];
        return obstacles.FirstOrDefault(entry => entry is (true, not null)).Obstacle;
    }
}
