using Ceteris.Checks;
using Ceteris.Reporting.Figures;
using Ceteris.Reporting.Pages;

namespace Ceteris.Reporting;

/// <summary>The plots and the report of a result.</summary>
public static class ResultReports
{
    /// <summary>Every plot that the estimate has the numbers for, with those of its checks.</summary>
    public static IReadOnlyList<Plot> Plots(this Estimate estimate)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        return [.. OfMethod(estimate), .. PlotGroups.Data(estimate.Panel.Source)];
    }

    /// <summary>The methods side by side, the data, and then each method's own plots, whose names start with the method's.</summary>
    public static IReadOnlyList<Plot> Plots(this Comparison comparison)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        return
        [
            .. PlotGroups.Methods(comparison),
            .. PlotGroups.Data(comparison.Panel),
            .. comparison.Estimates.SelectMany(estimate => OfMethod(estimate).Select(plot => plot.Of(estimate.Method))),
        ];
    }

    /// <summary>A report in one HTML file that needs no network. It holds the estimate's checks, if it has any.</summary>
    public static string ToHtml(this Estimate estimate, ReportSource? source = null)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        return EstimateReport.Of(estimate, source ?? new()).ToString();
    }

    /// <summary>A report on all the methods, and on the first of them in full.</summary>
    public static string ToHtml(this Comparison comparison, ReportSource? source = null)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        return ComparisonReport.Of(comparison, source ?? new()).ToString();
    }

    private static IEnumerable<Plot> OfMethod(Estimate estimate) =>
        [.. PlotGroups.Effects(estimate), .. PlotGroups.Model(estimate), .. estimate.Checks.SelectMany(check => CheckFigures.Of(estimate, check))];
}
