using Ceteris.FactorModels;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>Figures from gsynth 1.2.1 and MCPanel 0.0 (commit 6b2706f), on R 4.5.3, run to convergence.</summary>
public class FactorModelPeerTests
{
    private static readonly PanelColumns Covariates = new() { Covariates = ["x1", "x2"] };

    [Fact]
    public void The_cross_validated_rank_and_its_fit_match_gsynth()
    {
        Estimate fit = new GeneralizedSyntheticControl().Fit(PeerPanels.Xu.ToPanel(Covariates), InferenceOptions.None);

        // gsynth: gsynth(outcome ~ treated + x1 + x2, force = "two-way", r = c(0, 5), CV = TRUE, tol = 1e-11), which chooses 2
        Near.Equal(3.181692111, fit.Att.Value, Iterated);
        fit.FromStart().Match([0.4038042057, 2.21148364, 2.995239435, 5.584000696, 4.71393258], Iterated);
        fit.Coefficients.Select(slope => slope.Effect).Match([0.8629946491, 3.006286328], Iterated);
    }

    [Fact]
    public void Cohorts_with_unit_effects_alone_match_gsynth()
    {
        Panel panel = PeerPanels.LongStaggered.ToPanel(new() { Covariates = ["x1"] });
        Estimate fit = new GeneralizedSyntheticControl { Factors = 2, Effects = AdditiveEffects.Unit }.Fit(panel, InferenceOptions.None);

        // gsynth: gsynth(outcome ~ treated + x1, force = "unit", r = 2, CV = FALSE, tol = 1e-12)
        Near.Equal(1.122826693, fit.Att.Value, Iterated);
    }

    [Fact]
    public void Gaps_match_gsynth()
    {
        Panel panel = PeerPanels.Xu.WithGaps().ToPanel(Covariates);
        Estimate fit = new GeneralizedSyntheticControl { Factors = 2 }.Fit(panel, InferenceOptions.None);

        // gsynth: gsynth(outcome ~ treated + x1 + x2, force = "two-way", r = 2, CV = FALSE, tol = 1e-12)
        Near.Equal(2.496504405, fit.Att.Value, Iterated);
        fit.Coefficients.Select(slope => slope.Effect).Match([1.226041594, 3.301615782], Iterated);
    }

    [Fact]
    public void Factors_from_all_untreated_cells_match_gsynth()
    {
        Estimate fit = new InteractiveFixedEffects { Factors = 2 }.Fit(PeerPanels.Xu.ToPanel(Covariates), InferenceOptions.None);

        // gsynth: gsynth(outcome ~ treated + x1 + x2, force = "two-way", r = 2, CV = FALSE, EM = TRUE, tol = 1e-12)
        Near.Equal(2.813595159, fit.Att.Value, Iterated);
        fit.FromStart().Match([-0.7310845364, 2.045259355, 3.220458974, 4.921976741, 4.611365263], Iterated);
        fit.Coefficients.Select(slope => slope.Effect).Match([1.345918989, 3.472833451], Iterated);
    }

    [Fact]
    public void Bais_regression_matches_gsynth()
    {
        Estimate fit = new InteractiveRegression { Factors = 2 }.Fit(PeerPanels.Xu.ToPanel(Covariates), InferenceOptions.None);

        // gsynth: inter_fe(Y, X, r = 2, force = 3, beta0 = 0, tol = 1e-12), the solver of interFE, with treated, x1 and x2 in X
        Near.Equal(3.143163474, fit.Att.Value, Iterated);
        fit.Coefficients.Select(slope => slope.Effect).Match([0.9172200126, 2.994470228], Iterated);
    }

    [Fact]
    public void Matrix_completion_with_gaps_and_cohorts_matches_MCPanel()
    {
        Estimate fit = new MatrixCompletion { Lambda = 0.01 }.Fit(PeerPanels.LongStaggered.WithGaps().ToPanel(), InferenceOptions.None);

        // MCPanel: mcnnm_fit(Y * mask, mask, 0.01, niter = 3000, rel_tol = 1e-300); the mean of Y - L - u - v over the treated rows
        Near.Equal(0.5779270347, fit.Att.Value, Iterated);
    }
}
