using Ceteris.Results;
using Ceteris.SyntheticControls;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>Figures from synthdid 0.0.9, quadprog 1.5-8 and fixest 0.14.2, on R 4.5.3. Y, N0 and T0 are from panel.matrices.</summary>
public class SdidPeerTests
{
    [Fact]
    public void Frank_Wolfe_stops_where_synthdid_does()
    {
        Panel panel = PeerPanels.Block.ToPanel();
        Estimate fit = new SyntheticDid { Solver = WeightSolver.FrankWolfe }.Fit(panel, Jackknife);

        // synthdid: fit = synthdid_estimate(Y, N0, T0); vcov(fit, method = "jackknife"); synthdid_effect_curve(fit); its lambda
        fit.Att.Matches(1.863160203, 0.9524077905);
        fit.FromStart().Match([1.923789674, 1.665648198, 1.849331582, 2.013871356]);
        Near.Equal(
            [
                0, 0, 0, 0, 0, 0,
                0.1622012561, 0.2918741807, 0, 0, 0, 0.5459245632,
            ], fit.Cohorts[0].TimeWeights.Select(period => period.Weight), Formula);

        // synthdid: sc_estimate(Y, N0, T0)
        Estimate control = new SyntheticControl { Solver = WeightSolver.FrankWolfe }.Fit(panel, InferenceOptions.None);
        Near.Equal(1.81915828, control.Att.Value, Formula);
    }

    // synthdid: synthdid_estimate(Y, N0, T0); the refit of vcov(method = "placebo"), once for each control in place of random draws
    [Fact]
    public void The_placebos_of_one_treated_unit_match_synthdid() =>
        new SyntheticDid { Solver = WeightSolver.FrankWolfe }
            .Fit(PeerPanels.OneTreated.ToPanel(), new() { Method = InferenceMethod.Placebo }).Att.Matches(0.4477511205, 0.5937969612);

    [Fact]
    public void The_exact_solver_gives_what_synthdid_approaches()
    {
        Estimate fit = new SyntheticDid().Fit(PeerPanels.Block.ToPanel(), Jackknife);

        // synthdid: synthdid_estimate(Y, N0, T0, sparsify = NULL, min.decrease = 0, max.iter = 1e5)
        Near.Equal(1.862565478, fit.Att.Value, Iterated);

        // synthdid: synthdid_estimate(Y, N0, T0, weights), with both sets of weights from quadprog's solve.QP; then as above
        fit.Att.Matches(1.862565053, 0.9523673565);
        fit.FromStart().Match([1.923371155, 1.665291343, 1.848516747, 2.013080968]);
    }

    // synthdid: synthdid_estimate(Y, N0, T0, weights), with omega from solve.QP, and lambda even with an intercept and else zero
    [Theory]
    [InlineData(false, false, 1.827557391)]
    [InlineData(false, true, 1.709000154)]
    [InlineData(true, false, 1.81440947)]
    [InlineData(true, true, 2.044916594)]
    public void Synthetic_controls_match_synthdid_with_solved_weights(bool intercept, bool ridge, double expected)
    {
        Estimator estimator = intercept ? new DemeanedSyntheticControl { Ridge = ridge } : new SyntheticControl { Ridge = ridge };
        Near.Equal(expected, estimator.Fit(PeerPanels.Block.ToPanel(), InferenceOptions.None).Att.Value, Formula);
    }

    // synthdid: fit = did_estimate(Y, N0, T0); vcov(fit, method = "jackknife")
    [Fact]
    public void Equal_weights_match_synthdid() =>
        new SimpleDid().Fit(PeerPanels.Block.ToPanel(), Jackknife).Att.Matches(2.505498654, 1.29382198);

    [Fact]
    public void Cohorts_with_a_projected_covariate_match_synthdid_run_on_each()
    {
        Panel panel = PeerPanels.LongStaggered.Select(row => row with { Outcome = row.Outcome + (row.X1 / 2) })
            .ToPanel(new() { Covariates = ["x1"] });
        Estimate fit = new SyntheticDid { Solver = WeightSolver.FrankWolfe }.Fit(panel, InferenceOptions.None);

        // fixest: beta = feols(outcome ~ x1 | unit + time), on the never-treated units
        fit.Coefficients.Select(slope => slope.Effect).Match([0.6677037219]);

        // synthdid: synthdid_estimate of outcome - beta * x1, on each cohort and the never-treated; their mean by treated cells
        fit.Cohorts.Select(cohort => cohort.Att).Match([0.9589003666, 0.916273913, -0.8323005363]);
        Near.Equal(0.5466469037, fit.Att.Value, Formula);
    }
}
