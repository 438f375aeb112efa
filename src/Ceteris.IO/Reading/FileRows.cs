using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Reading;

/// <summary>The rows of a file, and how the file was understood.</summary>
internal abstract class FileRows : RowSource, IDisposable
{
    private readonly List<IDisposable> _owned = [];

    // Saves a virtual call for each row.
    private LineAccount? _account;

    /// <summary>The format and its settings, under their names in JSON.</summary>
    public abstract Fields Reading { get; }

    /// <summary>What the file was unpacked from, under its name in JSON.</summary>
    public Fields Packing { get; } = [];

    /// <summary>What was passed over in unpacking it.</summary>
    public List<Note> PackingNotes { get; } = [];

    public sealed override IEnumerable<Note> Notes => PackingNotes.Concat(ContentNotes);

    /// <summary>What was assumed or passed over in the table itself.</summary>
    protected abstract IEnumerable<Note> ContentNotes { get; }

    public static PanelDataException Empty() =>
        new(Codes.EmptyPanel, "The file is empty. Give it column names, and a row for each unit and period.");

    public static PanelDataException Damaged(string format, string why, Exception? cause = null) => new(
        Codes.MalformedFile, $"The {format} file is damaged or cut short: {why.TrimEnd('.')}. Save or download it again.", cause);

    /// <summary>Runs a decoder, which may answer a damaged file with an exception of any type.</summary>
    public static T Guard<T>(string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (IsFromDecoder(error))
        {
            throw Undecodable(format, error);
        }
    }

    public sealed override bool Read()
    {
        if (!ReadRow())
        {
            return false;
        }

        (_account ??= Account).AddUsed();
        return true;
    }

    /// <summary>The options, with each unit that they name by another name under the one that the rows give it.</summary>
    public virtual PanelColumns WithUnitNames(PanelColumns columns) => columns;

    /// <summary>Has something disposed along with the rows.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    public virtual void Dispose() => _owned.ForEach(resource => resource.Dispose());

    protected static bool IsFromDecoder(Exception error) => error is not (CeterisException or OperationCanceledException);

    protected static PanelDataException Undecodable(string format, Exception cause) => new(
        Codes.MalformedFile,
        $"The {format} file is damaged, cut short, or stored in a way that cannot be read " +
        $"({(cause is OutOfMemoryException ? "it asks for more memory than there is" : cause.Message.TrimEnd('.'))}). " +
        "Download it again, or save it as CSV.",
        cause);

    /// <summary>Moves to the next row of the table, and enters in the account any line that it passes over.</summary>
    protected abstract bool ReadRow();
}
