using BenchmarkDotNet.Attributes;
using Ceteris.DifferenceInDifferences;
using Ceteris.FactorModels;
using Ceteris.Matching;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Benchmarks;

/// <summary>Each method's default call with 20 draws, on one thread, at two sizes of a panel of 30 periods.</summary>
public class MethodGrowth
{
    private static readonly Estimator[] Estimators =
    [
        new SyntheticDid(), new SyntheticControl(), new SimpleDid(), new DemeanedSyntheticControl(), new SyntheticControl { Ridge = true },
        new DemeanedSyntheticControl { Ridge = true },
        new PredictorSyntheticControl { Predictors = ["outcome@1-10", "outcome@11-20", "outcome@22", "outcome@24"] },
        new AugmentedSyntheticControl(), new PenalizedSyntheticControl(), new ElasticNetSyntheticControl(), new RobustSyntheticControl(),
        new TwoWayFixedEffects(), new CallawaySantAnna(), new SunAbraham(), new ImputationDid(), new SwitchersDid(), new Wooldridge(),
        new GeneralizedSyntheticControl(), new InteractiveFixedEffects(), new InteractiveRegression(), new MatrixCompletion(),
        new TriplyRobustPanel(), new GroupedFixedEffects(),
        new LaggedRegression(), new NearestNeighborMatching(), new InverseProbabilityWeighting(), new ScoreBlocking(),
        new AugmentedWeighting(), new DoubleMachineLearning(), new ResidualBalancing(), new PanelMatch(),
    ];

    private Estimator _estimator;
    private Panel _panel;

    public static IEnumerable<string> Names => Estimators.Select(estimator => estimator.Name);

    [ParamsSource(nameof(Names))]
    public string Name { get; set; }

    [Params(1_000, 10_000)]
    public int Units { get; set; }

    [GlobalSetup]
    public void Generate()
    {
        _estimator = Estimators.Single(estimator => estimator.Name == Name);
        _panel = new LatentFactorPanel { Units = Units, Periods = 30, TreatedUnits = Units / 30, Starts = [25] }.Generate();
    }

    [Benchmark]
    public Estimate Fit() => _estimator.Fit(new Panel(_panel.Content), new InferenceOptions { Replications = 20, Threads = 1 });
}
