using Ceteris.Experiments;
using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;

namespace Ceteris.Reporting;

/// <summary>The plots and the reports of planned experiments.</summary>
public static class DesignReporting
{
    /// <summary>The plot of the schedule.</summary>
    public static IReadOnlyList<Plot> Plots(this SwitchbackPlan plan) =>
        [ScheduleFigures.Of(plan ?? throw new ArgumentNullException(nameof(plan)))];

    /// <summary>The plot of the treated shares.</summary>
    public static IReadOnlyList<Plot> Plots(this RolloutPlan plan) =>
        [ScheduleFigures.Of(plan ?? throw new ArgumentNullException(nameof(plan)))];

    /// <summary>The plot of the treated shares so far.</summary>
    public static IReadOnlyList<Plot> Plots(this AdaptiveStep step) =>
        [ScheduleFigures.Of(step ?? throw new ArgumentNullException(nameof(step)))];

    /// <summary>A record of the plan, in one HTML file that needs no network.</summary>
    public static string ToHtml(this SwitchbackPlan plan, ReportSource? source = null) =>
        Report("Switchback experiment", plan.Plots(), plan.ToString(), plan.Notes, plan.Design.Seed, source);

    /// <summary>A record of the plan, in one HTML file that needs no network.</summary>
    public static string ToHtml(this RolloutPlan plan, ReportSource? source = null) =>
        Report("Roll-out experiment", plan.Plots(), plan.ToString(), plan.Notes, plan.Design.Seed, source);

    /// <summary>A record of the step, in one HTML file that needs no network.</summary>
    public static string ToHtml(this AdaptiveStep step, ReportSource? source = null) =>
        Report("Adaptive experiment", step.Plots(), step.ToString(), step.Notes, step.Design.Seed, source);

    private static string Report(string title, IReadOnlyList<Plot> plots, string summary, IEnumerable<Note> notes, long seed, ReportSource? source) =>
        new Page(title, "The design and its schedule").Lead(plots[0].Description)
            .Warnings(notes.Where(note => note.Severity == NoteSeverity.Warning).Select(note => note.Message))
            .Section("The schedule").Plots(plots)
            .Section("The design").Code(summary).List(notes.Where(note => note.Severity == NoteSeverity.Info).Select(note => note.Message))
            .Reproduction(source ?? new(), ("Seed", FormattableString.Invariant($"{seed}"))).ToString();
}
