using System.Collections.Concurrent;
using Ceteris.Inference;
using MathNet.Numerics.Distributions;

namespace Ceteris.Simulation;

/// <summary>A set of cells, and what the selection windows lead one to expect of it.</summary>
/// <param name="Cells">The set.</param>
/// <param name="Effect">The effect that its weakest cell should detect, in the units of planted effects.</param>
/// <param name="Rmse">The root mean square of its placebo estimates, in the same units.</param>
/// <param name="Score">The effect, with a penalty for spend near or over the budget. The least is best.</param>
internal sealed record JudgedSet(int[][] Cells, double Effect, double Rmse, double Score);

/// <summary>
/// Predicts the effect that sets of one size could detect in an experiment of one length, from the selection windows alone.
/// </summary>
internal sealed class SetJudge
{
    // The error that the interval predicts counts as this many separate windows, against the errors that were seen. Those are few,
    // and a search would otherwise pick the sets that were lucky in them.
    private const double PredictedWindows = 4;

    // A set is penalised from this share of the budget on, because the held-out periods will seldom be as kind to it.
    private const double SafeShare = 0.75, Steepness = 4;
    private const int WideningSteps = 8;

    private readonly PowerAnalysis _analysis;
    private readonly PlaceboWindows _history;
    private readonly FitContext _context;
    private readonly SelectionWindow[] _windows;
    private readonly ConcurrentDictionary<int, double> _criticals = [];
    private readonly double _margin;

    public SetJudge(PowerAnalysis analysis, PlaceboWindows history, int size, int duration, FitContext context)
    {
        (_analysis, _history, _context, Duration) = (analysis, history, context, duration);
        _margin = Normal.InvCDF(0, 1, analysis.TargetPower);
        int[] starts = history.SelectionStarts(duration, Math.Clamp(analysis.Simulations / 3, 4, 12));
        var windows = _windows = new SelectionWindow[starts.Length];
        context.ForEach("search", starts.Length, () => k =>
            windows[k] = new SelectionWindow(analysis, history, size, starts[k], duration, TrialFit.ContextOf(context, k)));
    }

    public int Duration { get; }

    /// <summary>The first refusal of a set, if there was one.</summary>
    public DesignException? Refusal { get; private set; }

    /// <summary>Judges sets, and leaves out those that cannot be fitted.</summary>
    public JudgedSet[] Judge(int[][][] sets)
    {
        (var judged, var refusals) = (new JudgedSet?[sets.Length], new DesignException?[sets.Length]);
        _context.ForEach("search", sets.Length, () =>
        {
            Func<int[][], int, Rehearsal>[] rehearsers = Array.ConvertAll(_windows, window => window.CreateRehearser());
            return k =>
            {
                try
                {
                    (double Effect, double Rmse)[] cells =
                        [.. sets[k]
                            .Select((units, cell) => Predict(units, Array.ConvertAll(rehearsers, rehearse => rehearse(sets[k], cell))))];
                    double[] effects = Array.ConvertAll(cells, cell => cell.Effect);
                    judged[k] = effects.All(double.IsFinite)
                        ? new JudgedSet(sets[k], effects.Max(), cells.Max(cell => cell.Rmse), Score(sets[k], effects))
                        : null;
                }
                catch (DesignException refusal)
                {
                    refusals[k] = refusal;
                }
            };
        });
        Refusal ??= refusals.FirstOrDefault(refusal => refusal is not null);
        return [.. judged.OfType<JudgedSet>()];
    }

    /// <summary>The score of a set whose cells detect these effects. The weakest cell counts most, and the others break ties.</summary>
    public double Score(int[][] set, double[] effects)
    {
        double strain = _analysis.Budget is not { } budget ? 1 : _analysis.CostPerOutcome!.Value / (SafeShare * budget)
            * set.Zip(effects).Sum(cell => _history.Gain(cell.First, _history.FirstMeasured, Duration, _history.ToStated(cell.Second)));
        return (effects.Max() + effects.Average()) / 2 * Math.Pow(Math.Max(1, strain), Steepness);
    }

    /// <summary>What an effect of 1 adds to the mean of some units in the last of the windows.</summary>
    public double UnitOfEffect(int[] units) => _history.UnitOfEffect(units, _windows[^1].Start, Duration);

    /// <summary>
    /// An effect is found with the target power if it exceeds the interval's half-width by a margin for the estimate's error.
    /// </summary>
    private (double Effect, double Rmse) Predict(int[] units, Rehearsal[] rehearsals)
    {
        double[] scales = Array.ConvertAll(_windows, window => Math.Pow(_history.UnitOfEffect(units, window.Start, Duration), 2));
        double seen = rehearsals.Select((one, w) => one.Error * one.Error / scales[w]).Average();
        double predicted = rehearsals.Select((one, w) => one.Variance / scales[w]).Average();
        if (!(predicted > 0))
        {
            return ((Intervals.CriticalValue(_analysis.Inference.Level) + _margin) * Math.Sqrt(seen), Math.Sqrt(seen));
        }

        double separate = Math.Min(_windows.Length, 1 + ((double)(_windows[^1].Start - _windows[0].Start) / Duration));
        double error = Math.Sqrt(((separate * seen) + (PredictedWindows * predicted)) / (separate + PredictedWindows));
        double critical = _criticals.GetOrAdd(
            (int)rehearsals.Average(one => one.Freedom),
            freedom => Intervals.CriticalValue(_analysis.Inference.Level, Math.Max(1, freedom)));

        // A percentage moves large units by more than small ones, and the interval takes that spread for noise.
        (double effect, double count, double unevenness) = (0, units.Length, _history.Unevenness(units));
        for (int step = 0; step < WideningSteps; step++)
        {
            double spread = (predicted * (count - 1) / count) + (effect * effect * unevenness / count);
            effect = (critical * Math.Sqrt(CalibratedInference.Blend(predicted, spread, count))) + (_margin * error);
        }

        return (effect, Math.Sqrt(seen));
    }
}
