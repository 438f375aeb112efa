using Ceteris.Experiments;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>
/// Figures from fixest 0.14.2 and estimatr 1.0.6, on R 4.5.3. These are general tools, and not the papers' own programs, so the cases
/// are those in which an analysis is a plain regression or a Horvitz-Thompson estimate.
/// </summary>
public class ExperimentPeerTests
{
    [Fact]
    public void A_rollout_without_factors_matches_least_squares_in_fixest()
    {
        Panel panel = PeerPanels.Staggered.ToPanel(new() { Covariates = ["x1"], Cluster = "cluster" });

        // fixest: feols(outcome ~ treated + lagOfTreated + x1 | unit + time, cluster = ~cluster), from period 2; the running sum
        new Rollout { Carryover = 1, Factors = 0 }.Fit(panel, Analytic).FromStart()
            .Match([1.651242459, 2.038540296], [0.2589615577, 0.4388091738]);
    }

    [Fact]
    public void The_immediate_effect_under_unequal_chances_matches_estimatr()
    {
        static int Percent(PeerRow row) => 30 + (10 * (row.Unit % 5));
        Panel log = PeerPanels.Untreated
            .Treat(row => ((7 * row.Unit * row.Unit) + (13 * row.Time * row.Time) + (31 * row.Unit * row.Time)) % 101 < Percent(row))
            .Select(row => row with { Extra = Percent(row) / 100.0 })
            .ToPanel(new() { Extras = ["extra"] });

        // estimatr: horvitz_thompson(outcome ~ treated, condition_prs = extra, simple = TRUE)
        new DynamicEffects { ProbabilityColumn = "extra" }.Fit(log, Analytic).Att.Matches(2.39612214, 1.079364956);
    }

    [Fact]
    public void A_switchback_without_carryover_matches_a_trial_of_its_blocks_in_estimatr()
    {
        static int Block(PeerRow row) => (row.Time - 1) / 2;
        Panel log = PeerPanels.OneTreated.Where(row => row.Unit == 1).Treat(row => Math.Sin(Block(row) * Block(row)) > 0)
            .ToPanel(new() { SingleUnit = true });
        var analysis = new Switchback { Carryover = 0, Center = 20, Points = [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25] };

        // estimatr: horvitz_thompson(outcome - 20 ~ treated, clusters = block, condition_prs = 0.5, simple = TRUE)
        analysis.Fit(log, Analytic).Att.Matches(0.3206398599, 1.000334048);
    }
}
