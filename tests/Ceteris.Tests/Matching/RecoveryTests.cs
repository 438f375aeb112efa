using Ceteris.DifferenceInDifferences;
using Ceteris.Matching;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Matching;

/// <summary>Each method finds a known effect where a difference in differences does not, with intervals that cover it.</summary>
public class RecoveryTests
{
    private const int Panels = 80;

    private static readonly InferenceOptions OneThread = new() { Threads = 1 };

    // Only the periods around the start are kept, since each further outcome costs a fit and a band of its own.
    private static readonly Lazy<Panel[]> Dips =
        new(() => Draw(seed => Designs.Dip(400, seed).Where(row => row.T is 2 or 3), new() { Covariates = ["x"] }));

    private static readonly Dictionary<string, Estimator> Methods = new()
    {
        ["regression"] = new LaggedRegression(),
        ["regression, ate"] = new LaggedRegression { Estimand = Estimand.Ate },
        ["regression, common slopes"] = new LaggedRegression { CommonSlopes = true },
        ["matching"] = new NearestNeighborMatching { BiasAdjust = true, Matches = 2 },
        ["matching, ate"] = new NearestNeighborMatching { BiasAdjust = true, Estimand = Estimand.Ate },
        ["ipw"] = new InverseProbabilityWeighting(),
        ["ipw, ate"] = new InverseProbabilityWeighting { Estimand = Estimand.Ate },
        ["blocking"] = new ScoreBlocking { Blocks = 10 },
        ["aipw, trimmed"] = new AugmentedWeighting { Trim = 0.1, Estimand = Estimand.Ate },
        ["dml"] = new DoubleMachineLearning { Folds = 3 },
        ["dml, ridge"] = new DoubleMachineLearning { Folds = 2, Learner = Learner.Ridge, Estimand = Estimand.Ate },
        ["residual balancing"] = new ResidualBalancing(),
        ["residual balancing, ate"] = new ResidualBalancing { Estimand = Estimand.Ate },
        ["panel match"] = new PanelMatch { Before = 1, Matches = 2 },
    };

    public static TheoryData<string> Names => [.. Methods.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Selection_on_a_dip(string name) => AssertRecovers(Methods[name], Dips.Value);

    [Fact]
    public void A_dip_biases_the_difference_in_differences() =>
        AssertBiased(new TwoWayFixedEffects(), Draw(seed => Designs.Dip(400, seed).Where(row => row.T is 2 or 3), new(), count: 10));

    [Fact]
    public void Matching_covers_with_cohorts_that_share_controls_and_with_clusters()
    {
        // Half of the treated start a period later, by chance, and each unit is given twice within its cluster.
        static IEnumerable<Row> Staggered(int seed) =>
            from row in Designs.Dip(250, seed, selection: 0)
            let late = row is { Treated: true, T: 3 } && row.I % 2 == 0
            where row.T >= 2
            from copy in Enumerable.Range(0, 2)
            select row with
            {
                Unit = $"{row.I}-{copy}",
                Group = $"{row.I}",
                Treated = row.Treated && !late,
                Outcome = row.Outcome - (late ? Rows.Effect + row.Z : 0),
            };
        AssertRecovers(new NearestNeighborMatching { BiasAdjust = true }, Draw(Staggered, new() { Covariates = ["x"], Cluster = "group" }));
    }

    [Fact]
    public void The_balancing_statistic_allows_trends_that_go_with_the_share_of_treated_periods()
    {
        Panel[] panels = Draw(seed => Designs.Trending(300, seed), new());
        AssertRecovers(new BalancingStatistic(), panels);
        AssertRecovers(new BalancingStatistic { Statistic = PathStatistic.Transitions }, panels);
        AssertBiased(new TwoWayFixedEffects(), panels[..10]);
    }

    [Fact]
    public void The_proxy_removes_a_confounder_that_triggers_treatment()
    {
        Panel[] panels = Draw(seed => Designs.Confounded(200, seed), new() { Extras = ["z"] });
        AssertRecovers(new ProxyAdjustment { Proxy = "z" }, panels);
        AssertBiased(new TwoWayFixedEffects(), panels[..10]);
    }

    private static Panel[] Draw(Func<int, IEnumerable<Row>> design, PanelColumns columns, int count = Panels) =>
        [.. Enumerable.Range(1, count).Select(seed => design(seed).ToPanel(columns))];

    private static void AssertBiased(Estimator method, Panel[] panels) =>
        Assert.True(Math.Abs(panels.Average(panel => method.Fit(panel, InferenceOptions.None).Att.Value) - Rows.Effect) > 0.3);

    /// <summary>
    /// The mean estimate may be off by three of its standard errors. Of 80 intervals, fewer than 70 cover once in 500 times, and
    /// the spread of 80 estimates is known to within a quarter, at three standard errors.
    /// </summary>
    private static void AssertRecovers(Estimator method, Panel[] panels)
    {
        Effect[] found = [.. panels.Select(panel => method.Fit(panel, OneThread).Att)];
        (double mean, double spread) = found.Select(effect => effect.Value).MeanStandardDeviation();
        Assert.Equal(Rows.Effect, mean, 3 * spread / Math.Sqrt(Panels));
        Assert.InRange(found.Count(effect => effect.Lower <= Rows.Effect && Rows.Effect <= effect.Upper), 70, Panels);
        Assert.InRange(found.Average(effect => effect.StandardError.Value) / spread, 0.75, 1.35);
    }
}
