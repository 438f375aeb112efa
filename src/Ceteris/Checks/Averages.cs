using Ceteris.Messages;

namespace Ceteris.Checks;

/// <summary>Says which average of the treated cells' effects an estimate is. Two that read the same estimate the same thing.</summary>
internal static class Averages
{
    public static string Describe(Estimate estimate)
    {
        Panel panel = estimate.Panel.Source;
        bool hasPaths = estimate.Cohorts.Count > 0 && estimate.ByPeriod.Count > 0 && panel.Design != PanelDesign.Switching;
        int units = estimate.Cohorts.Count > 0 ? estimate.Cohorts.Sum(cohort => cohort.Units) : panel.Treated.Length;
        int periods = hasPaths ? estimate.ByPeriod.Count : panel.PeriodCount - panel.Starts[0];
        string over = $"{Phrase.Count(units, "treated unit")} in {Phrase.Count(periods, "period")}";
        return panel.Design == PanelDesign.Block ? $"the mean effect on {over}"
            : estimate.Method == "twfe" ? $"a regression's weighted sum of the effects on {over}, in which some weights can be negative"
            : estimate.Options.GetValueOrDefault("aggregate") is "units" ? $"the mean effect on {over}, with each unit counted once"
            : $"the mean effect on {over}, with each treated cell counted once";
    }
}
