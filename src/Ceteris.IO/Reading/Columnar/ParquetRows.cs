using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>The rows of a Parquet file, or of a folder of them in turn. Only the columns that are asked for are unpacked.</summary>
internal sealed class ParquetRows : TypedRows
{
    private readonly ParquetFolder? _folder;
    private readonly CancellationToken _cancellation;
    private readonly HashSet<Note> _notes = [];
    private readonly Func<object?>?[] _values;
    private ParquetFile _file;
    private Stream? _stream;
    private int _fileIndex;

    public ParquetRows(Stream stream, CancellationToken cancellation)
        : base(ParquetFile.Format)
    {
        _file = Guard(ParquetFile.Format, () => new ParquetFile(stream, isWhole: true, _notes, cancellation));
        (Columns, _values) = (_file.Columns, new Func<object?>?[_file.Columns.Length]);
    }

    public ParquetRows(ParquetFolder folder, CancellationToken cancellation)
        : base(ParquetFile.Format)
    {
        (_folder, _cancellation, _notes) = (folder, cancellation, [.. folder.Notes]);
        _file = OpenFile();
        Columns = [.. _file.Columns, .. folder.Partitions(FilePath).Select(part => part.Column).Except(_file.Columns)];
        _values = new Func<object?>?[Columns.Count];
    }

    public override Fields Reading => new Fields { ["format"] = "parquet" }.With("files", _folder?.Files.Count);

    protected override IEnumerable<Note> ContentNotes => _notes;

    private string FilePath => _folder!.Files[_fileIndex];

    public override void Dispose()
    {
        _stream?.Dispose();
        base.Dispose();
    }

    protected override bool ReadRow()
    {
        Line++;
        while (!_file.Read())
        {
            if (_folder is null || _fileIndex == _folder.Files.Count - 1)
            {
                return false;
            }

            _fileIndex++;
            _file = OpenFile();
            Array.Clear(_values);
        }

        return true;
    }

    protected override object? Value(int column) => (_values[column] ??= Find(column))();

    protected override PanelDataException Undecodable(Exception cause) =>
        _folder is null ? base.Undecodable(cause) : InFile(base.Undecodable(cause));

    private ParquetFile OpenFile()
    {
        _stream?.Dispose();
        _stream = new BufferedStream(FileFormats.OpenFile(FilePath));
        try
        {
            return Guard(ParquetFile.Format, () => new ParquetFile(_stream, isWhole: false, _notes, _cancellation));
        }
        catch (PanelDataException error)
        {
            _stream.Dispose();
            throw InFile(error);
        }
    }

    private PanelDataException InFile(PanelDataException error) => new(error.Code, $"{_folder!.NameOf(FilePath)}: {error.Text}", error);

    /// <summary>Files need not list their columns in one order.</summary>
    private Func<object?> Find(int column)
    {
        (string name, ParquetFile file) = (Columns[column], _file);
        int own = file.Columns.ElementAtOrDefault(column) == name ? column : file.Columns.IndexOf(name);
        if (own >= 0)
        {
            return () => file.Value(own);
        }

        return _folder!.Partitions(FilePath).LastOrDefault(part => part.Column == name) is (not null, var value)
            ? () => value
            : throw new PanelDataException(
                Codes.UnknownColumn,
                $"The files of a folder must be parts of one table, but {_folder.NameOf(FilePath)} lacks the column " +
                $"{Phrase.Quote(name)}, which {_folder.NameOf(_folder.Files[0])} has. Move out the files that do not belong.")
            { Column = name };
    }
}
