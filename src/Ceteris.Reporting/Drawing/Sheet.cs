using OxyPlot;

namespace Ceteris.Reporting.Drawing;

/// <summary>A plot laid out at one width: its title, one key, and its charts in a grid.</summary>
internal sealed class Sheet
{
    public const double Wide = 720, Narrow = 344;

    private const double Margin = 6, TitleSize = 15, TitleHeight = 32, KeyLine = 20, Swatch = 24;

    private readonly string? _title;
    private readonly Chart[] _charts;
    private readonly List<(KeyEntry Entry, ScreenPoint At)> _key = [];
    private readonly int _columns;
    private readonly double _top, _rowHeight;

    public Sheet(IReadOnlyList<Action<Chart>> panes, double width, string? title)
    {
        (Width, _title) = (width, title);
        _columns = width < Wide || panes.Count == 1 ? 1 : panes.Count <= 8 ? 2 : 3;
        _charts = [.. panes.Select(_ => new Chart(width / _columns, panes.Count > 1 ? 220 : width < Wide ? 280 : 350))];
        foreach ((Action<Chart> draw, Chart chart) in panes.Zip(_charts))
        {
            draw(chart);
        }

        _top = PlaceKey(title is null ? 0 : TitleHeight);
        _rowHeight = _charts.Max(chart => chart.Height);
        Height = _top + (_rowHeight * Math.Ceiling((double)_charts.Length / _columns));
    }

    public double Width { get; }

    public double Height { get; }

    public Markup ToSvg(string description)
    {
        var canvas = new SvgCanvas();
        Render(canvas);
        return new Markup()
            .Add($"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{Width}\" height=\"{Height}\" viewBox=\"0 0 {Width} {Height}\" ")
            .Add($"role=\"img\" aria-label=\"{description}\" font-family=\"Helvetica, Arial, sans-serif\" " +
                $"fill=\"none\" stroke-linejoin=\"round\">")
            .Add($"<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>{canvas.Shapes}</svg>\n");
    }

    public void Render(IRenderContext canvas)
    {
        if (_title is not null)
        {
            string title = Lettering.Guarded(Lettering.Fitted(_title, 0.9 * Width, TitleSize));
            canvas.DrawText(new ScreenPoint(Margin, Margin), title, Pen.Ink.Color, null, TitleSize, FontWeights.Bold);
        }

        _key.ForEach(placed => DrawKey(canvas, placed.Entry, placed.At));
        foreach ((int index, Chart chart) in _charts.Index())
        {
            (int row, int column) = Math.DivRem(index, _columns);
            chart.Render(canvas, new OxyRect(column * chart.Width, _top + (row * _rowHeight), chart.Width, _rowHeight));
        }
    }

    private static void DrawKey(IRenderContext canvas, KeyEntry entry, ScreenPoint at)
    {
        const EdgeRenderingMode Smooth = EdgeRenderingMode.PreferGeometricAccuracy;
        Pen pen = entry.Pen;
        var box = new OxyRect(at.X, at.Y - 5, Swatch, 10);
        if (entry.Shape == KeyShape.Line)
        {
            canvas.DrawLine([at, new ScreenPoint(box.Right, at.Y)], pen.Color, pen.Width, Smooth, pen.Dash.GetDashArray());
        }
        else if (entry.Shape == KeyShape.Area)
        {
            canvas.DrawRectangle(box, pen.Color, OxyColors.Undefined, 0, Smooth);
        }
        else
        {
            canvas.DrawMarker(
                box.Center, entry.Shape == KeyShape.Dot ? MarkerType.Circle : MarkerType.Cross, null, 4, pen.Color, pen.Color, 1, Smooth);
        }

        canvas.DrawText(
            new ScreenPoint(box.Right + Margin, at.Y), Lettering.Guarded(entry.Label), Pen.Ink.Color, null, Lettering.Size,
            FontWeights.Normal,
            verticalAlignment: VerticalAlignment.Middle);
    }

    /// <summary>Flows the key's entries into lines, and returns where they end.</summary>
    private double PlaceKey(double top)
    {
        double x = double.PositiveInfinity;
        foreach (KeyEntry entry in _charts.SelectMany(chart => chart.Key).DistinctBy(entry => entry.Label))
        {
            string label = Lettering.Fitted(entry.Label, Width - Swatch - (3 * Margin));
            double width = Swatch + Margin + Lettering.Width(label);
            (x, top) = x + width > Width ? (Margin, top + KeyLine) : (x, top);
            _key.Add((entry with { Label = label }, new ScreenPoint(x, top - (KeyLine / 2))));
            x += width + (2 * Margin);
        }

        return top;
    }
}

/// <summary>How a key shows a mark.</summary>
internal enum KeyShape
{
    Line,
    Area,
    Dot,
    Cross,
}

/// <summary>A mark and what it stands for.</summary>
internal sealed record KeyEntry(string Label, Pen Pen, KeyShape Shape);
