using System.Globalization;
using System.Text.Json.Nodes;
using Ceteris.Results;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>A reference case, with its filter and its derived columns restated in C#.</summary>
internal sealed class DidCase(string id, string file = "did.json")
{
    private static readonly Dictionary<string, Func<Dictionary<string, string>, bool>> Filters = new()
    {
        ["(int(r['countyreal']) + 3 * int(r['year'])) % 11 != 0"] = r => (Number(r["countyreal"]) + (3 * Number(r["year"]))) % 11 != 0,
        ["r['divyear'] != '2000'"] = r => r["divyear"] != "2000",
        ["r['state'] in ('Florida', 'Texas', 'Ohio', 'Georgia', 'California', 'Colorado', 'Illinois', 'Iowa', 'New York', 'Oregon', " +
            "'Virginia', 'Wisconsin')"] = r => r["state"] is "Florida" or "Texas" or "Ohio" or "Georgia" or "California" or "Colorado"
            or "Illinois" or "Iowa" or "New York" or "Oregon" or "Virginia" or "Wisconsin",
        ["r['first'] in ('0', '3') and r['period'] in ('2', '3')"] = r => r["first"] is "0" or "3" && r["period"] is "2" or "3",
    };

    private static readonly Dictionary<string, Func<Dictionary<string, string>, double>> Derived = new()
    {
        ["int(r['countyreal']) // 1000"] = r => Math.Floor(Number(r["countyreal"]) / 1000),
        ["int(0 < int(r['first.treat']) <= int(r['year']))"] = r => HasBegun(r["first.treat"], r["year"]),
        ["float(r['dose']) * (0 < int(r['first']) <= int(r['period']))"] = r => Number(r["dose"]) * HasBegun(r["first"], r["period"]),
        ["min(3, max(0, (int(r['hours']) - 1000) // 600))"] = r => Math.Clamp(Math.Floor((Number(r["hours"]) - 1000) / 600), 0, 3),
        ["1 + int(r['id']) % 3"] = r => 1 + (Number(r["id"]) % 3),
        ["math.exp(float(r['lemp']))"] = r => Math.Exp(Number(r["lemp"])),
        ["int(float(r['lemp']) - float(r['lpop']) > 2.5)"] = r => Number(r["lemp"]) - Number(r["lpop"]) > 2.5 ? 1 : 0,
    };

    private readonly JsonNode _case = Reference.Case(file, id);

    public JsonNode Expected => _case["expected"];

    public JsonNode Options => _case["options"] ?? new JsonObject();

    public bool TreatmentIsDose { get; init; }

    public Panel Panel => field ??= Read();

    public static TheoryData<string> Of(string method, string file = "did.json") =>
        Reference.Ids(file, entry => (string)entry["method"] == method && (bool)entry["deterministic"]);

    /// <summary>Compares estimates and standard errors with two arrays of a case, in which null stands for no standard error.</summary>
    public static void AssertEffects(
        JsonNode estimates, JsonNode errors, IEnumerable<Effect> found, double onErrors = Near.ReferenceTolerance)
    {
        Near.Equal(estimates.Numbers(), found.Select(effect => effect.Value));
        Assert.Equal(errors.AsArray().Select(error => error is null), found.Select(effect => effect.StandardError is null));
        Near.Equal(errors.AsArray().Select(error => (double?)error ?? 0), found.Select(effect => effect.StandardError ?? 0), onErrors);
    }

    public static void AssertEffects(JsonNode table, IEnumerable<Effect> found) => AssertEffects(table["estimate"], table["se"], found);

    public static void AssertAverage(JsonNode expected, object found, double onErrors = Near.ReferenceTolerance)
    {
        Near.Equal((double)expected["att"], ((Effect)found).Value);
        Near.Equal((double)(expected["seCorrected"] ?? expected["se"]), ((Effect)found).StandardError, onErrors);
    }

    /// <summary>The points of the event study at the event times that a table lists.</summary>
    public static Effect[] EventsAt(JsonNode table, Estimate found) =>
        [.. table["eventTime"].Numbers().Select(time => found.EventStudy.Single(point => point.EventTime == time).Effect)];

    public static double[] Column(object table, string name) =>
    [
        .. ((ResultTable)table).Rows.Select(row =>
            Convert.ToDouble(row[((ResultTable)table).Columns.ToList().IndexOf(name)] ?? double.NaN, CultureInfo.InvariantCulture)),
    ];

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double HasBegun(string start, string now) => Number(start) > 0 && Number(start) <= Number(now) ? 1 : 0;

    private Panel Read()
    {
        string[][] lines = [.. File.ReadLines(Reference.Data((string)_case["data"])).Select(line => line.Split(','))];
        IEnumerable<Dictionary<string, string>> rows = lines.Skip(1).Select(line => lines[0].Zip(line).ToDictionary());
        Dictionary<string, Func<Dictionary<string, string>, object>> fields =
            lines[0].ToDictionary(name => name, Func<Dictionary<string, string>, object> (name) => row => row[name]);
        foreach ((string name, JsonNode rule) in _case["derive"]?.AsObject() ?? [])
        {
            fields[name] = row => Derived[(string)rule](row);
        }

        JsonNode columns = _case["columns"];
        string time = (string)columns["time"], start = (string)columns["firstTreated"];
        if ((string)columns["treatedGroup"] is { } group)
        {
            string last = rows.Select(row => row[time]).Max();
            fields[start = "start"] = row => row[group] == "1" ? last : "";
        }

        // A treatment that takes other values than 0 and 1 is a dose.
        string treatment = start is null ? (string)columns["treatment"] : null;
        bool isDose = TreatmentIsDose
            || (treatment is not null && rows.Any(row => $"{fields[treatment](row)}" is not ("0" or "1" or "0.0" or "1.0" or "")));
        return Panel.FromRecords(_case["filter"] is { } filter ? rows.Where(Filters[(string)filter]) : rows, fields, new PanelColumns
        {
            Unit = (string)Options["sample"] == "repeated-cross-section" ? null : (string)columns["unit"],
            Time = time,
            Outcome = (string)columns["outcome"],
            Treatment = isDose ? null : start is null ? Treatment.Column(treatment) : Treatment.FirstTreated(start),
            Dose = isDose ? treatment : (string)columns["dose"],
            Extras = (string)columns["eligible"] is { } eligible ? [eligible] : [],
            Covariates = columns["covariates"].Texts(),
            Weights = (string)columns["weights"],
            Cluster = (string)columns["cluster"],
        });
    }
}
