using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace Ceteris.Reporting.Drawing;

/// <summary>An axis in the house style, of numbers or of chosen labels, that spans all that it is told to cover.</summary>
internal sealed class ChartAxis : LinearAxis
{
    private double _least = double.PositiveInfinity, _most = double.NegativeInfinity;

    public ChartAxis(AxisPosition position)
    {
        bool level = position == AxisPosition.Bottom;
        Position = position;
        (AxislineStyle, AxislineColor) = (level ? LineStyle.Solid : LineStyle.None, Pen.Guide.Color);
        (TickStyle, TicklineColor, MajorTickSize, MinorTickSize) = (level ? TickStyle.Outside : TickStyle.None, Pen.Guide.Color, 4, 0);
        (MajorGridlineStyle, MajorGridlineColor) = (level ? LineStyle.None : LineStyle.Solid, Pen.Grid.Color);
        (AxisTitleDistance, ClipTitle) = (8, false);
        LabelFormatter = value => Labels is null ? Number(value) : Lettering.Guarded(Labels.GetValueOrDefault(value, ""));
    }

    /// <summary>The ticks and their labels; by default, round numbers.</summary>
    public Dictionary<double, string>? Labels { get; set; }

    /// <summary>The room beyond the data at each end, as a share of their range.</summary>
    public double Room { get; set; } = 0.05;

    /// <summary>Whether the axis starts at its least value, as under bars.</summary>
    public bool IsGrounded { get; set; }

    public void Cover(double value) =>
        (_least, _most) = double.IsFinite(value) ? (Math.Min(_least, value), Math.Max(_most, value)) : (_least, _most);

    /// <summary>Fixes the range. Values that differ only by rounding get a range around them.</summary>
    public void Settle()
    {
        (double least, double most) = _least <= _most ? (_least, _most) : (0, 1);
        double size = Math.Max(Math.Abs(least), Math.Abs(most));
        double room = most - least > 1e-12 * size ? Room * (most - least) : size > 0 ? size / 10 : 1;
        (Minimum, Maximum) = (IsGrounded ? least : least - room, most + room);
        IntervalLength = IsHorizontal() ? Math.Max(38, Lettering.Width(Format(-size, (Maximum - Minimum) / 10)) + 12) : 36;
    }

    public override void GetTickValues(
        out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
    {
        base.GetTickValues(out majorLabelValues, out _, out _);
        majorTickValues = majorLabelValues = Labels is null ? Spaced(majorLabelValues) : [.. Labels.Keys];
        minorTickValues = [];
    }

    private static string Format(double value, double step)
    {
        int decimals = Math.Max(0, -(int)Math.Floor(Math.Log10(step) + 1e-9));
        return value.ToString(decimals > 6 || step >= 1e9 ? "0.######e+0" : $"N{decimals}", CultureInfo.InvariantCulture);
    }

    /// <summary>On a short axis OxyPlot sets ticks closer than it is asked to, so some are dropped.</summary>
    private List<double> Spaced(IList<double> ticks)
    {
        double widest = IsHorizontal() ? ticks.Select(tick => Lettering.Width(Number(tick))).Append(0).Max() + 4 : Lettering.Size;
        double every = Math.Max(1, Math.Ceiling(widest / Math.Abs(Scale * ActualMajorStep)));
        return [.. ticks.Where(tick => Math.Round(tick / ActualMajorStep) % every == 0)];
    }

    private string Number(double value) => Math.Abs(value) < 1e-6 * ActualMajorStep ? "0" : Format(value, ActualMajorStep);
}
