namespace Ceteris.Reporting.Pages;

/// <summary>The entries of <see cref="Literature"/> for the methods that match, weigh or use a proxy.</summary>
internal static class MatchingLiterature
{
    private static readonly Work Review = new(
        "Imbens, 2004",
        "Imbens, G. W. (2004). Nonparametric estimation of average treatment effects under exogeneity: a review. Review of Economics " +
        "and Statistics, 86(1), 4–29.");

    private static readonly Work Neighbors = new(
        "Abadie and Imbens, 2006",
        "Abadie, A. and Imbens, G. W. (2006). Large sample properties of matching estimators for average treatment effects. " +
        "Econometrica, 74(1), 235–267.");

    private static readonly Work Weighting = new(
        "Hirano, Imbens and Ridder, 2003",
        "Hirano, K., Imbens, G. W. and Ridder, G. (2003). Efficient estimation of average treatment effects using the estimated " +
        "propensity score. Econometrica, 71(4), 1161–1189.");

    private static readonly Work Score = new(
        "Rosenbaum and Rubin, 1983",
        "Rosenbaum, P. R. and Rubin, D. B. (1983). The central role of the propensity score in observational studies for causal " +
        "effects. Biometrika, 70(1), 41–55.");

    private static readonly Work DoublyRobust = new(
        "Bang and Robins, 2005",
        "Bang, H. and Robins, J. M. (2005). Doubly robust estimation in missing data and causal inference models. Biometrics, 61(4), " +
        "962–973.");

    private static readonly Work Learning = new(
        "Chernozhukov et al., 2017",
        "Chernozhukov, V., Chetverikov, D., Demirer, M., Duflo, E., Hansen, C. and Newey, W. (2017). Double/debiased/Neyman machine " +
        "learning of treatment effects. American Economic Review, 107(5), 261–265.");

    private static readonly Work Residuals = new(
        "Athey, Imbens and Wager, 2018",
        "Athey, S., Imbens, G. W. and Wager, S. (2018). Approximate residual balancing: debiased inference of average treatment " +
        "effects in high dimensions. Journal of the Royal Statistical Society, Series B, 80(4), 597–623.");

    private static readonly Work Histories = new(
        "Imai, Kim and Wang, 2023",
        "Imai, K., Kim, I. S. and Wang, E. H. (2023). Matching methods for causal inference with time-series cross-sectional data. " +
        "American Journal of Political Science, 67(3), 587–605.");

    private static readonly Work Statistic = new(
        "Arkhangelsky and Imbens, 2022",
        "Arkhangelsky, D. and Imbens, G. W. (2022). Doubly robust identification for causal panel data models. The Econometrics " +
        "Journal, 25(3), 649–674.");

    private static readonly Work Proxy = new(
        "Freyaldenhoven, Hansen and Shapiro, 2019",
        "Freyaldenhoven, S., Hansen, C. and Shapiro, J. M. (2019). Pre-event trends in the panel event-study design. American " +
        "Economic Review, 109(9), 3307–3338.");

    public static Dictionary<string, (string, Work?)> Methods => new()
    {
        ["lagged-regression"] =
            ("predicts the outcomes that were not seen by a linear regression on what was known before treatment", Review),
        ["matching"] = ("compares each unit with the most similar ones of the other group, drawn with replacement", Neighbors),
        ["ipw"] = ("weighs units by their estimated chance of treatment, so that the groups resemble each other", Weighting),
        ["blocking"] = ("compares treated units and controls within blocks that have a similar chance of treatment", Score),
        ["aipw"] = ("corrects a regression by its residuals, weighted by the estimated chance of treatment, and is consistent if either " +
            "model is right", DoublyRobust),
        ["dml"] = ("averages a doubly robust score whose models are fitted, for each fold of the units, on the other folds", Learning),
        ["residual-balancing"] =
            ("corrects a penalised regression by its residuals, under weights that nearly balance the groups", Residuals),
        ["panel-match"] = ("compares the change of each unit that switches into treatment with that of untreated units with the same " +
            "recent treatment, assuming parallel trends among them", Histories),
        ["balancing-statistic"] = ("removes unit and period effects among units with the same statistic of their treatment path, and " +
            "is consistent if either those effects or that statistic account for the confounding", Statistic),
        ["proxy"] = ("adds a proxy for the confounder to a regression with unit and period effects, and instruments it by leads of the " +
            "treatment", Proxy),
    };
}
