using Ceteris.Messages;
using Ceteris.Sensitivity;

namespace Ceteris.Results;

/// <summary>The summary of an <see cref="Estimate"/> that a terminal shows.</summary>
internal static class EstimateText
{
    private const int MostWeights = 8, MostRows = 24, LineWidth = 100;

    public static string Summarize(Estimate estimate)
    {
        IEnumerable<ResultTable> tables = estimate.Details.Values.OfType<ResultTable>();
        string?[] sections =
        [
            Phrase.Printable($"{estimate.Title}: the effect on {estimate.Panel.Outcome}") + $"\n{estimate.Panel.Source.Heading()}\n",
            Effects(estimate, "", [("Average effect", estimate.Att)]) + Context(estimate),
            .. CampaignText.Tables(estimate).Select(part => $"{Phrase.Printable(part.Heading)}\n{part.Table}"),
            EventSketch.Draw(estimate.EventStudy),
            Cohorts(estimate),
            Effects(estimate, "Subgroup", Subgroups(estimate)),
            CampaignText.IsCampaign(estimate) ? null : RelativeBySubgroup(estimate),
            Effects(estimate, "Covariate", [.. estimate.Coefficients.Select(term => (term.Name, term.Effect))]),
            Effects(estimate, "Event time", [
                .. estimate.EventStudy.Where(point => point.EventTime >= 0).Select(point => ($"{point.EventTime}", point.Effect))]),
            Effects(estimate, "Period", !estimate.Findings.ShowsBreakdowns ? [] :
                [.. estimate.ByPeriod.Select(point => (point.Period.Label, point.Effect))]),
            estimate.Cohorts is [var only] ? Weights(only) : null,
            .. tables.Where(table => table.Declaration is { IsShownWhole: true })
                .Select(table => TextTable.Render([.. table.Columns.Select(Phrase.Heading)], table.Rows)),
            Details(estimate),
            .. tables.Where(table => table.Declaration?.SummaryColumns > 0)
                .Select(table => Leading(table, Phrase.Percent(estimate.Inference.Level))),
            estimate.Sensitivity is { } sensitivity ? SensitivityText.Summarize(sensitivity) : null,
            Checks(estimate, "Checks"),
        ];
        return string.Join('\n', sections.Where(section => !string.IsNullOrEmpty(section)));
    }

    /// <summary>How the uncertainty was measured, in a few words.</summary>
    public static string Describe(InferenceReport inference) =>
        Phrase.Word(inference.Method) +
        (inference.Replications > 0 ? $", {Phrase.Count(inference.Replications, "replication")}" : "") +
        (inference.Interval == IntervalMethod.Percentile ? ", percentile intervals" : "");

    /// <summary>The name of the dose, if the average effect is per unit of one.</summary>
    public static string? PerDose(Estimate estimate) => estimate.Findings.IsOfWholeDoses ? null : estimate.Panel.Source.Content.Doses?.Name;

    /// <summary>A table of labelled effects, without the columns that none of them has.</summary>
    public static string Effects(Estimate estimate, string heading, IReadOnlyList<(string Label, Effect Effect)> effects) =>
        Effects(estimate.Inference.Level, heading, effects);

    public static string Effects(double confidence, string heading, IReadOnlyList<(string Label, Effect Effect)> effects)
    {
        string level = Phrase.Percent(confidence);
        (string Name, Func<Effect, double?> Value)[] all =
        [
            ("Estimate", e => e.Value), ("Std. error", e => e.StandardError), ($"{level} lower", e => e.Lower),
            ($"{level} upper", e => e.Upper), ("p-value", e => e.PValue),
        ];
        (string Name, Func<Effect, double?> Value)[] columns =
            [.. all.Where(column => effects.Any(row => column.Value(row.Effect) is not null))];
        object? Show(string column, double? value) => column == "p-value" && value is { } p ? new Probability(p) : value;
        return effects.Count == 0 ? "" : TextTable.Render(
            [heading, .. columns.Select(column => column.Name)],
            effects.Take(MostRows).Select(object?[] (row) => [row.Label, .. columns.Select(c => Show(c.Name, c.Value(row.Effect)))]))
            + More(effects.Count - MostRows);
    }

    /// <summary>The effect in each subgroup, and then the differences between them.</summary>
    public static (string Label, Effect Effect)[] Subgroups(Estimate estimate) =>
    [
        .. estimate.Subgroups.Select(group => ($"{group.Name} ({Phrase.Count(group.Units, "unit")})", group.Att)),
        .. estimate.SubgroupDifferences.Select(pair => ($"{pair.First} less {pair.Second}", pair.Effect)),
    ];

    /// <summary>Each check's verdict and sentence; nothing without checks.</summary>
    public static string Checks(Estimate estimate, string heading) => estimate.Checks.Count == 0 ? "" : $"{heading}\n" + string.Concat(
        estimate.Checks.Select(check => $"  {check.Title}: {check.VerdictText}\n{Wrapped(check.Text, indent: "    ")}"));

    /// <summary>A paragraph in lines that fit a terminal.</summary>
    public static string Wrapped(string text, string indent = "") =>
        string.Concat(Phrase.Wrap(Phrase.Printable(text), LineWidth - indent.Length).Select(line => $"{indent}{line}\n"));

    /// <summary>
    /// "-3.6% (95% interval -7.1% to 0.2%)", with <paramref name="ofWhat"/> before the interval; nothing without a percentage.
    /// </summary>
    public static string? Relative(Effect effect, double level, string ofWhat = "") => effect.Percent is not { } percent ? null
        : $"{Phrase.Rough(percent)}%{ofWhat}" + (PercentRange(effect) is { } range ? $" ({Phrase.Percent(level)} interval {range})" : "");

    public static string? PercentRange(Effect effect) => Ratios.Lift(effect) is { } lift ? CampaignText.Range(lift, "%") : null;

    public static string ShowProbability(double value) =>
        value < 1e-4 ? "<0.0001" : value.ToString("F4", System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>The value of a detail, in the form that the tables give to one of its kind.</summary>
    public static string ShowDetail(string name, object value) => value switch
    {
        double p when name.Contains("PValue", StringComparison.Ordinal) => ShowProbability(p),
        int count => Phrase.Whole(count),
        _ => TextTable.Show(value),
    };

    private static string Context(Estimate estimate)
    {
        Convergence solver = estimate.Convergence;
        string gap = $"relative gap {solver.Gap.ToString("0e+0", System.Globalization.CultureInfo.InvariantCulture)}";
        return "\n" + Facts([
            ("Measured", PerDose(estimate) is { } dose ? Phrase.Printable($"per unit of {dose}") : null),
            ("Relative effect", Relative(estimate.Att, estimate.Inference.Level, " of the counterfactual")),
            .. CampaignText.Facts(estimate),
            ("Inference", Describe(estimate.Inference)),
            ("Pre-treatment RMSE", estimate.Cohorts is [{ PreTreatmentRmse: { } rmse }] ? Phrase.Number(rmse) : null),
            ("Solver", !solver.Converged ? $"NOT CONVERGED after {Phrase.Count(solver.Iterations, "step")}, {gap}"
                : solver.Iterations > 0 ? "converged" : null)]);
    }

    private static string RelativeBySubgroup(Estimate estimate) => Facts([.. estimate.Subgroups.Take(MostRows).Select(group =>
        ($"Relative effect, {Phrase.Printable(group.Name)}", Relative(group.Att, estimate.Inference.Level)))]);

    private static string? Cohorts(Estimate estimate) => estimate.Cohorts.Count < 2 ? null : Effects(estimate, "Cohort", [
        .. estimate.Cohorts.Select(cohort => (
            $"{cohort.Start}{(cohort.Subgroup is null ? "" : $", {cohort.Subgroup}")} " +
            $"({Phrase.Count(cohort.Units, "unit")}, share {Phrase.Percent(Math.Round(cohort.Share, 2))})",
            cohort.Att))]);

    private static string Weights(Cohort cohort) => string.Join('\n', new[]
    {
        Largest("Control", cohort.UnitWeights.Select(entry => (entry.Unit, entry.Weight)), cohort.EffectiveControls),
        Largest("Period", cohort.TimeWeights.Select(entry => (entry.Period.Label, entry.Weight)), cohort.EffectivePeriods),
    }.OfType<string>());

    private static string? Largest(string noun, IEnumerable<(string Name, double Weight)> entries, double? effective)
    {
        double[] weights = [.. entries.Select(entry => entry.Weight)];
        if (effective is null || weights.Length == 0 || !weights.AsSpan().ContainsAnyExcept(weights[0]))
        {
            return null;
        }

        // The first few thousand weights give a floor under the largest, which spares sorting the rest.
        double floor = weights.Take(5000).Select(Math.Abs).OrderDescending().Take(MostWeights).Last();
        int used = weights.Length - weights.AsSpan().Count(0.0);
        return TextTable.Render(
            [noun, "Weight"],
            entries.Where(entry => entry.Weight != 0 && Math.Abs(entry.Weight) >= floor)
                .OrderByDescending(entry => Math.Abs(entry.Weight)).Take(MostWeights)
                .Select(object?[] (entry) => [entry.Name, entry.Weight]))
            + $"({Phrase.Whole(used)} of {Phrase.Whole(weights.Length)} have weight; " +
                $"the effective number is {Phrase.Rough(effective.Value)})\n";
    }

    private static string Details(Estimate estimate)
    {
        ILookup<bool, (string Name, string Label, object Value)> areEffects =
            estimate.SingleDetails().ToLookup(entry => entry.Value is Effect);
        string facts = Facts([.. areEffects[false].Select(entry => (entry.Label, (string?)ShowDetail(entry.Name, entry.Value)))]);
        string effects = Effects(estimate, "", [.. areEffects[true].Select(entry => (entry.Label, (Effect)entry.Value))]);
        return string.Join('\n', new[] { facts, effects }.Where(part => part.Length > 0));
    }

    /// <summary>A table's leading columns, without those that are empty.</summary>
    private static string Leading(ResultTable table, string level)
    {
        string Heading(string column) => column switch
        {
            "standardError" => "Std. error",
            "lower" or "upper" => $"{level} {column}",
            _ => Phrase.Heading(column),
        };
        int[] shown = [.. Enumerable.Range(0, table.Declaration!.SummaryColumns).Where(k => table.Rows.Any(row => row[k] is not null))];
        return TextTable.Render(
            [.. shown.Select(k => Heading(table.Columns[k]))],
            table.Rows.Take(MostRows).Select(row => Array.ConvertAll(shown, k => row[k]))) + More(table.Rows.Count - MostRows);
    }

    public static string Facts((string Name, string? Text)[] facts)
    {
        (string Name, string? Text)[] known = [.. facts.Where(fact => fact.Text is not null)];
        return string.Concat(known.Select(fact => $"{fact.Name.PadRight(known.Max(other => other.Name.Length))}  {fact.Text}\n"));
    }

    private static string More(int rows) => rows > 0 ? $"({Phrase.Count(rows, "more row")} in {Opt.AsJson})\n" : "";

    private sealed record Probability(double Value)
    {
        public override string ToString() => ShowProbability(Value);
    }
}
