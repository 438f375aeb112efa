using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Ceteris.Reporting.Drawing;

/// <summary>One pair of axes and the marks on them, drawn in the order given. A mark with a name enters the key.</summary>
internal sealed class Chart
{
    private const double RowHeight = 21, MostRowsHeight = 900, AxisRoom = 80;

    private readonly PlotModel _model = new()
    {
        DefaultFontSize = Lettering.Size,
        TitleFontSize = Lettering.Size,
        TitleFontWeight = FontWeights.Bold,
        TitlePadding = 2,
        TextColor = Pen.Ink.Color,
        PlotAreaBorderThickness = new OxyThickness(0),
        Padding = new OxyThickness(6, 8, 10, 6),
    };

    private double _labelRoom = AxisRoom;

    public Chart(double width, double height)
    {
        (Width, Height) = (width, height);
        _model.Axes.Add(X);
        _model.Axes.Add(Y);
    }

    public double Width { get; }

    public double Height { get; set; }

    public ChartAxis X { get; } = new(AxisPosition.Bottom);

    public ChartAxis Y { get; } = new(AxisPosition.Left);

    public List<KeyEntry> Key { get; } = [];

    /// <summary>Names the axes.</summary>
    public Chart Titles(string? x, string? y = null)
    {
        X.Title = x is null ? null : Lettering.Guarded(Lettering.Fitted(x, Width - _labelRoom));
        Y.Title = y is null ? null : Lettering.Guarded(Lettering.Fitted(y, 0.75 * Height));
        return this;
    }

    /// <summary>Names a chart that is one of several.</summary>
    public Chart Heading(string? text)
    {
        _model.Title = text is null ? null : Lettering.Guarded(Lettering.Fitted(text, 0.9 * (Width - 40)));
        return this;
    }

    /// <summary>Puts periods along the bottom. It comes after <see cref="Rows"/>, whose labels take some of the width.</summary>
    public Chart Time(TimeScale scale)
    {
        (X.Labels, X.Room) = (scale.Ticks(Width - _labelRoom), 0.005);
        X.Cover(scale.First - (scale.Step / 2));
        X.Cover(scale.Last + (scale.Step / 2));
        return this;
    }

    /// <summary>Lists names down the side, at heights 0, -1, -2 and so on, and makes the chart tall enough for them.</summary>
    public Chart Rows(IReadOnlyList<string> names)
    {
        double height = Math.Min(MostRowsHeight, names.Count * (names.Count <= 10 ? 1.5 * RowHeight : RowHeight));
        int every = (int)Math.Ceiling(names.Count * 15 / height);
        Y.Labels = names.Index().Where(row => row.Index % every == 0)
            .ToDictionary(row => (double)-row.Index, row => Lettering.Fitted(row.Item, 0.42 * Width));
        (Y.Room, Height, _labelRoom) = (0, height + 62, Y.Labels.Values.Max(name => Lettering.Width(name)) + 24);
        Y.Cover(0.6);
        Y.Cover(0.4 - names.Count);
        return this;
    }

    /// <summary>A line, broken where a value is NaN.</summary>
    public Chart Line(IEnumerable<(double X, double Y)> points, Pen pen, string? name = null)
    {
        var line = new LineSeries { Color = pen.Color, StrokeThickness = pen.Width, LineStyle = pen.Dash, MinimumSegmentLength = 1 };
        line.Points.AddRange(points.Select(point => At(point.X, point.Y)));
        return Add(line, name, pen, KeyShape.Line);
    }

    /// <summary>The area between two lines, broken where either is missing.</summary>
    public Chart Band(IEnumerable<(double X, double? Lower, double? Upper)> points, Pen pen, string? name = null)
    {
        List<(double X, double Lower, double Upper)> run = [];
        foreach ((double x, double? lower, double? upper) in points.Append((0, null, null)))
        {
            if (lower is { } low && upper is { } high && double.IsFinite(low + high))
            {
                run.Add((x, low, high));
            }
            else if (run.Count > 0)
            {
                Shape([.. run.Select(edge => (edge.X, edge.Lower)), .. run.Select(edge => (edge.X, edge.Upper)).Reverse()], pen, name);
                run = [];
            }
        }

        return this;
    }

    /// <summary>A filled polygon, behind all lines and dots.</summary>
    public Chart Shape(IEnumerable<(double X, double Y)> corners, Pen pen, string? name = null)
    {
        var shape =
            new PolygonAnnotation { Fill = pen.Color, StrokeThickness = 0, Layer = AnnotationLayer.BelowSeries, MinimumSegmentLength = 0 };
        shape.Points.AddRange(corners.Select(corner => At(corner.X, corner.Y)));
        _model.Annotations.Add(shape);
        return Name(name, pen, KeyShape.Area);
    }

    public Chart Box(double left, double right, double bottom, double top, Pen pen, string? name = null) =>
        Shape([(left, bottom), (right, bottom), (right, top), (left, top)], pen, name);

    /// <summary>Dots or crosses, each with its radius in pixels.</summary>
    public Chart Dots(IEnumerable<(double X, double Y, double Radius)> points, Pen pen, string? name = null, KeyShape shape = KeyShape.Dot)
    {
        var dots = new ScatterSeries
        {
            MarkerType = shape == KeyShape.Dot ? MarkerType.Circle : MarkerType.Cross,
            MarkerFill = pen.Color,
            MarkerStroke = shape == KeyShape.Dot ? OxyColors.Undefined : pen.Color,
        };
        dots.Points.AddRange(
            points.Where(point => At(point.X, point.Y).IsDefined()).Select(point => new ScatterPoint(point.X, point.Y, point.Radius)));
        return Add(dots, dots.Points.Count > 0 ? name : null, pen, shape);
    }

    /// <summary>A line from top to bottom.</summary>
    public Chart Upright(double x, Pen pen, string? name = null) =>
        Rule(new LineAnnotation { Type = LineAnnotationType.Vertical, X = At(x, double.NaN).X }, pen, name);

    /// <summary>A line from side to side.</summary>
    public Chart Level(double y, Pen pen, string? name = null) =>
        Rule(new LineAnnotation { Type = LineAnnotationType.Horizontal, Y = At(double.NaN, y).Y }, pen, name);

    public Chart Arrow(double x, double from, double to, Pen pen)
    {
        _model.Annotations.Add(new ArrowAnnotation
        {
            StartPoint = At(x, from),
            EndPoint = At(x, to),
            Color = pen.Color,
            StrokeThickness = pen.Width,
            HeadLength = 5,
            HeadWidth = 2.5,
        });
        return this;
    }

    public Chart Labels(IEnumerable<(double X, double Y, string Text)> labels)
    {
        _model.Annotations.Add(new PointLabels(labels));
        return this;
    }

    /// <summary>Bars from zero in a strip beneath the chart, with a scale of their own.</summary>
    public Chart Strip(IReadOnlyList<(double X, double Height)> bars, double width, Pen pen, string name)
    {
        double tallest = bars.Max(bar => bar.Height);
        var axis = new ChartAxis(AxisPosition.Left) { Key = name, Title = "Weight", EndPosition = 0.14, IsGrounded = true };
        axis.Labels = new() { [tallest] = tallest.ToString("G2", System.Globalization.CultureInfo.InvariantCulture) };
        axis.Cover(0);
        axis.Cover(tallest);
        _model.Axes.Add(axis);
        Y.StartPosition = 0.21;
        var strip = new RectangleBarSeries { YAxisKey = name, FillColor = pen.Color, StrokeThickness = 0 };
        bars.Where(bar => bar.Height > 0).ToList()
            .ForEach(bar => strip.Items.Add(new(bar.X - (width / 2), 0, bar.X + (width / 2), bar.Height)));
        return Add(strip, name, pen, KeyShape.Area);
    }

    public void Render(IRenderContext canvas, OxyRect area)
    {
        _model.Axes.Cast<ChartAxis>().ToList().ForEach(axis => axis.Settle());
        ((IPlotModel)_model).Update(true);
        ((IPlotModel)_model).Render(canvas, area);

        // OxyPlot would draw a failure's message in place of the chart.
        if (_model.GetLastPlotException() is { } failure)
        {
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failure);
        }
    }

    private DataPoint At(double x, double y)
    {
        X.Cover(x);
        Y.Cover(y);
        return new DataPoint(x, y);
    }

    private Chart Rule(LineAnnotation rule, Pen pen, string? name)
    {
        (rule.Color, rule.StrokeThickness, rule.LineStyle, rule.Layer) = (pen.Color, pen.Width, pen.Dash, AnnotationLayer.BelowSeries);
        (rule.ClipByXAxis, rule.ClipByYAxis, rule.MinimumSegmentLength) = (false, false, double.PositiveInfinity);
        _model.Annotations.Add(rule);
        return Name(name, pen, KeyShape.Line);
    }

    private Chart Add(Series series, string? name, Pen pen, KeyShape shape)
    {
        _model.Series.Add(series);
        return Name(name, pen, shape);
    }

    private Chart Name(string? name, Pen pen, KeyShape shape)
    {
        Key.AddRange(name is null ? [] : [new KeyEntry(name, pen, shape)]);
        return this;
    }
}
