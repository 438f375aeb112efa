using Ceteris.Cli.Flags;
using Ceteris.Panels;
using Ceteris.Reporting;

namespace Ceteris.Cli;

/// <summary>Takes the place of a command's files when other code runs it: it can supply the inputs, and it receives the result.</summary>
internal sealed class Capture
{
    /// <summary>Tables by the names that options give in place of a path.</summary>
    public Dictionary<string, byte[]> Tables { get; init; } = [];

    /// <summary>Makes the panel, if that is not to be read from the command's file.</summary>
    public Func<PanelColumns, Panel>? Supply { get; init; }

    /// <summary>See <see cref="PanelColumns.RowCounts"/>.</summary>
    public string? RowCounts { get; init; }

    public Printable? Result { get; set; }

    public Func<IEnumerable<Plot>>? Plots { get; set; }

    public Func<ReportSource, string>? Report { get; set; }

    /// <summary>The path of the last table that was read, or none for standard input, and the panels that came of it.</summary>
    public (string? Path, IReadOnlyList<Panel> Panels) Source { get; set; } = (null, []);

    /// <summary>Where the groups of --by first stand in that table.</summary>
    public IReadOnlyList<KeyOrigins> Groups { get; set; } = [];
}
