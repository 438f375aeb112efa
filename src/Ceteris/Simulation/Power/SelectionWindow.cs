using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>What a placebo experiment says of one cell, in the outcome's units.</summary>
/// <param name="Error">Its estimate.</param>
/// <param name="Variance">The variance that the calibrated interval would take from placebos; NaN if the method has none.</param>
/// <param name="Freedom">That variance's degrees of freedom.</param>
internal readonly record struct Rehearsal(double Error, double Variance, double Freedom);

/// <summary>
/// One window of a search, in which any set costs a single refit. Stand-ins are added to the history as its treated units, so that
/// each set is a placebo for them, and one batch of random placebos calibrates the interval of all sets.
/// </summary>
internal sealed class SelectionWindow
{
    private const int MostPlacebos = 100;

    private readonly PowerAnalysis _analysis;
    private readonly PlaceboWindows _history;
    private readonly FitContext _context;
    private readonly InferenceRun? _run;
    private readonly double[] _errors = [];
    private readonly SetScale[] _scales = [];

    public SelectionWindow(PowerAnalysis analysis, PlaceboWindows history, int size, int start, int duration, FitContext context)
    {
        (_analysis, _history, _context, Start, Duration) = (analysis, history, context, start, duration);
        if (!analysis.Method.InferenceMethods.Contains(InferenceMethod.Placebo))
        {
            return;
        }

        FittedModel model = analysis.Method.Model(history.WithStandIns(size, start, duration), context);
        var run = new InferenceRun(analysis.Method, model, analysis.Method.Aggregate(model, headlineOnly: true), context);

        // A method that drops units has renumbered them, and each set is then fitted by itself.
        if (model.Panel.UnitCount == history.Panel.UnitCount + size)
        {
            (DrawSet draws, _scales) = run.Scales.Collect(run.Placebos(Math.Min(MostPlacebos, context.Options.Replications)));
            (_run, _errors) = (run, Array.ConvertAll(draws.Values, row => row[Aggregator.Att]));
        }
    }

    public int Start { get; }

    public int Duration { get; }

    /// <summary>Tries one cell of a set, with the other cells left out. One serves one thread.</summary>
    public Func<int[][], int, Rehearsal> CreateRehearser()
    {
        if (_run is not { } run)
        {
            return (set, cell) =>
                new Rehearsal(_history.Error(_analysis.Method, new Window(set, Start, Duration), cell, _context), double.NaN, 0);
        }

        int units = _history.Panel.UnitCount;
        (IRefitter refitter, var table) = (run.Model.CreateRefitter(_context), new EffectTable(run.Model.Layout));
        (Func<Draw, EffectTable, SetScale> measure, var values) = (run.Scales.CreateMeter(), new double[run.Aggregator.Count]);
        return (set, cell) =>
        {
            var draw = new Draw(run.Model.Panel.UnitCount);
            draw.Counts.AsSpan(units).Clear();
            foreach ((int k, int[] members) in set.Index())
            {
                foreach ((int place, int unit) in members.Index())
                {
                    (draw.Counts[unit], draw.TreatedAs[unit]) = k == cell ? (1, units + place) : (0, unit);
                }
            }

            if (refitter.Refit(draw, table) is null)
            {
                return new Rehearsal(double.NaN, double.NaN, 0);
            }

            run.Aggregator.Aggregate(table, values);
            var placebos = new ScaledPlacebos(run.Scales.Of(Aggregator.Att), _errors, _scales, measure(draw, table));
            return new Rehearsal(values[Aggregator.Att], Math.Max(placebos.Variance, placebos.LeastVariance), placebos.Freedom(units));
        };
    }
}
