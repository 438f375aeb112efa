using Ceteris.IO.Reading;
using Ceteris.Panels;

namespace Ceteris;

/// <summary>
/// Reads panels from delimited text, JSON Lines, Excel, Parquet, Arrow and Stata files, plain or in gzip or zip. The content tells
/// which it is.
/// </summary>
public static class PanelFile
{
    /// <summary>Reads a file, or a folder of Parquet files.</summary>
    /// <exception cref="PanelDataException">The file cannot be opened, or cannot be read as a panel.</exception>
    /// <exception cref="InvalidOptionException">An option is wrong, or means nothing for the file's format.</exception>
    public static Panel Read(string path, PanelColumns columns, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(columns);
        using FileRows rows = FileFormats.Open(path, options ?? new ReadOptions(), columns, cancellationToken);
        return PanelBuilder.Build(rows, rows.WithUnitNames(columns) with { Reading = options ?? new() }, cancellationToken);
    }

    /// <summary>Reads the rest of a stream, which need not be able to seek. The caller still owns it.</summary>
    /// <exception cref="PanelDataException">The content cannot be read as a panel.</exception>
    /// <exception cref="InvalidOptionException">An option is wrong, or means nothing for the content's format.</exception>
    public static Panel ReadStream(
        Stream stream, PanelColumns columns, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(columns);
        using FileRows rows = FileFormats.Open(stream, options ?? new ReadOptions(), columns, cancellationToken);
        return PanelBuilder.Build(rows, rows.WithUnitNames(columns) with { Reading = options ?? new() }, cancellationToken);
    }

    /// <summary>Reads a table of two columns, in which each row names a unit and one of its neighbours.</summary>
    /// <exception cref="PanelDataException">The file cannot be opened, or holds no such table.</exception>
    /// <exception cref="InvalidOptionException">It holds no pair, or an option means nothing for the file's format.</exception>
    public static Neighbors ReadNeighbors(string path, ReadOptions? options = null, CancellationToken cancellationToken = default) =>
        NeighborRows.Read(columns => FileFormats.Open(path, options ?? new ReadOptions(), columns, cancellationToken), cancellationToken);
}
