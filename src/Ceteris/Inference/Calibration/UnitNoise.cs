using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Inference;

/// <summary>
/// How much units move on their own: the mean square of their changes over one to several periods, once the change that the
/// never-treated units share is taken out. It reads a window of early periods, so it sees no treated outcome.
/// </summary>
internal sealed class UnitNoise
{
    private const int MostLags = 12;

    private readonly Deviations _deviations;
    private readonly int _periods;
    private readonly int[] _lags;
    private readonly bool _detrended;

    // For each lag, the mean square of the never-treated clusters. Dividing by it lets long and short changes count alike.
    private readonly double[] _usual;
    private readonly double[] _ofUnit, _sizes;
    private readonly SizeLaw? _law;
    private readonly double _typical = 1;
    private readonly double? _smallest;

    /// <summary>If <paramref name="detrended"/>, a unit's steady drift is not counted as noise.</summary>
    public UnitNoise(Deviations deviations, Panel panel, EffectiveSample sample, History history, bool detrended)
    {
        (_deviations, _periods, _detrended) = (deviations, history.Periods, detrended);
        int lags = Math.Min(MostLags, history.Horizon);
        _lags = [.. Enumerable.Range(0, lags).Select(k => 1 + (k * (history.Horizon - 1) / Math.Max(1, lags - 1)))];
        _ofUnit = [.. Enumerable.Repeat(double.NaN, panel.UnitCount)];
        _sizes = [.. Enumerable.Range(0, panel.UnitCount).Select(i => Deviations.MeanOfKnown(panel.Outcomes(i)[.._periods]) ?? double.NaN)];

        _smallest = SizeLaw.SmallestIfSizesMatter(panel, _sizes, _periods);

        var path = new double[_periods];
        List<(double Weight, double Size, double[] Squares)> controls = [];
        foreach (int cluster in panel.Clusters.DrawOrder.Where(cluster => !panel.Clusters.IsTreated[cluster]))
        {
            (int Unit, double Weight)[] members =
                [.. panel.Clusters.Members(cluster).ToArray().Select(unit => (unit, sample.WeightOf(unit)))];
            deviations.Mean(members, path);
            double[] squares = Array.ConvertAll(_lags, lag => MeanSquareChange(path, lag, detrended));
            controls.Add((members.Sum(member => member.Weight), SizeOf(members), squares));
        }

        _usual =
            [.. _lags.Select((_, k) => controls.Select(control => control.Squares[k]).Where(double.IsFinite).DefaultIfEmpty().Average())];

        // The mean of the roots is not led by a few very noisy units, as the mean of the squares would be.
        double root = controls.Sum(control => control.Weight * Math.Sqrt(Relative(control.Squares)))
            / controls.Sum(control => control.Weight);
        _typical = root > 0 ? root * root : 1;

        // Gaps before treatment come from the periods that were measured, so luck in those does not mislead about them.
        _law = detrended ? null : new([.. controls.Select(control => (control.Weight, control.Size, Relative(control.Squares)))], _periods);
    }

    /// <summary>The noise of the weighted mean of some units, as a multiple of a typical control's. Without a history it is 1.</summary>
    [MethodImpl(Kernels.Hot)]
    public double Of(ReadOnlySpan<(int Unit, double Weight)> units, Scratch<double> scratch)
    {
        if (units is [var only] && !double.IsNaN(_ofUnit[only.Unit]))
        {
            return _ofUnit[only.Unit];
        }

        Span<double> both = scratch.Take(_periods + _lags.Length), path = both[.._periods], squares = both[_periods..];
        _deviations.Mean(units, path);
        for (int k = 0; k < _lags.Length; k++)
        {
            squares[k] = MeanSquareChange(path, _lags[k], _detrended);
        }

        // Threads that race here write the same number.
        double noise = _law?.Raise(Relative(squares), SizeOf(units)) ?? Relative(squares);
        return units is [var single] ? _ofUnit[single.Unit] = noise : noise;
    }

    /// <summary>The square of some units' mean outcome, where the controls differ much in size and move with it; else 0.</summary>
    public double SquaredSize(ReadOnlySpan<(int Unit, double Weight)> units) =>
        _smallest is { } least ? Math.Pow(double.MaxNumber(least, SizeOf(units)), 2) : 0;

    private double SizeOf(ReadOnlySpan<(int Unit, double Weight)> units)
    {
        double sum = 0, totalWeight = 0;
        foreach ((int unit, double weight) in units)
        {
            (sum, totalWeight) = double.IsNaN(_sizes[unit]) ? (sum, totalWeight) : (sum + (weight * _sizes[unit]), totalWeight + weight);
        }

        return sum / totalWeight;
    }

    [MethodImpl(Kernels.Hot)]
    public static double MeanSquareChange(ReadOnlySpan<double> path, int lag, bool detrended = false)
    {
        double sum = 0, squares = 0, count = 0;
        for (int t = lag; t < path.Length; t++)
        {
            double change = path[t] - path[t - lag];
            if (!double.IsNaN(change))
            {
                (sum, squares, count) = (sum + change, squares + (change * change), count + 1);
            }
        }

        return !detrended ? squares / count : count > 1 ? Math.Max(0, squares - (sum * sum / count)) / (count - 1) : double.NaN;
    }

    private double Relative(ReadOnlySpan<double> squares)
    {
        double sum = 0, count = 0;
        for (int k = 0; k < squares.Length; k++)
        {
            bool known = !double.IsNaN(squares[k]) && _usual[k] > _deviations.Rounding * _deviations.Rounding;
            (sum, count) = known ? (sum + (squares[k] / _usual[k]), count + 1) : (sum, count);
        }

        return count > 0 ? sum / count / _typical : 1;
    }
}
