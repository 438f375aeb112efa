using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Fits a model again on a draw. One serves one thread.</summary>
internal interface IRefitter
{
    /// <summary>Fills the table, whatever it held. Returns nothing if the draw is degenerate, and else whether it converged.</summary>
    bool? Refit(Draw draw, EffectTable table);
}

/// <summary>Fills a table for one of the panel's <see cref="Panel.Clusters"/>; false if it cannot. One serves one thread.</summary>
internal delegate bool ClusterTable(int cluster, EffectTable table);

/// <summary>An estimator's fit to one panel: its effects, and the means to measure their uncertainty.</summary>
/// <remarks>A model's constructor fits it, and sets its panel, its layout and its effects.</remarks>
internal abstract class FittedModel
{
    /// <summary>The panel that was used, after any units and periods were dropped.</summary>
    public virtual Panel Panel { get; protected init; } = null!;

    /// <summary>The clusters that influences are given for. Only a model that fits stand-ins has other ones than its panel.</summary>
    public virtual Panels.Clustering Sources => Panel.Clusters;

    public EffectLayout Layout { get; protected init; } = null!;

    public EffectTable Effects { get; protected init; } = null!;

    /// <summary>Whether the optimisers reached their optima.</summary>
    public virtual bool Converged => true;

    /// <summary>The method to use where many clusters are treated and many are not. <see cref="AutoInference"/> starts from it.</summary>
    public virtual InferenceMethod DefaultInference => InferenceMethod.Bootstrap;

    /// <summary>Whether its uncertainty comes from comparing clusters, and not from an experiment's coins or the rows of a cell.</summary>
    public virtual bool ComparesClusters => true;

    /// <summary>Whether its cells before treatment, if it has any, are the outcomes less its fit to them.</summary>
    public virtual bool LeadsAreResiduals => true;

    /// <summary>Whether it predicts each treated unit from loadings that are fitted to its own past.</summary>
    public virtual bool FitsLoadings => false;

    /// <summary>Whether its analytic errors see a treated unit's noise only in how it differs from the rest of its cohort.</summary>
    public virtual bool CentresByCohort => false;

    /// <summary>Whether it tests that nothing differs before treatment.</summary>
    public virtual bool TestsLeads => false;

    /// <summary>The untreated clusters behind the average effect, where they are fewer than the panel's design suggests.</summary>
    public virtual ClusterCount? ControlCount => null;

    /// <summary>The panel whose outcomes show the treated units' noise: their own, unless the model differences part of it out.</summary>
    public virtual Panel NoisePanel => Panel;

    /// <summary>The units whose noise the effects of a draw carry, for a model of one cohort in which those are not the treated.</summary>
    public virtual int[]? NoisyUnits(Draw draw) => null;

    /// <summary>How far a statistic moves when the treated outcomes move by one: not by one, if it is per unit of a dose.</summary>
    public virtual double ResponseOf(Summary statistic) => 1;

    /// <summary>What the model reports beside its effects. The uncertainty holds the intervals of its terms.</summary>
    public abstract Findings Describe(Aggregator aggregator, Uncertainty uncertainty);

    /// <summary>A refitter for the bootstrap and the placebo; <see cref="PanelRefitter"/> makes one from any fit.</summary>
    public abstract IRefitter CreateRefitter(FitContext context);

    /// <summary>The draws of its bootstrap.</summary>
    public virtual IDrawScheme CreateBootstrap(int replications) => new BootstrapScheme(Panel.Clusters, replications);

    /// <summary>The effects with one cluster left out. By default each is a refit.</summary>
    public virtual ClusterTable CreateLeaveOneOut(FitContext context) => Draw.LeaveOneOut(Panel, CreateRefitter(context));

    /// <summary>The treated mean of a block design as a series to refit, for a model that lists the conformal test or the t-test.</summary>
    public virtual TreatedSeries CreateSeries(FitContext context) =>
        throw new System.Diagnostics.UnreachableException("The model lists a test over periods but provides no series.");

    /// <summary>Such a series for each subgroup, if each has a fit of its own.</summary>
    public virtual IReadOnlyDictionary<int, TreatedSeries>? CreateSubgroupSeries(FitContext context) => null;

    /// <summary>Prepares refits on simulated outcomes, for a model that lists the parametric bootstrap.</summary>
    public virtual Func<Resampler.Attempt> PrepareSimulation(InferenceRun run) =>
        throw new System.Diagnostics.UnreachableException("The model lists the parametric bootstrap but cannot simulate.");

    /// <summary>Measures the uncertainty. A model overrides this to add a method of its own, such as its influence function.</summary>
    public virtual Uncertainty Infer(InferenceMethod method, InferenceRun run) => method switch
    {
        InferenceMethod.Bootstrap => Resampler.Bootstrap(run),
        InferenceMethod.Placebo => Resampler.Placebo(run),
        InferenceMethod.Jackknife => ClusterSums.Jackknife(run),
        InferenceMethod.Cr3 => ClusterSums.Cr3(run),
        InferenceMethod.Parametric => DrawIntervals.From(
            run,
            method,
            Resampler.Collect(run, "parametric", run.Options.Replications, PrepareSimulation(run)),
            usual: IntervalMethod.Percentile),
        InferenceMethod.Permutation => PermutationTest.Run(run),
        InferenceMethod.Conformal => ConformalInference.Run(run),
        InferenceMethod.TTest => CrossFittedTTest.Run(run),
        _ => throw new System.Diagnostics.UnreachableException($"{run.Estimator.Name} lists {method} but does not provide it."),
    };

    /// <summary>
    /// The variance of a weighted sum of one treated unit's cells, judged from the controls; NaN if the model cannot say.
    /// Resampling and influences see a unit's noise only in how it differs from other treated units, so a statistic that rests
    /// on a single one has this added, or else goes without an interval.
    /// </summary>
    public virtual double OwnVariance(IReadOnlyList<(int Cell, double Weight)> cells) => double.NaN;
}
