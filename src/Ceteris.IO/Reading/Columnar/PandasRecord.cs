using System.Text.Json;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>A named index of evenly spaced whole numbers, such as years. pandas stores it as a range, and gives it no column.</summary>
internal sealed record PandasIndex(string Name, long Start, long Step)
{
    /// <summary>The value on a row, counted from 1.</summary>
    public long At(long row) => Start + (Step * (row - 1));
}

/// <summary>pandas' record of its frame in a Parquet file. The columns can be read without it, so a faulty one is passed over.</summary>
/// <param name="json">The record, if the file has one.</param>
internal sealed class PandasRecord(string? json)
{
    /// <summary>The index, unless another program has since added or dropped rows.</summary>
    public PandasIndex? Index(long rows) => Find("\"range\"", frame =>
    {
        JsonElement range = frame.GetProperty("index_columns").EnumerateArray().Single();
        long Bound(string name) => range.GetProperty(name).GetInt64();
        bool fits = Math.Ceiling((double)(Bound("stop") - Bound("start")) / Bound("step")) == rows;
        return fits && range.GetProperty("name").GetString() is { } name ? new PandasIndex(name, Bound("start"), Bound("step")) : null;
    });

    /// <summary>The name of a column's time zone, which fastparquet stores nowhere else.</summary>
    public string? Zone(string column) => Find("\"timezone\"", frame => frame.GetProperty("columns").EnumerateArray()
        .First(entry => entry.GetProperty("field_name").ValueEquals(column)).GetProperty("metadata").GetProperty("timezone").GetString());

    private T? Find<T>(string key, Func<JsonElement, T?> read)
        where T : class
    {
        if (json is null || !json.Contains(key, StringComparison.Ordinal))
        {
            return null;
        }

        try
        {
            using var frame = JsonDocument.Parse(json);
            return read(frame.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            return null;
        }
    }
}
