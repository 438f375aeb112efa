using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit that knows each unit's influence on its cells and terms, and gets every kind of inference from that or from refits.
/// </summary>
internal abstract class InfluenceModel(Estimator estimator, Panel panel) : FittedModel
{
    public sealed override Panel Panel => panel;

    public override InferenceMethod DefaultInference => InferenceMethod.Analytic;

    public override bool LeadsAreResiduals => false;

    public override bool TestsLeads => true;

    public override bool CentresByCohort => true;

    /// <summary>What absorbed effects take out of the outcomes is no part of anyone's noise.</summary>
    public override Panel NoisePanel => field ??= panel.Content.Rows is { Absorbed.Length: > 0 } ? RowFit.LessEffects(panel) : panel;

    /// <summary>The length of a vector of influences: by default, the cells and then the terms.</summary>
    protected virtual int Width => Layout.Cells.Count + Layout.Terms.Count;

    /// <summary>The degrees of freedom of Student's t; by default the normal law is used.</summary>
    protected virtual double? Freedom => null;

    /// <summary>Whether its bootstrap gives the influences random signs, and so refits nothing.</summary>
    protected virtual bool BootstrapsInfluences => false;

    public override IRefitter CreateRefitter(FitContext context) => new PanelRefitter(this, drawn => Refit(drawn, context));

    /// <summary>These methods' published variances add nothing for a lone treated unit. They are kept, and a warning says so.</summary>
    public override double OwnVariance(IReadOnlyList<(int Cell, double Weight)> cells) => 0;

    public sealed override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        Uncertainty Measure() => method switch
        {
            InferenceMethod.Analytic when panel.Content.Rows?.SecondCluster is not null =>
                TwoWayClusters.Run(run, Regressions(), Combinations(run), Freedom, isPublished: run.Asked == InferenceMethod.Analytic),
            InferenceMethod.Analytic => Analytic(run),
            InferenceMethod.Cr2 => FewClusters.Cr2(run, new ClusterParts(run, method, Regressions(), Combinations(run))),
            InferenceMethod.Wild => FewClusters.Wild(run, new ClusterParts(run, method, Regressions(), Combinations(run))),
            InferenceMethod.Bootstrap => Bootstrap(run),
            InferenceMethod.Permutation => AdoptionPermutation.Run(run, dealt => Refit(dealt, run.Context.Nested)),
            _ => base.Infer(method, run),
        };
        bool seesOwnNoise = method is InferenceMethod.Placebo or InferenceMethod.Permutation;

        // Units that are treated from the first period count as treated, though the estimate may rest on a few others.
        Uncertainty found = !seesOwnNoise && panel.Starts[0] == 0 && SquaredWeights() is { } squares
            ? Leverage.Guard(run, squares, Measure)
            : Measure();
        bool allowsForFew = method is InferenceMethod.Cr2 or InferenceMethod.Cr3 or InferenceMethod.Wild;
        PreTest? test = TestPreTrends(run);
        return found with
        {
            Details = new Fields().With(found.Details).With(test?.Details ?? []),
            Notes =
            [
                .. found.Notes, .. DropUnitErrors(run, found.Effects),
                .. seesOwnNoise ? [] : LoneUnitNotes(run).Concat(allowsForFew ? [] : run.SmallCohortNotes()), .. test?.Notes ?? [],
            ],
        };
    }

    /// <summary>What a model of several subgroups needs of each.</summary>
    public Influences Lend() => new(Width, Freedom, BootstrapsInfluences, CreateInfluence, CreateExpansion, TestPreTrends);

    /// <summary>The regressions whose coefficients its influences are on, for a model that lists inference which needs them.</summary>
    public virtual RegressionBlock[] Regressions() =>
        throw new System.Diagnostics.UnreachableException("The model lists a regression's inference but is not one.");

    /// <summary>What <see cref="Leverage"/> needs, from a method that keeps the units that are always treated.</summary>
    protected virtual double[]? SquaredWeights() => null;

    /// <summary>Gives the influences of units.</summary>
    protected abstract Influence CreateInfluence();

    /// <summary>Writes the change of the effects, masses and terms that a vector of influences stands for.</summary>
    [MethodImpl(Kernels.Hot)]
    protected virtual void Expand(ReadOnlySpan<double> influence, EffectTable change)
    {
        influence[..change.Effects.Length].CopyTo(change.Effects);
        influence.Slice(change.Effects.Length, change.Terms.Length).CopyTo(change.Terms);
    }

    /// <summary><see cref="Expand"/>, for one thread.</summary>
    protected virtual MultiplierBootstrap.Expansion CreateExpansion() => Expand;

    /// <summary>The joint test that nothing differs before treatment, for a method that has one.</summary>
    protected virtual PreTest? TestPreTrends(InferenceRun run) => null;

    protected virtual FittedModel Refit(Panel drawn, FitContext context) => estimator.Solve(drawn, context);

    /// <summary>The test that some cells or terms, given by their places in a vector of influences, are all zero.</summary>
    protected PreTest TestEntries(InferenceRun run, int[] entries, Func<Influence>? createInfluence = null)
    {
        double[] figures = [.. Effects.Effects, .. Effects.Terms];
        return new PreTest(run, [.. entries.Select(entry => figures[entry])], () =>
        {
            (Influence all, double[] vector) = ((createInfluence ?? CreateInfluence)(), new double[Width]);
            return (unit, influence) =>
            {
                Array.Clear(vector);
                all(unit, vector);
                for (int k = 0; k < entries.Length; k++)
                {
                    influence[k] += vector[entries[k]];
                }
            };
        }, Freedom);
    }

    /// <summary>The figure of a term, once its uncertainty is known.</summary>
    protected static Effect TermOf(int term, Aggregator aggregator, Uncertainty uncertainty) =>
        uncertainty.Effects[aggregator.IndexOf(new Summary(SummaryKind.Term, term))];

    private static IEnumerable<Note> LoneUnitNotes(InferenceRun run)
    {
        Aggregator aggregator = run.Aggregator;
        bool IsLone(int s) => !aggregator.UnitsOf(s).Select(unit => run.Clusters.OfUnit[unit]).Distinct().Skip(1).Any();
        string[] cohorts =
            [.. aggregator.OfKind(SummaryKind.Cohort).Where(IsLone).Select(s => run.Model.Panel.PeriodName(aggregator.Summaries[s].At))];
        string[] times = [.. aggregator.Events.Where(IsLone).Select(s => $"{aggregator.Summaries[s].At}")];
        string[] groups =
        [
            .. aggregator.OfKind(SummaryKind.Subgroup).Where(IsLone)
                .Select(s => run.Model.Panel.Content.Subgroups!.Names[aggregator.Summaries[s].Subgroup]),
        ];
        string[] figures = IsLone(Aggregator.Att) ? ["the average effect and its parts"] :
        [
            .. new[] { ("cohort", cohorts), ("event time", times), ("subgroup", groups) }.Where(kind => kind.Item2.Length > 0)
                .Select(kind => $"{kind.Item1}{(kind.Item2.Length > 1 ? "s" : "")} {Phrase.List(kind.Item2, most: 5)}"),
        ];
        if (figures.Length > 0)
        {
            yield return Note.Warning(
                Codes.SingleUnitFigures,
                $"A single treated {run.Clusters.Noun} stands behind {string.Join("; ", figures)}. This method cannot see that " +
                $"{run.Clusters.Noun}'s own noise, so the standard errors that rest on it are too small. {Opt.Se:calibrated} allows for " +
                "that.");
        }
    }

    private static Note[] DropUnitErrors(InferenceRun run, Effect[] effects)
    {
        foreach (int s in run.Aggregator.OfKind(SummaryKind.Unit))
        {
            effects[s] = new Effect(effects[s].Value);
        }

        return run.Aggregator.Layout.Units.Length > 0
            ? [Note.Info(Codes.UnitEffectsAlone, "The effects of single units have no standard errors.")]
            : [];
    }

    private RowMatrix Combinations(InferenceRun run) => RegressionBlock.Combinations(run.Aggregator, Width, CreateExpansion());

    private Uncertainty Bootstrap(InferenceRun run) => BootstrapsInfluences
        ? MultiplierBootstrap.Run(run, Width, () => CreateInfluence().ByCluster(run.Clusters), CreateExpansion())
        : Resampler.Bootstrap(run);

    private Uncertainty Analytic(InferenceRun run)
    {
        return ClusterSums.Analytic(run, () =>
        {
            Influence influence = CreateInfluence().ByCluster(Sources);
            (double[] vector, MultiplierBootstrap.Expansion expand) = (new double[Width], CreateExpansion());
            return [MethodImpl(Kernels.Hot)] (cluster, change) =>
            {
                Array.Clear(vector);
                influence(cluster, vector);
                expand(vector, change);
                return true;
            };
        }, freedom: Freedom);
    }
}

/// <summary>The members of an <see cref="InfluenceModel"/> that give its influences and its test of pre-trends.</summary>
internal sealed record Influences(
    int Width,
    double? Freedom,
    bool AreBootstrapped,
    Func<Influence> Create,
    Func<MultiplierBootstrap.Expansion> CreateExpansion,
    Func<InferenceRun, PreTest?> Test);

/// <summary>Sums influences over the units of a cluster.</summary>
internal static class ClusterInfluence
{
    public static Influence ByCluster(this Influence ofUnit, Clustering clusters) => [MethodImpl(Kernels.Hot)] (cluster, influence) =>
    {
        foreach (int unit in clusters.Members(cluster))
        {
            ofUnit(unit, influence);
        }
    };
}
