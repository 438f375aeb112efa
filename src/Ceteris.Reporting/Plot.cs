using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting;

/// <summary>A figure, with the words and the table that say the same. Nothing is drawn until it is asked for.</summary>
public sealed class Plot
{
    private readonly IReadOnlyList<Action<Chart>> _panes;

    /// <summary>Each of the panes draws one chart; several are set in a grid under one key.</summary>
    internal Plot(string name, string title, string description, ResultTable table, params IReadOnlyList<Action<Chart>> panes) =>
        (Name, Title, Description, Table, _panes) = (name, title, description, table, panes);

    /// <summary>A name that never changes, such as <c>event-study</c>. The command line uses it for the plot's file.</summary>
    public string Name { get; }

    /// <summary>The heading.</summary>
    public string Title { get; }

    /// <summary>What the figure shows, for a caption and for a reader who cannot see it.</summary>
    public string Description { get; }

    /// <summary>The numbers behind the figure.</summary>
    public ResultTable Table { get; }

    /// <summary>The figure as an SVG document, 720 pixels wide.</summary>
    public string ToSvg() => new Sheet(_panes, Sheet.Wide, Title).ToSvg(Description).ToString();

    /// <summary>The figure as a PNG file, 2,160 pixels wide.</summary>
    /// <exception cref="CeterisException">The system has no font, or cannot load the drawing library.</exception>
    public byte[] ToPng() => PngCanvas.Draw(new Sheet(_panes, Sheet.Wide, Title));

    /// <summary>The figure without its title, for a page.</summary>
    internal Markup Inline(double width) => new Sheet(_panes, width, title: null).ToSvg(Description);

    /// <summary>The same figure among those of other methods.</summary>
    internal Plot Of(string method) => new($"{method}-{Name}", $"{Title} ({method})", Description, Table, _panes);
}
