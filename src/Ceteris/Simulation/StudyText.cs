using System.Text;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>A study in words and tables, for a terminal and for a report.</summary>
internal static class StudyText
{
    public const string Errors = "± is the Monte Carlo error.";

    public static string Summarize(StudyResult result)
    {
        StringBuilder text = Heading(Title(result), Facts(result)).Append('\n').Append(Accuracy(result));
        if (Coverage(result) is { Rows.Count: > 0 } coverage)
        {
            text.Append('\n').Append(coverage);
        }

        return text.Append('\n').Append(Errors).Append("\n\n")
            .Append(result.Recommendation.Text.Replace(". ", ".\n", StringComparison.Ordinal)).Append('\n').ToString();
    }

    /// <summary>The start of a summary, which a power analysis shares.</summary>
    public static StringBuilder Heading(string title, IEnumerable<(string Name, string Text)> facts) =>
        new($"{title}\n\n" + string.Concat(facts.Select(fact => $"{fact.Name,-12}{Phrase.Printable(fact.Text)}\n")));

    public static string Title(StudyResult result) =>
        $"Placebo study of {Phrase.Printable(result.Calibration.Outcome)}: " +
        (result.Study.Panels == StudyPanels.Real
            ? $"{Phrase.Count(result.Study.Simulations, "made-up treatment")} in untreated data"
            : $"{Phrase.Count(result.Study.Simulations, "simulation")} with no effect");

    public static IEnumerable<(string Name, string Text)> Facts(StudyResult result)
    {
        StudyCalibration fit = result.Calibration;
        string who = result.Study.Pool != UnitPool.Any ? $"from the {(result.Study.Pool == UnitPool.Calm ? "calmest" : "noisiest")} third"
            : fit.Assignment == Assignment.Random ? "at random"
            : fit.Assignment == Assignment.Own ? "units like the treated ones"
            : $"units like those with {fit.Assignment}";
        yield return ("Periods", result.Source.PeriodSpan ?? "");
        yield return ("Design",
            $"{Phrase.Count(fit.Units, "unit")}, {Phrase.Count(fit.Periods, "period")}, {Phrase.Word(fit.Design)} design");
        yield return (
            "Treated",
            $"{(fit.TreatedUnitsVary ? "at most " : "")}{Phrase.Count(fit.TreatedUnits, fit.Noun)} for " +
            $"{(fit.Design == PanelDesign.Block ? "" : "up to ")}{Phrase.Count(fit.TreatedPeriods, "period")}; {who}");
        yield return result.Study.Panels == StudyPanels.Real ? ("Windows", $"ending in {Phrase.List(fit.WindowEnds)}") : (
            "Outcome",
            $"rank {fit.Rank}: fixed effects of size {Phrase.Rough(fit.AdditiveRms)}, factors {Phrase.Rough(fit.InteractiveRms)}, " +
            $"noise {Phrase.Rough(fit.NoiseSd)} with autoregression ({string.Join(", ", fit.Autoregression.Select(Phrase.Rough))})");
        yield return ("Scale", $"standard deviations of the outcome, each {Phrase.Rough(fit.OutcomeSd)} of its own units");
    }

    /// <summary>The methods, from the least RMSE up.</summary>
    public static ResultTable Accuracy(StudyResult result) => new(
        ["Method", "RMSE", "±", "Bias", "±", "RMSE, own units", "Bias, own units"],
        Ranked(result).Select(object?[] (method) =>
        [
            method.Method, method.Rmse.Value, method.Rmse.MonteCarloError, method.Bias.Value, method.Bias.MonteCarloError,
            method.Rmse.Value * result.Calibration.OutcomeSd, method.Bias.Value * result.Calibration.OutcomeSd,
        ]));

    public static ResultTable Coverage(StudyResult result) => new(
        ["Method", $"{Phrase.Percent(result.Study.Level)} interval", "Coverage", "±", "Width", "±", "Width, own units"],
        Ranked(result).SelectMany(method => method.Intervals.Select(object?[] (interval) =>
        [
            method.Method, Phrase.Word(interval.Method), interval.Coverage.Value, interval.Coverage.MonteCarloError,
            interval.Width.Value, interval.Width.MonteCarloError, interval.Width.Value * result.Calibration.OutcomeSd,
        ])));

    public static IEnumerable<MethodPerformance> Ranked(StudyResult result) => result.Methods.OrderBy(method => method.Rmse.Value);
}
