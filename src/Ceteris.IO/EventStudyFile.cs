using Ceteris.IO.Reading;
using Ceteris.Sensitivity;

namespace Ceteris.IO;

/// <summary>
/// Reads an event study for a <see cref="SensitivityAnalysis"/>: a result that was saved as JSON, or a table with the columns
/// <c>eventTime</c>, <c>estimate</c>, and <c>cov1</c>, <c>cov2</c> and so on, in any format that <see cref="PanelFile"/> reads.
/// </summary>
public static class EventStudyFile
{
    private const int MostBytes = 1 << 28;

    /// <summary>Reads a file.</summary>
    /// <exception cref="PanelDataException">The file cannot be opened, or holds no event study.</exception>
    /// <exception cref="DesignException">It is a result whose leads are no measure of the bias, or which has no covariance.</exception>
    public static EventStudyEstimates Read(string path, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        using FileStream file = FileFormats.OpenFile(path);
        return ReadStream(file, options, cancellationToken);
    }

    /// <summary>Reads the rest of a stream, which the caller still owns.</summary>
    /// <exception cref="PanelDataException">It holds no event study.</exception>
    /// <exception cref="DesignException">It is a result whose leads are no measure of the bias, or which has no covariance.</exception>
    public static EventStudyEstimates ReadStream(Stream stream, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        using MemoryStream content = Hold(stream, cancellationToken);
        using var reader = new StreamReader(content);
        if (reader.ReadToEnd() is var text && SavedEventStudy.IsResult(text))
        {
            string? given = options?.Record(unless: new ReadOptions()).Keys.FirstOrDefault();
            InvalidOptionException.ThrowUnless(
                given is null, $"{options?.Options().FirstOrDefault(one => one.Name == given)?.Reference} is for a table. Leave it out.");
            return SavedEventStudy.Read(text);
        }

        content.Position = 0;
        using FileRows rows = FileFormats.Open(content, options ?? new ReadOptions(), EventStudyTable.Columns, cancellationToken);
        return EventStudyTable.Read(rows);
    }

    private static MemoryStream Hold(Stream stream, CancellationToken cancellation)
    {
        (var content, var buffer) = (new MemoryStream(), new byte[1 << 16]);
        while (stream.Read(buffer) is var count and > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            content.Write(buffer, 0, count);
            if (content.Length > MostBytes)
            {
                throw new PanelDataException(
                    Codes.MalformedEventStudy,
                    $"The file has over {MostBytes >> 20} MB, which is too much for a result or a table of estimates. For a panel, " +
                    $"estimate the effect with {Opt.Sensitivity:relative}.");
            }
        }

        content.Position = 0;
        return content;
    }
}
