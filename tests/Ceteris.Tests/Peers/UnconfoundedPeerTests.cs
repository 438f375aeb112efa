using Ceteris.Matching;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>
/// Figures from Matching 4.10-15, DRDID 1.3.0 and estimatr 1.0.6, on R 4.5.3. They were given one row for each unit: y and D from
/// period 4, and in X the outcome, x1 and x2 of period 3. DRDID's panel estimators are the cross-sectional ones when the earlier
/// outcome is zero. Every Match has distance.tolerance = 1e-12, so that only equal distances tie.
/// </summary>
public class UnconfoundedPeerTests
{
    // Matching: Match(y, D, X, M = 1, Var.calc = 0)
    [Fact]
    public void The_nearest_neighbour_matches_Matching() =>
        Fit(new NearestNeighborMatching { VarianceMatches = 0 }).Matches(1.12032565, 0.8327561366);

    // Matching: Match(y, D, X, M = 3, Var.calc = 2)
    [Fact]
    public void Variances_from_neighbours_match_Matching() =>
        Fit(new NearestNeighborMatching { Matches = 3 }).Matches(1.600276791, 0.8210783746);

    // Matching: Match(y, D, X, M = 3, BiasAdjust = TRUE, Var.calc = 2)
    [Fact]
    public void The_bias_adjustment_matches_Matching() =>
        Fit(new NearestNeighborMatching { Matches = 3, BiasAdjust = true }).Matches(1.885185597, 0.8058108505);

    // Matching: Match(y, D, X, M = 2, estimand = "ATE", Weight = 2, Var.calc = 2, sample = TRUE)
    [Fact]
    public void The_effect_on_all_units_by_Mahalanobis_distance_matches_Matching() =>
        Fit(new NearestNeighborMatching { Matches = 2, Estimand = Estimand.Ate, Metric = DistanceMetric.Mahalanobis, Conditional = true })
            .Matches(1.897202191, 0.9037964872);

    // DRDID: std_ipw_did_panel(y, 0, D, cbind(1, X), trim.level = 1)
    [Fact]
    public void Weighting_matches_DRDID() => Fit(new InverseProbabilityWeighting()).Matches(1.921549435, 0.8308006044, Iterated);

    // DRDID: ipw_did_panel(y, 0, D, cbind(1, X), trim.level = 1)
    [Fact]
    public void Raw_weights_match_DRDID() =>
        Fit(new InverseProbabilityWeighting { RawWeights = true }).Matches(1.820582223, 0.8562717528, Iterated);

    // DRDID: reg_did_panel(y, 0, D, cbind(1, X)). Its error, 0.7556, takes no degrees of freedom for the slopes, so this one is from
    // estimatr: the variance of lm_robust(y ~ X, se_type = "HC1") among the controls at the treated mean of X, plus that of the mean
    // of the treated residuals.
    [Fact]
    public void A_regression_among_the_controls_matches_DRDID_and_estimatr() =>
        Fit(new LaggedRegression()).Matches(1.948929682, 0.7585732973);

    // DRDID: ipw_did_panel(y - m, 0, D, cbind(1, X), trim.level = 1), with m from that regression. This is the score of Robins,
    // Rotnitzky and Zhao. drdid_panel scales the weights to sum to one, and gives 1.8012.
    [Fact]
    public void The_doubly_robust_estimate_matches_DRDID() => Near.Equal(1.796395188, Fit(new AugmentedWeighting()).Value, Iterated);

    // estimatr: lm_robust(y ~ D + X, clusters = cluster, se_type = "stata"), with the variance times 200 / 199,
    // since Ceteris corrects by n / (n - k) where Stata takes (n - 1) / (n - k).
    [Fact]
    public void Common_slopes_with_clusters_match_estimatr() =>
        Fit(new LaggedRegression { CommonSlopes = true }, "cluster").Matches(1.842194317, 0.7542025072);

    private static Effect Fit(Estimator estimator, string cluster = null) =>
        estimator.Fit(PeerPanels.ManyUnits.ToPanel(new() { To = "4", Covariates = ["x1", "x2"], Cluster = cluster }), Analytic).Att;
}
