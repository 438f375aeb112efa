using Ceteris.FactorModels;
using Ceteris.Matching;
using Ceteris.SyntheticControls;

namespace Ceteris.Checks;

/// <summary>Other values of a method's penalty or rank, in order, around the one that it used.</summary>
/// <param name="Option">The option's name in JSON.</param>
/// <param name="Noun">Its name in a sentence.</param>
/// <param name="Values">The values.</param>
/// <param name="With">The estimator with one of them.</param>
internal sealed record Alternatives(string Option, string Noun, double[] Values, Func<double, Estimator> With)
{
    private static readonly double[] Multiples = [0.25, 0.5, 1, 2, 4];

    /// <summary>Whether the values are whole numbers.</summary>
    public bool Counts { get; private init; }

    /// <summary>Nothing for a method that has no such option.</summary>
    public static Alternatives? Of(Estimator estimator, Estimate estimate) => estimator switch
    {
        WeightingEstimator { Rule.Units: Weighting.Fitted } weighting => UnitPenalties(weighting, estimate),
        InteractiveEstimator model => Ranks(estimate, "factors", "number of factors", least: 0, rank => model with { Factors = rank }),
        MatrixCompletion completion => Penalties(estimate, lambda => completion with { Lambda = lambda }),
        GroupedFixedEffects grouped => Ranks(estimate, "groups", "number of groups", least: 1, count => grouped with { Groups = count }),
        TriplyRobustPanel trop => Penalties(estimate, lambda => trop with
        {
            Lambda = lambda,
            UnitDecay = Used(estimate, "unitDecay"),
            TimeDecay = Used(estimate, "timeDecay"),
            TuningRuns = null,
        }),
        AugmentedSyntheticControl augmented => Penalties(estimate, lambda => augmented with { Lambda = lambda }),
        PenalizedSyntheticControl penalized => Penalties(estimate, lambda => penalized with { Lambda = lambda }),
        ElasticNetSyntheticControl net =>
            Penalties(estimate, lambda => net with { Lambda = lambda, LassoShare = Used(estimate, "lassoShare") }),
        RobustSyntheticControl robust =>
            Ranks(estimate, "rank", "rank", least: 1, rank => robust with { Rank = rank, Lambda = Used(estimate, "lambda") }),
        PooledSyntheticControl pooled =>
            new Alternatives("nu", "degree of pooling", [0, 0.25, 0.5, 0.75, 1], nu => pooled with { Nu = nu }),
        NearestNeighborMatching matching => Doublings("matches", matching.Matches, count => matching with { Matches = count }),
        PanelMatch histories when estimate.Options.GetValueOrDefault("matches") is int used =>
            Doublings("matches", used, count => histories with { Matches = count }),
        ScoreBlocking blocking => Doublings("blocks", blocking.Blocks, count => blocking with { Blocks = count }, first: 1),
        ResidualBalancing balancing =>
            new Alternatives("zeta", "weight on balance", [0.1, 0.3, 0.5, 0.7, 0.9], zeta => balancing with { Zeta = zeta }),
        UnconfoundedEstimator adjusting when estimate.Details.GetValueOrDefault("lags") is > 0 =>
            Ranks(estimate, "lags", "number of lags", least: 1, lags => adjusting with { Lags = lags }),
        _ => null,
    };

    private static Alternatives Doublings(string option, int used, Func<int, Estimator> with, double first = 0.5) => new(
        option,
        $"number of {option}",
        [.. Multiples.Where(multiple => multiple >= first).Select(multiple => Math.Min(10_000, Math.Ceiling(multiple * used))).Distinct()],
        count => with((int)count))
    { Counts = true };

    private static double? Used(Estimate estimate, string name) => estimate.Tuning(name) as double?;

    /// <summary>A penalty of zero has no multiples.</summary>
    private static Alternatives? Penalties(Estimate estimate, Func<double, Estimator> with) => Used(estimate, "lambda") is { } used and > 0
        ? new Alternatives("lambda", "penalty", [.. Multiples.Select(multiple => multiple * used)], with)
        : null;

    private static Alternatives? Ranks(Estimate estimate, string option, string noun, int least, Func<int, Estimator> with) =>
        estimate.Tuning(option) is int used
            ? new Alternatives(
                option, noun, [.. Enumerable.Range(used - 2, 5).Where(rank => rank >= least)], rank => with((int)rank))
            { Counts = true }
            : null;

    /// <summary>Multiples of a vanishing ridge would all vanish, so it is raised towards one noise level.</summary>
    private static Alternatives UnitPenalties(WeightingEstimator estimator, Estimate estimate)
    {
        IReadOnlyDictionary<string, object?> fit = estimate.Cohorts.MaxBy(cohort => cohort.Share)!.Details;
        double used = estimator.UnitPenalty
            ?? ((fit.GetValueOrDefault("unitRidge") as double?) / (fit.GetValueOrDefault("noiseLevel") as double?)) ?? 0;
        return new Alternatives(
            "unitPenalty",
            "unit penalty",
            used >= 1e-3 ? [.. Multiples.Select(multiple => Math.Min(1e12, multiple * used))] : [0, 0.1, 0.25, 0.5, 1],
            penalty => estimator with { UnitPenalty = penalty == 0 ? 1e-6 : penalty });
    }
}
