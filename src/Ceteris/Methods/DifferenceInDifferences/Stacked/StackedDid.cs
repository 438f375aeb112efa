using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// The weighted stacked difference-in-differences of Wing, Freedman and Hollingsworth (2024). Each cohort is an experiment of its
/// own, against the units that stay untreated throughout its window, so every event time has the same cohorts.
/// </summary>
public sealed record StackedDid : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "stacked";

    /// <summary>The number of periods before treatment in the window; by default as many as every cohort has.</summary>
    [Option(Min = 1)]
    public int? Before { get; init; }

    /// <summary>The last event time in the window; by default the last that every cohort has.</summary>
    [Option(Min = 0)]
    public int? After { get; init; }

    /// <summary>What to do about gaps.</summary>
    public MissingData Missing { get; init; }

    internal override Description Description => new(
        "Stacked difference-in-differences",
        "Each cohort against clean controls, over one window of event times.",
        "compares each cohort with the units that stay untreated throughout a window around its start, and weighs the cohorts by " +
        "their treated units, assuming parallel trends",
        new(
            "Wing, Freedman and Hollingsworth, 2024",
            "Wing, C., Freedman, S. M. and Hollingsworth, A. (2024). Stacked difference-in-differences. NBER Working Paper 32054."))
    { Average = "the mean effect over the window's event times from 0 on, in the cohorts that are seen throughout it" };

    internal override Detail[] Details =>
        [.. DetailsOf.StackedModel, IndicatorFit.ObservationCount, IndicatorFit.ClusterCount, PreTest.F, .. base.Details];

    internal override Traits Traits => Traits.Weights | Traits.Clusters | Traits.Staggered;

    internal override Estimator Backdated(Panel panel, int shift, int window) => this with { Before = 1, After = window - 1 };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.Balanced(Name, Missing);
        panel.RequireTreated();
        panel = EventWindow.Prepare(panel, Name);
        EventWindow window = EventWindow.Of(panel, Name, Before, After);
        IEnumerable<LongDifference> SubExperiment(int start) => Enumerable.Range(-window.Before, window.Before + window.After + 1)
            .Select(time => LongDifference.At(start, time, clean: start + window.After))
            .Prepend(LongDifference.Pooled(start, window.After));
        var sample = new DifferenceSample(panel, window.StartsIn(panel).SelectMany(SubExperiment), context.Cancellation);
        return new StackedModel(this with { Before = window.Before, After = window.After }, window, sample);
    }
}
