using Ceteris.DifferenceInDifferences;
using Ceteris.Panels;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>
/// Figures from fixest 0.14.2, did 2.5.1 (on DRDID 1.3.0) and didimputation 0.5.0, on R 4.5.3. Every feols has fixef.tol = 1e-11,
/// every att_gt has bstrap = FALSE, and aggte gives the "simple", "dynamic" and "group" averages.
/// </summary>
public class DidPeerTests
{
    private static Panel Awkward => WithGaps(new() { Covariates = ["x1"], Weights = "weight", Cluster = "cluster" });

    [Fact]
    public void Twfe_with_gaps_weights_and_clusters_matches_fixest()
    {
        Estimate fit = new TwoWayFixedEffects().Fit(Awkward, Analytic);

        // fixest: feols(outcome ~ treated + x1 | unit + time, weights = ~weight, cluster = ~cluster); confint
        fit.Att.Matches(2.060479606, 0.5243250925);
        fit.Coefficients.Single().Effect.Matches(-0.04398921018, 0.1236268058);
        Near.Equal([0.963054575, 3.157904637], [fit.Att.Lower.Value, fit.Att.Upper.Value], Formula);

        // fixest: the same with i(eventTime, ref = -1) in place of treated, where the never treated have event time -1
        fit.EventsBut(-1).Match(
            [
                -0.7588555518, -0.3152772907, -0.2480689473, -0.1119665919, -0.1004755907,
                1.681073821, 2.013553063, 2.399455059, 2.272640689, 2.155153476,
            ],
            [
                1.281504817, 1.040239489, 0.8508506941, 0.581680524, 0.3290666692,
                0.1744000591, 0.3428593722, 0.4891078455, 1.165048911, 1.364533755,
            ]);
    }

    [Fact]
    public void Sun_and_Abraham_with_gaps_weights_and_clusters_match_fixest()
    {
        Estimate fit = new SunAbraham().Fit(Awkward, Analytic);

        // fixest: feols(outcome ~ sunab(first, time) + x1 | unit + time, weights = ~weight, cluster = ~cluster); summary(agg = "att").
        // Here first is 1000 for the never treated.
        fit.Att.Matches(2.020069649, 0.4044105097);
        fit.EventsBut(-1).Match(
            [
                -1.392343901, -0.6536570707, -0.5357688596, -0.2516470083, -0.166758142,
                1.677725673, 1.839212729, 2.478666538, 2.476807522, 2.085597189,
            ],
            [
                1.492980246, 1.186640244, 0.9927309886, 0.663082863, 0.3818587598,
                0.1970552771, 0.2887609112, 0.4968329206, 1.221520168, 1.234688047,
            ]);
    }

    [Fact]
    public void Doubly_robust_effects_with_weights_and_later_cohorts_as_controls_match_did()
    {
        Panel panel = PeerPanels.Staggered.ToPanel(new() { Covariates = ["x1", "x2"], Weights = "weight" });
        Estimate fit = new CallawaySantAnna { Controls = ControlGroup.NotYet }.Fit(panel, Analytic);

        // did: att_gt(xformla = ~ x1 + x2, weightsname = "weight", control_group = "notyettreated")
        fit.Att.Matches(1.863000707, 0.4264641272, Iterated);
        fit.Cohorts.Select(cohort => cohort.Att).Match(
            [2.429347165, 1.400917294, 0.9542938412], [0.7198087739, 0.3552129908, 0.333371512], Iterated);
        fit.EventStudy.Select(point => point.Effect).Match(
            [
                0.5587749697, 0.2542011248, 0.2125038698, 0.07449439232, 0.2022005875,
                1.547851573, 1.688817767, 2.041460682, 2.610519031, 2.131037456,
            ],
            [
                0.3244603405, 0.2959157596, 0.2739014294, 0.2200607758, 0.3337574516,
                0.1647923175, 0.3349606533, 0.4968454065, 1.095262511, 1.287789777,
            ],
            Iterated);
    }

    [Fact]
    public void Weighting_with_anticipation_and_clusters_matches_did()
    {
        Panel panel = PeerPanels.Staggered.ToPanel(new() { Covariates = ["x2"], Cluster = "cluster" });
        var estimator = new CallawaySantAnna { Adjustment = Adjustment.Ipw, Anticipation = 1, BasePeriod = BasePeriod.Universal };
        Estimate fit = estimator.Fit(panel, Analytic);

        // did: att_gt(xformla = ~x2, est_method = "ipw", anticipation = 1, base_period = "universal", clustervars = "cluster")
        fit.Att.Matches(2.209506095, 0.5397583816, Iterated);
        fit.EventsBut(-2).Match(
            [
                -0.8548525004, -0.4979041093, -0.1742296397, -0.176825176, 0.3778818937,
                1.902007573, 2.140252275, 2.302620205, 2.81971359, 2.543327412,
            ],
            [
                0.9458020552, 0.6527577018, 0.5080768768, 0.2463994509, 0.2688475826,
                0.3002915655, 0.403457441, 0.5922911982, 1.264733074, 1.362529145,
            ],
            Iterated);
    }

    // did: att_gt(xformla = ~x2, est_method = "reg" or "dr", allow_unbalanced_panel = TRUE). For "dr", drdid_rc was corrected to subtract
    // the earlier period's outcome model in its influence function, as the estimate does. As released, it gives an error of 0.40956.
    [Theory]
    [InlineData(Adjustment.Regression, 2.086351234, 0.4181996505)]
    [InlineData(Adjustment.Dr, 2.041298923, 0.40702942)]
    public void A_panel_with_gaps_is_pooled_as_did_pools_it(Adjustment adjustment, double estimate, double standardError)
    {
        Panel panel = WithGaps(new() { Covariates = ["x2"] });
        new CallawaySantAnna { Adjustment = adjustment }.Fit(panel, Analytic).Att.Matches(estimate, standardError, Iterated);
    }

    [Fact]
    public void Imputation_with_gaps_and_clusters_matches_didimputation()
    {
        Panel panel = WithGaps(new() { Covariates = ["x1"], Cluster = "cluster" });
        Estimate fit = new ImputationDid().Fit(panel, Analytic);

        // didimputation: did_imputation(first_stage = ~ x1 | unit + time, cluster_var = "cluster"), and with horizon = TRUE
        fit.Att.Matches(2.309017059, 0.5250660241, Iterated);
        fit.FromStart().Match(
            [1.998855283, 2.226958387, 2.528240421, 2.773847547, 2.565101484],
            [0.3516449254, 0.4745593941, 0.5733068339, 1.159995386, 1.253985614],
            Iterated);
    }

    [Fact]
    public void The_effect_on_a_count_matches_a_Poisson_regression_in_fixest()
    {
        Panel counts = PeerPanels.Staggered.Select(row => row with { Outcome = Math.Floor(Math.Exp(row.Outcome / 8)) }).ToPanel();
        Estimate fit = new Wooldridge { Family = OutcomeFamily.Poisson }.Fit(counts, InferenceOptions.None);

        // fixest: fepois(outcome ~ i(cell, ref = 0) + i(first) + i(time), glm.tol = 1e-12), with a cell for each treated cohort and period.
        // The figure is the treated rows' mean prediction, less that with cell = 0.
        Near.Equal(4.550254831, fit.Att.Value, Iterated);
    }

    private static Panel WithGaps(PanelColumns columns) =>
        PeerPanels.Staggered.WithGaps().ToPanel(columns with { Treatment = Treatment.FirstTreated("first") });
}
