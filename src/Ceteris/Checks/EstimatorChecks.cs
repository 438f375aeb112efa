using Ceteris.Checks;
using Ceteris.Experiments;
using Ceteris.Inference;
using Ceteris.Matching;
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
        var run = new CheckRun(estimator, model, estimator.Conclude(model, context), context);
        run.Estimate.Checks = All.Select(check => Attempt(check.Kind, check.Run, run)).ToList().AsReadOnly();
        return run.Estimate;
    }

    /// <summary>A check that the panel cannot support must not cost the user the estimate.</summary>
    private static Check Attempt(CheckKind kind, Func<CheckRun, Check> check, CheckRun run)
    {
        try
        {
            return (run.Model, kind) switch
            {
                (RandomizedModel, _) =>
                    Check.NotRun(kind, "The estimate rests on the experiment's coins, and not on a comparison with controls."),
                (RolloutModel, CheckKind.Fit or CheckKind.Backdating or CheckKind.Placebos) =>
                    Check.NotRun(kind, "The dates were drawn at random, so the estimate does not rest on the trends before them."),
                (ProxyModel or BalancingModel, CheckKind.Backdating) =>
                    Check.NotRun(kind, "The method reads the confounder from the timing of treatment, which backdating would falsify."),
                (BalancingModel, CheckKind.LeaveOneOut) when run.Estimator is BalancingStatistic { StatisticColumn: null } =>
                    Check.NotRun(kind, "The never-treated units have no weight in this estimate."),
                (UnconfoundedModel or PanelMatchModel, CheckKind.Backdating) when run.Estimate.BaselinePeriods > 0 => Check.NotRun(
                    kind,
                    "The method lets treatment depend on the last outcomes before it, so moving it earlier would find an effect even " +
                    "where the method is right. The gaps before its baseline are its test."),
                _ => check(run),
            };
        }
        catch (CeterisException refusal)
        {
            return Check.NotRun(kind, $"The method refused the altered panel: {refusal.Message.Split('\n')[0]}");
        }
    }
}
