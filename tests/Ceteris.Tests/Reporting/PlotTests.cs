using System.Globalization;
using System.Xml.Linq;
using Ceteris.Reporting;
using Ceteris.Reporting.Figures;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;
using SkiaSharp;

namespace Ceteris.Tests.Reporting;

public class PlotTests
{
    private static readonly List<Row> Block = Rows.Make(12, periods: 30, [24]);

    private static Plot Find(IEnumerable<Row> rows, string name) =>
        new SyntheticDid().Fit(rows.ToPanel()).Plots().Single(plot => plot.Name == name);

    private static XElement[] Shapes(Plot plot, string kind) =>
        [.. XDocument.Parse(plot.ToSvg()).Descendants().Where(shape => shape.Name.LocalName == kind)];

    private static string[] Texts(Plot plot) => [.. Shapes(plot, "text").Select(text => text.Value)];

    [Fact]
    public void Years_have_no_separator_and_dates_are_dates()
    {
        Assert.Subset(Texts(Find(Block, "paths")).ToHashSet(), new HashSet<string> { "2000", "2010", "2020" });
        IEnumerable<Row> monthly = Block.Select(
            row => row with { Time = new DateTime(2019, 11, 1).AddMonths(row.T).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture) });
        Assert.Subset(Texts(Find(monthly, "paths")).ToHashSet(), new HashSet<string> { "2020-01-01", "2021-01-01", "2022-01-01" });
    }

    [Fact]
    public void Uneven_periods_have_labels_along_the_whole_axis()
    {
        int[] years = [.. Enumerable.Range(1950, 26), 1985, 1995, 2005, 2020];
        string[] texts = Texts(Find(Block.Select(row => row with { Time = $"{years[row.T]}" }), "paths"));
        Assert.Subset(texts.ToHashSet(), new HashSet<string> { "1950", "1985", "1995", "2005", "2020" });
    }

    [Fact]
    public void The_means_of_the_raw_outcomes_are_weighted_as_the_estimate_is()
    {
        ResultTable means = PanelFigures.Outcomes(Block.ToPanel(new() { Weights = "weight" })).Table;
        Near.Equal(
            Block.Where(row => row.I < 12).GroupBy(row => row.T)
                .Select(rows => rows.Sum(row => row.Weight * row.Outcome) / rows.Sum(row => row.Weight)),
            means.Rows.Select(row => (double)row[2]));
    }

    [Fact]
    public void The_event_studys_dots_lie_where_its_own_axis_says()
    {
        Plot plot = Find(Block, "event-study");
        (double Value, double Y)[] ticks =
        [
            .. Shapes(plot, "text").Where(text => (string)text.Attribute("text-anchor") == "end")
                .Select(text => (double.Parse(text.Value, CultureInfo.InvariantCulture), (double)text.Attribute("y") - (0.35 * 12))),
        ];
        double ValueAt(double y) => ticks[0].Value + ((y - ticks[0].Y) * (ticks[^1].Value - ticks[0].Value) / (ticks[^1].Y - ticks[0].Y));

        // The first dot is the key's. Coordinates are rounded to a tenth of a pixel.
        Near.Equal(
            Block.Estimate("sdid").Json["eventStudy"].Numbers("estimate"),
            Shapes(plot, "circle").Skip(1).Select(dot => ValueAt((double)dot.Attribute("cy"))), 0.01);
    }

    [Theory]
    [InlineData("<script>")]
    [InlineData("a_{b}^{c}")]
    [InlineData("=1+1 & 'x'")]
    [InlineData("北京市")]
    public void Names_appear_as_typed(string name) =>
        Assert.Contains(name, Texts(Find(Block.Select(row => row.I == 3 ? row with { Unit = name } : row), "controls")));

    [Fact]
    public void A_png_shows_the_treated_path_in_its_colour()
    {
        using var image = SKBitmap.Decode(Find(Block, "paths").ToPng());
        Assert.Equal(2160, image.Width);
        Assert.True(image.Pixels.Count(pixel => pixel == new SKColor(0xD5, 0x5E, 0x00)) > image.Width);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1e9)]
    [InlineData(1e-9, 0)]
    [InlineData(1e15, 0)]
    public void Any_scale_of_outcome_can_be_drawn(double factor, double offset)
    {
        Panel panel = Block.Select(row => row with { Outcome = (factor * row.Outcome) + offset }).ToPanel();
        Assert.All(new SyntheticDid().FitAndCheck(panel).Plots(), plot => Assert.DoesNotMatch("NaN|Infinity|∞", plot.ToSvg()));
    }

    [Fact]
    public void A_report_on_3000_controls_and_20_cohorts_stays_under_2_megabytes()
    {
        Panel panel =
            new LatentFactorPanel { Units = 3100, Periods = 60, TreatedUnits = 100, Starts = [.. Enumerable.Range(36, 20)] }.Generate();
        Assert.InRange(new SimpleDid().FitAndCheck(panel, new InferenceOptions { Replications = 5 }).ToHtml().Length, 1, 2_000_000);
    }

    [Fact]
    public void The_hull_holds_every_point_and_has_only_extreme_corners()
    {
        (double X, double Y)[] grid = [.. from x in Enumerable.Range(0, 4) from y in Enumerable.Range(0, 3) select ((double)x, (double)y)];
        (double X, double Y)[] hull = ConvexHull.Of(grid);
        Assert.Equal([(0, 0), (3, 0), (3, 2), (0, 2)], hull);
        Assert.All(grid, point => Assert.True(ConvexHull.Contains(hull, point)));
        Assert.False(ConvexHull.Contains(hull, (3.01, 1)));
    }

    [Fact]
    public void The_terminal_sketch_puts_each_effect_in_its_row_and_column()
    {
        double[] effects = [0, 0, 4, 8];
        string[] lines = EventSketch.Draw([.. effects.Select((value, k) => new EventEffect(k - 2, new Effect(value)))]).Split('\n');
        Assert.Equal(
            ["8 |            *", "  |        *", "0 |o---o--------", "   -2      0   1"], [lines[1], lines[5], lines[9], lines[10]]);
    }
}
