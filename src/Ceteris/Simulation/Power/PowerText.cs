using System.Text;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>A power analysis in words and tables, for a terminal and for a report.</summary>
internal static class PowerText
{
    private const int MostDesigns = 10;

    public static string Summarize(PowerResult result)
    {
        StringBuilder text = StudyText.Heading(Title(result), Facts(result));
        if (result.Designs.Count > 0)
        {
            text.Append(result.Search is null ? "\nDesigns\n" : "\nDesigns, in the order that the search expects\n")
                .Append(Designs(result));
        }

        return text.Append('\n').Append(Durations(result)).Append(StudyText.Errors).Append('\n')
            .Append(result.TreatedUnits.Count > 0 ? $"\nPower of {Phrase.Printable(Phrase.List(result.TreatedUnits, most: 5))}\n"
                : "\nPower\n").Append(Curves(result.Durations))
            .Append('\n').AppendJoin('\n', Sentences(result).Select(sentence => Phrase.Printable(sentence))).Append('\n').ToString();
    }

    public static string Title(PowerResult result) =>
        $"Power of {result.Analysis.Method.Name} to detect an effect on {Phrase.Printable(result.Outcome)}";

    public static IEnumerable<(string Name, string Text)> Facts(PowerResult result)
    {
        string span = $"{result.History[0]} to {result.History[^1]}, read as {result.PeriodsReadAs}";
        string periods = $"{Phrase.Count(result.History.Count, "period")} ({span})";
        yield return ("History", $"{Phrase.Count(result.Units, "unit")}, {periods}");
        yield return ("Treated", result.TreatedUnits.Count > 0
            ? Phrase.List(result.TreatedUnits, most: 30)
            : $"{Phrase.Count(result.TreatedCount, "unit")} at random");
        if (result.Search is { } search)
        {
            yield return (
                "Search",
                $"{(search.Exhaustive ? "all " : "")}{Phrase.Count(search.Tried, "set")} for each design, ranked before " +
                $"{search.HeldOutFrom}; power is measured from then on");
        }

        yield return ("Test", $"{Phrase.Word(result.Inference)}, at {Phrase.Percent(1 - result.Analysis.Inference.Level)}");
        yield return ("Effects",
            result.Analysis.Percent ? $"percentages of the outcome{(result.OutcomeIsLog ? ", before its logarithm" : "")}"
            : "amounts in the outcome's units, in each treated period");
    }

    public static string Answer(PowerResult result) => string.Join(' ', Sentences(result));

    /// <summary>A row for each design, or for each of its cells.</summary>
    public static ResultTable Designs(PowerResult result)
    {
        static string? Percent(double? value) => value is { } known ? $"{Phrase.Rough(known)}%" : null;
        static string? Amount(double? value) => value is { } known ? Phrase.Rough(known) : null;
        string[] headings =
            ["Rank", "Cell", "Units", "Length", "Share", "Detectable effect", "Detectable lift", "Spend", "False positives"];
        object?[][] rows =
        [
            .. result.Designs.Take(MostDesigns).SelectMany((design, k) => design.Cells.Select(object?[] (cell, place) =>
            [
                k + 1, design.Cells.Count > 1 ? cell.Name : null, Phrase.List(cell.Units, most: 12), design.Duration,
                place == 0 ? Percent(100 * design.Share) : null,
                result.Analysis.Percent ? null : Amount(cell.Power.SmallestDetectableEffect), Percent(cell.DetectableLift),
                Amount(cell.Spend),
                $"{Phrase.Whole((long)Math.Round(cell.Power.FalsePositiveRate.Value * cell.Power.Trials))} of {cell.Power.Trials}",
            ])),
        ];
        int[] filled = [.. Enumerable.Range(0, headings.Length).Where(k => rows.Any(row => row[k] is not null))];
        return new ResultTable([.. filled.Select(k => headings[k])], rows.Select(row => Array.ConvertAll(filled, k => row[k])));
    }

    public static ResultTable Durations(PowerResult result) => new(
        ["Units", "Length", "Detectable effect", "False positive rate", "±", "Bias", "RMSE", "Trials"],
        result.Curves.Select(object?[] (entry) =>
        [
            entry.Set == "winner" ? "best" : entry.Set, entry.Curve.Duration,
            entry.Curve.SmallestDetectableEffect, entry.Curve.FalsePositiveRate.Value,
            entry.Curve.FalsePositiveRate.MonteCarloError, entry.Curve.Bias, entry.Curve.Rmse, entry.Curve.Trials,
        ]));

    public static ResultTable Curves(IReadOnlyList<PowerCurve> curves) => new(
        ["Effect", .. curves.Select(curve => Phrase.Count(curve.Duration, "period"))],
        curves[0].Points.Select(object?[] (point, k) => [point.Effect, .. curves.Select(object (curve) => curve.Points[k].Power.Value)]));

    public static ResultTable Candidates(SearchReport search) => new(
        ["Rank", "Units", "Selection RMSE", "Held-out RMSE"],
        search.Candidates.Select(object?[] (set, k) => [k + 1, Phrase.List(set.Units), set.SelectionRmse, set.HeldOutRmse]));

    private static IEnumerable<string> Sentences(PowerResult result)
    {
        if (result is { Designs: [], Unaffordable: [var cheapest, ..] })
        {
            yield return $"No design keeps to the budget of {Phrase.Rough(result.Analysis.Budget!.Value)}.";
            yield return cheapest.Spend is { } least
                ? $"The cheapest treats {Whom(cheapest)} and needs {Phrase.Rough(Math.Abs(least))}."
                : "None detects any of the effects that were tried.";
            yield break;
        }

        PlannedDesign? design = result.Designs is [var first, ..] ? first : null;
        PowerCurve best = design?.Power ?? result.Durations.MinBy(curve => Math.Abs(curve.SmallestDetectableEffect ?? double.MaxValue))!;
        string power = Phrase.Percent(result.Analysis.TargetPower), length = Phrase.Count(best.Duration, "period");
        if (best.SmallestDetectableEffect is not { } effect)
        {
            yield return $"No effect that was tried has {power} power in an experiment of {length} or longer.";
        }
        else
        {
            string size = $"{Phrase.Rough(effect)}{(result.Analysis.Percent ? "%" : "")}" +
                (design?.DetectableLift is { } lift && !result.Analysis.Percent ? $" (about {Phrase.Rough(lift)}%)" : "");
            yield return design is null
                ? $"An experiment of {length} has {power} power for an effect of {size}."
                : $"Treating {Whom(design)} would detect an effect of {size}{(design.Cells.Count > 1 ? " in each cell" : "")}, {power} " +
                  "of the time.";
        }

        if (design?.Spend is { } spend)
        {
            yield return $"That takes {(spend < 0 ? "a cut in spend" : "a spend")} of about {Phrase.Rough(Math.Abs(spend))}.";
        }

        yield return $"Where there was no effect, the test found one in {Phrase.Percent(Math.Round(best.FalsePositiveRate.Value, 3))} of " +
            $"{Phrase.Count(best.Trials, "trial")}.";
    }

    private static string Whom(PlannedDesign design) =>
        (design.Cells is [var only]
            ? Phrase.List(only.Units)
            : string.Join(" and ", design.Cells.Select(cell => $"({Phrase.List(cell.Units)})"))) +
        $" for {Phrase.Count(design.Duration, "period")}";
}
