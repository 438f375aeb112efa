using OxyPlot;
using OxyPlot.SkiaSharp;
using SkiaSharp;

namespace Ceteris.Reporting.Drawing;

/// <summary>Takes OxyPlot's drawing as pixels, setting each text in an installed font that has its letters.</summary>
internal sealed class PngCanvas : SkiaRenderContext, IRenderContext
{
    // Three pixels to one of the SVG's give 288 dots an inch, enough for print.
    private const float Scale = 3;

    private static readonly string[] Preferred = ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"];

    private readonly string _family;
    private readonly Dictionary<string, string> _familyOfText = [];

    private PngCanvas()
    {
        string[] installed = SKFontManager.Default.GetFontFamilies();
        _family = Preferred.Intersect(installed).Concat(installed).FirstOrDefault() ?? throw Unavailable("no font is installed");
    }

    public static byte[] Draw(Sheet sheet)
    {
        try
        {
            using var bitmap = new SKBitmap((int)(Scale * sheet.Width), (int)(Scale * sheet.Height));
            using var pixels = new SKCanvas(bitmap);
            using var canvas = new PngCanvas { SkCanvas = pixels, RenderTarget = RenderTarget.PixelGraphic, DpiScale = Scale };
            pixels.Clear(SKColors.White);
            sheet.Render(canvas);
            using SKData png = bitmap.Encode(SKEncodedImageFormat.Png, 100);
            return png.ToArray();
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException)
        {
            throw Unavailable("the Skia library or fontconfig cannot be loaded");
        }
    }

    void IRenderContext.DrawText(
        ScreenPoint p, string text, OxyColor fill, string? fontFamily, double fontSize, double fontWeight, double rotation,
        HorizontalAlignment horizontalAlignment, VerticalAlignment verticalAlignment, OxySize? maxSize) =>
        DrawText(
            p, Lettering.Unguarded(text), fill, FamilyFor(text), fontSize, fontWeight, rotation, horizontalAlignment, verticalAlignment);

    // The base class scales dashes by the width of the line and then by the resolution again.
    void IRenderContext.DrawLine(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray,
        LineJoin lineJoin) =>
        DrawLine(points, stroke, thickness, edgeRenderingMode, dashArray?.Select(length => length / Scale).ToArray(), lineJoin);

    OxySize IRenderContext.MeasureText(string text, string? fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : MeasureText(Lettering.Unguarded(text), FamilyFor(text), fontSize, fontWeight);

    private static DesignException Unavailable(string reason) => new(
        Codes.PngUnavailable,
        $"A PNG cannot be drawn, because {reason}. Install fontconfig and a font (on Debian, libfontconfig1 and fonts-dejavu-core), " +
        $"or use {Opt.AsSvg}.");

    private string FamilyFor(string text) =>
        System.Text.Ascii.IsValid(text) ? _family : _familyOfText.GetValueOrDefault(text) ?? (_familyOfText[text] = Search(text));

    private string Search(string text)
    {
        using var usual = SKTypeface.FromFamilyName(_family);
        int lacking = Lettering.Unguarded(text).EnumerateRunes().Select(letter => letter.Value)
            .FirstOrDefault(letter => !usual.ContainsGlyph(letter));
        using SKTypeface? other = lacking == 0 ? null : SKFontManager.Default.MatchCharacter(lacking);
        return other?.FamilyName ?? _family;
    }
}
