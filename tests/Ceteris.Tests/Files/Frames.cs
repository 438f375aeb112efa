using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;

namespace Ceteris.Tests.Files;

/// <summary>Saves tables in Arrow's formats.</summary>
internal static class Frames
{
    /// <summary>Batches of 7 rows, with a missing outcome as null.</summary>
    public static byte[] Arrow(IEnumerable<Row> rows, bool asStream = false, CompressionCodecType? codec = null) => Save(
        [
            .. rows.Chunk(7).Select(part => Batch(
                ("unit", new StringArray.Builder().AppendRange(part.Select(row => row.Unit)).Build()),
                ("time", new Date32Array.Builder().AppendRange(part.Select(row => new DateOnly(2000 + row.T, 1, 1))).Build()),
                ("outcome", part.Aggregate(
                    new DoubleArray.Builder(),
                    (all, row) => double.IsNaN(row.Outcome) ? all.AppendNull() : all.Append(row.Outcome)).Build()),
                ("treated", new BooleanArray.Builder().AppendRange(part.Select(row => row.Treated)).Build()))),
        ],
        asStream,
        codec);

    public static RecordBatch Batch(params (string Name, IArrowArray Values)[] columns) => new(
        new Schema(columns.Select(column => new Field(column.Name, column.Values.Data.DataType, nullable: true)), null),
        columns.Select(column => column.Values),
        columns[0].Values.Length);

    public static byte[] Save(RecordBatch[] batches, bool asStream = false, CompressionCodecType? codec = null)
    {
        var file = new MemoryStream();
        var options = new IpcOptions { CompressionCodec = codec, CompressionCodecFactory = new CompressionCodecFactory() };
        using (ArrowStreamWriter writer = asStream
            ? new ArrowStreamWriter(file, batches[0].Schema, leaveOpen: true, options)
            : new ArrowFileWriter(file, batches[0].Schema, leaveOpen: true, options))
        {
            System.Array.ForEach(batches, writer.WriteRecordBatch);
            writer.WriteEnd();
        }

        return file.ToArray();
    }

    /// <summary>What pandas stores in a Parquet file to say that its column "time" holds periods.</summary>
    public static string PeriodSchema(string frequency)
    {
        Dictionary<string, string> type = new()
        {
            ["ARROW:extension:name"] = "pandas.period",
            ["ARROW:extension:metadata"] = $$"""{"freq": "{{frequency}}"}""",
        };
        var stored = new MemoryStream();
        using (var writer = new ArrowStreamWriter(stored, new Schema([new Field("time", Int64Type.Default, true, type)], null), true))
        {
            writer.WriteStart();
        }

        return Convert.ToBase64String(stored.ToArray());
    }
}
