using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Reading;

/// <summary>The rows of a file, and how the file was understood.</summary>
internal abstract class FileRows : RowSource, IDisposable
{
    /// <summary>The format and its settings, under their names in JSON.</summary>
    public abstract Fields Reading { get; }

    public bool IsGzipped { get; set; }

    public sealed override bool Read()
    {
        if (!ReadRow())
        {
            return false;
        }

        Account.AddUsed();
        return true;
    }

    public abstract void Dispose();

    /// <summary>Moves to the next row of the table, and enters in the account any line that it passes over.</summary>
    protected abstract bool ReadRow();

    public static PanelDataException Empty() =>
        new("empty-panel", "The file is empty. Give it column names, and a row for each unit and period.");

    public static PanelDataException Damaged(string format, string why, Exception? cause = null) => new(
        "malformed-file", $"The {format} file is damaged or cut short: {why.TrimEnd('.')}. Save or download it again.", cause);

    /// <summary>Calls into another library, which may answer a damaged file with an exception of any type.</summary>
    public static T Guard<T>(string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (CeterisException or OperationCanceledException))
        {
            throw new PanelDataException(
                "malformed-file",
                $"The {format} file is damaged, cut short, or stored in a way that cannot be read ({error.Message.TrimEnd('.')}). " +
                "Download it again, or save it as CSV.",
                error);
        }
    }
}
