using System.Collections;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>Writes <see cref="Fields"/> as JSON: numbers at full precision, and a table as an array of objects.</summary>
internal sealed class JsonOutput(Utf8JsonWriter writer, Spelling spelling)
{
    private const int FlushAbove = 1 << 16;

    private static readonly JsonWriterOptions Options =
        new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) };

    private static readonly JsonWriterOptions OneLine = new() { Encoder = JavaScriptEncoder.Default };

    public static void Write(Fields document, Stream stream, Spelling spelling) => Write(document, stream, spelling, Options);

    /// <summary>Writes it on one line and in ASCII, which any locale reads alike.</summary>
    public static void WriteLine(Fields document, Stream stream, Spelling spelling) => Write(document, stream, spelling, OneLine);

    private static void Write(Fields document, Stream stream, Spelling spelling, JsonWriterOptions options)
    {
        using (var writer = new Utf8JsonWriter(stream, options))
        {
            new JsonOutput(writer, spelling).WriteValue(document);
        }

        stream.WriteByte((byte)'\n');
    }

    private void WriteValue(object? value)
    {
        switch (value)
        {
            case double number when double.IsFinite(number):
                writer.WriteNumberValue(number);
                break;
            case null or double:
                writer.WriteNullValue();
                break;
            case int number:
                writer.WriteNumberValue(number);
                break;
            case long number:
                writer.WriteNumberValue(number);
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case string text:
                writer.WriteStringValue(spelling.Of(text));
                break;
            case byte[] bytes:
                writer.WriteBase64StringValue(bytes);
                writer.Flush();
                break;
            case Effect effect:
                WriteValue(EstimateDocument.Of(effect));
                break;
            case ResultTable table:
                WriteValue(table.Rows.Select(row => table.Columns.Zip(row, KeyValuePair.Create)));
                break;
            case IEnumerable<KeyValuePair<string, object?>> fields:
                WriteObject(fields);
                break;
            case IEnumerable items:
                WriteArray(items);
                break;
            default:
                throw new ArgumentException($"A result cannot hold a {value.GetType().Name}.", nameof(value));
        }
    }

    private void WriteObject(IEnumerable<KeyValuePair<string, object?>> fields)
    {
        writer.WriteStartObject();
        foreach ((string name, object? field) in fields)
        {
            writer.WritePropertyName(name);
            WriteValue(field);
        }

        writer.WriteEndObject();
    }

    private void WriteArray(IEnumerable items)
    {
        writer.WriteStartArray();
        foreach (object? item in items)
        {
            WriteValue(item);
            if (writer.BytesPending > FlushAbove)
            {
                writer.Flush();
            }
        }

        writer.WriteEndArray();
    }
}
