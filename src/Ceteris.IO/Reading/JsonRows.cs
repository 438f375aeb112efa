using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Reading;

/// <summary>
/// The rows of JSON Lines: an object on each line. A key that a line lacks is missing there, and the keys of an inner object are
/// columns such as <c>geo.country</c>.
/// </summary>
internal sealed partial class JsonRows : FileRows
{
    /// <summary>How much of the text is searched for keys. Some programs leave out a key whose value is null.</summary>
    private const int SampledCharacters = 1 << 22;

    private readonly TextDecoding _decoding;
    private readonly TextLines _lines;
    private readonly Queue<(long Line, string Text)> _sample = [];
    private readonly OrderedDictionary<string, (long Line, string Text)> _fields = [];
    private readonly bool _keysAreKnown;
    private Note? _lateKey;
    private long _linesRead;

    public JsonRows(Stream stream, TextDecoding decoding)
    {
        _decoding = decoding;
        _lines = new TextLines(decoding.Reader(stream));
        for (long size = 0; size < SampledCharacters && NextLine() is { } text; size += text.Length)
        {
            _sample.Enqueue((Line = _linesRead, text));
            Parse(text);
        }

        if (_sample.Count == 1 && _fields.Any(field => field.Key.Contains('.') || field.Value.Text.StartsWith('[')))
        {
            throw ForeignFormats.OneJsonDocument();
        }

        (Columns, _keysAreKnown) = ([.. _fields.Keys], true);
        for (int k = 0; k < _fields.Count; k++)
        {
            _fields.SetAt(k, default);
        }
    }

    public override string LineNoun => "line";

    public override Fields Reading => new() { ["format"] = "jsonl", ["encoding"] = _decoding.Name };

    protected override IEnumerable<Note> ContentNotes => _lateKey is null ? _decoding.Notes : [.. _decoding.Notes, _lateKey];

    public static bool Starts(string text) => FirstKey().IsMatch(text);

    public override ReadOnlySpan<char> Text(int column) =>
        _fields.GetAt(column).Value is var (line, text) && line == Line ? text.AsSpan().Trim() : "";

    protected override bool ReadRow()
    {
        string? text = _sample.TryDequeue(out (long Line, string Text) held) ? held.Text : NextLine();
        if (text is null)
        {
            return false;
        }

        Line = held.Text is null ? _linesRead : held.Line;
        Parse(text);
        return true;
    }

    [GeneratedRegex("""\A\{[ \t]*"([^"\\]|\\.)*"[ \t]*:""")]
    private static partial Regex FirstKey();

    /// <summary>A string, or one of the words that Python writes for a number that JSON has no spelling for.</summary>
    [GeneratedRegex("""("(?>[^"\\]+|\\.)*")|NaN|-?Infinity""")]
    private static partial Regex StringOrWord();

    private string? NextLine()
    {
        while (_lines.Read(_linesRead + 1) is { } text)
        {
            text = ++_linesRead == 1 ? text.TrimStart('\uFEFF') : text;
            if (!string.IsNullOrWhiteSpace(text))
            {
                return text;
            }

            Account.Add(LineUse.Empty, _linesRead);
        }

        return null;
    }

    private void Parse(string text)
    {
        if (text.Contains("NaN", StringComparison.Ordinal) || text.Contains("Infinity", StringComparison.Ordinal))
        {
            text = StringOrWord().Replace(text, found => found.Groups[1].Success ? found.Value : $"\"{found.Value}\"");
        }

        try
        {
            using var document = JsonDocument.Parse(text);
            Take(document.RootElement, prefix: "");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new PanelDataException(
                Codes.MalformedFile,
                $"JSON Lines has one whole object on each line, but line {Line} is {Phrase.Quote(text)}. Complete or remove the line.",
                error)
            { Line = Line };
        }
    }

    private void Take(JsonElement record, string prefix)
    {
        foreach (JsonProperty property in record.EnumerateObject())
        {
            (string key, JsonElement value) = (prefix + property.Name, property.Value);
            if (value.ValueKind == JsonValueKind.Object)
            {
                Take(value, key + ".");
            }
            else
            {
                Keep(key, value.ValueKind is JsonValueKind.String or JsonValueKind.Null ? value.GetString() ?? "" : value.GetRawText());
            }
        }
    }

    private void Keep(string key, string text)
    {
        bool known = _fields.TryGetValue(key, out (long Line, string Text) last);
        if (known && last.Line == Line)
        {
            throw Refusal(Codes.DuplicateColumn, key, $"Line {Line} has the key {Phrase.Quote(key)} twice. Remove one of them.");
        }

        if (known || !_keysAreKnown)
        {
            _fields[key] = (Line, text);
            FileLimits.CheckColumns(_fields.Count);
        }
        else if (text.Length > 0)
        {
            _lateKey ??= Note.Warning(
                Codes.KeysIgnored,
                $"The columns are the keys of the first lines. Keys that come later are left out, such as {Phrase.Quote(key)} on " +
                $"line {Line}. To use one, add it to the first line.");
        }
    }

    /// <summary>Reads lines, and stops at one that is too long before it fills the memory.</summary>
    private sealed class TextLines(TextReader reader)
    {
        private readonly char[] _block = new char[1 << 16];
        private readonly StringBuilder _text = new();
        private int _start, _end;

        public string? Read(long line)
        {
            _text.Clear();
            while (_text.Length <= FileLimits.LongestRow)
            {
                (_start, _end) = _start < _end ? (_start, _end) : (0, reader.Read(_block));
                ReadOnlySpan<char> rest = _block.AsSpan(_start.._end);
                int length = rest.IndexOf('\n');
                _text.Append(length < 0 ? rest : rest[..length]);
                _start += length < 0 ? rest.Length : length + 1;
                if (length >= 0 || rest.IsEmpty)
                {
                    return rest.IsEmpty && _text.Length == 0 ? null : _text.ToString();
                }
            }

            throw FileLimits.RowTooLong(line, "Save the file with one record on each line.");
        }
    }
}
