using System.Text.Json.Nodes;
using Ceteris.IO;
using Ceteris.Quantiles;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>
/// Figures from qte 1.3.1, on R 4.5.3. Every call has outcome ~ I(first > 0), t = 4, tmin1 = 3, se = FALSE and these probabilities.
/// </summary>
public class QuantilePeerTests
{
    private static readonly double[] Probabilities = [0.1, 0.25, 0.5, 0.75, 0.9];

    // qte: CiC
    [Fact]
    public void Changes_in_changes_match_qte() =>
        Check(new ChangesInChanges(), 0.9699767143, [-0.3613679787, 0.7401495952, 1.11089387, 2.965934958, 2.792608388]);

    // qte: QDiD
    [Fact]
    public void Quantile_differences_match_qte() =>
        Check(new QuantileDid(), 0.09473332183, [-1.433628263, 1.489482603, -1.487471205, 1.542956437, 2.853453452]);

    // qte: fit = panel.qtet(tmin2 = 2, idname = "unit"); quantile(fit$F.treated.t, p) - quantile(knots(fit$F.treated.t.cf), p).
    // Its own fit$qte is off by up to 0.22: through rounding, 9 of the 61 counterfactual outcomes do not count as at or below themselves.
    [Fact]
    public void The_copula_matches_qte() =>
        Check(new CopulaDid { Interpolate = true }, 0.02114521243, [-3.034972221, 1.036780631, 0.8091715211, -1.281739087, -0.8608961162]);

    private static void Check(QuantileEstimator estimator, double mean, double[] quantileEffects)
    {
        Panel panel = PeerPanels.ManyUnits.ToPanel(new() { To = "4" });
        Estimate fit = (estimator with { Quantiles = Probabilities }).Fit(panel, InferenceOptions.None);
        Near.Equal(quantileEffects, JsonNode.Parse(fit.ToJson())["details"]["quantileEffects"].Numbers("estimate"), Formula);
        Near.Equal(mean, fit.Att.Value, Formula);
    }
}
