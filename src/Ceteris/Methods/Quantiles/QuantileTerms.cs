using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>
/// The quantile effects of a model as its terms: a run of them for the average over treated cells and then, if there are several
/// event times, a run for each. A cell weighs as it does in the average effect.
/// </summary>
internal sealed class QuantileTerms
{
    private readonly double[] _probabilities;
    private readonly int[] _eventTimes;

    public QuantileTerms(double[] probabilities, IEnumerable<int> eventTimes)
    {
        _probabilities = probabilities;
        _eventTimes = eventTimes.Distinct().Order().ToArray() is [_, _, ..] times ? times : [];
        Terms = [.. Enumerable.Range(0, (1 + _eventTimes.Length) * probabilities.Length)
            .Select(k => new Term($"quantile {k}", IsCoefficient: false))];
    }

    public static Detail<double?> Band =>
        new("The multiple of their errors that covers all quantiles.", "quantileBandMultiplier")
        { Label = "Standard errors in the quantiles' band" };
    public static TableDetail QuantileEffectsByEventTime => new(
        ["eventTime", "quantile", "observed", "counterfactual", "estimate", "standardError", "lower", "upper", "pValue"],
        "The effect at each quantile and event time.");

    public Term[] Terms { get; }

    /// <summary>Averages the quantiles of treated cells, for each term.</summary>
    public (double[] Observed, double[] Counterfactual) Average(IEnumerable<CellQuantiles> cells)
    {
        double[] observed = new double[Terms.Length], counterfactual = new double[Terms.Length], masses = new double[Terms.Length];
        foreach (CellQuantiles cell in cells)
        {
            int[] runs = _eventTimes.Length == 0 ? [0] : [0, 1 + Array.IndexOf(_eventTimes, cell.EventTime)];
            foreach ((int k, double probability) in _probabilities.Index())
            {
                (double seen, double otherwise) = (cell.Observed(probability), cell.Counterfactual(probability));
                foreach (int term in runs.Select(run => (run * _probabilities.Length) + k))
                {
                    masses[term] += cell.Mass;
                    observed[term] += cell.Mass * seen;
                    counterfactual[term] += cell.Mass * otherwise;
                }
            }
        }

        return ([.. observed.Zip(masses, (sum, mass) => sum / mass)], [.. counterfactual.Zip(masses, (sum, mass) => sum / mass)]);
    }

    /// <summary>Writes the quantile effects into a table.</summary>
    public void Fill(IEnumerable<CellQuantiles> cells, EffectTable table)
    {
        (double[] observed, double[] counterfactual) = Average(cells);
        System.Numerics.Tensors.TensorPrimitives.Subtract(observed, counterfactual, table.Terms);
    }

    /// <summary>Adds a band that holds at all quantiles of the average at once, from the draws that gave their intervals.</summary>
    public Uncertainty WithBand(InferenceRun run, Uncertainty found, DrawSet draws)
    {
        int[] figures = [.. run.Aggregator.OfKind(SummaryKind.Term).Take(_probabilities.Length)];
        string[] still = [.. figures.Index().Where(figure => found.Effects[figure.Item].StandardError == 0)
            .Select(figure => Phrase.Exact(_probabilities[figure.Index]))];
        Note[] notes = still.Length == 0 ? [] :
        [
            Note.Warning(
                Codes.QuantileWithoutSpread,
                $"No draw moved the effect at {Phrase.List(still)}, where outcomes tie. Its interval has no width, and proves nothing."),
        ];
        return found with
        {
            Details = new Fields().With(found.Details).With(Band, Bands.Over(run, figures, draws.Values, found.Effects)),
            Notes = [.. found.Notes, .. notes],
        };
    }

    /// <summary>The tables of the result.</summary>
    public Fields Describe(IEnumerable<CellQuantiles> cells, Aggregator aggregator, Uncertainty uncertainty)
    {
        (double[] observed, double[] counterfactual) = Average(cells);
        Effect[] effects = [.. aggregator.OfKind(SummaryKind.Term).Select(figure => uncertainty.Effects[figure])];
        double? band = Band.In(uncertainty.Details);
        int count = _probabilities.Length;
        object?[] Row(int k) =>
        [
            _probabilities[k % count], observed[k], counterfactual[k],
            effects[k].Value, effects[k].StandardError, effects[k].Lower, effects[k].Upper, effects[k].PValue,
        ];
        object?[] Banded(int k) =>
            [.. Row(k), effects[k].Value - (band * effects[k].StandardError), effects[k].Value + (band * effects[k].StandardError)];

        return new Fields().With(Detail.QuantileEffects, Enumerable.Range(0, count).Select(Banded))
            .With(QuantileEffectsByEventTime, _eventTimes.Length == 0 ? null :
                Enumerable.Range(count, Terms.Length - count).Select(object?[] (k) => [_eventTimes[(k / count) - 1], .. Row(k)]));
    }
}

/// <summary>The quantile functions of a treated cell, with treatment and without.</summary>
internal sealed record CellQuantiles(int EventTime, double Mass, Func<double, double> Observed, Func<double, double> Counterfactual);
