namespace Ceteris.Reporting.Pages;

/// <summary>A publication: how a sentence cites it, and its entry in the references.</summary>
internal sealed record Work(string Citation, string Reference);

/// <summary>What each method does, and where it comes from.</summary>
internal static class Literature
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

    private static readonly Work Augmented = new(
        "Ben-Michael, Feller and Rothstein, 2021",
        "Ben-Michael, E., Feller, A. and Rothstein, J. (2021). The augmented synthetic control method. Journal of the American " +
        "Statistical Association, 116(536), 1789–1803.");

    private static readonly Work Penalized = new(
        "Abadie and L'Hour, 2021",
        "Abadie, A. and L'Hour, J. (2021). A penalized synthetic control estimator for disaggregated data. Journal of the American " +
        "Statistical Association, 116(536), 1817–1834.");

    private static readonly Work Robust = new(
        "Amjad, Shah and Shen, 2018",
        "Amjad, M., Shah, D. and Shen, D. (2018). Robust synthetic control. Journal of Machine Learning Research, 19(22), 1–51.");

    private static readonly Work Interactive = new(
        "Bai, 2009",
        "Bai, J. (2009). Panel data models with interactive fixed effects. Econometrica, 77(4), 1229–1279.");

    private static readonly Work Interactions = new(
        "Sun and Abraham, 2021",
        "Sun, L. and Abraham, S. (2021). Estimating dynamic treatment effects in event studies with heterogeneous treatment effects. " +
        "Journal of Econometrics, 225(2), 175–199.");

    private static readonly Work Switchers = new(
        "de Chaisemartin and D'Haultfoeuille, 2020",
        "de Chaisemartin, C. and D'Haultfoeuille, X. (2020). Two-way fixed effects estimators with heterogeneous treatment effects. " +
        "American Economic Review, 110(9), 2964–2996.");

    private static readonly Work Extended = new(
        "Wooldridge, 2023",
        "Wooldridge, J. M. (2023). Simple approaches to nonlinear difference-in-differences with panel data. The Econometrics Journal, " +
        "26(3), C31–C66.");

    private static readonly Work Changes = new(
        "Athey and Imbens, 2006",
        "Athey, S. and Imbens, G. W. (2006). Identification and inference in nonlinear difference-in-differences models. " +
        "Econometrica, 74(2), 431–497.");

    private static readonly Work Copulas = new(
        "Callaway and Li, 2019",
        "Callaway, B. and Li, T. (2019). Quantile treatment effects in difference in differences models with panel data. " +
        "Quantitative Economics, 10(4), 1579–1618.");

    private static readonly Work ControlCopulas = new(
        "Callaway, Li and Oka, 2018",
        "Callaway, B., Li, T. and Oka, T. (2018). Quantile treatment effects in difference in differences models under dependence " +
        "restrictions and with only two time periods. Journal of Econometrics, 206(2), 395–413.");

    private static readonly Work Endowments = new(
        "Bonhomme and Sauder, 2011",
        "Bonhomme, S. and Sauder, U. (2011). Recovering distributions in difference-in-differences models: a comparison of selective " +
        "and comprehensive schooling. The Review of Economics and Statistics, 93(2), 479–494.");

    private static readonly Work Distributions = new(
        "Gunsilius, 2023", "Gunsilius, F. F. (2023). Distributional synthetic controls. Econometrica, 91(3), 1105–1117.");

    private static readonly Work Switchbacks = new(
        "Bojinov, Simchi-Levi and Zhao, 2023",
        "Bojinov, I., Simchi-Levi, D. and Zhao, J. (2023). Design and analysis of switchback experiments. Management Science, " +
        "69(7), 3759–3777.");

    private static readonly Work Rollouts = new(
        "Xiong et al., 2024",
        "Xiong, R., Athey, S., Bayati, M. and Imbens, G. (2024). Optimal experimental design for staggered rollouts. Management " +
        "Science, 70(8), 5317–5336.");

    private static readonly Work PanelExperiments = new(
        "Bojinov, Rambachan and Shephard, 2021",
        "Bojinov, I., Rambachan, A. and Shephard, N. (2021). Panel experiments and dynamic causal effects: a finite population " +
        "perspective. Quantitative Economics, 12(4), 1171–1196.");

    /// <summary>By the name on the command line. A method that is not here is still named by its title.</summary>
    public static IReadOnlyDictionary<string, (string Does, Work? Source)> Methods { get; } = new Dictionary<string, (string, Work?)>(
        MatchingLiterature.Methods)
    {
        ["sdid"] = ("weighs controls to follow the treated units' trend, and earlier periods to resemble the later ones, and then takes " +
            "a weighted difference in differences", Sdid),
        ["sc"] = ("weighs controls to match the treated units' outcomes before treatment", Synth),
        ["sc-ridge"] =
            ("weighs controls to match the treated units' outcomes before treatment, with a penalty that spreads the weights", Sdid),
        ["difp"] = ("weighs controls to match the treated units' outcomes before treatment, up to a constant", Intercept),
        ["difp-ridge"] =
            ("weighs controls to match the treated units' outcomes up to a constant, with a penalty that spreads the weights", Intercept),
        ["did"] = ("compares the treated units' change with that of the controls, assuming parallel trends", null),
        ["synth"] = ("weighs controls to match the treated unit's predictors before treatment", Synth),
        ["pooled-sc"] = ("weighs controls to fit both each treated unit and their average before treatment", Pooling),
        ["gsc"] =
            ("estimates latent factors from the controls, and each treated unit's loadings from its periods before treatment", Factors),
        ["ife"] = ("fits latent factors to all untreated cells, and predicts the treated cells from them", Counterfactuals),
        ["mc"] = ("predicts the treated cells from a matrix of low rank, fitted to the untreated cells with a nuclear-norm penalty",
            Completion),
        ["cic"] = ("moves each treated outcome as the controls' outcome of the same rank moved", Changes),
        ["qdid"] = ("takes a difference in differences of each quantile", Changes),
        ["copula"] = ("adds the controls' distribution of changes to the treated units' levels, assuming that the " +
            "dependence between the two is stable", Copulas),
        ["deconvolution"] = ("takes a difference in differences of the logarithms of characteristic functions", Endowments),
        ["distributional-sc"] = ("weighs controls to match the treated unit's quantile function before treatment", Distributions),
        ["switchback"] = ("weighs each period that was on, or off, throughout its carry-over by the inverse of that chance", Switchbacks),
        ["rollout"] = ("regresses the outcome on treatment and its lags, with unit and period effects, by feasible GLS", Rollouts),
        ["dynamic"] = ("weighs each outcome by the inverse of the probability of the assignments that led to it", PanelExperiments),
        ["twfe"] = ("regresses the outcome on treatment with unit and period effects, assuming parallel trends", null),
        ["callaway-santanna"] = ("takes a difference in differences for each cohort and period, assuming parallel trends", GroupTime),
        ["imputation"] = ("fits unit and period effects to the untreated cells, and predicts the treated cells from them", Imputation),
        ["augmented-sc"] = ("corrects a synthetic control by a ridge regression for what it fails to match before treatment", Augmented),
        ["penalized-sc"] = ("weighs controls to match each treated unit, preferring those that resemble it themselves", Penalized),
        ["elastic-net-sc"] =
            ("regresses the treated outcome on those of the controls before treatment, with an elastic-net penalty", Intercept),
        ["robust-sc"] = ("regresses the treated outcome on a low-rank approximation of the controls before treatment", Robust),
        ["ife-regression"] = ("regresses the outcome on treatment with latent factors", Interactive),
        ["sun-abraham"] = ("fits an effect for each cohort and event time, and averages them by the cohorts' sizes", Interactions),
        ["did-m"] = ("compares the change of units whose treatment switches with that of units whose treatment does not", Switchers),
        ["wooldridge"] = ("fits an effect for each cohort and treated period in one regression", Extended),
    };

    /// <summary>An estimate's entry, which one option changes.</summary>
    public static (string Does, Work? Source) Of(Estimate estimate) =>
        estimate.Method == "copula" && estimate.Options["twoPeriods"] is true
            ? ("adds the controls' distribution of changes to the treated units' levels, assuming that the dependence between the two " +
                "is the same in both groups", ControlCopulas)
            : Methods.GetValueOrDefault(estimate.Method);
}
