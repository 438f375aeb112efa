using System.Text.Json;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>A named index of evenly spaced whole numbers, such as years. pandas stores it as a range, and gives it no column.</summary>
internal sealed record PandasIndex(string Name, long Start, long Step)
{
    /// <summary>The index that pandas' record of a frame describes, unless another program has since added or dropped rows.</summary>
    public static PandasIndex? Of(string? record, long rows)
    {
        if (record is null || !record.Contains("\"range\"", StringComparison.Ordinal))
        {
            return null;
        }

        try
        {
            using var frame = JsonDocument.Parse(record);
            JsonElement range = frame.RootElement.GetProperty("index_columns").EnumerateArray().Single();
            long Bound(string name) => range.GetProperty(name).GetInt64();
            bool fits = Math.Ceiling((double)(Bound("stop") - Bound("start")) / Bound("step")) == rows;
            return fits && range.GetProperty("name").GetString() is { } name ? new PandasIndex(name, Bound("start"), Bound("step")) : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            // The columns can be read without it.
            return null;
        }
    }

    /// <summary>The value on a row, counted from 1.</summary>
    public long At(long row) => Start + (Step * (row - 1));
}
