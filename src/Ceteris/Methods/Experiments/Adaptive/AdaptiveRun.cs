using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>
/// Replays an adaptive experiment from its first period, and checks the log against each decision. Three groups of units
/// do three jobs, so that no estimate of the noise is used after it has steered the experiment.
/// </summary>
internal sealed class AdaptiveRun
{
    private const int LeastInGroup = 4;

    // A clustered standard error is off by about 1/√N of itself. The warning needs three times that, kept within these ratios.
    private const double LeastDependent = 1.1, MostDependent = 1.3;
    private const int EnoughToCluster = 30;

    private readonly AdaptiveDesign _design;
    private readonly string[] _units;
    private readonly Panel? _log;
    private readonly CancellationToken _cancellation;
    private readonly AdaptiveForecast _forecast;

    // Each group lists its units in the order in which they adopt.
    private readonly int[] _fixed, _stopping, _inference, _firstTreated;
    private readonly List<double> _adaptiveFractions = [];
    private readonly List<object?[]> _history = [];
    private readonly List<Note> _notes;
    private double? _expectedPeriods;

    public AdaptiveRun(AdaptiveDesign design, string[] units, Panel? log, CancellationToken cancellation)
    {
        (_design, _units, _log, _cancellation, _notes) = (design, units, log, cancellation, [.. log?.Notes ?? []]);
        int half = (units.Length - Math.Max(LeastInGroup, RolloutProgram.UnitsFor(design.FixedShare, units.Length))) / 2;
        if (half < LeastInGroup)
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"The adaptive experiment needs three groups of at least {LeastInGroup} units, but there are {units.Length} units with a " +
                $"{Opt.FixedShare} of {Phrase.Exact(design.FixedShare)}. Add units, lower the share, or design a rollout.");
        }

        int[] order = [.. Enumerable.Range(0, units.Length)];
        new RandomStream(design.Seed, "adaptive").Shuffle<int>(order, order.Length);
        (_stopping, _inference, _fixed) = (order[..half], order[half..(2 * half)], order[(2 * half)..]);
        _firstTreated = [.. units.Select(_ => Panel.Never)];
        _forecast = new AdaptiveForecast(design, units.Length);
    }

    /// <summary>Algorithm 1 of Xiong et al., up to the end of the log.</summary>
    public AdaptiveStep Replay()
    {
        for (int run = 0; ; run++)
        {
            _cancellation.ThrowIfCancellationRequested();
            if (run >= _design.MinimumPeriods && Conclusion(run) is { } last)
            {
                return last;
            }

            Assign(run);
            if (run == (_log?.PeriodCount ?? 0))
            {
                return Continuation(run);
            }

            RequireLogFollows(run);
        }
    }

    /// <summary>The last step, if the stopping group finds the estimate precise enough or time has run out.</summary>
    private AdaptiveStep? Conclusion(int run)
    {
        double expected = _forecast.StandardError(NoiseVariance(Regress(_stopping, run), run), run);
        _history[^1][^1] = expected;
        if (expected > _design.TargetStandardError && run < _design.Periods)
        {
            return null;
        }

        // A few units may all have the same treatment so far, whatever the benchmark promises.
        PanelRegression all = Regress([.. _fixed, .. _stopping, .. _inference], run);
        if (all.IsDropped(0) && run < _design.Periods)
        {
            return null;
        }

        double variance = NoiseVariance(Regress(_inference, run), run) / all.SumOfSquares(0), freedom = Freedom(_inference.Length, run);
        Effect effect = Intervals.Symmetric(all.Coefficients[0], variance, Intervals.CriticalValue(_design.Level, freedom), freedom);
        return new AdaptiveStep(_design, Schedule([], run), History())
        {
            PeriodsRun = run,
            Att = effect,
            Notes = _notes.Concat(FinalNotes(run, all, Math.Sqrt(variance), expected)).ToList().AsReadOnly(),
        };
    }

    private AdaptiveStep Continuation(int run) => new(_design, Schedule(Enumerable.Range(0, _units.Length), run), History())
    {
        PeriodsRun = run,
        TreatedUnits = _units.Where((_, unit) => _firstTreated[unit] <= run).ToList().AsReadOnly(),
        ExpectedPeriods = _expectedPeriods,
        Notes = _notes.AsReadOnly(),
    };

    private void Assign(int period)
    {
        double fraction = period < _design.MinimumPeriods ? _forecast.Benchmark[period] : BestFraction(period);
        (int[], double)[] groups = [(_fixed, _forecast.Benchmark[period]), (_stopping, fraction), (_inference, fraction)];
        foreach ((int[] group, double share) in groups)
        {
            foreach (int unit in group.Take(RolloutProgram.UnitsFor(share, group.Length)))
            {
                _firstTreated[unit] = Math.Min(_firstTreated[unit], period);
            }
        }

        _adaptiveFractions.Add(_stopping.Average(unit => _firstTreated[unit] <= period ? 1.0 : 0));
        _history.Add([period + 1, _firstTreated.Average(first => first <= period ? 1.0 : 0), null]);
    }

    /// <summary>
    /// The share that maximises the expected precision at the end. Under today's belief nothing more is learned than that the
    /// experiment goes on, so the paper's dynamic programme has one best path, which is a quadratic programme's solution.
    /// </summary>
    private double BestFraction(int run)
    {
        PanelRegression fit = Regress(_fixed, run);
        Window[] lengths = _forecast.Lengths(fit.Residuals, NoiseVariance(fit, run), run);
        _expectedPeriods = lengths.Sum(window => window.Weight * window.Length) / lengths.Sum(window => window.Weight);
        (double[] path, SolverReport report) = RolloutProgram.Solve(lengths[^1].Length, lengths, _adaptiveFractions, _cancellation);
        if (!report.Converged)
        {
            _notes.Add(
                Note.Warning(Codes.NotConverged, $"The share of period {run + 1} may be short of the best. The interval is still valid."));
        }

        return path[run];
    }

    /// <summary>Two-way fixed effects on some units, over the periods run so far.</summary>
    private PanelRegression Regress(int[] units, int run)
    {
        double[] outcomes = new double[units.Length * run], treatment = new double[outcomes.Length];
        foreach ((int k, int unit) in units.Index())
        {
            _log!.Outcomes(unit)[..run].CopyTo(outcomes.AsSpan(k * run));
            treatment.AsSpan(k * run, run)[Math.Min(_firstTreated[unit], run)..].Fill(1);
        }

        var sections = new CrossSections(units.Length, run);
        var regression = new PanelRegression(run, [treatment], sections);
        regression.Fit(outcomes, sections.EqualWeights());
        return regression;
    }

    private static double Freedom(int units, int run) => ((run - 1.0) * (units - 1)) - 1;

    /// <summary>The variance of the errors, if they are independent and alike.</summary>
    private static double NoiseVariance(PanelRegression fit, int run) =>
        Kernels.Dot(fit.Residuals, fit.Residuals) / Freedom(fit.Residuals.Length / run, run);

    private void RequireLogFollows(int period)
    {
        bool IsOn(int unit) => _log!.Statuses(unit)[period] == Status.On;
        int unit = Enumerable.Range(0, _units.Length).FirstOrDefault(unit => IsOn(unit) != (_firstTreated[unit] <= period), -1);
        if (unit >= 0)
        {
            throw new DesignException(
                Codes.LogNotFromDesign,
                $"The log must follow the design, but {_units[unit]} is {(IsOn(unit) ? "treated" : "untreated")} in period " +
                $"{_log!.PeriodName(period)}, where the design has it {(IsOn(unit) ? "untreated" : "treated")}.\nUse the same units, " +
                $"options and {Opt.Seed} at every step, start the log at the first period, and leave earlier outcomes as they were. " +
                "To analyse a log that departed from its design, use the method rollout.")
            { Unit = _units[unit], Period = _log.PeriodName(period) };
        }
    }

    private ResultTable Schedule(IEnumerable<int> units, int period)
    {
        HashSet<int> stopping = [.. _stopping], inference = [.. _inference];
        string Group(int unit) => stopping.Contains(unit) ? "stopping" : inference.Contains(unit) ? "inference" : "fixed";
        return new ResultTable(
            ["unit", "time", "treated", "group"],
            units.Select(object?[] (unit) => [_units[unit], period + 1, _firstTreated[unit] <= period ? 1 : 0, Group(unit)]));
    }

    private ResultTable History() => new(["time", "fraction", "standardError"], _history);

    private IEnumerable<Note> FinalNotes(int run, PanelRegression all, double error, double expected)
    {
        if (expected > _design.TargetStandardError)
        {
            yield return Note.Warning(Codes.TargetNotReached, $"The experiment used all {run} periods before its stopping rule was met.");
        }

        if (_log!.PeriodCount > run)
        {
            yield return Note.Warning(
                Codes.PeriodsAfterStop,
                $"The experiment stopped after period {_log.PeriodName(run - 1)}, so the estimate leaves out the " +
                $"{Phrase.Count(_log.PeriodCount - run, "later period")} of the log.");
        }

        double clustered = Math.Sqrt(Enumerable.Range(0, _units.Length).Sum(unit => Math.Pow(all.Score(unit, 0, all.Residuals), 2)))
            / all.SumOfSquares(0);
        double dependent = Math.Clamp(1 + (3 / Math.Sqrt(_units.Length)), LeastDependent, MostDependent);
        if (_units.Length >= EnoughToCluster && clustered > dependent * Math.Sqrt(NoiseVariance(all, run) / all.SumOfSquares(0)))
        {
            yield return Note.Warning(
                Codes.ErrorsNotIndependent,
                $"The interval takes errors to be independent and alike, but clustered by unit the standard error is " +
                $"{Phrase.Rough(clustered)}, not {Phrase.Rough(error)}. Report the method rollout with {Opt.Carryover:0} on this log.");
        }
    }
}
