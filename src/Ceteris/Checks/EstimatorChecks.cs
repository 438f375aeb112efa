using Ceteris.Checks;
using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris;

/// <summary>The checks that a referee asks for, for any estimator.</summary>
public static class EstimatorChecks
{
    private static readonly (CheckKind Kind, Func<CheckRun, Check> Run)[] All =
    [
        (CheckKind.Fit, run => FitCheck.Run(run.Estimate)),
        (CheckKind.Weights, run => WeightCheck.Run(run.Estimate)),
        (CheckKind.LeaveOneOut, LeaveOneOutCheck.Run),
        (CheckKind.Backdating, BackdatingCheck.Run),
        (CheckKind.Placebos, PlaceboCheck.Run),
        (CheckKind.Tuning, TuningCheck.Run),
    ];

    /// <summary>Does what <see cref="Estimator.Fit"/> does, and fills <see cref="Estimate.Checks"/> with one of each kind.</summary>
    /// <remarks>That of <see cref="CheckKind.Neighbors"/> is there only if <see cref="Estimator.Neighbors"/> asks for it.</remarks>
    /// <param name="estimator">The method.</param>
    /// <param name="panel">The data.</param>
    /// <param name="inference">How to measure uncertainty. Its seed, replications and threads serve the checks too.</param>
    /// <param name="progress">Told of the progress of long work, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="DesignException">The panel cannot support the method or the inference.</exception>
    /// <exception cref="InvalidOptionException">An option is out of range, or means nothing to the method.</exception>
    public static Estimate FitAndCheck(
        this Estimator estimator,
        Panel panel,
        InferenceOptions? inference = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        ArgumentNullException.ThrowIfNull(panel);
        var context = new FitContext(inference ?? new InferenceOptions(), progress, cancellationToken);
        FittedModel model = estimator.Model(panel, context);
        Estimate estimate = estimator.Complete(panel, model, context);

        // The checks fit parts of the panel, which may lack some of the units that are named as neighbours.
        Neighbors? neighbors = estimator.Neighbors?.Within(model.Panel.Units, panel.TreatedUnits);
        Estimator refitted = estimator with { Neighbors = estimator.ChecksNeighbors ? null : neighbors };
        var run = new CheckRun(refitted, model, estimate, context);
        (CheckKind Kind, Func<CheckRun, Check> Run)[] asked =
            estimator.ChecksNeighbors ? [(CheckKind.Neighbors, same => NeighborCheck.Run(same, neighbors!))] : [];
        run.Estimate.Checks = All.Concat(asked).Select(check => Attempt(check.Kind, check.Run, run)).ToList().AsReadOnly();
        return run.Estimate;
    }

    /// <summary>A check that the panel cannot support must not cost the user the estimate.</summary>
    private static Check Attempt(CheckKind kind, Func<CheckRun, Check> check, CheckRun run)
    {
        try
        {
            return run.Estimator.WhyNotCheck(kind, run.Estimate) is { } reason ? Check.NotRun(kind, reason) : check(run);
        }
        catch (CeterisException refusal)
        {
            return Check.NotRun(kind, $"The method refused the altered panel: {refusal.Text.Split('\n')[0]}");
        }
    }
}
