using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>An estimator's fit to one of many panels, of which only the average effect is read.</summary>
internal sealed class TrialFit
{
    private readonly Estimator _estimator;
    private readonly FitContext _context;
    private readonly Aggregator _headline;

    /// <exception cref="DesignException">The method cannot be fitted to this panel.</exception>
    public TrialFit(Estimator estimator, Panel panel, FitContext context)
    {
        (_estimator, _context) = (estimator, context);
        Model = estimator.Model(panel, context);
        _headline = estimator.Aggregate(Model, headlineOnly: true);
    }

    public FittedModel Model { get; }

    public double Estimate => _headline.Values[Aggregator.Att];

    /// <summary>Refuses a method that reads the rows within cells, which neither a simulation nor a planted effect reaches.</summary>
    public static void RequireCells(Estimator method) => InvalidOptionException.ThrowUnless(
        !method.NeedsSamples,
        $"{method.Name} needs many rows for each unit and period, but a placebo has one outcome for each. Name another method.");

    /// <summary>The context of one trial: a single thread, and a seed of its own so that trials share no draws.</summary>
    public static FitContext ContextOf(FitContext whole, int trial) => whole.Nested with
    {
        Options = whole.Nested.Options with { Seed = (long)new RandomStream(whole.Options.Seed, "trial", trial).NextBits() },
    };

    /// <summary>The average effect with its interval, as <see cref="Estimator.Fit"/> gives it, and the method that was used.</summary>
    /// <exception cref="DesignException">The panel cannot support this inference.</exception>
    public (Effect Effect, InferenceMethod Method) Infer(InferenceMethod method)
    {
        // The resampler takes any set of figures. A model's own tests may look for those of periods and cohorts.
        bool resampled = (method == InferenceMethod.Auto ? Model.DefaultInference : method)
            is InferenceMethod.Calibrated or InferenceMethod.Bootstrap or InferenceMethod.Placebo or InferenceMethod.Jackknife
            or InferenceMethod.Analytic or InferenceMethod.Cr2 or InferenceMethod.Cr3 or InferenceMethod.Wild;
        FitContext context = _context with { Options = _context.Options with { Method = method } };
        Uncertainty found = new InferenceRun(_estimator, Model, resampled ? _headline : _estimator.Aggregate(Model), context).Run();
        return (found.Effects[Aggregator.Att], found.Method);
    }
}
