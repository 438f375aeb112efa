using Ceteris.Experiments;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>Experiments' plans under the names that their JSON has. docs/design.schema.json describes them.</summary>
internal static class DesignDocuments
{
    public static Fields Of(SwitchbackPlan plan) => Document(SwitchbackDesign.Kind, plan.Notes, new Fields
    {
        ["periods"] = plan.Design.Periods,
        ["carryover"] = plan.Design.Carryover,
        ["seed"] = plan.Design.Seed,
        ["points"] = plan.Points,
        ["worstCaseRisk"] = plan.WorstCaseRisk,
        ["schedule"] = plan.Schedule,
    });

    public static Fields Of(RolloutPlan plan) => Document(RolloutDesign.Kind, plan.Notes, new Fields
    {
        ["periods"] = plan.Design.Periods,
        ["carryover"] = plan.Design.Carryover,
        ["fractions"] = plan.Fractions,
        ["tracePrecision"] = plan.Precisions[0].TracePrecision,
        ["precisions"] = plan.Precisions.Select(row => new Fields
        {
            ["design"] = row.Design,
            ["tracePrecision"] = row.TracePrecision,
            ["efficiency"] = row.Efficiency,
            ["totalPrecision"] = row.TotalPrecision,
        }),
    }.With(plan.Adoptions.Count == 0 ? [] : new Fields
    {
        ["seed"] = plan.Design.Seed,
        ["strata"] = plan.Strata,
        ["factors"] = plan.Factors,
        ["schedule"] = Sparse(plan.Schedule),
    }));

    public static Fields Of(AdaptiveStep step) => Document(AdaptiveDesign.Kind, step.Notes, new Fields
    {
        ["periods"] = step.Design.Periods,
        ["targetStandardError"] = step.Design.TargetStandardError,
        ["minimumPeriods"] = step.Design.MinimumPeriods,
        ["fixedShare"] = step.Design.FixedShare,
        ["level"] = step.Design.Level,
        ["seed"] = step.Design.Seed,
        ["stop"] = step.Stop,
        ["periodsRun"] = step.PeriodsRun,
    }.With("expectedPeriods", step.ExpectedPeriods).With("att", step.Att)
        .With("history", Sparse(step.History)).With("schedule", step.Schedule));

    private static Fields Document(string design, IEnumerable<Note> notes, Fields body) =>
        new Fields { ["schemaVersion"] = EstimateDocument.SchemaVersion, ["design"] = design }
            .With(body).With("notes", notes.Select(EstimateDocument.Of));

    /// <summary>A field that does not apply to a row is left out, because a null stands for a number that is undefined.</summary>
    private static IEnumerable<Fields> Sparse(ResultTable table) =>
        FieldTables.Records(table).Select(row => new Fields().With(row.Where(field => field.Value is not null)));
}
