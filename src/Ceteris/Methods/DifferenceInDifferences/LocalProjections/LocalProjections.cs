using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>How <see cref="LocalProjections"/> weighs the cohorts.</summary>
public enum ProjectionWeighting
{
    /// <summary>Every treated unit counts alike.</summary>
    Equal,

    /// <summary>As least squares does: by the variance of treatment in the cohort's period, which is a little more precise.</summary>
    Variance,
}

/// <summary>
/// The local projections of Dube, Girardi, Jordà and Taylor (2025): for each event time, a regression of the outcome's change since
/// the period before on newly starting treatment, among units that are otherwise untreated.
/// </summary>
public sealed record LocalProjections : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "local-projections";

    /// <summary>The number of periods before treatment that the event study shows; by default all.</summary>
    [Option(Min = 1)]
    public int? Before { get; init; }

    /// <summary>The last event time in the event study and the pooled estimate; by default the last that every cohort has.</summary>
    [Option(Min = 0)]
    public int? After { get; init; }

    /// <summary>How cohorts are weighted.</summary>
    public ProjectionWeighting Weighting { get; init; }

    internal override Description Description => new(
        "Local projections",
        "A regression of long differences for each event time, against clean controls.",
        "regresses each change in the outcome since the period before on newly starting treatment, with period effects and only " +
        "untreated units as controls, assuming parallel trends",
        new(
            "Dube, Girardi, Jordà and Taylor, 2025",
            "Dube, A., Girardi, D., Jordà, Ò. and Taylor, A. M. (2025). A local projections approach to difference-in-differences. " +
            "Journal of Applied Econometrics."))
    { Average = "the pooled effect over the event times from 0 on, in the units that are seen at all of them" };

    internal override Detail[] Details => [.. DetailsOf.ProjectionModel, PreTest.F, .. base.Details];

    internal override Traits Traits => Usual & ~Traits.Covariates;

    internal override Estimator Backdated(Panel panel, int shift, int window) => this with { Before = 1, After = window - 1 };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = EventWindow.Prepare(panel.Observed(), Name);
        EventWindow window = EventWindow.Of(panel, Name, before: 1, After);
        LocalProjections settled = this with { After = window.After };
        return new ProjectionModel(settled, window, settled.SampleOf(panel, panel.Starts, context.Cancellation), context.Cancellation);
    }

    /// <summary>The rows of all regressions in some periods, once <see cref="After"/> is known.</summary>
    internal DifferenceSample SampleOf(Panel panel, IEnumerable<int> starts, CancellationToken cancellation)
    {
        IEnumerable<LongDifference> Horizons(int start)
        {
            int first = -Math.Min(Before ?? start, start), last = Math.Min(After!.Value, panel.PeriodCount - 1 - start);
            IEnumerable<LongDifference> events =
                Enumerable.Range(first, last - first + 1).Select(time => LongDifference.At(start, time, start + Math.Max(0, time)));
            return last == After ? events.Prepend(LongDifference.Pooled(start, last)) : events;
        }

        return new DifferenceSample(panel, starts.SelectMany(Horizons), cancellation);
    }
}
