using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris;

/// <summary>
/// The base of an estimator of your own. It predicts the outcomes that units would have had untreated, and Ceteris makes
/// effects, intervals, checks and reports of those. Its <see cref="Estimator.Name"/> must not be that of a listed method.
/// </summary>
public abstract record ImputingEstimator : Estimator
{
    internal sealed override Description Description => new(
        Name, "An estimator of the user's own.", "is the user's own estimator, which predicts the treated cells from untreated ones", null);

    internal sealed override Traits Traits => Traits.Clusters | Traits.Subgroups | Traits.Cohorts | Traits.Gaps | Traits.Staggered
        | Traits.Switching | Traits.ExactStarts | Traits.PlaceboRatios;

    internal sealed override IReadOnlyList<InferenceMethod> InferenceMethods =>
    [
        InferenceMethod.Calibrated, InferenceMethod.Bootstrap, InferenceMethod.Placebo, InferenceMethod.Jackknife,
        InferenceMethod.Permutation,
    ];

    internal sealed override Detail[] Details => [Detail.ExitStudy, .. base.Details];

    internal sealed override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        !string.IsNullOrWhiteSpace(Name) && !MethodCatalog.Methods.Any(method => Names.Match(method.Name, Name)),
        $"{GetType().Name} needs a name that is not blank and that no listed method has, but its name is {Phrase.Quote(Name ?? "")}.");

    internal sealed override FittedModel Solve(Panel panel, FitContext context)
    {
        RequireFixedCohorts(panel);
        Panel kept = panel.Without(unit => !ImputingModel.IsSeenUntreated(panel, unit), Codes.ShortUnitsDropped, "never seen untreated");
        return new ImputingModel(Name, kept, hidden => PredictUntreated(hidden, context.Cancellation));
    }

    /// <summary>Predicts untreated outcomes. It is called for the data and for each resampled panel, from many threads at once.</summary>
    /// <param name="panel">The data, with NaN for the outcome of every treated cell. In a bootstrap draw a unit may occur twice.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>
    /// A row for each unit and a column for each period. Only the rows of treated units are read. Give their treated cells a
    /// prediction, and their other cells the model's fitted value, or NaN where it has none.
    /// </returns>
    protected abstract double[,] PredictUntreated(Panel panel, CancellationToken cancellationToken);
}
