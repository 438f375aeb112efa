using System.IO.Hashing;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>The Parquet files below a folder, and the columns that its subfolders give in names such as <c>year=2020</c>.</summary>
internal sealed class ParquetFolder
{
    private const string MissingValue = "__HIVE_DEFAULT_PARTITION__";

    private readonly string _root;
    private readonly List<string> _files = [], _others = [];
    private readonly HashSet<string> _searched = [];

    public ParquetFolder(string root)
    {
        _root = root;
        try
        {
            Search(root, RealFolder(Path.GetFullPath(root)));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new PanelDataException(Codes.UnreadableFile, $"Cannot read {Phrase.Quote(root)}: {error.Message}", error);
        }

        if (_files.Count == 0)
        {
            throw new PanelDataException(
                Codes.UnreadableFile, $"Cannot read {Phrase.Quote(root)}: it is a folder, and has no Parquet files. Name a file in it.");
        }
    }

    public IReadOnlyList<string> Files => _files;

    public IEnumerable<Note> Notes
    {
        get
        {
            if (_others.Count > 0)
            {
                yield return Note.Warning(
                    Codes.FilesIgnored, $"These files are not Parquet, and are left out: {Phrase.List(_others.Select(NameOf))}.");
            }

            if (Copies().FirstOrDefault() is [var first, var second, ..])
            {
                yield return Note.Warning(
                    Codes.FilesRepeated,
                    $"{NameOf(first)} and {NameOf(second)} have the same content, as when a table is saved into a folder twice, and " +
                    "both were read. If their rows should count once, empty the folder and save the table again.");
            }
        }
    }

    public string NameOf(string file) => Path.GetRelativePath(_root, file);

    public IEnumerable<(string Column, string? Value)> Partitions(string file) =>
        NameOf(file).Split(Path.DirectorySeparatorChar)[..^1].Select(folder => folder.Split('=', 2)).Where(parts => parts.Length == 2)
            .Select(parts => (Uri.UnescapeDataString(parts[0]), parts[1] == MissingValue ? null : Uri.UnescapeDataString(parts[1])));

    /// <summary>A file that is named as Parquet counts even if it is damaged, so that it is refused and its rows are not lost.</summary>
    public static bool IsParquet(string path)
    {
        if (path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        // A pipe has no length, and opening one would wait for a writer.
        Span<byte> head = stackalloc byte[8];
        using Stream file = new FileInfo(path).Length > 0 ? FileFormats.OpenFile(path) : Stream.Null;
        return FileFormats.IsParquet(head[..file.Read(head)]);
    }

    private static UInt128 Fingerprint(string path)
    {
        using FileStream file = FileFormats.OpenFile(path);
        var hash = new XxHash128();
        hash.Append(file);
        return hash.GetCurrentHashAsUInt128();
    }

    private static string RealFolder(string path) =>
        Path.TrimEndingDirectorySeparator(Directory.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path);

    /// <summary>Files that lie side by side and are the same. Only those of one length are opened.</summary>
    private IEnumerable<string[]> Copies() => _files.GroupBy(file => (Path.GetDirectoryName(file), new FileInfo(file).Length))
        .Where(alike => alike.Count() > 1).SelectMany(alike => alike.GroupBy(Fingerprint))
        .Where(same => same.Count() > 1).Select(same => same.ToArray());

    private void Search(string folder, string real)
    {
        if (!_searched.Add(real))
        {
            throw new PanelDataException(
                Codes.UnreadableFile,
                $"A symbolic link leads to {Phrase.Quote(NameOf(folder))} a second time, which would repeat its rows. Remove the link.");
        }

        foreach (string path in Directory.EnumerateFileSystemEntries(folder).Order(Names.NaturalOrder))
        {
            string name = Path.GetFileName(path);
            if (name is "_delta_log" or ".hoodie" || name.EndsWith(".metadata.json", StringComparison.Ordinal))
            {
                throw new PanelDataException(
                    Codes.UnknownFormat,
                    $"The folder is a table of Delta Lake, Iceberg or Hudi (it has {Phrase.Quote(NameOf(path))}), whose files also " +
                    "hold rows that were since changed or deleted. Export the current table as Parquet or CSV.");
            }

            // By Hadoop's convention these are a writer's own records, such as _SUCCESS.
            if (name[0] == '.' || (name[0] == '_' && !name.Contains('=')))
            {
                continue;
            }

            if (Directory.Exists(path))
            {
                Search(path, RealFolder(Path.Combine(real, name)));
            }
            else
            {
                (IsParquet(path) ? _files : _others).Add(path);
            }
        }
    }
}
