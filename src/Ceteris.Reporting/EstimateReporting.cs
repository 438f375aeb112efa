using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;

namespace Ceteris.Reporting;

/// <summary>The plots and the report of an estimate.</summary>
public static class EstimateReporting
{
    /// <summary>Every plot that the estimate has the numbers for, with those of its checks.</summary>
    public static IReadOnlyList<Plot> Plots(this Estimate estimate)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        return [.. PlotGroups.OfMethod(estimate), .. PlotGroups.Data(estimate.Panel.Source)];
    }

    /// <summary>A report in one HTML file that needs no network. It holds the estimate's checks, if it has any.</summary>
    public static string ToHtml(this Estimate estimate, ReportSource? source = null)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        return EstimateReport.Of(estimate, source ?? new()).ToString();
    }
}
