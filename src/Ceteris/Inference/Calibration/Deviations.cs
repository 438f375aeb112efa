using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>Each unit's untreated outcomes, less the path that the never-treated units share and less its own level.</summary>
internal sealed class Deviations
{
    private readonly double[] _values;
    private readonly int _periods;

    /// <param name="panel">The panel.</param>
    /// <param name="sample">The units' weights.</param>
    /// <param name="withinStrata">Whether each subgroup that has its own controls has its own path too.</param>
    public Deviations(Panel panel, EffectiveSample sample, bool withinStrata)
    {
        _periods = panel.PeriodCount;
        Rounding = DegenerateIntervals.Rounding(panel);
        _values = [.. panel.Content.Outcomes];
        for (int cell = 0; cell < _values.Length; cell++)
        {
            _values[cell] = panel.Content.Statuses[cell] == Status.Off ? _values[cell] : double.NaN;
        }

        int[] controls = [.. panel.Clusters.UnitOrder.Where(unit => panel.FirstTreated[unit] == Panel.Never)];
        double[] common = CommonPath(controls, sample);
        Dictionary<int, double[]> ofStratum = controls.Where(unit => withinStrata && panel.StratumOf(unit) >= 0).GroupBy(panel.StratumOf)
            .ToDictionary(stratum => stratum.Key, stratum => CommonPath([.. stratum], sample));
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            Span<double> row = _values.AsSpan(unit * _periods, _periods);
            Kernels.AddScaled(row, -1, ofStratum.GetValueOrDefault(panel.StratumOf(unit), common));

            // In repeated cross-sections a unit is seen once, and its level is all that it says of its cluster.
            Centre(row, fewest: 2);
        }
    }

    /// <summary>The size of a difference that rounding alone could make.</summary>
    public double Rounding { get; }

    /// <summary>Takes a path's mean out of it, if it has at least so many values.</summary>
    public static void Centre(Span<double> path, int fewest = 1) =>
        System.Numerics.Tensors.TensorPrimitives.Subtract(path, MeanOfKnown(path, fewest) ?? 0, path);

    /// <summary>The mean of the values that are not NaN, if there are at least so many.</summary>
    [MethodImpl(Kernels.Hot)]
    public static double? MeanOfKnown(ReadOnlySpan<double> values, int fewest = 1)
    {
        double sum = 0, count = 0;
        foreach (double value in values)
        {
            (sum, count) = double.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
        }

        return count >= fewest ? sum / count : null;
    }

    /// <summary>Writes the weighted mean of some units in the first periods; NaN where none of them is seen.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Mean(ReadOnlySpan<(int Unit, double Weight)> units, Span<double> mean)
    {
        if (units is [var only])
        {
            _values.AsSpan(only.Unit * _periods, mean.Length).CopyTo(mean);
            return;
        }

        for (int t = 0; t < mean.Length; t++)
        {
            double sum = 0, totalWeight = 0;
            foreach ((int unit, double weight) in units)
            {
                double value = _values[(unit * _periods) + t];
                (sum, totalWeight) = double.IsNaN(value) ? (sum, totalWeight) : (sum + (weight * value), totalWeight + weight);
            }

            mean[t] = sum / totalWeight;
        }
    }

    /// <summary>Chains the mean changes of the units that are seen twice running, so that entries and exits do not move it.</summary>
    private double[] CommonPath(int[] units, EffectiveSample sample)
    {
        var path = new double[_periods];
        Mean([.. units.Select(unit => (unit, sample.WeightOf(unit)))], path);
        for (int t = 1; t < _periods; t++)
        {
            double sum = 0, totalWeight = 0;
            foreach (int unit in units)
            {
                double change = _values[(unit * _periods) + t] - _values[(unit * _periods) + t - 1], weight = sample.WeightOf(unit);
                (sum, totalWeight) = double.IsNaN(change) ? (sum, totalWeight) : (sum + (weight * change), totalWeight + weight);
            }

            path[t] = totalWeight > 0 ? path[t - 1] + (sum / totalWeight) : path[t];
        }

        return path;
    }
}
