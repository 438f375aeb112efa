using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Reporting.Pages;

/// <summary>A methods section that a user can adapt. A method that is not described here is named by its title.</summary>
internal static class MethodsText
{
    private static readonly Work Sdid = new(
        "Arkhangelsky et al., 2021",
        "Arkhangelsky, D., Athey, S., Hirshberg, D. A., Imbens, G. W. and Wager, S. (2021). Synthetic difference-in-differences. " +
        "American Economic Review, 111(12), 4088–4118.");

    private static readonly Work Synth = new(
        "Abadie, Diamond and Hainmueller, 2010",
        "Abadie, A., Diamond, A. and Hainmueller, J. (2010). Synthetic control methods for comparative case studies: estimating the " +
        "effect of California's tobacco control program. Journal of the American Statistical Association, 105(490), 493–505.");

    private static readonly Work Intercept = new(
        "Doudchenko and Imbens, 2016",
        "Doudchenko, N. and Imbens, G. W. (2016). Balancing, regression, difference-in-differences and synthetic control methods: " +
        "a synthesis. NBER Working Paper 22791.");

    private static readonly Work Factors = new(
        "Xu, 2017",
        "Xu, Y. (2017). Generalized synthetic control method: causal inference with interactive fixed effects models. " +
        "Political Analysis, 25(1), 57–76.");

    private static readonly Work Counterfactuals = new(
        "Liu, Wang and Xu, 2024",
        "Liu, L., Wang, Y. and Xu, Y. (2024). A practical guide to counterfactual estimators for causal inference with time-series " +
        "cross-sectional data. American Journal of Political Science, 68(1), 160–176.");

    private static readonly Work Completion = new(
        "Athey et al., 2021",
        "Athey, S., Bayati, M., Doudchenko, N., Imbens, G. and Khosravi, K. (2021). Matrix completion methods for causal panel data " +
        "models. Journal of the American Statistical Association, 116(536), 1716–1730.");

    private static readonly Work GroupTime = new(
        "Callaway and Sant'Anna, 2021",
        "Callaway, B. and Sant'Anna, P. H. C. (2021). Difference-in-differences with multiple time periods. Journal of Econometrics, " +
        "225(2), 200–230.");

    private static readonly Work Imputation = new(
        "Borusyak, Jaravel and Spiess, 2024",
        "Borusyak, K., Jaravel, X. and Spiess, J. (2024). Revisiting event-study designs: robust and efficient estimation. " +
        "Review of Economic Studies, 91(6), 3253–3285.");

    private static readonly Work Pooling = new(
        "Ben-Michael, Feller and Rothstein, 2022",
        "Ben-Michael, E., Feller, A. and Rothstein, J. (2022). Synthetic controls with staggered adoption. Journal of the Royal " +
        "Statistical Society, Series B, 84(2), 351–381.");

    private static readonly Dictionary<string, (string Does, Work? Source)> Known = new()
    {
        ["sdid"] = ("weighs controls to follow the treated units' trend, and earlier periods to resemble the later ones, and then takes " +
            "a weighted difference in differences", Sdid),
        ["sc"] = ("weighs controls to match the treated units' outcomes before treatment", Synth),
        ["sc-ridge"] = ("weighs controls to match the treated units' outcomes before treatment, with a penalty that spreads the weights", Sdid),
        ["difp"] = ("weighs controls to match the treated units' outcomes before treatment, up to a constant", Intercept),
        ["difp-ridge"] = ("weighs controls to match the treated units' outcomes up to a constant, with a penalty that spreads the weights", Intercept),
        ["did"] = ("compares the treated units' change with that of the controls, assuming parallel trends", null),
        ["synth"] = ("weighs controls to match the treated unit's predictors before treatment", Synth),
        ["pooled-sc"] = ("weighs controls to fit both each treated unit and their average before treatment", Pooling),
        ["gsc"] = ("estimates latent factors from the controls, and each treated unit's loadings from its periods before treatment", Factors),
        ["ife"] = ("fits latent factors to all untreated cells, and predicts the treated cells from them", Counterfactuals),
        ["mc"] = ("predicts the treated cells from a matrix of low rank, fitted to the untreated cells with a nuclear-norm penalty", Completion),
        ["twfe"] = ("regresses the outcome on treatment with unit and period effects, assuming parallel trends", null),
        ["callaway-santanna"] = ("takes a difference in differences for each cohort and period, assuming parallel trends", GroupTime),
        ["imputation"] = ("fits unit and period effects to the untreated cells, and predicts the treated cells from them", Imputation),
    };

    public static IEnumerable<string> Paragraphs(IReadOnlyList<Estimate> estimates)
    {
        Estimate first = estimates[0];
        yield return $"{Data(first)} {Method(first)} The estimate is {Averages.Describe(first)}. {Uncertainty(first)}{Checks(first)}";
        if (estimates.Count > 1)
        {
            yield return "We compare it with other methods. " + string.Join(' ', estimates.Skip(1).Select(Method));
        }
    }

    public static string[] References(IReadOnlyList<Estimate> estimates) =>
        [.. estimates.Select(estimate => Known.GetValueOrDefault(estimate.Method).Source?.Reference).OfType<string>().Distinct().Order(StringComparer.Ordinal)];

    private static string Data(Estimate estimate)
    {
        Panel panel = estimate.Panel.Source;
        string start = panel.Starts.Length == 1 ? $"from {panel.PeriodName(panel.Starts[0])}"
            : $"starting at {panel.Starts.Length} times from {panel.PeriodName(panel.Starts[0])} to {panel.PeriodName(panel.Starts[^1])}";
        return $"We estimate the effect of the treatment on {estimate.Panel.Outcome} in a panel of {Phrase.Count(panel.UnitCount, "unit")} over " +
            $"{Phrase.Count(panel.PeriodCount, "period")} ({panel.PeriodName(0)} to {panel.PeriodName(panel.PeriodCount - 1)}), of which " +
            $"{Phrase.Count(panel.Treated.Length, "unit is", "units are")} treated, {start}." +
            (panel.Content.Covariates.Length > 0 ? $" We adjust for {Phrase.List(panel.Content.Covariates.Select(column => column.Name), most: 20)}." : "") +
            (panel.Content.Weights is { } weights ? $" Units are weighted by {weights.Name}." : "");
    }

    private static string Method(Estimate estimate) => Known.TryGetValue(estimate.Method, out (string Does, Work? Source) known)
        ? $"{estimate.Title}{(known.Source is null ? "" : $" ({known.Source.Citation})")} {known.Does}."
        : $"The method is: {estimate.Title}.";

    private static string Uncertainty(Estimate estimate)
    {
        InferenceReport inference = estimate.Inference;
        string noun = estimate.Panel.Source.Clusters.Noun, count = Phrase.Whole(inference.Replications);
        string source = inference.Method switch
        {
            InferenceMethod.Bootstrap => $"{count} bootstrap draws of {noun}s",
            InferenceMethod.Placebo => $"{count} placebo assignments of treatment to never-treated {noun}s, which are assumed to be as noisy as the treated",
            InferenceMethod.Jackknife => $"the jackknife over {noun}s",
            InferenceMethod.Analytic => $"an analytic variance, clustered by {noun}",
            InferenceMethod.Parametric => $"{count} draws of a parametric bootstrap",
            _ => $"{Phrase.Word(inference.Method)} inference",
        };
        string kind = inference.Interval switch
        {
            IntervalMethod.Percentile => "are percentiles of the draws",
            IntervalMethod.Inverted => "hold the effects that the test does not reject",
            _ => "are symmetric about the estimate",
        };
        return inference.Method == InferenceMethod.None ? "Its uncertainty was not measured."
            : $"Its uncertainty comes from {source}; {Phrase.Percent(inference.Level)} intervals {kind}.";
    }

    private static string Checks(Estimate estimate) =>
        estimate.Checks.Where(check => check.Verdict != CheckVerdict.NotRun).Select(check => check.Title.ToLowerInvariant()).ToArray() is [_, ..] run
            ? $" We report these checks: {string.Join("; ", run)}."
            : "";

    private sealed record Work(string Citation, string Reference);
}
