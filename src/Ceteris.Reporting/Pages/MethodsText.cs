using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Reporting.Pages;

/// <summary>A methods section that a user can adapt.</summary>
internal static class MethodsText
{
    public static IEnumerable<string> Paragraphs(IReadOnlyList<Estimate> estimates)
    {
        Estimate first = estimates[0];
        yield return $"{Data(first)} {Method(first)}{Assumption(first)}{Subgroups(first.Panel.Source)} " +
            $"The estimate is {first.Average}. {Uncertainty(first)}{Checks(first)}";
        if (first.Sensitivity is { } sensitivity)
        {
            yield return SensitivityReport.Method(sensitivity);
        }

        if (estimates.Count > 1)
        {
            yield return "We compare it with other methods. " + string.Join(' ', estimates.Skip(1).Select(Method));
        }
    }

    public static string[] References(IReadOnlyList<Estimate> estimates) =>
        [.. estimates.Select(estimate => estimate.Description.Source?.Reference).OfType<string>()
            .Concat(estimates[0].Sensitivity is null ? [] : SensitivityReport.References)
            .Distinct().Order(StringComparer.OrdinalIgnoreCase)];

    private static string Data(Estimate estimate)
    {
        Panel panel = estimate.Panel.Source;
        string start = panel.Design == PanelDesign.Switching ? "with treatment switching on and off"
            : panel.Starts.Length == 1 ? $"from {panel.PeriodName(panel.Starts[0])}"
            : $"starting at {panel.Starts.Length} times from {panel.PeriodName(panel.Starts[0])} to {panel.PeriodName(panel.Starts[^1])}";
        string units = Phrase.Count(panel.UnitCount, "unit");
        string treated = $"of which {Phrase.Count(panel.Treated.Length, "unit is", "units are")} treated";
        string periods =
            $"{Phrase.Count(panel.PeriodCount, "period")} ({panel.PeriodName(0)} to {panel.PeriodName(panel.PeriodCount - 1)})";
        return $"We estimate the effect of the treatment on {estimate.Panel.Outcome} in a " +
            (panel.PeriodCount == 1 ? $"cross-section of {units}, {treated}." : $"panel of {units} over {periods}, {treated}, {start}.") +
            (panel.Content.Covariates.Length > 0
                ? $" We adjust for {Phrase.List(panel.Content.Covariates.Select(column => column.Name), most: 20)}."
                : "") +
            Regression(estimate) + Weights(panel.Content);
    }

    private static string Weights(PanelContent content) => content switch
    {
        { Rows.AreSeveral: true, Weights.Name: var name } =>
            $" Each row within a unit and period is an observation{(name == CellRows.Counts ? "" : $", weighted by {name}")}.",
        { Weights.Name: var name } => $" Units are weighted by {name}.",
        _ => "",
    };

    /// <summary>What a regression holds besides its covariates.</summary>
    private static string Regression(Estimate estimate) =>
        (estimate.Panel.Source.Content.Rows?.Absorbed is [_, ..] absorbed
            ? $" We absorb fixed effects for {Phrase.List(absorbed.Select(effect => effect.Name.Replace("^", " by ")), most: 20)}."
            : "") +
        (estimate.Options.GetValueOrDefault(Opt.UnitTrends.Name) is true ? " Each unit has a linear trend of its own." : "") +
        (estimate.Options.GetValueOrDefault(Opt.Offset.Name) is string offset ? $" The model has the offset {offset}." : "");

    /// <summary>What the method takes as given, and whom it leaves out.</summary>
    private static string Assumption(Estimate estimate) => estimate.Findings.Assumption is not { } assumed ? ""
        : $" It assumes that {assumed}." +
          string.Concat(estimate.Notes.Where(note => note.Code == Codes.Trimmed).Select(note => " " + note.Text));

    private static string Subgroups(Panel panel)
    {
        if (panel.Content is not { Subgroups: not null, FocusSubgroup: < 0 })
        {
            return "";
        }

        string[] shared = [.. panel.TreatedSubgroups().Where(group => !panel.HasOwnControls(group)).Select(panel.SubgroupName)];
        return !panel.HasStrata() ? " All subgroups are compared with the same controls."
            : " Each subgroup is compared with its own controls" + (shared.Length > 0 ? $", except {Phrase.List(shared)}." : ".");
    }

    private static string Method(Estimate estimate) => (estimate.Description.Does, estimate.Description.Source) switch
    {
        (var does, null) => $"{estimate.Title} {does}.",

        // A method that is named after its authors would name them twice.
        var (does, work) when estimate.Title.StartsWith(work.Citation.Split(' ', ',')[0] + " ", StringComparison.OrdinalIgnoreCase) =>
            $"The estimator of {work.Citation[..^", 2000".Length]} ({work.Citation[^"2000".Length..]}) {does}.",
        var (does, work) => $"{estimate.Title} ({work.Citation}) {does}.",
    };

    private static string Uncertainty(Estimate estimate)
    {
        InferenceReport inference = estimate.Inference;
        string noun = estimate.Panel.Source.Clusters.Noun, count = Phrase.Whole(inference.Replications);
        string source = inference.Source ?? inference.Method switch
        {
            InferenceMethod.Bootstrap => $"{count} bootstrap draws of {noun}s",
            InferenceMethod.Placebo =>
                $"{count} placebo assignments of treatment to never-treated {noun}s, which are assumed to be as noisy as the treated",
            InferenceMethod.Calibrated =>
                $"{count} placebo assignments of treatment to never-treated {noun}s, scaled to the noise and the fit of the treated " +
                $"{noun}s before treatment{(estimate.Panel.TreatedUnits > 1 ? " and blended with the spread between them" : "")}",
            InferenceMethod.Jackknife => $"the jackknife over {noun}s",
            InferenceMethod.Cr2 =>
                $"the bias-reduced variance of Bell and McCaffrey (CR2), clustered by {noun}, with its degrees of freedom",
            InferenceMethod.Cr3 => $"the jackknife over {noun}s, centred on the estimate (CR3), with Student's t",
            InferenceMethod.Wild => $"{count} draws of the wild bootstrap over {noun}s, with the null imposed",
            InferenceMethod.Analytic when estimate.Panel.Source.Content.Rows?.SecondCluster is var (second, _) =>
                $"an analytic variance, clustered in two ways: by {noun} and by {second}",
            InferenceMethod.Analytic when estimate.Panel.Source is { PeriodCount: 1, Content.Clusters: null } => "an analytic variance",
            InferenceMethod.Analytic => $"an analytic variance, clustered by {noun}",
            InferenceMethod.Parametric => $"{count} draws of a parametric bootstrap",
            _ => $"{Phrase.Word(inference.Method)} inference",
        };
        string kind = inference.Interval switch
        {
            IntervalMethod.Percentile => "are percentiles of the draws",
            IntervalMethod.Inverted => "hold the effects that the test does not reject",
            IntervalMethod.Prediction => "add a bound on the error of the weights to one on each period's own shock",
            _ => "are symmetric about the estimate",
        };
        return inference.Method == InferenceMethod.None ? "Its uncertainty was not measured."
            : estimate.Get(Detail.RandomizationPValue) is not null && inference.Method == InferenceMethod.Permutation
                ? $"Its p-value comes from a randomisation test on {count} assignments, which gives no interval."
            : $"Its uncertainty comes from {source}; {Phrase.Percent(inference.Level)} intervals {kind}.";
    }

    private static string Checks(Estimate estimate) =>
        estimate.Checks.Where(check => check.Verdict != CheckVerdict.NotRun).Select(check => check.Title.ToLowerInvariant())
            .ToArray() is [_, ..] run
            ? $" We report these checks: {string.Join("; ", run)}."
            : "";
}
