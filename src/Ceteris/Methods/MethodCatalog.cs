using Ceteris.DifferenceInDifferences;
using Ceteris.Experiments;
using Ceteris.FactorModels;
using Ceteris.Matching;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Quantiles;
using Ceteris.SyntheticControls;

namespace Ceteris;

/// <summary>Every method that Ceteris has.</summary>
public static class MethodCatalog
{
    /// <summary>The methods, by family.</summary>
    public static IReadOnlyList<MethodDescription> Methods { get; } =
    [
        .. Family(
            "Synthetic difference-in-differences and its special cases",
            new SyntheticDid(), new SyntheticControl(), new SimpleDid(), new DemeanedSyntheticControl(),
            new SyntheticControl { Ridge = true }, new DemeanedSyntheticControl { Ridge = true }),
        .. Family(
            "Other synthetic controls",
            new PredictorSyntheticControl(), new AugmentedSyntheticControl(), new PooledSyntheticControl(),
            new PenalizedSyntheticControl(), new ElasticNetSyntheticControl(), new RobustSyntheticControl()),
        .. Family(
            "Synthetic controls for spillovers, several outcomes and large roll-outs",
            new SpatialSyntheticDid(), new SpilloverSyntheticControl(), new MultiOutcomeSyntheticControl(), new SequentialSyntheticDid()),
        .. Family(
            "Difference-in-differences",
            new TwoWayFixedEffects(), new CallawaySantAnna(), new SunAbraham(), new ImputationDid(), new SwitchersDid(), new Wooldridge(),
            new StackedDid(), new LocalProjections(), new TripleDifferences()),
        .. Family("Treatments that come in doses", new Intertemporal(), new DoseResponse()),
        .. Family(
            "Factor models",
            new GeneralizedSyntheticControl(), new InteractiveFixedEffects(), new InteractiveRegression(), new MatrixCompletion(),
            new TriplyRobustPanel(), new GroupedFixedEffects()),
        .. Family(
            "Adjusting for past outcomes and covariates, also in one cross-section",
            new LaggedRegression(), new NearestNeighborMatching(), new InverseProbabilityWeighting(), new ScoreBlocking(),
            new AugmentedWeighting(), new DoubleMachineLearning(), new ResidualBalancing()),
        .. Family("Treatment histories and proxies", new PanelMatch(), new BalancingStatistic(), new ProxyAdjustment()),
        .. Family(
            "Effects on the whole distribution",
            new ChangesInChanges(), new QuantileDid(), new CopulaDid(), new Deconvolution(), new DistributionalSyntheticControl()),
        .. Family("Randomised experiments", new Switchback(), new Rollout(), new DynamicEffects()),
    ];

    /// <summary>The method that an option names, with its default options.</summary>
    internal static Estimator Find(string name, OptionName option) =>
        Methods.FirstOrDefault(method => Names.Match(method.Name, name))?.Estimator ?? throw new InvalidOptionException(
            $"{option} names {Phrase.Quote(name)}, which is not a method. Choose from: " +
            $"{string.Join(", ", Methods.Select(method => method.Name))}.");

    private static IEnumerable<MethodDescription> Family(string name, params Estimator[] methods) =>
        methods.Select(method => new MethodDescription(method, name));
}

/// <summary>An entry in the <see cref="MethodCatalog"/>.</summary>
public sealed class MethodDescription
{
    internal MethodDescription(Estimator estimator, string family) => (Estimator, Family) = (estimator, family);

    /// <summary>The method with its default options.</summary>
    public Estimator Estimator { get; }

    /// <summary>Its short name, such as <c>sdid</c>.</summary>
    public string Name => Estimator.Name;

    /// <summary>Its name in words.</summary>
    public string Title => Estimator.Description.Title;

    /// <summary>The kind of method that it is.</summary>
    public string Family { get; }

    /// <summary>What it is for, in a sentence or two.</summary>
    public string Summary => Estimator.Description.Summary;

    /// <summary>The publication that it comes from, if it has one.</summary>
    public string? Citation => Estimator.Description.Source?.Reference;
}
