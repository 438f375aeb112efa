using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>An <see cref="Estimate"/> under the names that its JSON has. docs/estimate.schema.json describes them.</summary>
internal static class EstimateDocument
{
    public const int SchemaVersion = 1;

    public static Fields Of(Estimate estimate) => new Fields
    {
        ["schemaVersion"] = SchemaVersion,
        ["method"] = estimate.Method,
        ["att"] = WithPercent(estimate.Att),
    }.With(Of(estimate.Payoff)).With("coolDown", estimate.CoolDown is { } after ? Of(after) : null).With(new Fields
    {
        ["inference"] = new Fields
        {
            ["method"] = Phrase.Word(estimate.Inference.Method),
            ["replications"] = estimate.Inference.Replications,
            ["seed"] = estimate.Inference.Seed,
            ["level"] = estimate.Inference.Level,
            ["interval"] = Phrase.Word(estimate.Inference.Interval),
        },
        ["panel"] = new Fields
        {
            ["units"] = estimate.Panel.Units,
            ["periods"] = estimate.Panel.Periods,
            ["treatedUnits"] = estimate.Panel.TreatedUnits,
            ["design"] = Phrase.Word(estimate.Panel.Design),
            ["outcome"] = estimate.Panel.Outcome,
        }.With(Clusters(estimate.Panel.Source)).With(Span(estimate.Panel.Source)),
        ["options"] = estimate.Options,
    }).With("baseline", estimate.Baseline).With("eventStudy", estimate.EventStudy.Select(Of))
    .With("eventStudyCovariance", estimate.EventStudyCovariance).With(new Fields
    {
        ["runningTotal"] = estimate.RunningTotal.Select(Of),
        ["runningAverage"] = estimate.RunningAverage.Select(Of),
        ["cohorts"] = estimate.Cohorts.Select(Of),
        ["byPeriod"] = estimate.ByPeriod.Select(row => Labelled("period", row.Period.Label, row.Effect)),
        ["byUnit"] = estimate.ByUnit.Select(row => Labelled("unit", row.Name, row.Effect)),
        ["subgroups"] = estimate.Subgroups.Select(group => Of(group).With("eventStudy", group.EventStudy.Select(Of))),
        ["subgroupDifferences"] = estimate.SubgroupDifferences.Select(Of),
        ["coefficients"] = estimate.Coefficients.Select(row => Labelled("name", row.Name, row.Effect)),
        ["convergence"] = new Fields
        {
            ["converged"] = estimate.Convergence.Converged,
            ["iterations"] = estimate.Convergence.Iterations,
            ["gap"] = estimate.Convergence.Gap,
        },
        ["details"] = estimate.Details,
        ["notes"] = estimate.Notes.Select(Of),
    }).With("sensitivity", estimate.Sensitivity is { } sensitivity ? SensitivityDocument.Within(sensitivity) : null)
    .With("checks", estimate.Checks.Count > 0 ? estimate.Checks.Select(CheckDocument.Of) : null);

    public static Fields Of(Effect effect) => new()
    {
        ["estimate"] = effect.Value,
        ["standardError"] = effect.StandardError,
        ["lower"] = effect.Lower,
        ["upper"] = effect.Upper,
        ["pValue"] = effect.PValue,
    };

    /// <summary>The percentages of an effect; none if it has none.</summary>
    public static Fields Percentages(Effect effect) => effect.Percent is null
        ? []
        : new() { ["percent"] = effect.Percent, ["percentLower"] = effect.PercentLower, ["percentUpper"] = effect.PercentUpper };

    public static Fields Of(Payoff? payoff) => payoff is null ? [] : new Fields { ["total"] = Of(payoff.Total) }
        .With("spend", Range(payoff.Spend)).With("returnOnSpend", Range(payoff.Return)).With("costPerOutcome", Range(payoff.Cost));

    public static Fields Span(Panel panel) => new()
    {
        ["firstPeriod"] = panel.Periods[0].Label,
        ["lastPeriod"] = panel.Periods[^1].Label,
        ["periodsReadAs"] = panel.PeriodsReadAs,
    };

    public static Fields Of(Note note) =>
        new() { ["code"] = note.Code, ["message"] = note.Text, ["severity"] = Phrase.Word(note.Severity) };

    private static Fields Clusters(Panel panel) => panel.Content.Clusters is null
        ? []
        : new() { ["clusters"] = panel.Clusters.Count, ["treatedClusters"] = panel.Clusters.TreatedCount };

    private static Fields Of(SubgroupEffect group) =>
        new Fields { ["name"] = group.Name, ["units"] = group.Units, ["att"] = WithPercent(group.Att) }.With(Of(group.Payoff));

    private static Fields Of(SubgroupDifference pair) => new Fields { ["first"] = pair.First, ["second"] = pair.Second }
        .With(Of(pair.Effect)).With("lift", Range(pair.Lift)).With("returnOnSpend", Range(pair.ReturnOnSpend));

    private static Fields Of(CoolDown after)
    {
        static Fields Headline(Estimate part) => new Fields { ["att"] = WithPercent(part.Att) }.With(Of(part.Payoff))
            .With("subgroups", part.Subgroups.Select(Of)).With("subgroupDifferences", part.SubgroupDifferences.Select(Of));
        return new Fields { ["firstPeriod"] = after.Periods[0].Label, ["lastPeriod"] = after.Periods[^1].Label }
            .With("alone", Headline(after.Alone))
            .With("withCampaign", Headline(after.WithCampaign).With("runningTotal", after.WithCampaign.RunningTotal.Select(Of)));
    }

    private static Fields? Range(Effect? ratio) =>
        ratio is null ? null : new() { ["estimate"] = ratio.Value, ["lower"] = ratio.Lower, ["upper"] = ratio.Upper };

    private static Fields WithPercent(Effect effect) => Of(effect).With(Percentages(effect));

    private static Fields Labelled(string name, object label, Effect effect) => new Fields { [name] = label }.With(Of(effect));

    private static Fields Of(EventEffect point) => Labelled("eventTime", point.EventTime, point.Effect)
        .With("bandLower", point.BandLower).With("bandUpper", point.BandUpper).With("units", point.Units)
        .With(Percentages(point.Effect));

    private static Fields Of(Cohort cohort) => new Fields { ["start"] = cohort.Start.Label }
        .With("subgroup", cohort.Subgroup).With("units", cohort.Units).With("share", cohort.Share).With("att", cohort.Att)
        .With("preTreatmentRmse", cohort.PreTreatmentRmse)
        .With("effectiveControls", cohort.EffectiveControls).With("effectivePeriods", cohort.EffectivePeriods)
        .With("unitWeights", cohort.UnitWeights.Select(entry => new Fields { ["unit"] = entry.Unit, ["weight"] = entry.Weight }
            .With("difference", entry.Difference).With("influence", entry.Influence)))
        .With("timeWeights", cohort.TimeWeights.Select(entry => new Fields { ["period"] = entry.Period.Label, ["weight"] = entry.Weight }))
        .With("path", cohort.Path.Select(point => new Fields
        {
            ["period"] = point.Period.Label,
            ["eventTime"] = point.EventTime,
            ["observed"] = point.Observed,
            ["counterfactual"] = point.Counterfactual,
        }.With(Of(point.Gap))))
        .With("details", cohort.Details);
}
