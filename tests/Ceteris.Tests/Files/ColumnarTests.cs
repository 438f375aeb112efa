using System.Numerics;
using Apache.Arrow;
using Apache.Arrow.Types;
using static Ceteris.Tests.Files.Tables;
using Encoding = Parquet.Meta.Encoding;
using Physical = Parquet.Meta.Type;

namespace Ceteris.Tests.Files;

/// <summary>Parquet's pages, spelled byte by byte after the format's Encodings.md; its folders; and Arrow's types.</summary>
public class ColumnarTests
{
    private static readonly PanelColumns Untreated = new() { Treatment = Treatment.None };

    [Fact]
    public void Run_length_Booleans_in_a_page_of_version_2_are_read()
    {
        // Six bytes follow: a run of two zeros, a run of three ones, and a packed group that starts 0, 1, 0.
        byte[] page = [6, 0, 0, 0, 2 << 1, 0, 3 << 1, 1, (1 << 1) | 1, 0b010];
        Assert.Equal([0, 0, 1, 1, 1, 0, 1, 0], Outcomes(8, new("outcome", Physical.BOOLEAN, Encoding.RLE, page)));
    }

    [Fact]
    public void Delta_packed_decimals_are_read()
    {
        // Blocks of 128 in 4 parts, 4 values, the first 7. The least step is -2, and the excesses 0, 3 and 1 take 2 bits each.
        byte[] page = [0x80, 1, 4, 4, 14, 3, 2, 0, 0, 0, 0b01_11_00, .. new byte[7]];
        Assert.Equal([0.07, 0.05, 0.06, 0.05], Outcomes(4, new("outcome", Physical.INT64, Encoding.DELTA_BINARY_PACKED, page, Scale: 2)));
    }

    [Fact]
    public void Decimals_of_76_digits_are_read()
    {
        static IEnumerable<byte> Stored(int tenths) => (tenths * BigInteger.Pow(10, 37)).ToByteArray()
            .Concat(Enumerable.Repeat((byte)(tenths < 0 ? 0xFF : 0), 32)).Take(32).Reverse();

        byte[] page = [.. Stored(502), .. Stored(-3), .. Stored(0)];
        Assert.Equal([50.2, -0.3, 0], Outcomes(3, new("outcome", Physical.FIXED_LEN_BYTE_ARRAY, Encoding.PLAIN, page, 38, Width: 32)));
    }

    [Fact]
    public void A_page_that_fails_its_checksum_is_refused()
    {
        byte[] file = PageWriter.Write(1, [PageColumn.Plain("unit", 1), PageColumn.Plain("time", 1), PageColumn.Plain("outcome", 0x7777)]);
        file[file.AsSpan().IndexOf("ww"u8)]++;
        Refused("malformed-file", () => Read(file, Untreated), "checksum");
    }

    // The counts are pandas' own, from Period(label, frequency).ordinal. A week goes by its first day.
    [Theory]
    [InlineData("Y-DEC", 45, "2015")]
    [InlineData("Q-DEC", 181, "2015Q2")]
    [InlineData("M", -1, "1969-12")]
    [InlineData("W-SUN", 2611, "2020-01-06")]
    [InlineData("D", 18262, "2020-01-01")]
    public void Periods_of_pandas_are_spelled(string frequency, long count, string label) => Assert.Equal([label], Read(
        PageWriter.Write(
            1, [PageColumn.Plain("unit", 1), PageColumn.Plain("time", count), PageColumn.Plain("outcome", 1)],
            Frames.PeriodSchema(frequency)),
        Untreated).Labels());

    [Fact]
    public void A_field_of_a_struct_is_a_column_that_is_missing_where_the_struct_is()
    {
        // A packed group of two bits a row: a value, no struct, a struct without the field, and a value.
        PageColumn net = PageColumn.Plain("net", 5, 8) with { Within = ("sales", [(1 << 1) | 1, 0b10_01_00_10, 0]) };
        byte[] parquet = PageWriter.Write(4, [PageColumn.Plain("unit", 1, 1, 1, 1), net, PageColumn.Plain("time", 1, 2, 3, 4)]);
        var sales = new StructArray(
            new StructType([new Field("net", Int32Type.Default, nullable: true)]),
            4,
            [new Int32Array.Builder().Append(5).Append(99).AppendNull().Append(8).Build()],
            new ArrowBuffer.BitmapBuilder().AppendRange([true, false, true, true]).Build(),
            nullCount: 1);
        byte[] arrow = Frames.Save([Frames.Batch(("unit", Whole(1, 1, 1, 1)), ("sales", sales), ("time", Whole(1, 2, 3, 4)))]);
        Assert.All([parquet, arrow], file => Assert.Equal(
            [5, double.NaN, double.NaN, 8], Read(file, Untreated with { Outcome = "sales.net" }).Content.Outcomes));
    }

    [Fact]
    public void An_index_that_pandas_stores_as_a_range_is_a_column_unless_the_rows_have_changed()
    {
        static Panel Indexed(int stop) => Read(
            PageWriter.Write(
                2, [PageColumn.Plain("unit", 1, 1), PageColumn.Plain("outcome", 1, 2)],
                $$"""{"index_columns": [{"kind": "range", "name": "time", "start": 2010, "stop": {{stop}}, "step": 5}]}""", "pandas"),
            Untreated);

        Assert.Equal(["2010", "2015"], Indexed(2020).Labels());
        Refused("unknown-column", () => Indexed(2030), "'time'");
    }

    [Fact]
    public void A_time_zone_that_only_pandas_record_has_is_used()
    {
        // 15:00 UTC on 31 March 2024, which is Julian day 2,460,401, is midnight in Japan.
        byte[] page = [.. BitConverter.GetBytes(15 * 3_600_000_000_000), .. BitConverter.GetBytes(2_460_401)];
        byte[] file = PageWriter.Write(
            1, [PageColumn.Plain("unit", 1), new("time", Physical.INT96, Encoding.PLAIN, page), PageColumn.Plain("outcome", 1)],
            """{"columns": [{"field_name": "time", "metadata": {"timezone": "+09:00"}}]}""", "pandas");
        Assert.StartsWith("2024-04-01", Read(file, Untreated).Labels().Single());
    }

    [Fact]
    public void Durations_are_read_with_a_warning_that_names_their_unit()
    {
        DurationArray waits = new DurationArray.Builder(DurationType.Millisecond).Append(1500).Build();
        Panel panel = Read(Frames.Save([Frames.Batch(("unit", Whole(1)), ("time", Whole(1)), ("outcome", waits))]), Untreated);
        Assert.Equal([1500], panel.Content.Outcomes);
        Assert.Contains("in milliseconds", panel.Notes.Single().Message);
    }

    [Fact]
    public void A_table_that_was_saved_into_a_folder_twice_gets_a_warning()
    {
        using var folder = new TemporaryFolder();
        PanelColumns summed = Untreated with { Collapse = Collapse.Sum };
        string[] Codes() => PanelFile.Read(folder.Root, summed, null, TestContext.Current.CancellationToken).NoteCodes();
        Part(folder, "unit=a/time=1/first.parquet", 1);
        Part(folder, "unit=a/time=1/second.parquet", 2);
        Part(folder, "unit=a/time=2/first.parquet", 1);
        Assert.DoesNotContain("files-repeated", Codes());
        Part(folder, "unit=a/time=1/again.parquet", 1);
        Assert.Contains("files-repeated", Codes());
    }

    [Fact]
    public void A_folder_is_one_table_with_the_columns_that_its_subfolders_name()
    {
        using var folder = new TemporaryFolder();
        Part(folder, "unit=New%20York/time=2020/part-0.parquet", 1);
        Part(folder, "unit=New%20York/time=2021/000000_0", 2);
        Part(folder, "unit=Utah/time=2020/part-0.parquet", 3);
        folder.Write("_SUCCESS", "");
        folder.Write("notes.txt", "Exported on Monday");
        Panel panel = ReadFolder(folder);
        Assert.Equal(["New York", "Utah"], panel.Units);
        Assert.Equal([1, 2, 3, double.NaN], panel.Content.Outcomes);
        Assert.Equal(["files-ignored"], panel.NoteCodes());
    }

    [Fact]
    public void A_folder_without_partitions_is_read_and_none_of_its_parts_is_lost_or_overwritten()
    {
        using var folder = new TemporaryFolder();
        List<Row> rows = Rows.Make(4, 5, [3]);
        File.WriteAllBytes(folder["a.parquet"], Tables.Parquet(rows[..11]));
        File.WriteAllBytes(folder["b.parquet"], Tables.Parquet(rows[11..]));
        Assert.Equal(rows.Select(row => row.Outcome), ReadFolder(folder).Content.Outcomes);
        Shell.Run("estimate", "did", folder.Root, "--output", folder["b.parquet"]).Refused(2, "overwrite the input");

        folder.Write("c.parquet", "PAR1");
        Refused("malformed-file", () => ReadFolder(folder), "c.parquet");
        Part(folder, "c.parquet", 1);
        Refused("unknown-column", () => ReadFolder(folder), "c.parquet", "'unit'");
        Directory.CreateDirectory(folder["_delta_log"]);
        Refused("unknown-format", () => ReadFolder(folder), "Delta Lake");
    }

    [Fact]
    public void A_link_cannot_repeat_a_folder()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "A symbolic link needs a privilege.");
        using var folder = new TemporaryFolder();
        Part(folder, "unit=a/time=1/part.parquet", 1);
        Directory.CreateSymbolicLink(folder["unit=a/up"], "..");
        Refused("unreadable-file", () => ReadFolder(folder), "second time");
    }

    [Fact]
    public void Arrow_gives_categories_and_decimals_and_the_dates_of_a_timestamps_own_zone()
    {
        var midnight = new DateTimeOffset(2024, 4, 1, 0, 0, 0, TimeSpan.FromHours(9));
        var units = new DictionaryArray(
            new DictionaryType(Int8Type.Default, StringType.Default, ordered: false),
            new Int8Array.Builder().AppendRange([1, 0]).Build(),
            new StringArray.Builder().AppendRange(["Kyoto", "Osaka"]).Build());
        Panel panel = Read(
            Frames.Save([Frames.Batch(
                ("unit", units),
                ("time", new TimestampArray.Builder(TimeUnit.Microsecond, "+09:00").Append(midnight).Append(midnight).Build()),
                ("outcome", new Decimal128Array.Builder(new Decimal128Type(9, 3)).Append(1.234m).Append(-5m).Build()))]),
            Untreated);
        Assert.Equal(["Kyoto", "Osaka"], panel.Units);
        Assert.StartsWith("2024-04-01", panel.Labels().Single());
        Assert.Equal([-5, 1.234], panel.Content.Outcomes);
    }

    [Fact]
    public void Compressed_batches_share_their_categories()
    {
        string[] names = [new('a', 500), new('b', 500)];
        StringArray categories = new StringArray.Builder().AppendRange(names).Build();
        RecordBatch Batch(sbyte code) => Frames.Batch(
            ("unit", new DictionaryArray(
                new DictionaryType(Int8Type.Default, StringType.Default, false), new Int8Array.Builder().Append(code).Build(), categories)),
            ("time", new Int32Array.Builder().Append(1).Build()),
            ("outcome", new Int32Array.Builder().Append(5).Build()));

        Assert.Equal(names, Read(Frames.Save([Batch(0), Batch(1)], codec: Apache.Arrow.Ipc.CompressionCodecType.Zstd), Untreated).Units);
    }

    [Fact]
    public void Two_arrow_streams_in_one_file_are_not_read_as_the_first()
    {
        byte[] stream = Frames.Arrow(Rows.Make(2, 3, [1]), asStream: true);
        Refused("malformed-file", () => Read([.. stream, .. stream]), "more follows");
    }

    private static Int32Array Whole(params int[] values) => new Int32Array.Builder().AppendRange(values).Build();

    private static double[] Outcomes(int rows, PageColumn outcome)
    {
        long[] times = [.. Enumerable.Range(1, rows).Select(t => (long)t)];
        return Read(PageWriter.Write(rows, [PageColumn.Plain("unit", new long[rows]), PageColumn.Plain("time", times), outcome]), Untreated)
            .Content.Outcomes;
    }

    private static void Part(TemporaryFolder folder, string path, long outcome)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder[path]));
        File.WriteAllBytes(folder[path], PageWriter.Write(1, [PageColumn.Plain("outcome", outcome)]));
    }

    private static Panel ReadFolder(TemporaryFolder folder) =>
        PanelFile.Read(folder.Root, Untreated, null, TestContext.Current.CancellationToken);
}
