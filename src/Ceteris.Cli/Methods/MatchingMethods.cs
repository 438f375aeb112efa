using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Matching;
using Ceteris.Panels;

namespace Ceteris.Cli.Methods;

/// <summary>The estimators that adjust for what drives treatment, and do not take trends to be parallel outright.</summary>
internal static class MatchingMethods
{
    private const string Unconfounded = "Adjusting for past outcomes and covariates, also in one cross-section";
    private const string History = "Treatment histories and proxies";
    private const string Columns = "--unit person --time year --outcome earnings --treatment trained";

    public static IEnumerable<Method> All() =>
    [
        Of(new LaggedRegression()),
        Of(new NearestNeighborMatching()),
        Of(new InverseProbabilityWeighting()),
        Of(new ScoreBlocking()),
        Entry(new AugmentedWeighting(), "Regression and weighting together; right if either is.", [], _ => new AugmentedWeighting()),
        Of(new DoubleMachineLearning()),
        Of(new ResidualBalancing()),
        Of(new PanelMatch()),
        Of(new BalancingStatistic()),
        Of(new ProxyAdjustment()),
    ];

    /// <summary>Adds the options that all estimators under unconfoundedness share.</summary>
    private static Method Entry(UnconfoundedEstimator usual, string summary, Option[] own, Func<Call, UnconfoundedEstimator> create)
    {
        Option<int?> lags = Flag.Whole("--lags", "The outcomes just before treatment to adjust for. Default: 1, or 0 in a cross-section.");
        Option<Estimand?> estimand = Flag.Choice<Estimand>("--estimand", "The effect on the treated, or on all units.", usual.Estimand);
        Option<double?> trim =
            Flag.Number("--trim", "Leave out units with a propensity score over 1 - X and, for ate, under X.", usual.Trim);
        Option<MissingData?> missing = Flag.Choice<MissingData>("--missing", "What to do about gaps.", usual.Missing);
        return new Method(usual, Unconfounded, summary)
        {
            Options = [lags, estimand, trim, .. own, missing],
            Example = $"{Columns} --lags 2 --covariates age,school",
            Create = call => create(call) with
            {
                Lags = call.Get(lags),
                Estimand = call.Get(estimand) ?? usual.Estimand,
                Trim = call.Get(trim) ?? usual.Trim,
                Missing = call.Get(missing) ?? usual.Missing,
            },
        };
    }

    private static Method Of(LaggedRegression usual)
    {
        Option<bool> common = Flag.Switch("--common-slopes", "Fit one regression with a treatment dummy, and not one for each group.");
        return Entry(
            usual, "A regression on past outcomes and covariates.", [common], call => usual with { CommonSlopes = call.Get(common) });
    }

    private static Method Of(NearestNeighborMatching usual)
    {
        Option<int?> matches = Flag.Whole("--matches", "The matches for each unit; ties are kept too.", usual.Matches);
        Option<DistanceMetric?> metric = Flag.Choice<DistanceMetric>("--metric", "The distance.", usual.Metric);
        Option<bool> adjust = Flag.Switch("--bias-adjust", "Correct by regression for what still differs within a match.");
        Option<int?> neighbors = Flag.Whole(
            "--variance-matches",
            "The neighbours that show a unit's variance; 0 for one variance for all.",
            NearestNeighborMatching.UsualVarianceMatches);
        Option<bool> conditional = Flag.Switch("--conditional", "Give the standard error for these units, and not for their population.");
        Option[] own = [matches, metric, adjust, neighbors, conditional];
        return Entry(usual, "Nearest neighbours, after Abadie and Imbens.", own, call => usual with
        {
            Matches = call.Get(matches) ?? usual.Matches,
            Metric = call.Get(metric) ?? usual.Metric,
            BiasAdjust = call.Get(adjust),
            VarianceMatches = call.Get(neighbors),
            Conditional = call.Get(conditional),
        });
    }

    private static Method Of(InverseProbabilityWeighting usual)
    {
        Option<bool> raw = Flag.Switch("--raw-weights", "Do not scale the weights to sum to one (Horvitz and Thompson).");
        return Entry(usual, "Weights from the propensity score.", [raw], call => usual with { RawWeights = call.Get(raw) });
    }

    private static Method Of(ScoreBlocking usual)
    {
        Option<int?> blocks = Flag.Whole("--blocks", "The number of blocks.", usual.Blocks);
        Option<bool> equal = Flag.Switch("--equal-width", "Cut the scores from 0 to 1 evenly, and not at their quantiles.");
        return Entry(
            usual,
            "Comparisons within blocks of the propensity score.",
            [blocks, equal],
            call => usual with { Blocks = call.Get(blocks) ?? usual.Blocks, EqualWidth = call.Get(equal) });
    }

    private static Method Of(DoubleMachineLearning usual)
    {
        Option<Learner?> learner = Flag.Choice<Learner>("--learner", "The penalty of the linear model and the logit.", usual.Learner);
        Option<int?> folds =
            Flag.Whole("--folds", "The folds, each of which is predicted from the others.", DoubleMachineLearning.UsualFolds);
        Option<int?> splits = Flag.Whole("--splits", "The random splits into folds to average over.", usual.Splits);
        Option<string?> column = Flag.Text("--fold-column", "COLUMN", "Or each unit's fold, as a number.");
        Option<double?> clip = Flag.Number("--clip", "Keep the scores that are divided by this far from 0 and 1.", usual.Clip);
        Option[] own = [learner, folds, splits, column, clip];
        return Entry(usual, "Double machine learning: aipw with cross-fitted learners.", own, call => usual with
        {
            Learner = call.Get(learner) ?? usual.Learner,
            Folds = call.Get(folds),
            Splits = call.Get(splits) ?? usual.Splits,
            FoldColumn = call.Get(column),
            Clip = call.Get(clip) ?? usual.Clip,
        });
    }

    private static Method Of(ResidualBalancing usual)
    {
        Option<double?> zeta = Flag.Number("--zeta", "How much imbalance counts against the spread of the weights.", usual.Zeta);
        Option<double?> most = Flag.Number("--max-weight", "The most weight for one unit. Default: its group's size to the power -2/3.");
        Option<double?> lambda = Flag.Number("--lambda", "The penalty of the outcome model. Default: cross-validated.");
        Option<double?> share = Flag.Number("--lasso-share", "The lasso's share of the penalty; the rest is a ridge.", usual.LassoShare);
        return Entry(usual, "A lasso with balancing weights, for many covariates.", [zeta, most, lambda, share], call => usual with
        {
            Zeta = call.Get(zeta) ?? usual.Zeta,
            MaxWeight = call.Get(most),
            Lambda = call.Get(lambda),
            LassoShare = call.Get(share) ?? usual.LassoShare,
        });
    }

    private static Method Of(PanelMatch usual)
    {
        Option<int?> lags = Flag.Whole("--lags", "The periods of treatment history that must match.", usual.Lags);
        Option<int?> leads = Flag.Whole("--leads", "Estimate effects up to this many periods after the switch.", usual.Leads);
        Option<Refinement?> refinement =
            Flag.Choice<Refinement>("--refinement", "How a matched set is narrowed or weighted.", usual.Refinement);
        Option<int?> matches = Flag.Whole("--matches", "The nearest controls to keep; ties are kept too.", PanelMatch.UsualMatches);
        Option<int?> outcomes = Flag.Whole("--outcome-lags", "The lags of the outcome to refine by. Default: --lags.");
        Option<bool> hold =
            Flag.Switch("--hold-treatment", "Use only switches that stay on, and controls that stay off, through the leads.");
        Option<bool> conditional = Flag.Switch("--conditional", "Take the switches as given in the analytic standard error.");
        Option<bool> zero =
            Flag.Switch("--missing-as-zero", "Count missing values as zero in distances and balance, as R's PanelMatch does.");
        return new Method(usual, History, "Matches each switch to units with the same treatment history.")
        {
            Options = [lags, leads, refinement, matches, outcomes, hold, conditional, zero],
            Example = "--unit country --time year --outcome gdp --treatment democracy --lags 4 --leads 4 --covariates trade",
            Create = call => usual with
            {
                Lags = call.Get(lags) ?? usual.Lags,
                Leads = call.Get(leads) ?? usual.Leads,
                Refinement = call.Get(refinement) ?? usual.Refinement,
                Matches = call.Get(matches),
                OutcomeLags = call.Get(outcomes),
                HoldTreatment = call.Get(hold),
                Conditional = call.Get(conditional),
                MissingAsZero = call.Get(zero),
            },
        };
    }

    private static Method Of(BalancingStatistic usual)
    {
        Option<PathStatistic?> statistic =
            Flag.Choice<PathStatistic>("--statistic", "What units must share to be compared.", usual.Statistic);
        Option<string?> column = Flag.Text("--statistic-column", "COLUMN", "Or each unit's statistic, as a number.");
        Option<MissingData?> missing = Flag.Choice<MissingData>("--missing", "What to do about gaps.", usual.Missing);
        return new Method(usual, History, "Compares units that are treated equally often, at different times.")
        {
            Options = [statistic, column, missing],
            Example = "--unit person --time year --outcome wage --treatment union",
            Obstacle = design =>
                design.Panel.Design == PanelDesign.Switching ? null : "treatment that stays on, unless --statistic-column is given",
            Create = call => usual with
            {
                Statistic = call.Get(statistic) ?? usual.Statistic,
                StatisticColumn = call.Get(column),
                Missing = call.Get(missing) ?? usual.Missing,
            },
        };
    }

    private static Method Of(ProxyAdjustment usual)
    {
        Option<string?> proxy = Flag.Text("--proxy", "COLUMN", "A variable that responds to the confounder, and not to the treatment.");
        Option<int?> leads = Flag.Whole("--leads", "The leads of treatment that instrument it.", usual.Leads);
        return new Method(usual, History, "Two-way fixed effects with a proxy for the confounder.")
        {
            Options = [proxy, leads],
            Example = "--unit state --time year --outcome teen_jobs --treatment raised --proxy adult_jobs",
            Obstacle = _ => "no column for --proxy",
            Create = call => usual with { Proxy = call.Get(proxy), Leads = call.Get(leads) ?? usual.Leads },
        };
    }
}
