using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>An estimator's fit to one of many panels, of which only the average effect, or that of each cell, is read.</summary>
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

    /// <summary>The estimate for one cell of an experiment. A panel without cells is one.</summary>
    public double EstimateOf(int cell) => _headline.Values[Cells(_headline)[cell]];

    /// <summary>
    /// Refuses a method that reads the rows within cells, which neither a simulation nor a planted effect reaches, or that is set to
    /// give more than a trial keeps.
    /// </summary>
    public static void RequireCells(Estimator method)
    {
        InvalidOptionException.ThrowUnless(
            !method.NeedsSamples,
            $"{method.Name} needs many rows for each unit and period, but a placebo has one outcome for each. Name another method.");
        InvalidOptionException.ThrowUnless(
            method.Sensitivity is null, $"A trial keeps only the average effect, so leave {Opt.Sensitivity} out of {method.Name}.");
    }

    /// <summary>The context of one trial: a single thread, and a seed of its own so that trials share no draws.</summary>
    public static FitContext ContextOf(FitContext whole, int trial) => whole.Nested with
    {
        Options = whole.Nested.Options with { Seed = (long)new RandomStream(whole.Options.Seed, "trial", trial).NextBits() },
    };

    /// <summary>The average effect with its interval, as <see cref="Estimator.Fit"/> gives it, and the method that was used.</summary>
    /// <exception cref="DesignException">The panel cannot support this inference.</exception>
    public (Effect Effect, InferenceMethod Method) Infer(InferenceMethod method)
    {
        (Effect[] effects, Uncertainty found) = InferCells(method);
        return (effects[0], found.Method);
    }

    /// <summary>The same for each cell of an experiment.</summary>
    public (Effect[] Effects, Uncertainty Test) InferCells(InferenceMethod method)
    {
        // The resampler takes any set of figures. A model's own tests may look for those of periods and cohorts.
        bool resampled = (method == InferenceMethod.Auto ? Model.DefaultInference : method)
            is InferenceMethod.Calibrated or InferenceMethod.Bootstrap or InferenceMethod.Placebo or InferenceMethod.Jackknife
            or InferenceMethod.Analytic or InferenceMethod.Cr2 or InferenceMethod.Cr3 or InferenceMethod.Wild;
        FitContext context = _context with { Options = _context.Options with { Method = method } };
        Aggregator aggregator = resampled ? _headline : _estimator.Aggregate(Model);
        Uncertainty found = new InferenceRun(_estimator, Model, aggregator, context).Run();
        return (Array.ConvertAll(Cells(aggregator), statistic => found.Effects[statistic]), found);
    }

    private int[] Cells(Aggregator aggregator) => Model.Panel.Content.Subgroups is not { AreCells: true } cells ? [Aggregator.Att]
        : [.. cells.Names.Select((_, cell) => aggregator.IndexOfSubgroup(cell) is var statistic and >= 0 ? statistic
            : throw new DesignException(Codes.NoEffectEstimated, $"{_estimator.Name} could estimate no effect for one of the cells."))];
}
