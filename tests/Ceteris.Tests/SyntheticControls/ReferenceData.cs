using System.Globalization;
using System.Text.Json.Nodes;
using Sylvan.Data.Csv;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>A reference case of a synthetic control, with its data as rows that a test may derive columns in.</summary>
internal sealed class ReferenceData
{
    private readonly JsonNode _case;

    public ReferenceData(string id, string file = "synthetic-control.json")
    {
        _case = Reference.Case(file, id);
        using var reader = CsvDataReader.Create(Reference.Data((string)_case["data"]));
        while (reader.Read())
        {
            Rows.Add(Enumerable.Range(0, reader.FieldCount).ToDictionary(reader.GetName, reader.GetString));
        }
    }

    public List<Dictionary<string, string>> Rows { get; } = [];

    public JsonNode Expected => _case["expected"];

    public static double Number(string text) => text == "" ? double.NaN : double.Parse(text, CultureInfo.InvariantCulture);

    public static string Text(double value) => double.IsNaN(value) ? "" : value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Checks every donor's weight. The cases leave out those that are zero.</summary>
    public static void AssertWeights(JsonNode expected, JsonNode result, double tolerance)
    {
        JsonArray weights = result["cohorts"][0]["unitWeights"].AsArray();
        Assert.Subset(
            weights.Select(entry => (string)entry["unit"]).ToHashSet(), expected.AsObject().Select(entry => entry.Key).ToHashSet());
        Assert.All(weights, entry => Assert.Equal((double?)expected[(string)entry["unit"]] ?? 0, (double)entry["weight"], tolerance));
    }

    public void Derive(string column, Func<Dictionary<string, string>, double> value) =>
        Rows.ForEach(row => row[column] = Text(value(row)));

    /// <summary>Runs a method with the case's columns, and without inference unless the options ask for it.</summary>
    public JsonNode Run(string method, string options = "")
    {
        string csv = string.Concat(Rows.Select(row => row.Values.AsEnumerable()).Prepend(Rows[0].Keys)
            .Select(cells => string.Join(',', cells.Select(cell => cell == "" ? "" : $"\"{cell}\"")) + "\n"));
        string[] columns =
        [
            .. new[] { "unit", "time", "outcome", "treatment" }.SelectMany(role => new[] { $"--{role}", Column(role) }),
        ];
        string[] more = (options.Contains("--se ") ? options : $"{options} --se none").Split(' ', StringSplitOptions.RemoveEmptyEntries);
        JsonNode result = Shell.Pipe(csv, ["estimate", method, "-", "--format", "json", .. columns, .. more]).Json;
        Assert.True((bool)result["convergence"]["converged"]);
        Assert.DoesNotContain("refits-not-converged", result["notes"].AsArray().Select(note => (string)note["code"]));
        return result;
    }

    private string Column(string role) => (string)(_case["columns"][role] ?? _case["columns"][$"{role}s"][0]);
}
