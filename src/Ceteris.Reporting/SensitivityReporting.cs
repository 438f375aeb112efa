using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;
using Ceteris.Sensitivity;

namespace Ceteris.Reporting;

/// <summary>The plots and the report of a sensitivity analysis.</summary>
public static class SensitivityReporting
{
    /// <summary>The interval as a function of M, and the trend that the test before treatment could miss.</summary>
    public static IReadOnlyList<Plot> Plots(this SensitivityResult result) =>
        SensitivityFigures.Of(result ?? throw new ArgumentNullException(nameof(result)));

    /// <summary>A report in one HTML file that needs no network.</summary>
    public static string ToHtml(this SensitivityResult result, ReportSource? source = null) =>
        SensitivityReport.Of(result ?? throw new ArgumentNullException(nameof(result)), source ?? new()).ToString();
}
