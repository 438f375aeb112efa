using System.IO.Compression;
using System.IO.Hashing;
using System.Text.RegularExpressions;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>The files in a zip archive, which may be the parts of a workbook.</summary>
internal sealed partial class ZipFiles(Stream stream) : IDisposable
{
    private const string Format = "zip";

    private readonly ZipArchive _zip = FileRows.Guard(Format, () => new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true));

    /// <summary>All but folders, and the hidden files that an operating system adds.</summary>
    public ZipArchiveEntry[] Visible => field ??=
        [.. Entries.Where(entry => entry.Name is not ([] or ['.', ..] or "Thumbs.db" or "desktop.ini"))];

    private IReadOnlyList<ZipArchiveEntry> Entries => FileRows.Guard(Format, () => _zip.Entries);

    public ZipArchiveEntry? Find(string path) => FileRows.Guard(Format, () => _zip.GetEntry(path))
        ?? Entries.FirstOrDefault(entry => entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase));

    /// <summary>The file that is named, or else the only one that is not a document about the data.</summary>
    public ZipArchiveEntry Table(string? name)
    {
        string all = Phrase.List(Visible.Select(entry => entry.FullName), most: 30);
        return Visible switch
        {
            [] => throw FileRows.Empty(),
            [var only] => only,
            _ when name is null && Visible.Where(entry => !Document().IsMatch(entry.Name)).ToArray() is [var table] => table,
            _ when name is null => throw new PanelDataException(
                Codes.AmbiguousSheet,
                $"The zip archive holds {Phrase.Count(Visible.Length, "file")}: {all}. Name the table with {Opt.Sheet} or, if they are " +
                "Parquet files of one table, unpack them and give the folder."),
            _ => Visible.FirstOrDefault(entry => Names.Match(entry.FullName, name))
                ?? (Visible.Where(entry => Names.Match(entry.Name, name)).ToArray() is [var named] ? named : null)
                ?? throw new PanelDataException(
                    Codes.UnknownSheet, $"{Opt.Sheet} names {Phrase.Quote(name)}, but the files in the zip archive are: {all}."),
        };
    }

    public Stream Open(ZipArchiveEntry entry)
    {
        FileLimits.CheckExpansion(stream.Length, entry.Length);
        return entry.IsEncrypted
            ? throw new PanelDataException(Codes.UnreadableFile, "The zip archive has a password. Unpack it, and give the file inside.")
            : new Checked(FileRows.Guard(Format, entry.Open), entry);
    }

    public void Dispose() => _zip.Dispose();

    [GeneratedRegex(@"^(read_?me|licen[cs]e|citation)|metadata|codebook|\.(pdf|md|html?|docx?)$", RegexOptions.IgnoreCase)]
    private static partial Regex Document();

    /// <summary>Holds a file to its length and its checksum, which <see cref="ZipArchive"/> does not.</summary>
    private sealed class Checked(Stream content, ZipArchiveEntry entry) : ForwardStream
    {
        private readonly Crc32 _checksum = new();
        private long _length;

        public override int Read(Span<byte> buffer)
        {
            int count;
            try
            {
                count = content.Read(buffer);
            }
            catch (InvalidDataException error)
            {
                throw FileRows.Damaged(Format, "its data cannot be unpacked", error);
            }

            _checksum.Append(buffer[..count]);
            _length += count;
            bool ended = _length >= entry.Length || (count == 0 && !buffer.IsEmpty);
            return !ended || (_length == entry.Length && _checksum.GetCurrentHashAsUInt32() == entry.Crc32)
                ? count
                : throw FileRows.Damaged(Format, $"{Phrase.Quote(entry.FullName)} does not match its checksum");
        }

        protected override void Dispose(bool disposing)
        {
            content.Dispose();
            base.Dispose(disposing);
        }
    }
}
