using OxyPlot;

namespace Ceteris.Reporting.Drawing;

/// <summary>
/// The one visual style. The colours are Okabe and Ito's, which colour-blind readers can tell apart, and lines that are
/// compared also differ in their dashes, for printing in grey.
/// </summary>
internal sealed record Pen(OxyColor Color, double Width = 2, LineStyle Dash = LineStyle.Solid)
{
    public static Pen Treated { get; } = new(OxyColor.FromRgb(0xD5, 0x5E, 0x00));

    public static Pen Estimate { get; } = new(OxyColor.FromRgb(0x00, 0x72, 0xB2));

    public static Pen Counterfactual { get; } = Estimate with { Dash = LineStyle.Dash };

    public static Pen Ink { get; } = new(OxyColor.FromRgb(0x22, 0x27, 0x2E), 1.5);

    /// <summary>For zero, the start of treatment and other lines to measure from.</summary>
    public static Pen Guide { get; } = new(OxyColor.FromRgb(0x6B, 0x72, 0x7C), 1);

    /// <summary>For the many lines behind the one that matters.</summary>
    public static Pen Crowd { get; } = Guide.Faded(0.35);

    public static Pen Grid { get; } = new(OxyColor.FromRgb(0xE7, 0xE9, 0xEC), 1);

    /// <summary>One of several lines of equal standing. Six colours and five dashes give thirty that differ.</summary>
    public static Pen Series(int index)
    {
        uint[] colors = [0xFF0072B2, 0xFFD55E00, 0xFF009E73, 0xFFCC79A7, 0xFFE69F00, 0xFF56B4E9];
        LineStyle[] dashes = [LineStyle.Solid, LineStyle.Dash, LineStyle.DashDot, LineStyle.Dot, LineStyle.LongDash];
        return new Pen(OxyColor.FromUInt32(colors[index % colors.Length]), Dash: dashes[index % dashes.Length]);
    }

    public Pen Faded(double opacity) => this with { Color = OxyColor.FromAColor((byte)(255 * opacity), Color) };
}
