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
        ["designs"] = result.Designs.Select(Of),
        ["durations"] = result.Durations.Select(Of),
        ["randomSets"] = result.RandomSets.Select(Of),
    }.With("search", result.Search is { } search ? Of(search) : null)
        .With("analysis", result.Next is { } next
            ? new Fields { ["command"] = "estimate", ["method"] = next.Method, ["options"] = next.Options } : null)
        .With("summary", PowerText.Answer(result)).With("notes", result.Notes.Select(EstimateDocument.Of));

    /// <summary>A row for each kind of set and duration or, if sizes or costs are compared, for each design.</summary>
    public static ResultTable Main(PowerResult result) => !result.Analysis.IsPlan ? Durations(result) : FieldTables.Of(
        result.Designs.Select((design, k) => Of(design, k).With("units", Panels.Names.Join(design.Units))), "rank", "units", "duration");

    private static ResultTable Durations(PowerResult result) =>
        FieldTables.Of(result.Curves.Select(entry => new Fields { ["set"] = entry.Set }.With(Of(entry.Curve))));

    public static IEnumerable<KeyValuePair<string, ResultTable>> Tables(PowerResult result)
    {
        yield return new("durations", Durations(result));
        if (result.TreatedUnits.Count > 0)
        {
            yield return new("designs", FieldTables.Of(
                from design in result.Designs.Index()
                from cell in design.Item.Cells
                from unit in cell.Units
                select new Fields { ["rank"] = design.Index + 1, ["unit"] = unit, ["duration"] = design.Item.Duration }.With(Of(cell)),
                "rank", "unit", "duration"));
        }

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

    private static Fields Of(PlannedDesign design, int place) => new Fields
    {
        ["rank"] = place + 1,
        ["units"] = design.Units,
        ["duration"] = design.Duration,
        ["share"] = design.Share,
    }.With(Outlook(design.Power, design.DetectableLift, design.Spend)).With("cells", design.Cells.Select(Of));

    private static Fields Of(PlannedCell cell) => new Fields { ["name"] = cell.Name, ["units"] = cell.Units }
        .With(Outlook(cell.Power, cell.DetectableLift, cell.Spend)).With("detectableTotal", cell.DetectableTotal);

    private static Fields Outlook(PowerCurve power, double? lift, double? spend) =>
        new Fields { ["smallestDetectableEffect"] = power.SmallestDetectableEffect, ["detectableLift"] = lift }.With("spend", spend)
            .WithStatistic("falsePositiveRate", power.FalsePositiveRate).With("trials", power.Trials);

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
