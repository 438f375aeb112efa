using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.IO.Writing;

/// <summary>An <see cref="Estimate"/> as tables.</summary>
internal static class EstimateTables
{
    private static readonly string[] EffectColumns = ["estimate", "standardError", "lower", "upper", "pValue"];

    public static string Caption(Estimate estimate) =>
        $"{estimate.Title}: the effect on {estimate.Panel.Outcome}. {estimate.Panel.Source}. Inference: " +
        EstimateText.Describe(estimate.Inference) +
        (estimate.Att.Lower is null ? "." : $", at {Phrase.Percent(estimate.Inference.Level)}.") +
        (estimate.Sensitivity is { } sensitivity ? $" {sensitivity.Summary}" : "");

    /// <summary>The figures that a paper would print, one to a row.</summary>
    public static ResultTable Main(Estimate estimate)
    {
        (string Term, string? Label, Effect Effect)[] terms =
        [
            ("average", null, estimate.Att),
            .. estimate.Cohorts.Where(_ => estimate.Cohorts.Count > 1)
                .Select(cohort => ("cohort", cohort.Start + (cohort.Subgroup is null ? "" : $", {cohort.Subgroup}"), cohort.Att)),
            .. estimate.Subgroups.Select(group => ("subgroup", group.Name, group.Att)),
            .. estimate.SubgroupDifferences.Select(pair => ("difference", $"{pair.First} less {pair.Second}", pair.Effect)),
            .. CampaignText.IsCampaign(estimate) || estimate.CoolDown is not null ? OfCampaign(estimate) : [],
            .. estimate.Coefficients.Select(term => ("covariate", term.Name, term.Effect)),
            .. OfDetails(estimate),
            .. Beside(estimate),
            .. from found in new[] { estimate.Sensitivity }.OfType<SensitivityResult>()
               select ("breakdown", Phrase.Word(found.Restriction), new Effect(found.Breakdown)),
            .. estimate.EventStudy.Select(point => ("event time", FormattableString.Invariant($"{point.EventTime}"), point.Effect)),
        ];
        return FieldTables.Of(terms.Select(row => new Fields { ["term"] = row.Term, ["label"] = row.Label }
            .With(EstimateDocument.Of(row.Effect)).With("converged", estimate.Convergence.Converged)
            .With(EstimateDocument.Percentages(row.Effect))));
    }

    /// <summary>
    /// The average effect, and any other effect that heads the result, on one row. Spillovers, other outcomes and the estimate without
    /// the neighbours follow on rows of their own.
    /// </summary>
    public static ResultTable Brief(Estimate estimate)
    {
        static Fields Figures(Effect effect) => EstimateDocument.Of(effect).With(EstimateDocument.Percentages(effect));
        Fields head = Figures(estimate.Att)
            .With(EstimateDocument.Of(estimate).Where(field =>
                field.Key != "att" && (field.Value is Effect || (field.Value is Fields inner && inner.ContainsKey("estimate")))))
            .With("breakdown", estimate.Sensitivity?.Breakdown)
            .With("inference", Phrase.Word(estimate.Inference.Method)).With("converged", estimate.Convergence.Converged)
            .With("units", estimate.Panel.Units).With("treatedUnits", estimate.Panel.TreatedUnits).With("periods", estimate.Panel.Periods);
        Fields[] further =
        [
            .. OfDetails(estimate).Where(_ => estimate.Get(Detail.SpilloverPaths) is not null).Concat(Beside(estimate))
                .Select(row => new Fields { ["term"] = row.Term, ["label"] = row.Label }.With(Figures(row.Effect))),
        ];
        return FieldTables.Of(
            further.Length == 0 ? [head] : [new Fields { ["term"] = "average", ["label"] = null }.With(head), .. further]);
    }

    /// <summary>
    /// Every table. Those that all methods share are there even when empty, so an export leaves none from an earlier run.
    /// </summary>
    public static IEnumerable<KeyValuePair<string, ResultTable>> All(Estimate estimate)
    {
        Fields document = EstimateDocument.Of(estimate);
        Fields[] cohorts = [.. Items(document, "cohorts")];
        IEnumerable<IEnumerable<KeyValuePair<string, object?>>> ByCohort(string list) =>
            from cohort in cohorts let key = Key(cohort) from row in Items(cohort, list) select key.Concat(row);

        return
        [
            new("effects", Main(estimate)),
            Table("event-study", Items(document, "eventStudy"), ["eventTime", .. EffectColumns, "bandLower", "bandUpper", "units"]),
            new("event-study-covariance", Covariance(estimate)),
            Table("running-total", Items(document, "runningTotal"), ["eventTime", .. EffectColumns]),
            Table("running-average", Items(document, "runningAverage"), ["eventTime", .. EffectColumns]),
            Table("cohorts", cohorts, "start"),
            Table("by-period", Items(document, "byPeriod"), ["period", .. EffectColumns]),
            Table("by-unit", Items(document, "byUnit"), ["unit", .. EffectColumns]),
            Table("subgroup-event-study", Items(document, "subgroups").SelectMany(SubgroupEvents),
                ["subgroup", "eventTime", .. EffectColumns]),
            new("unit-weights", UnitWeights(estimate)),
            Table("time-weights", ByCohort("timeWeights"), "cohort", "period", "weight"),
            Table("paths", ByCohort("path"), "cohort", "period", "eventTime", "observed", "counterfactual"),
            new("draws", new ResultTable(["draw", "value"], estimate.Inference.Draws.Select(object?[] (value, k) => [k + 1, value]))),
            Table("notes", Items(document, "notes"), "code", "message", "severity"),
            .. FieldTables.Within(estimate.Details, "details-"),
            .. CohortDetails(estimate, cohorts),
            .. estimate.Sensitivity is { } sensitivity ? SensitivityDocument.Tables(sensitivity, "sensitivity-") : [],
            .. CheckDocument.Tables(estimate),
        ];
    }

    private static IEnumerable<(string Term, string? Label, Effect Effect)> OfDetails(Estimate estimate) =>
        estimate.SingleDetails().Where(entry => entry.Value is Effect)
            .Select(entry => ("detail", (string?)entry.Name, (Effect)entry.Value));

    /// <summary>The effects that the method lists beside the main one, and the estimate without the treated units' neighbours.</summary>
    private static IEnumerable<(string Term, string? Label, Effect Effect)> Beside(Estimate estimate)
    {
        static Effect EffectOf(IReadOnlyList<object?> row) => new(row[1] as double? ?? double.NaN)
        {
            StandardError = row[2] as double?,
            Lower = row[3] as double?,
            Upper = row[4] as double?,
            PValue = row[5] as double?,
        };
        return
        [
            .. from table in estimate.Details.Values.OfType<ResultTable>()
               where table.Declaration is { EffectTerm: not null }
               from row in table.Rows
               select (table.Declaration!.EffectTerm!, row[0] as string, EffectOf(row)),
            .. from check in estimate.Checks
               where check.Kind == CheckKind.Neighbors
               from effect in check.Details.Values.OfType<Effect>()
               select ("check", "without neighbors", effect),
        ];
    }

    private static IEnumerable<(string Term, string? Label, Effect Effect)> OfCampaign(Estimate estimate)
    {
        static IEnumerable<(string Term, string? Label, Effect? Effect)> Rows(string? label, Payoff? payoff) =>
        [
            ("total", label, payoff?.Total), ("spend", label, payoff?.Spend), ("return on spend", label, payoff?.Return),
            ("cost per outcome", label, payoff?.Cost),
        ];
        (Estimate? alone, Estimate? both) = (estimate.CoolDown?.Alone, estimate.CoolDown?.WithCampaign);
        IEnumerable<(string Term, string? Label, Effect? Effect)> rows =
        [
            .. Rows(null, estimate.Payoff),
            .. estimate.Subgroups.SelectMany(group => Rows(group.Name, group.Payoff)),
            .. estimate.SubgroupDifferences.SelectMany(IEnumerable<(string, string?, Effect?)> (pair) =>
            [
                ("difference in lift", $"{pair.First} less {pair.Second}", pair.Lift),
                ("difference in return", $"{pair.First} less {pair.Second}", pair.ReturnOnSpend),
            ]),
            ("cool-down average", "alone", alone?.Att),
            .. Rows("alone", alone?.Payoff).Select(row => row with { Term = $"cool-down {row.Term}" }),
            ("cool-down average", "with campaign", both?.Att),
            .. Rows("with campaign", both?.Payoff).Select(row => row with { Term = $"cool-down {row.Term}" }),
        ];
        return rows.Where(row => row.Effect is not null).Select(row => (row.Term, row.Label, row.Effect!));
    }

    /// <summary>It can have millions of rows, so it is not made from the document.</summary>
    private static ResultTable UnitWeights(Estimate estimate)
    {
        (Cohort Cohort, UnitWeight Entry)[] rows = [.. estimate.Cohorts.SelectMany(cohort => cohort.UnitWeights, ValueTuple.Create)];
        (string Name, Func<int, object?> Value)[] always =
            [("cohort", k => rows[k].Cohort.Start.Label), ("unit", k => rows[k].Entry.Unit), ("weight", k => rows[k].Entry.Weight)];
        (string Name, Func<int, object?> Value)[] optional =
        [
            ("subgroup", k => rows[k].Cohort.Subgroup),
            ("difference", k => rows[k].Entry.Difference),
            ("influence", k => rows[k].Entry.Influence),
        ];
        (string Name, Func<int, object?> Value)[] columns =
            [.. always, .. optional.Where(column => Enumerable.Range(0, rows.Length).Any(k => column.Value(k) is not null))];
        return new ResultTable([.. columns.Select(column => column.Name)], rows.Length, (row, column) => columns[column].Value(row));
    }

    /// <summary>The estimates beside their covariance: cov1 is the covariance with the first row, and so on.</summary>
    private static ResultTable Covariance(Estimate estimate)
    {
        IReadOnlyList<IReadOnlyList<double>> rows = estimate.EventStudyCovariance ?? [];
        return new ResultTable(
            ["eventTime", "estimate", .. rows.Select((_, k) => $"cov{k + 1}")],
            estimate.EventStudy.Zip(rows, object?[] (point, row) => [point.EventTime, point.Effect.Value, .. row]));
    }

    private static IEnumerable<KeyValuePair<string, ResultTable>> CohortDetails(Estimate estimate, Fields[] cohorts) =>
        from cohort in estimate.Cohorts.Zip(cohorts)
        from table in FieldTables.Within(cohort.First.Details, "cohort-details-")
        from row in FieldTables.Records(table.Value)
        group Key(cohort.Second).With(row) by table.Key into rows
        select Table(rows.Key, rows);

    private static IEnumerable<Fields> SubgroupEvents(Fields group) =>
        Items(group, "eventStudy").Select(row => new Fields { ["subgroup"] = group["name"] }.With(row));

    private static Fields Key(Fields cohort) =>
        new Fields { ["cohort"] = cohort["start"] }.With("subgroup", cohort.GetValueOrDefault("subgroup"));

    private static IEnumerable<Fields> Items(Fields parent, string list) => (IEnumerable<Fields>)parent[list]!;

    private static KeyValuePair<string, ResultTable> Table(
        string name, IEnumerable<IEnumerable<KeyValuePair<string, object?>>> rows, params string[] leading) =>
        new(name, FieldTables.Of(rows, leading));
}
