using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.IO.Writing;

/// <summary>A <see cref="PowerResult"/> under the names that its JSON has. docs/power.schema.json describes them.</summary>
internal static class PowerDocument
{
    public static Fields Of(PowerResult result) => new Fields
    {
        ["schemaVersion"] = EstimateDocument.SchemaVersion,
        ["method"] = result.Analysis.Method.Name,
        ["inference"] = new Fields
        {
            ["method"] = Phrase.Word(result.Inference),
            ["replications"] = result.Analysis.Inference.Replications,
            ["seed"] = result.Analysis.Inference.Seed,
            ["level"] = result.Analysis.Inference.Level,
        },
        ["history"] = new Fields
        {
            ["outcome"] = result.Outcome,
            ["units"] = result.Units,
            ["periods"] = result.History.Count,
            ["from"] = result.History[0].Label,
            ["to"] = result.History[^1].Label,
            ["periodsReadAs"] = result.PeriodsReadAs,
        }.With("before", result.Analysis.Before),
        ["options"] = new Fields().With(result.Shaping).With(result.Analysis.Record()).With(result.Analysis.Inference.Record()),
        ["percent"] = result.Analysis.Percent,
        ["targetPower"] = result.Analysis.TargetPower,
        ["treatedCount"] = result.TreatedCount,
        ["treatedUnits"] = result.TreatedUnits,
        ["durations"] = result.Durations.Select(Of),
        ["randomSets"] = result.RandomSets.Select(Of),
    }.With("search", result.Search is { } search ? Of(search) : null)
        .With("summary", PowerText.Answer(result)).With("notes", result.Notes.Select(EstimateDocument.Of));

    /// <summary>A row for each kind of set and duration.</summary>
    public static ResultTable Main(PowerResult result) =>
        FieldTables.Of(result.Curves.Select(entry => new Fields { ["set"] = entry.Set }.With(Of(entry.Curve))));

    public static IEnumerable<KeyValuePair<string, ResultTable>> Tables(PowerResult result)
    {
        yield return new("durations", Main(result));
        yield return new("curves", FieldTables.Of(result.Curves.SelectMany(entry => entry.Curve.Points.Select(point =>
            new Fields { ["set"] = entry.Set, ["duration"] = entry.Curve.Duration }.With(Of(point))))));
        if (result.Search is { } search)
        {
            yield return new("candidates", FieldTables.Of(search.Candidates.SelectMany((set, k) =>
                set.Units.Select(unit => new Fields { ["rank"] = k + 1, ["unit"] = unit }.With(Of(set))))));
        }
    }

    public static string Caption(PowerResult result) =>
        $"{PowerText.Title(result)}. " +
        $"{string.Concat(PowerText.Facts(result).Select(fact => $"{fact.Name}: {fact.Text}. "))}{PowerText.Answer(result)}";

    private static Fields Of(PowerCurve curve) => new Fields
    {
        ["duration"] = curve.Duration,
        ["smallestDetectableEffect"] = curve.SmallestDetectableEffect,
    }.WithStatistic("falsePositiveRate", curve.FalsePositiveRate).With("bias", curve.Bias).With("rmse", curve.Rmse)
        .With("trials", curve.Trials).With("windows", curve.Windows).With("curve", curve.Points.Select(Of));

    private static Fields Of(PowerPoint point) => new Fields { ["effect"] = point.Effect }.WithStatistic("power", point.Power);

    private static Fields Of(SearchReport search) => new()
    {
        ["tried"] = search.Tried,
        ["exhaustive"] = search.Exhaustive,
        ["heldOutFrom"] = search.HeldOutFrom.Label,
        ["candidates"] = search.Candidates.Select(Of),
    };

    private static Fields Of(CandidateSet set) =>
        new() { ["units"] = set.Units, ["selectionRmse"] = set.SelectionRmse, ["heldOutRmse"] = set.HeldOutRmse };
}
