using System.Collections;
using System.IO.Hashing;
using System.Text;
using Ceteris.Cli.Flags;
using Ceteris.IO;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Reporting;
using Ceteris.Results;
using Record = System.Collections.Generic.IEnumerable<System.Collections.Generic.KeyValuePair<string, object?>>;

namespace Ceteris.Cli.Worker;

/// <summary>A result in the forms that a request can ask for.</summary>
/// <param name="capture">What the command gave.</param>
/// <param name="source">The request's table that its labels come from, unless they come from a file.</param>
internal sealed class Reply(Capture capture, string? source)
{
    private const string Main = "table";
    private const long LargeHeap = 256 << 20;

    private readonly Printable _result = capture.Result!;

    public string Id { get; } = Guid.NewGuid().ToString("N");

    private ResultTable Table => field ??= _result.Table();

    /// <summary>It tells a caller who runs a request again whether the figures are still the same.</summary>
    private string Digest => field ??= Hash(Table);

    private Plot[] Plots => field ??= [.. capture.Plots?.Invoke() ?? []];

    /// <summary>The lines of the answer.</summary>
    public Fields[] To(Job job, Spelling spelling)
    {
        var head = new Fields { ["type"] = job.Want == "result" ? "result" : "content", ["id"] = Id, ["digest"] = Digest };
        return job.Want == "result" ? Whole(head) : [head.With("content", Content(job, spelling))];
    }

    private static string Hash(ResultTable table)
    {
        var hash = new XxHash64();
        foreach (object? value in table.Rows.SelectMany(row => row))
        {
            hash.Append(value is double number ? BitConverter.GetBytes(number) : Encoding.UTF8.GetBytes(Phrase.Value(value)));
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    private static int Observations(Panel panel)
    {
        if (panel.Content.Rows is { AreSeveral: true } rows)
        {
            return Enumerable.Range(0, panel.Content.Outcomes.Length).Where(cell => double.IsFinite(panel.Content.Outcomes[cell]))
                .SelectMany(cell => Enumerable.Range(rows.Offsets[cell], rows.Offsets[cell + 1] - rows.Offsets[cell]))
                .Sum(row => (int)(rows.Copies?[row] ?? 1));
        }

        int count = 0;
        foreach (double outcome in panel.Content.Outcomes)
        {
            count += double.IsNaN(outcome) ? 0 : 1;
        }

        return count;
    }

    private static bool HoldsRecords(object? value) =>
        value is ResultTable or IEnumerable<Fields>
            || (value is IEnumerable items and not string && items.Cast<object?>().Any(item => item is Record));

    /// <summary>
    /// A document in snake case, with a reference in place of each table in it. One that is not yet among the tables joins them.
    /// </summary>
    private static Fields Outline(Record document, string prefix, OrderedDictionary<string, ResultTable> tables)
    {
        var outline = new Fields();
        foreach ((string key, object? value) in document)
        {
            string name = prefix + Phrase.Separate(key, '-');
            bool isMatrix = value is IEnumerable<IReadOnlyList<double>> && tables.ContainsKey(name);
            bool isTable =
                value is not Record && !name.StartsWith("options", StringComparison.Ordinal) && (isMatrix || HoldsRecords(value));
            if (isTable && !tables.ContainsKey(name))
            {
                tables[name] = value as ResultTable ?? FieldTables.Of(((IEnumerable)value!).OfType<Record>());
            }

            outline[PackedTable.Snake(key)] = isTable ? new Fields { ["$table"] = name.Replace('-', '_') } : value switch
            {
                Effect effect => Outline(EstimateDocument.Of(effect), name + "-", tables),
                Record inner => Outline(inner, name + "-", tables),
                _ => value,
            };
        }

        return outline;
    }

    /// <summary>A line that outlines the result, and then one for each table, which the caller need not parse until it is used.</summary>
    private Fields[] Whole(Fields head)
    {
        // The scratch space of a large fit can hold its tables, so the peak need not rise.
        if (GC.GetTotalMemory(forceFullCollection: false) > LargeHeap)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
        }

        var tables = new OrderedDictionary<string, ResultTable> { [Main] = Table };
        foreach ((string name, ResultTable table) in _result.Tables())
        {
            tables.TryAdd(name, table);
        }

        Fields fields = Outline(_result.Document().Where(field => field.Key != "notes"), prefix: "", tables);
        var labels = new LabelCodes(capture, source);
        Fields[] lines = [.. tables.Values.Select(table => PackedTable.Of(table, labels, isGrouped: _result.By is not null))];
        head["text"] = _result.Text();
        head["caption"] = _result.Caption;
        head["observations"] = _result.Fitted is { } panel ? Observations(panel) : null;
        head["notes"] = _result.Notes.Select(EstimateDocument.Of);
        head["fields"] = fields;
        head["keys"] = labels.Describe();
        head["tables"] = tables.Keys.Select(name => name.Replace('-', '_'));
        return [head, .. lines];
    }

    private object Content(Job job, Spelling spelling)
    {
        switch (job.Want)
        {
            case "plots":
                return Plots.Select(plot => plot.Name);
            case "svg":
                return Find(job.Plot).ToSvg();
            case "png":
                return Convert.ToBase64String(Find(job.Plot).ToPng());
            case "html":
                InvalidOptionException.ThrowUnless(capture.Report is not null, $"This result has no report.{Alone()}");
                string? input = source is null ? capture.Source.Path : "a data frame";
                var origin = new ReportSource { Command = job.Call, Input = input, Spelling = spelling };
                return capture.Report(origin.Of(capture.Source.Panels is [var panel] ? panel : null));
            case "json":
                var json = new MemoryStream();
                JsonOutput.Write(_result.Document(), json, spelling);
                return Encoding.UTF8.GetString(json.ToArray());
            case "markdown" or "latex":
                return Markup(job.Want == "latex" ? TableFormat.Latex : TableFormat.Markdown, spelling);
            default:
                throw new InvalidOptionException(
                    $"A request may want result, plots, svg, png, html, json, markdown or latex, but not {Phrase.Quote(job.Want)}.");
        }
    }

    private string Alone() => _result.By is null ? "" : $" Leave out {Opt.By}, and pick one group with {Opt.Where}.";

    private Plot Find(string? name) =>
        Plots.FirstOrDefault(plot => name is null || plot.Name == name.Replace('_', '-')) ?? throw new InvalidOptionException(
            Plots.Length == 0
            ? $"This result has no plots.{Alone()}"
            : $"This result has no plot named {Phrase.Quote(name)}. It has: {string.Join(", ", Plots.Select(plot => plot.Name))}.");

    private string Markup(TableFormat format, Spelling spelling)
    {
        using var text = new StringWriter();
        TableOutput.Write(Table, format, _result.Caption, _result.Notes, text, spelling);
        return text.ToString();
    }
}
