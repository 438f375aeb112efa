using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>What every check works from: a fit, its result, and the means to fit it again.</summary>
internal sealed record CheckRun(Estimator Estimator, FittedModel Model, Estimate Estimate, FitContext Context)
{
    // A larger panel gets fewer refits in proportion, so that checks cost about what a bootstrap costs on one of this size.
    private const double FullEffortCells = 200_000;
    private const int FewestRefits = 19;

    public Panel Panel => Model.Panel;

    public Aggregator Aggregator => field ??= Estimator.Aggregate(Model);

    /// <summary>What the t-test's debiasing adds to the fit. Other fits get it too, or it would count as a change in each.</summary>
    public double Debiasing =>
        Estimate.Inference.Method == InferenceMethod.TTest ? Estimate.Att.Value - Aggregator.Values[Aggregator.Att] : 0;

    /// <summary>The most refits that one check makes.</summary>
    public int MostRefits => (int)Math.Clamp(
        Context.Options.Replications * FullEffortCells / Panel.UnitCount / Panel.PeriodCount,
        Math.Min(FewestRefits, Context.Options.Replications),
        Context.Options.Replications);

    /// <summary>How far another estimate of the same effect may lie without concern.</summary>
    public (double Size, string Name) Allowance => Estimate.Att.StandardError is { } error
        ? (error, "one standard error")
        : (Math.Abs(Estimate.Att.Value) / 4, "a quarter of its size");

    /// <summary>The aggregator's statistics on those of some draws that can be fitted.</summary>
    /// <param name="stage">The name of the work, and of its random streams.</param>
    /// <param name="like">The kinds of inference whose draws include such. A method that has one refits as it does there.</param>
    /// <param name="count">The number of draws.</param>
    /// <param name="fill">Overwrites the draw with that of an index.</param>
    /// <param name="fitted">Is shown each draw that could be fitted, with its refit.</param>
    public DrawSet Refit(
        string stage, InferenceMethod[] like, int count, Action<int, RandomStream, Draw> fill, Resampler.Observer? fitted = null)
    {
        FitContext nested = Context.Nested;
        IRefitter CreateRefitter() => Estimator.InferenceMethods.Intersect(like).Any()
            ? Model.CreateRefitter(nested)
            : new PanelRefitter(Model, drawn => Estimator.Model(drawn, nested));
        return Resampler.Aggregate(
            new InferenceRun(Estimator, Model, Aggregator, Context),
            new DrawLoop(stage, count),
            () => Resampler.Refitting(Panel, fill, CreateRefitter().Refit, fitted));
    }

    /// <summary>The rule for other estimates of the same effect: whether any is further off than the estimate's own noise.</summary>
    public (bool Concern, string Sentence) Stability(IEnumerable<double> others)
    {
        (Effect att, (double allowed, string measure)) = (Estimate.Att, Allowance);
        bool concern = others.Any(other => Math.Abs(other - att.Value) > allowed + Wording.Rounding(Estimate));
        string held = Debiasing == 0 ? "" : " Each is debiased by the same amount as the estimate.";
        return (concern, $"{(concern ? "That" : "None")} moves the estimate by more than {measure}.{held}");
    }
}
