using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;
using Ceteris.Simulation;

namespace Ceteris.Reporting;

/// <summary>The plots and the report of a placebo study.</summary>
public static class StudyReporting
{
    /// <summary>The methods' error densities, their RMSE and their intervals' coverage.</summary>
    public static IReadOnlyList<Plot> Plots(this StudyResult result) =>
        [.. StudyFigures.Of(result ?? throw new ArgumentNullException(nameof(result)))];

    /// <summary>A report in one HTML file that needs no network.</summary>
    public static string ToHtml(this StudyResult result, ReportSource? source = null) =>
        SimulationReports.Of(result ?? throw new ArgumentNullException(nameof(result)), source ?? new()).ToString();
}
