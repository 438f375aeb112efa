using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>A <see cref="Comparison"/> in words and tables.</summary>
internal static class ComparisonText
{
    public static string Summarize(Comparison comparison) =>
        Phrase.Printable(
            $"{Phrase.Count(comparison.Estimates.Count, "method")} compared: the effect on {comparison.Panel.Content.OutcomeName}") +
        $"\n{comparison.Panel.Heading()}\n\n" +
        EstimateText.Effects(
            comparison.Estimates[0], "Method", [.. comparison.Estimates.Select(estimate => (estimate.Method, estimate.Att))]) +
        (CampaignText.ByMethod(comparison.Estimates) is { } totals ? $"\n{totals}" : RelativeEffects(comparison)) +
        (comparison.Estimates.Count > 1 ? "\n" + EstimateText.Wrapped(Agreement(comparison)) : "") + "\n" +
        TextTable.Render(["Method", "Name", "Inference"], comparison.Estimates.Select(object?[] (estimate) =>
            [estimate.Method, estimate.Title,
                EstimateText.Describe(estimate.Inference) + (estimate.Convergence.Converged ? "" : "; NOT CONVERGED")])) +
        string.Concat(comparison.Skipped.Select(skip => "\n" + EstimateText.Wrapped(NotRun(skip)))) +
        string.Concat(Sensitivities(comparison).Select(sentence => "\n" + EstimateText.Wrapped(sentence))) +
        string.Concat(comparison.Estimates.Where(one => one.Checks.Count > 0)
            .Select(one => "\n" + EstimateText.Checks(one, $"Checks of {one.Method}")));

    /// <summary>The finding of each method that was asked for a sensitivity analysis.</summary>
    public static IEnumerable<string> Sensitivities(Comparison comparison) =>
        comparison.Estimates.Where(one => one.Sensitivity is not null).Select(one => $"{one.Method}: {one.Sensitivity!.Summary}");

    /// <summary>How far the methods agree.</summary>
    public static string Agreement(Comparison comparison)
    {
        Effect[] effects = [.. comparison.Estimates.Select(estimate => estimate.Att)];
        int intervals = effects.Count(effect => effect.Lower is not null);
        int clear = effects.Count(effect => effect.Lower > 0 || effect.Upper < 0);
        bool oneSign = effects.All(effect => effect.Value > 0) || effects.All(effect => effect.Value < 0);
        return effects.Length < 2 ? "Only one method ran."
            : $"The {effects.Length} estimates {Wording.Range(effects.Select(effect => effect.Value))}, and " +
              $"{(oneSign ? "agree" : "do not agree")} in sign." +
              (intervals == 0 ? "" : $" Of their {Phrase.Count(intervals, "interval")}, " +
              $"{(clear == 0 ? "none excludes" : Phrase.Count(clear, "excludes", "exclude"))} zero.");
    }

    public static IEnumerable<Note> Notes(IReadOnlyList<Estimate> estimates, IReadOnlyList<SkippedMethod> skipped)
    {
        IGrouping<string, string>[] averages = [.. estimates.GroupBy(estimate => estimate.Average, estimate => estimate.Method)];
        if (averages.Length > 1)
        {
            yield return Note.Warning(
                Codes.DifferentAverages,
                "The methods estimate different averages, so they can differ although none is wrong. " +
                string.Join(' ', averages.Select(average => $"For {string.Join(", ", average)} it is {average.Key}.")));
        }

        if (skipped.Count > 0)
        {
            yield return Note.Warning(Codes.MethodsSkipped, string.Join(' ', skipped.Select(NotRun)));
        }
    }

    /// <summary>The estimates' own notes, each once, with the methods that it concerns unless that is all.</summary>
    public static IEnumerable<Note> MethodNotes(IReadOnlyList<Estimate> estimates) =>
        from estimate in estimates
        from note in estimate.Notes
        group estimate.Method by note into methods
        let message = (methods.Count() < estimates.Count ? $"{string.Join(", ", methods)}: " : "") + methods.Key.Text
        select methods.Key.Severity == NoteSeverity.Warning
            ? Note.Warning(methods.Key.Code, message)
            : Note.Info(methods.Key.Code, message);

    public static IEnumerable<Note> AllNotes(Comparison comparison) => [.. MethodNotes(comparison.Estimates), .. comparison.Notes];

    /// <summary>An effect on a logarithm is hard to read as it stands.</summary>
    private static string RelativeEffects(Comparison comparison) => !comparison.Panel.Content.OutcomeIsLog ? "" : "\n" + EstimateText.Facts(
        [.. comparison.Estimates.Select(one => ($"Relative effect, {one.Method}", EstimateText.Relative(one.Att, one.Inference.Level)))]);

    private static string NotRun(SkippedMethod skip) => $"{skip.Method} did not run: {skip.Text.Replace('\n', ' ')}";
}
