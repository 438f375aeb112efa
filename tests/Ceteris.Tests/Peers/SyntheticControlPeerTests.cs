using Ceteris.Results;
using Ceteris.SyntheticControls;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>
/// Figures from augsynth 0.2.0 (commit f942957, with osqp 1.0.0), Synth 1.1-8, scinference 0.0.0.9000 (commit 567c688) and
/// glmnet 5.0, on R 4.5.3. Y1 is the treated unit's outcomes, and Y0 the donors'.
/// </summary>
public class SyntheticControlPeerTests
{
    // augsynth: predict(augsynth(outcome ~ treated, unit, time, progfunc = "Ridge", scm = TRUE), att = TRUE)
    [Fact]
    public void The_cross_validated_ridge_matches_augsynth() =>
        new AugmentedSyntheticControl().Fit(PeerPanels.OneTreated.ToPanel(), InferenceOptions.None).FromStart()
            .Match([-1.76384203, 0.1489868532, 0.652565679, 0.6900108859, 0.151693089, -0.8617419264], Iterated);

    // augsynth: the same with lambda = 2, fixedeff = TRUE
    [Fact]
    public void Unit_effects_and_several_treated_units_match_augsynth() =>
        new AugmentedSyntheticControl { Lambda = 2, UnitEffects = true }.Fit(PeerPanels.Block.ToPanel(), InferenceOptions.None).FromStart()
            .Match([1.997456421, 1.432095214, 1.135155837, 1.486084932], Iterated);

    [Fact]
    public void Covariates_match_augsynth()
    {
        Panel panel = PeerPanels.Xu.ToPanel(new() { Covariates = ["x1", "x2"] });

        // augsynth: augsynth(outcome ~ treated | x1 + x2, unit, time, progfunc = "Ridge", scm = TRUE, lambda = 5)
        new AugmentedSyntheticControl { Lambda = 5 }.Fit(panel, InferenceOptions.None).FromStart()
            .Match([1.004616626, -0.1311938204, 3.439589309, 6.61968032, 1.772392339], Iterated);
    }

    [Fact]
    public void Partial_pooling_matches_multisynth()
    {
        Estimate fit = new PooledSyntheticControl { After = 2 }.Fit(PeerPanels.LongStaggered.ToPanel(), InferenceOptions.None);

        // augsynth: multisynth(outcome ~ treated, unit, time, n_leads = 3, eps_abs = 1e-10, eps_rel = 1e-10)
        Near.Equal(0.7102915248, fit.Att.Value, Iterated);
        fit.FromStart().Match([0.8228321605, 0.549541137, 0.758501277], Iterated);
    }

    [Fact]
    public void Given_importances_match_Synth()
    {
        var synth = new PredictorSyntheticControl
        {
            Predictors = ["outcome@1-10", "outcome@11-19", "outcome@20", "x1", "x2"],
            Importance = [0.3, 0.3, 0.2, 0.1, 0.1],
        };

        // Synth: Y1 - Y0 %*% synth(X1, X0, Z1, Z0, custom.v = c(.3, .3, .2, .1, .1), Margin.ipop = 1e-9, Sigf.ipop = 12)$solution.w
        synth.Fit(PeerPanels.OneTreated.ToPanel(new() { Extras = ["x1", "x2"] }), InferenceOptions.None).FromStart()
            .Match([-3.097108803, -0.1024330028, 0.2480720848, -0.2704894919, -0.2833547113, -2.448295491], Iterated);
    }

    // glmnet: glmnet(Y0, Y1, lambda = 2 / (2 * 20), standardize = FALSE, control = list(thresh = 1e-24)), on the 20 earlier periods
    [Fact]
    public void The_lasso_on_the_donors_matches_glmnet() =>
        new ElasticNetSyntheticControl { Lambda = 2, LassoShare = 1 }.Fit(PeerPanels.OneTreated.ToPanel(), InferenceOptions.None)
            .FromStart().Match([-0.03081649783, 1.507560287, 2.0767761, 2.070486967, 1.328711459, 0.08197838614], Iterated);

    [Fact]
    public void The_tests_for_one_treated_unit_match_scinference()
    {
        Panel panel = PeerPanels.OneTreated.ToPanel();

        // scinference: scinference(Y1, Y0, T1 = 6, T0 = 20, inference_method = "ttest", K = 3, alpha = 0.1, lsei_type = 2)
        Effect debiased = new SyntheticControl().Fit(panel, new() { Method = InferenceMethod.TTest, Level = 0.9 }).Att;
        debiased.Matches(-0.1121993041, 0.7953926409, Iterated);
        Near.Equal([-2.434734346, 2.210335738], [debiased.Lower.Value, debiased.Upper.Value], Iterated);

        // scinference: scinference(Y1, Y0, T1 = 6, T0 = 20, inference_method = "conformal", permutation_method = "mb", lsei_type = 2)
        Near.Equal(0.1923076923, new SyntheticControl().Fit(panel, new() { Method = InferenceMethod.Conformal }).Att.PValue, Formula);
    }
}
