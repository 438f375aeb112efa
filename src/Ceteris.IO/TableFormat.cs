namespace Ceteris.IO;

/// <summary>A way to write a table. In each, users' text stays text: it cannot become a formula, markup or a terminal escape.</summary>
public enum TableFormat
{
    /// <summary>Comma-separated values, with numbers at full precision.</summary>
    Csv,

    /// <summary>A Markdown table, with rounded numbers.</summary>
    Markdown,

    /// <summary>A LaTeX <c>tabular</c> that needs no package, with rounded numbers.</summary>
    Latex,
}
