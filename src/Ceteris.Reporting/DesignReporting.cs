using Ceteris.Experiments;
using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;

namespace Ceteris.Reporting;

/// <summary>The plot and the report of a planned switchback.</summary>
public static class SwitchbackReporting
{
    /// <summary>The plot of the schedule.</summary>
    public static IReadOnlyList<Plot> Plots(this SwitchbackPlan plan) =>
        [ScheduleFigures.Of(plan ?? throw new ArgumentNullException(nameof(plan)))];

    /// <summary>A record of the plan, in one HTML file that needs no network.</summary>
    public static string ToHtml(this SwitchbackPlan plan, ReportSource? source = null) =>
        DesignReport.Of("Switchback experiment", plan.Plots(), PlanText.Of(plan), plan.Notes, plan.Design.Seed, source);
}

/// <summary>The plot and the report of a planned roll-out.</summary>
public static class RolloutReporting
{
    /// <summary>The plot of the schedule.</summary>
    public static IReadOnlyList<Plot> Plots(this RolloutPlan plan) =>
        [ScheduleFigures.Of(plan ?? throw new ArgumentNullException(nameof(plan)))];

    /// <summary>A record of the plan, in one HTML file that needs no network.</summary>
    public static string ToHtml(this RolloutPlan plan, ReportSource? source = null) =>
        DesignReport.Of("Roll-out experiment", plan.Plots(), PlanText.Of(plan), plan.Notes, plan.Design.Seed, source);
}

/// <summary>The plot and the report of an adaptive experiment's step.</summary>
public static class AdaptiveReporting
{
    /// <summary>The plot of the schedule.</summary>
    public static IReadOnlyList<Plot> Plots(this AdaptiveStep step) =>
        [ScheduleFigures.Of(step ?? throw new ArgumentNullException(nameof(step)))];

    /// <summary>A record of the step, in one HTML file that needs no network.</summary>
    public static string ToHtml(this AdaptiveStep step, ReportSource? source = null) =>
        DesignReport.Of("Adaptive experiment", step.Plots(), PlanText.Of(step), step.Notes, step.Design.Seed, source);
}
