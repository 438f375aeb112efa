using Ceteris.IO.Reading;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris;

/// <summary>Reads panels from delimited text, Excel, Parquet and Stata files, gzipped or not. The content tells which it is.</summary>
public static class PanelFile
{
    /// <summary>Reads a file.</summary>
    /// <exception cref="PanelDataException">The file cannot be opened, or cannot be read as a panel.</exception>
    /// <exception cref="InvalidOptionException">An option is wrong, or means nothing for the file's format.</exception>
    public static Panel Read(string path, PanelColumns columns, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        using Stream stream = Open(path);
        return ReadStream(stream, columns, options, cancellationToken);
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
        return PanelBuilder.Build(rows, columns, cancellationToken);
    }

    internal static FileStream Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string why = Directory.Exists(path) ? "it is a folder" : File.Exists(path) ? error.Message.TrimEnd('.')
                : "there is no such file";
            throw new PanelDataException("unreadable-file", $"Cannot read {Phrase.Quote(path)}: {why}. Check the path.", error);
        }
    }
}
