using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>Draws a table of estimates along one of its columns, with their intervals and their simultaneous band.</summary>
internal static class BandedCurve
{
    /// <summary>The pen of the mean that the curve is set against.</summary>
    public static Pen Average { get; } = Pen.Treated with { Dash = OxyPlot.LineStyle.Dash };

    public static Chart Curve(this Chart chart, Estimate estimate, ResultTable table, string along)
    {
        (double[] places, double[] values) = (table.Numbers(along), table.Numbers("estimate"));
        IEnumerable<(double, double?, double?)> Between(string lower, string upper) =>
            places.Zip(table.Numbers(lower), table.Numbers(upper)).Select(row => (row.First, Known(row.Second), Known(row.Third)));
        string level = Phrase.Percent(estimate.Inference.Level);
        return chart.Level(0, Pen.Guide)
            .Dots(places.Zip(values, (place, value) => (place, value, places.Length > 30 ? 2 : 3.5)), Pen.Estimate, "Estimate")
            .Line(places.Zip(values), Pen.Estimate with { Width = 1.5 })
            .Band(Between("lower", "upper"), Pen.Estimate.Faded(0.28), $"{level} interval")
            .Band(Between("bandLower", "bandUpper"), Pen.Estimate.Faded(0.13), $"{level} simultaneous band");
    }

    private static double? Known(double value) => double.IsNaN(value) ? null : value;
}
