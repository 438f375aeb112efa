using Ceteris.Matching;
using static Ceteris.Tests.Peers.Agreement;

namespace Ceteris.Tests.Peers;

/// <summary>
/// Figures from PanelMatch 3.1.1 and fixest 0.14.2, on R 4.5.3. Every PanelMatch has lag = 2 and qoi = "att", and its PanelEstimate
/// has se.method = "conditional": the package's unconditional variance lacks a factor, as docs/switching.md says.
/// </summary>
public class HistoryPeerTests
{
    private static readonly PanelMatch TwoLags = new() { Before = 2, After = 1, Conditional = true };

    /// <summary>Spells of four periods, which start at different times for different units.</summary>
    private static IEnumerable<PeerRow> Spells =>
        PeerPanels.Untreated.Treat(row => Math.Sin(row.Unit * row.Unit * (1 + ((row.Time + row.Unit) / 4))) > 0.3);

    // PanelMatch: PanelMatch(lead = 0:1, refinement.method = "none", match.missing = TRUE)
    [Fact]
    public void Histories_with_gaps_match_PanelMatch() =>
        (TwoLags with { Refinement = Refinement.None }).Fit(Spells.WithGaps().ToPanel(), Analytic).FromStart()
            .Match([0.2246918928, -0.9642258668], [2.208807744, 3.107535181]);

    // PanelMatch: PanelMatch(lead = 0:2, refinement.method = "mahalanobis", size.match = 3, use.diagonal.variance.matrix = FALSE,
    // covs.formula = ~ I(lag(x1, 1:2)) + I(lag(outcome, 1:2)))
    [Fact]
    public void The_nearest_histories_match_PanelMatch() =>
        Refine(TwoLags with { After = 2, Matches = 3 })
            .Match([-0.4762004284, 0.1899932737, -1.149260566], [2.489193904, 3.653206134, 3.559465512]);

    // PanelMatch: PanelMatch(lead = 0:1, refinement.method = "mahalanobis", size.match = 3, use.diagonal.variance.matrix = TRUE,
    // covs.formula = ~ I(lag(x1, 1:2)), forbid.treatment.reversal = TRUE)
    [Fact]
    public void Switches_that_stay_on_match_PanelMatch() =>
        Refine(TwoLags with { Matches = 3, Refinement = Refinement.Diagonal, OutcomeLags = 0, HoldTreatment = true })
            .Match([0.7543444865, 1.114987044], [2.068343188, 3.561096631]);

    // PanelMatch: PanelMatch(lead = 0:1, refinement.method = "ps.weight", covs.formula = ~ I(lag(x1, 1:2)) + I(lag(outcome, 1:2)))
    [Fact]
    public void Score_weights_match_PanelMatch() =>
        Refine(TwoLags with { Refinement = Refinement.ScoreWeight })
            .Match([0.3847610119, -0.6856624661], [2.128328113, 3.247237009], Iterated);

    [Fact]
    public void The_proxy_matches_two_stage_least_squares_in_fixest()
    {
        // The proxy rises by one two periods before a start, and by another in the next.
        static int Lead(PeerRow row, int ahead) => row.First > 0 && row.Time + ahead >= row.First ? 1 : 0;
        Panel panel = PeerPanels.Staggered.Select(row => row with { Extra = Math.Cos(row.Unit * row.Time) + Lead(row, 1) + Lead(row, 2) })
            .ToPanel(new() { Covariates = ["x1"], Extras = ["extra"], Cluster = "cluster" });

        // fixest: feols(outcome ~ treated + x1 | unit + time | extra ~ leadOfTreated, cluster = ~cluster), without the last period
        new ProxyAdjustment { Proxy = "extra" }.Fit(panel, Analytic).Att.Matches(2.011946832, 0.3134156834);
    }

    private static IEnumerable<Effect> Refine(PanelMatch estimator) =>
        estimator.Fit(Spells.ToPanel(new() { Covariates = ["x1"] }), Analytic).FromStart();
}
