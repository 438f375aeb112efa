using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;
using Ceteris.Simulation;

namespace Ceteris.Reporting;

/// <summary>The plots and the report of a power analysis.</summary>
public static class PowerReporting
{
    /// <summary>The power curves and, after a search, its best sets.</summary>
    public static IReadOnlyList<Plot> Plots(this PowerResult result) =>
        [.. PowerFigures.Of(result ?? throw new ArgumentNullException(nameof(result)))];

    /// <summary>A report in one HTML file that needs no network.</summary>
    public static string ToHtml(this PowerResult result, ReportSource? source = null) =>
        SimulationReports.Of(result ?? throw new ArgumentNullException(nameof(result)), source ?? new()).ToString();
}
