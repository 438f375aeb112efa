using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Apache.Arrow.Ipc;
using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Files;

/// <summary>Seeded properties of every reader: what is saved comes back, and damage gives a typed error within bounds.</summary>
public class RoundTripTests
{
    public static TheoryData<string> Formats =>
    [
        "csv", "gzip", "zip", "jsonl", "xlsx", "parquet", "arrow", "arrow lz4", "arrow stream zstd",
        "114", "115 big", "117", "118", "118 big", "119",
    ];

    [Theory]
    [MemberData(nameof(Formats))]
    public void What_is_saved_comes_back_exactly(string format)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            List<Row> rows = Sample(seed);
            Panel panel = Read(Save(format, [.. rows.OrderBy(row => row.X)]));
            Assert.Equal(rows.Select(row => row.Unit).Distinct(), panel.Units);
            Assert.Equal(rows.Select(row => row.Outcome), panel.Content.Outcomes);
            Assert.Equal(string.Concat(rows.Select(row => row.Treated ? '1' : '0')), panel.Pattern().Replace(" ", ""));
        }
    }

    /// <summary>The rows fill more than two chunks. Sorted ones are copied whole, and the others are placed one by one.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(7919)]
    public void A_long_file_puts_every_row_in_its_cell(int stride)
    {
        const int Periods = 3, Cells = 270_000;
        IEnumerable<long> cells = Enumerable.Range(0, Cells).Select(row => (long)row * stride % Cells);
        Panel panel = Read(Header + string.Concat(cells.Select(cell => $"{cell / Periods},{cell % Periods},{cell},{cell % 2}\n")));
        Assert.True(panel.Content.Outcomes.SequenceEqual(Enumerable.Range(0, Cells).Select(cell => (double)cell)));
        Assert.Equal(string.Concat(Enumerable.Repeat("01", Cells / 2)), panel.Pattern().Replace(" ", ""));
    }

    /// <summary>Only plain text, and the labels that end an old Stata file, can be cut where nothing shows it.</summary>
    [Theory]
    [MemberData(nameof(Formats))]
    public void A_file_that_is_cut_short_is_refused(string format)
    {
        List<Row> rows = Sample(1);
        byte[] file = Save(format, rows);
        foreach (int length in Enumerable.Range(1, file.Length - 1).Where(length => length % 37 == 0 || length > file.Length - 12))
        {
            Panel panel = ReadOrRefuse(file[..length], $"{length} bytes");
            Assert.True(panel is null || format is "csv" or "jsonl"
                || panel.Content.Outcomes.SequenceEqual(rows.Select(row => row.Outcome)), $"{length} bytes");
        }
    }

    /// <summary>CETERIS_FUZZ_ROUNDS makes this a longer search, and CETERIS_FUZZ_FORMATS, a pattern, aims it.</summary>
    [Theory]
    [MemberData(nameof(Formats))]
    public void A_corrupted_file_gives_a_panel_or_a_typed_error(string format)
    {
        byte[] file = Save(format, Sample(2));
        int rounds = int.TryParse(Environment.GetEnvironmentVariable("CETERIS_FUZZ_ROUNDS"), out int asked)
            && Regex.IsMatch(format, Environment.GetEnvironmentVariable("CETERIS_FUZZ_FORMATS") ?? "") ? asked : 100;
        int refused = Enumerable.Range(0, rounds).Count(seed => ReadOrRefuse(Corrupt(file, new Random(seed)), $"seed {seed}") is null);
        Assert.InRange(refused, rounds / 20, rounds);
    }

    private static List<Row> Sample(int seed)
    {
        var random = new Random(seed);
        string[] tails = ["", " é", ", Rep.", " \"x\"", ";|", "\nb"];
        return [.. Rows.Make(random.Next(2, 6), random.Next(3, 7), [1, 2], seed).Select(row => row with
        {
            Unit = $"0{row.I}{tails[(row.I + seed) % tails.Length]}",
            Outcome = random.Next(10) == 0 ? double.NaN : Math.Round(row.Outcome - 10, random.Next(16)) * Math.Pow(
                10, random.Next(-3, 3) * random.Next(9)),
        })];
    }

    internal static byte[] Save(string format, List<Row> rows) => format switch
    {
        "csv" => Encoding.UTF8.GetBytes(rows.Select(row => row with { Unit = $"\"{row.Unit.Replace("\"", "\"\"")}\"" }).ToCsv()),
        "gzip" => Gzip(Save("csv", rows)),
        "zip" => Zip(("panel.csv", Save("csv", rows))),
        "jsonl" => Encoding.UTF8.GetBytes(string.Join('\n', rows.Select(row => new JsonObject
        {
            ["unit"] = row.Unit,
            ["time"] = row.Time,
            ["outcome"] = double.IsNaN(row.Outcome) ? null : row.Outcome,
            ["treated"] = row.Treated,
        }.ToJsonString()))),
        "arrow" => Frames.Arrow(rows),
        "arrow lz4" => Frames.Arrow(rows, codec: CompressionCodecType.Lz4Frame),
        "arrow stream zstd" => Frames.Arrow(rows, asStream: true, CompressionCodecType.Zstd),
        "xlsx" => Xlsx(("Data", [["unit", "time", "outcome", "treated"],
            .. rows.Select(object[] (row) => [row.Unit, row.Time, double.IsNaN(row.Outcome) ? null : row.Outcome, row.Treated])])),
        "parquet" => Tables.Parquet(rows),
        _ => new DtaWriter(int.Parse(format[..3], null), format.EndsWith("big", StringComparison.Ordinal)).Write(rows),
    };

    /// <summary>Aims at bytes that are not padding, and writes the values at which counts and lengths go wrong.</summary>
    private static byte[] Corrupt(byte[] file, Random random)
    {
        List<byte> bytes = [.. file];
        for (int edits = random.Next(1, 5); edits > 0; edits--)
        {
            int at = Enumerable.Range(0, 8).Select(_ => random.Next(bytes.Count)).FirstOrDefault(k => bytes[k] != 0) + random.Next(3);
            byte[] run =
            [
                .. Enumerable.Repeat(
                    random.GetItems<byte>([0, 0x7F, 0x80, 0xFF, (byte)random.Next(256)], 1)[0], random.Next(3) == 0 ? 4 : 1),
            ];
            at = Math.Min(at, bytes.Count - run.Length);
            bytes.RemoveRange(at, random.Next(20) == 0 ? random.Next(run.Length + 1) : run.Length);
            bytes.InsertRange(at, run);
        }

        return [.. bytes];
    }

    private static Panel ReadOrRefuse(byte[] file, string which)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Panel panel = null;
        Exception error = Record.Exception(() => panel = Read(file));
        Assert.True(error is null or PanelDataException, $"{which}: {error}");
        Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < 32 << 20, $"{which} took too much memory");
        return panel;
    }
}
