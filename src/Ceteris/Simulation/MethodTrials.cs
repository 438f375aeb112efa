using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>What one method did in each simulation of a study. A simulation writes only its own slots, from any thread.</summary>
internal sealed class MethodTrials(PlaceboStudy study, Estimator method, double scale)
{
    private static readonly InferenceMethod[] Usual =
        [InferenceMethod.Calibrated, InferenceMethod.Bootstrap, InferenceMethod.Jackknife, InferenceMethod.Placebo];

    private readonly double[] _errors = [.. Enumerable.Repeat(double.NaN, study.Simulations)];
    private readonly DesignException?[] _refusals = new DesignException?[study.Simulations];
    private readonly Attempt[]?[] _intervals = new Attempt[]?[study.IntervalSimulations];
    private int _unconverged;

    public DesignException FirstRefusal => _refusals.OfType<DesignException>().First();

    private string Name => method.Name;

    private int Fitted => _refusals.Count(refusal => refusal is null);

    private bool IsMeasured => IsEnough(Fitted, study.Simulations);

    private IEnumerable<IGrouping<InferenceMethod, Attempt>> Attempts =>
        _intervals.SelectMany(attempts => attempts ?? []).GroupBy(attempt => attempt.Kind).OrderBy(kind => kind.Key);

    /// <summary>Says what could not be measured. Methods that lack an interval for one reason share a note.</summary>
    public static IEnumerable<Note> Notes(MethodTrials[] all) =>
    [
        .. all.SelectMany(trials => trials.FitNotes()),
        .. all.Where(trials => trials.IsMeasured)
            .SelectMany(trials => trials.Shortfalls())
            .GroupBy(shortfall => (shortfall.Kind, shortfall.Why.Code, shortfall.Failed, shortfall.Tried))
            .Select(alike => IntervalNote(alike.First(), alike.Select(shortfall => shortfall.Method))),
    ];

    public void Try(int simulation, Panel panel, FitContext context)
    {
        try
        {
            var fit = new TrialFit(method, panel, context);
            _errors[simulation] = fit.Estimate / scale;
            Interlocked.Add(ref _unconverged, fit.Model.Converged ? 0 : 1);
            if (simulation < _intervals.Length)
            {
                _intervals[simulation] = [.. Kinds(fit.Model).Select(kind => TryInterval(fit, kind))];
            }
        }
        catch (DesignException refusal)
        {
            _refusals[simulation] = refusal;
        }
    }

    public MethodPerformance? Summarize() => !IsMeasured ? null : new MethodPerformance
    {
        Method = Name,
        Errors = _errors.AsReadOnly(),
        Bias = SimulatedFigure.Mean([.. _errors.Where(double.IsFinite)]),
        Rmse = SimulatedFigure.RootMeanSquare(_errors.Where(double.IsFinite)),
        Intervals = [.. Attempts.Select(Summarize).OfType<IntervalPerformance>()],
    };

    // A figure from a minority of the simulations would describe the easy ones alone.
    private static bool IsEnough(int done, int tried) => done >= 2 && 2 * done >= tried;

    private static Attempt TryInterval(TrialFit fit, InferenceMethod kind)
    {
        try
        {
            return fit.Infer(kind).Effect is { Lower: { } lower, Upper: { } upper } && double.IsFinite(upper - lower)
                ? new Attempt(kind, lower, upper)
                : new Attempt(
                    kind,
                    Refusal: new DesignException(
                        Codes.LevelUnreachable, $"Its interval has no ends at this {Opt.Level} with so few draws."));
        }
        catch (DesignException refusal)
        {
            return new Attempt(kind, Refusal: refusal);
        }
    }

    private static Note IntervalNote(Shortfall shortfall, IEnumerable<string> methods)
    {
        (_, InferenceMethod kind, int failed, int tried, DesignException why) = shortfall;
        string subject = $"{Opt.Se.Is(kind)} gave {string.Join(", ", methods)} no interval";
        string reason = why.Code == Codes.OneTreatedUnit ? "It needs at least two treated units." : Rule(why);
        return IsEnough(tried - failed, tried)
            ? Note.Info(Codes.IntervalsMissing, $"{subject} in {failed} of {tried} simulations, which its coverage leaves out. {reason}")
            : Note.Info(Codes.IntervalNotPossible, $"{subject}{(failed < tried ? " in most simulations" : "")}. {reason}");
    }

    /// <summary>A refusal's first sentence. Its way out is advice for one estimate, and may name options that a study lacks.</summary>
    private static string Rule(DesignException refusal) => refusal.Text.Split('\n')[0].Split(". ")[0].TrimEnd('.') + ".";

    private IEnumerable<InferenceMethod> Kinds(FittedModel model) =>
        (study.Intervals.Contains(InferenceMethod.Auto) ? Usual.Append(model.DefaultInference) : study.Intervals)
        .Distinct().Where(method.InferenceMethods.Contains);

    private IntervalPerformance? Summarize(IGrouping<InferenceMethod, Attempt> attempts)
    {
        Attempt[] made = [.. attempts.Where(attempt => attempt.Refusal is null)];
        return !IsEnough(made.Length, attempts.Count()) ? null : new IntervalPerformance
        {
            Method = attempts.Key,
            Simulations = made.Length,
            Coverage = SimulatedFigure.Share([.. made.Select(attempt => attempt.Lower <= 0 && attempt.Upper >= 0)]),
            Width = SimulatedFigure.Mean([.. made.Select(attempt => (attempt.Upper - attempt.Lower) / scale)]),
        };
    }

    private IEnumerable<Shortfall> Shortfalls() =>
        from attempts in Attempts
        let refusals = attempts.Select(attempt => attempt.Refusal).OfType<DesignException>().ToArray()
        where refusals.Length > 0
        select new Shortfall(Name, attempts.Key, refusals.Length, attempts.Count(), refusals[0]);

    private IEnumerable<Note> FitNotes()
    {
        if (Fitted < study.Simulations)
        {
            yield return IsMeasured
                ? Note.Warning(
                    Codes.SimulationsFailed,
                    $"{Name} could not be fitted in {study.Simulations - Fitted} of {study.Simulations} simulations, which its " +
                    $"results leave out. {Rule(FirstRefusal)}")
                : Note.Warning(Codes.MethodSkipped, $"{Name} is left out. {Rule(FirstRefusal)}");
        }

        if (_unconverged > 0 && IsMeasured)
        {
            yield return Note.Warning(
                Codes.NotConverged, $"In {Phrase.Count(_unconverged, "simulation")} the solver of {Name} stopped short of the optimum.");
        }
    }

    private sealed record Attempt(InferenceMethod Kind, double Lower = 0, double Upper = 0, DesignException? Refusal = null);

    private sealed record Shortfall(string Method, InferenceMethod Kind, int Failed, int Tried, DesignException Why);
}
