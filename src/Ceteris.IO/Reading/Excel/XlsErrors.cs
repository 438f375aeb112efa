using System.Runtime.InteropServices;
using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Ceteris.IO.Reading.Excel;

/// <summary>The error cells of an .xls workbook, which ExcelDataReader 3.6.0 gives as empty, after MS-CFB and MS-XLS.</summary>
internal sealed class XlsErrors
{
    private const ushort Formula = 0x06, End = 0x0A, Encrypted = 0x2F, SheetEntry = 0x85, BooleanOrError = 0x205, Beginning = 0x809;
    private const int EntrySize = 128, SmallSectorSize = 64, SmallestLargeStream = 4096;

    private readonly Dictionary<(int Sheet, int Row, int Column), CellFault> _cells = [];

    public CellFault? this[int sheet, int row, int column] => _cells.GetValueOrDefault((sheet, row, column));

    /// <summary>The errors, or <see langword="null"/> if the records are encrypted or cannot be followed.</summary>
    public static XlsErrors? Find(Stream file)
    {
        try
        {
            byte[] book = WorkbookStream(file);
            (ushort Type, byte[] Body)[] globals = [.. Records(book, 0)];
            var errors = new XlsErrors();
            IEnumerable<int> sheets = globals.Where(record => record is (SheetEntry, [_, _, _, _, _, 0, ..]))
                .Select(record => ReadInt32LittleEndian(record.Body));
            foreach ((int sheet, int start) in sheets.Index())
            {
                errors.Collect(sheet, Records(book, start));
            }

            return globals.Any(record => record.Type == Encrypted) ? null : errors;
        }
        catch (Exception error) when (error is ArgumentException or IndexOutOfRangeException or InvalidOperationException or IOException)
        {
            return null;
        }
    }

    /// <summary>The records of the part that starts here, without those of a chart within it.</summary>
    private static IEnumerable<(ushort Type, byte[] Body)> Records(byte[] book, int at)
    {
        int depth = 0;
        do
        {
            (ushort type, int size) = (ReadUInt16LittleEndian(book.AsSpan(at)), ReadUInt16LittleEndian(book.AsSpan(at + 2)));
            depth += type switch { Beginning => 1, End => -1, _ => 0 };
            if (depth == 1)
            {
                yield return (type, book[(at + 4)..(at + 4 + size)]);
            }

            at += 4 + size;
        }
        while (depth > 0);
    }

    /// <summary>A compound file is a small file system: a table gives each sector the next, and a directory each stream's first.</summary>
    private static byte[] WorkbookStream(Stream file)
    {
        byte[] Block(long at, int size)
        {
            var block = new byte[size];
            file.Position = at;
            file.ReadAtLeast(block, 1);
            return block;
        }

        int[] header = Numbers(Block(0, 512));
        int sectorSize = header[7] >> 16 == 12 ? 4096 : 512, sectorCount = (int)(file.Length / sectorSize);
        byte[] Sector(int number) => Block((number + 1L) * sectorSize, sectorSize);

        // The header lists the table's first 109 sectors, and further sectors list the rest.
        List<int> tableSectors = [.. header[19..]];
        for (int next = header[17]; next >= 0 && tableSectors.Count < sectorCount;)
        {
            int[] more = Numbers(Sector(next));
            tableSectors.AddRange(more[..^1]);
            next = more[^1];
        }

        int[] table = Numbers([.. tableSectors.Take(Math.Min(header[11], sectorCount)).SelectMany(Sector)]);
        byte[] Large(int first) => [.. Chain(table, first).Take(sectorCount).SelectMany(Sector)];

        byte[][] directory = [.. Large(header[12]).Chunk(EntrySize)];
        int[] entry = Numbers(directory.OrderBy(one => one[0] == 'B')
            .First(one => Encoding.Unicode.GetString(one, 0, 64).Split('\0')[0].ToUpperInvariant() is "WORKBOOK" or "BOOK"));
        if (entry[30] >= SmallestLargeStream)
        {
            return Large(entry[29]);
        }

        byte[] small = Large(Numbers(directory[0])[29]);
        return [.. Chain(Numbers(Large(header[15])), entry[29]).SelectMany(k => small[(k * SmallSectorSize)..((k + 1) * SmallSectorSize)])];
    }

    private static int[] Numbers(byte[] bytes) => MemoryMarshal.Cast<byte, int>(bytes).ToArray();

    private static IEnumerable<int> Chain(int[] table, int sector)
    {
        for (int count = 0; sector >= 0 && count < table.Length; count++, sector = table[sector])
        {
            yield return sector;
        }
    }

    private static string Spelling(byte code) => code switch
    {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        0x2A => "#N/A",
        _ => "#ERROR!",
    };

    /// <summary>A cell's record starts with two bytes each for its row, its column and its style.</summary>
    private void Collect(int sheet, IEnumerable<(ushort Type, byte[] Body)> records)
    {
        List<byte[]> formulas = [];
        foreach ((ushort type, byte[] body) in records)
        {
            formulas.AddRange(type == Formula ? [body] : []);
            byte? code = (type, body.Length > 6 ? body[6..] : []) switch
            {
                (BooleanOrError, [var error, 1, ..]) => error,
                (Formula, [2, _, var error, _, _, _, 0xFF, 0xFF, ..]) => error,
                _ => null,
            };
            if (code is { } known)
            {
                Keep(sheet, body, new CellFault(Spelling(known)));
            }
        }

        // xlwt and its like save an empty text as the result of every formula.
        if (formulas.All(body => body.AsSpan(6) is [3, _, _, _, _, _, 0xFF, 0xFF, ..]))
        {
            formulas.ForEach(body => Keep(sheet, body, CellFault.Unsaved));
        }
    }

    private void Keep(int sheet, byte[] record, CellFault fault) =>
        _cells[(sheet, ReadUInt16LittleEndian(record), ReadUInt16LittleEndian(record.AsSpan(2)))] = fault;
}
