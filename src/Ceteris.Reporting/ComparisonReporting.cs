using Ceteris.Checks;
using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;

namespace Ceteris.Reporting;

/// <summary>The plots and the report of a comparison.</summary>
public static class ComparisonReporting
{
    /// <summary>The methods side by side, the data, and then each method's own plots, whose names start with the method's.</summary>
    public static IReadOnlyList<Plot> Plots(this Comparison comparison)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        return
        [
            .. PlotGroups.Methods(comparison),
            .. PlotGroups.Data(comparison.Panel),
            .. comparison.Estimates.SelectMany(estimate => PlotGroups.OfMethod(estimate).Select(plot => plot.Of(estimate.Method))),
        ];
    }

    /// <summary>A report on all the methods, and on the first of them in full, in one HTML file that needs no network.</summary>
    public static string ToHtml(this Comparison comparison, ReportSource? source = null)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        return ComparisonReport.Of(comparison, source ?? new()).ToString();
    }
}
