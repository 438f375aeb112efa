using System.Text;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>A power analysis in words and tables, for a terminal and for a report.</summary>
internal static class PowerText
{
    public static string Summarize(PowerResult result)
    {
        StringBuilder text = StudyText.Heading(Title(result), Facts(result));
        if (result.Search is { } search)
        {
            text.Append('\n').Append(Candidates(search));
        }

        return text.Append('\n').Append(Durations(result))
            .Append(result.TreatedUnits.Count > 0 ? "\nPower of these units\n" : "\nPower\n").Append(Curves(result.Durations))
            .Append('\n').Append(Answer(result).Replace(". ", ".\n", StringComparison.Ordinal)).Append('\n').ToString();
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
                $"{(search.Exhaustive ? "all " : "")}{Phrase.Count(search.Tried, "set")}, ranked before {search.HeldOutFrom}; " +
                "power is measured from then on");
        }

        yield return ("Test", $"{Phrase.Word(result.Inference)}, at {Phrase.Percent(1 - result.Analysis.Inference.Level)}");
        yield return ("Effects",
            result.Analysis.Percent ? $"percentages of the outcome{(result.OutcomeIsLog ? ", before its logarithm" : "")}"
            : "amounts in the outcome's units, in each treated period");
    }

    public static string Answer(PowerResult result)
    {
        PowerCurve best = result.Durations.MinBy(curve => Math.Abs(curve.SmallestDetectableEffect ?? double.MaxValue))!;
        string power = Phrase.Percent(result.Analysis.TargetPower), length = Phrase.Count(best.Duration, "period");
        return (best.SmallestDetectableEffect is { } effect
            ? $"An experiment of {length} has {power} power for an effect of {Phrase.Rough(effect)}{(result.Analysis.Percent ? "%" : "")}."
            : $"No effect that was tried has {power} power in an experiment of {length} or longer.") +
            " With no effect, " +
            $"it found one in {Phrase.Percent(Math.Round(best.FalsePositiveRate.Value, 3))} of {Phrase.Count(best.Trials, "trial")}.";
    }

    public static ResultTable Durations(PowerResult result) => new(
        ["Units", "Duration", "Detectable effect", "False positives", "±", "Bias", "RMSE", "Trials"],
        result.Curves.Select(object?[] (entry) =>
        [
            entry.Set, entry.Curve.Duration, entry.Curve.SmallestDetectableEffect, entry.Curve.FalsePositiveRate.Value,
            entry.Curve.FalsePositiveRate.MonteCarloError, entry.Curve.Bias, entry.Curve.Rmse, entry.Curve.Trials,
        ]));

    public static ResultTable Curves(IReadOnlyList<PowerCurve> curves) => new(
        ["Effect", .. curves.Select(curve => Phrase.Count(curve.Duration, "period"))],
        curves[0].Points.Select(object?[] (point, k) => [point.Effect, .. curves.Select(object (curve) => curve.Points[k].Power.Value)]));

    public static ResultTable Candidates(SearchReport search) => new(
        ["Rank", "Units", "Selection RMSE", "Held-out RMSE"],
        search.Candidates.Select(object?[] (set, k) => [k + 1, Phrase.List(set.Units), set.SelectionRmse, set.HeldOutRmse]));
}
