using System.Text;
using Ceteris.Checks;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO;

/// <summary>Results in the formats that the command line writes.</summary>
public static class ResultFormats
{
    /// <summary>The whole result as JSON, with numbers at full precision.</summary>
    public static string ToJson(this Estimate estimate)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        return ToJson(EstimateDocument.Of(estimate));
    }

    /// <summary>The whole comparison as JSON.</summary>
    public static string ToJson(this Comparison comparison)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        return ToJson(ComparisonDocument.Of(comparison));
    }

    /// <summary>The table of methods, as <c>--format</c> writes it.</summary>
    public static string Format(this Comparison comparison, TableFormat format)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        return Format(
            ComparisonDocument.Main(comparison), format, ComparisonDocument.Caption(comparison), ComparisonText.AllNotes(comparison));
    }

    /// <summary>The table of effects, as <c>--format</c> writes it.</summary>
    public static string Format(this Estimate estimate, TableFormat format)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        return Format(EstimateTables.Main(estimate), format, EstimateTables.Caption(estimate), estimate.Notes);
    }

    /// <summary>Any table of a result.</summary>
    public static string Format(this ResultTable table, TableFormat format)
    {
        ArgumentNullException.ThrowIfNull(table);
        return Format(table, format, caption: null, notes: []);
    }

    /// <summary>Every table of a result, under the name of the file that <c>--export</c> gives it, such as <c>unit-weights</c>.</summary>
    public static IReadOnlyDictionary<string, ResultTable> ToTables(this Estimate estimate)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        return ByName(EstimateTables.All(estimate));
    }

    internal static OrderedDictionary<string, ResultTable> ByName(IEnumerable<KeyValuePair<string, ResultTable>> tables) =>
        new(tables.Select(table => KeyValuePair.Create(table.Key, table.Value.Spelled(Spelling.CSharp))));

    internal static string ToJson(Fields document)
    {
        using var stream = new MemoryStream();
        JsonOutput.Write(document, stream, Spelling.CSharp);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    internal static string Format(ResultTable table, TableFormat format, string? caption, IEnumerable<Note> notes)
    {
        using var writer = new StringWriter();
        TableOutput.Write(table, format, caption, notes, writer, Spelling.CSharp);
        return writer.ToString();
    }
}
