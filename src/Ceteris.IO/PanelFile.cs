using Ceteris.IO.Reading;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris;

/// <summary>Reads panels from files.</summary>
public static class PanelFile
{
    /// <summary>Reads a CSV file that has a row for each unit and period.</summary>
    /// <exception cref="PanelDataException">The file cannot be opened, or cannot be read as a panel.</exception>
    public static Panel Read(string path, PanelColumns columns, CancellationToken cancellationToken = default)
    {
        using Stream stream = Open(path);
        return Read(stream, columns, cancellationToken);
    }

    internal static Panel Read(Stream stream, PanelColumns columns, CancellationToken cancellation)
    {
        using var rows = new CsvRows(stream);
        return PanelBuilder.Build(rows, columns, cancellation);
    }

    private static FileStream Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string why = Directory.Exists(path) ? "it is a folder" : File.Exists(path) ? error.Message.TrimEnd('.') : "there is no such file";
            throw new PanelDataException("unreadable-file", $"Cannot read {Phrase.Quote(path)}: {why}. Check the path.", error);
        }
    }
}
