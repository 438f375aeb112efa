using System.Globalization;
using OxyPlot;

namespace Ceteris.Reporting.Drawing;

/// <summary>Takes OxyPlot's drawing as compact SVG. It has no ids, so that any number of plots can share a page.</summary>
internal sealed class SvgCanvas : ClippingRenderContext
{
    public Markup Shapes { get; } = new();

    public override void DrawLine(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray,
        LineJoin lineJoin)
    {
        if (stroke.IsVisible() && thickness > 0)
        {
            Shapes.Add($"<polyline points=\"{Points(points)}\"{Stroke(stroke, thickness, dashArray)}/>");
        }
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray, LineJoin lineJoin)
    {
        if (fill.IsVisible() || (stroke.IsVisible() && thickness > 0))
        {
            Shapes.Add($"<polygon points=\"{Points(points)}\"{Paint("fill", fill)}{Stroke(stroke, thickness, dashArray)}/>");
        }
    }

    public override void DrawEllipse(OxyRect rect, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode) =>
        Shapes.Add($"<circle cx=\"{rect.Center.X}\" cy=\"{rect.Center.Y}\" " +
            $"r=\"{rect.Width / 2}\"{Paint("fill", fill)}{Stroke(stroke, thickness)}/>");

    public override void DrawText(
        ScreenPoint p, string text, OxyColor fill, string? fontFamily, double fontSize, double fontWeight, double rotation,
        HorizontalAlignment horizontalAlignment, VerticalAlignment verticalAlignment, OxySize? maxSize)
    {
        string anchor =
            horizontalAlignment switch { HorizontalAlignment.Left => "start", HorizontalAlignment.Right => "end", _ => "middle" };
        double baseline =
            fontSize * verticalAlignment switch { VerticalAlignment.Top => 0.95, VerticalAlignment.Bottom => -0.25, _ => 0.35 };
        Markup turn = rotation == 0 ? new() : new Markup().Add($" transform=\"rotate({rotation} {p.X} {p.Y})\"");
        Shapes.Add(
            $"<text x=\"{p.X}\" y=\"{p.Y + baseline}\" text-anchor=\"{anchor}\" font-size=\"{fontSize}\" font-weight=\"{fontWeight}\"")
            .Add($"{Paint("fill", fill)}{turn}>{Lettering.Unguarded(text)}</text>");
    }

    public override OxySize MeasureText(string text, string? fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new(Lettering.Width(Lettering.Unguarded(text), fontSize), 1.2 * fontSize);

    // Axes span all that is drawn on them, so there is nothing to clip, and a marker on the edge stays whole.
    protected override void SetClip(OxyRect clippingRectangle)
    {
    }

    protected override void ResetClip()
    {
    }

    private static Markup Points(IList<ScreenPoint> points) =>
        points.Aggregate(new Markup(), (list, point) => list.Add($"{point.X},{point.Y} "));

    private static Markup Paint(string part, OxyColor color)
    {
        Markup paint = color.IsVisible()
            ? new Markup().Add($" {part}=\"#{Convert.ToHexStringLower([color.R, color.G, color.B])}\"")
            : new();
        return color.IsVisible() && color.A < 255
            ? paint.Add($" {part}-opacity=\"{(color.A / 255.0).ToString(".##", CultureInfo.InvariantCulture)}\"")
            : paint;
    }

    private static Markup Stroke(OxyColor color, double thickness, double[]? dashes = null)
    {
        Markup stroke = color.IsVisible() && thickness > 0 ? Paint("stroke", color).Add($" stroke-width=\"{thickness}\"") : new();
        return dashes is [var on, var off, ..] ? stroke.Add($" stroke-dasharray=\"{on * thickness} {off * thickness}\"") : stroke;
    }
}
