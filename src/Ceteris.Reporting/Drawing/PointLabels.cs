using OxyPlot;
using OxyPlot.Annotations;

namespace Ceteris.Reporting.Drawing;

/// <summary>Labels beside points, in order of importance. One that would touch another or leave the chart is left out.</summary>
internal sealed class PointLabels(IEnumerable<(double X, double Y, string Text)> labels) : Annotation
{
    private const double Offset = 8;

    public override void Render(IRenderContext rc)
    {
        base.Render(rc);
        List<OxyRect> taken = [.. labels.Select(label => Transform(new DataPoint(label.X, label.Y))).Select(Around)];
        foreach ((double x, double y, string whole) in labels)
        {
            string text = Lettering.Guarded(Lettering.Fitted(whole, PlotModel.PlotArea.Width / 2.5));
            ScreenPoint point = Transform(new DataPoint(x, y));
            OxySize size = rc.MeasureText(text, null, Lettering.Size, FontWeights.Normal);
            foreach (bool right in (bool[])[true, false])
            {
                var box = new OxyRect(
                    right ? point.X + Offset : point.X - Offset - size.Width, point.Y - (size.Height / 2), size.Width, size.Height);
                if (box.Left >= PlotModel.PlotArea.Left && box.Right <= PlotModel.PlotArea.Right && !taken.Any(other => Touch(box, other)))
                {
                    taken.Add(box);
                    rc.DrawRectangle(box, OxyColor.FromAColor(200, OxyColors.White), OxyColors.Undefined, 0, EdgeRenderingMode);
                    rc.DrawText(
                        new ScreenPoint(right ? box.Left : box.Right, point.Y), text, Pen.Ink.Color, null, Lettering.Size,
                        FontWeights.Normal, 0,
                        right ? HorizontalAlignment.Left : HorizontalAlignment.Right, VerticalAlignment.Middle);
                    break;
                }
            }
        }
    }

    private static OxyRect Around(ScreenPoint point) => new(point.X - 4, point.Y - 4, 8, 8);

    private static bool Touch(OxyRect a, OxyRect b) => a.Left < b.Right && b.Left < a.Right && a.Top < b.Bottom && b.Top < a.Bottom;
}
