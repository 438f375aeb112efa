using System.Globalization;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>The summaries of plans that a terminal shows.</summary>
internal static class PlanText
{
    private const int MostRows = 24;

    public static string Of(SwitchbackPlan plan)
    {
        IEnumerable<object?[]> blocks = plan.Points.Zip(plan.Points.Skip(1).Append(plan.Design.Periods + 1)).Select(object?[] (block, k) =>
            [k + 1, block.First, block.Second - 1, plan.Treated[block.First - 1] ? "on" : "off"]);
        return $"Switchback design: {Span(plan.Design.Periods, plan.Design.Carryover)}\n\n" + EstimateText.Facts([
            ("Coin flips", Phrase.Whole(plan.Points.Count)),
            ("Worst-case risk", $"{Phrase.Number(plan.WorstCaseRisk)} for outcomes within ±1"),
            ("Seed", plan.Design.Seed.ToString(CultureInfo.InvariantCulture))])
            + Head(new ResultTable(["Block", "From", "To", "Treatment"], blocks), Opt.AsCsv);
    }

    public static string Of(RolloutPlan plan)
    {
        bool assigned = plan.Adoptions.Count > 0;
        ILookup<int?, Adoption> cohorts = plan.Adoptions.ToLookup(adoption => adoption.FirstTreated);
        var shares = new ResultTable(
            ["Period", "Treated share", .. assigned ? ["Units that adopt"] : Array.Empty<string>()],
            plan.Fractions.Select(object?[] (fraction, t) => assigned ? [t + 1, fraction, cohorts[t + 1].Count()] : [t + 1, fraction]));
        var precisions = new ResultTable(
            ["Design", "Precision", "Of the optimum", "Precision of the total"],
            plan.Precisions.Select(object?[] (row) => [row.Design, row.TracePrecision, row.Efficiency, row.TotalPrecision]));
        return $"Roll-out design: {Span(plan.Design.Periods, plan.Design.Carryover)}\n" + Head(shares, Opt.AsJson) + $"\n{precisions}"
            + "(With no precision, a design cannot tell the effect from those of units and periods.)\n"
            + (!assigned ? "" : "\n" + EstimateText.Facts([
                ("Units", $"{Phrase.Whole(plan.Adoptions.Count)}, of which {Phrase.Whole(cohorts[null].Count())} stay untreated"),
                ("Strata", Phrase.Whole(plan.Strata)
                    + (plan.Factors > 0 ? $", using {Phrase.Count(plan.Factors, "factor")} of the history" : "")),
                ("Seed", plan.Design.Seed.ToString(CultureInfo.InvariantCulture)),
                ("Dates", $"in {Opt.AsCsv}")]));
    }

    public static string Of(AdaptiveStep step)
    {
        string heading = $"Adaptive experiment: {step.PeriodsRun} of at most {step.Design.Periods} periods run\n\n";
        double? error = step.PeriodsRun > 0 ? (double?)step.History.Rows[step.PeriodsRun - 1][^1] : null;
        string facts = EstimateText.Facts([
            ("Decision", step.Stop ? "stop" : $"continue with period {step.PeriodsRun + 1}"),
            ("Stopping rule", error is null ? $"applies after period {step.Design.MinimumPeriods}"
                : $"standard error {Phrase.Number(error.Value)}, target {Phrase.Exact(step.Design.TargetStandardError)}"),
            ("Expected length", step.ExpectedPeriods is { } length ? $"{Phrase.Rough(length)} periods" : null),
            ("Treat", step.Stop ? null
                : $"{Phrase.Whole(step.TreatedUnits.Count)} of {Phrase.Count(step.Schedule.Rows.Count, "unit")}, listed in {Opt.AsCsv}")]);
        return heading + facts + (step.Att is { } att ? "\n" + EstimateText.Effects(step.Design.Level, "", [("Average effect", att)]) : "");
    }

    private static string Span(int periods, int carryover) =>
        $"{Phrase.Count(periods, "period")}, a carry-over of {Phrase.Whole(carryover)}";

    private static string Head(ResultTable table, string format) => "\n" + TextTable.Render(table.Columns, table.Rows.Take(MostRows))
        + (table.Rows.Count > MostRows ? $"({Phrase.Count(table.Rows.Count - MostRows, "more row")} in {format})\n" : "");
}
