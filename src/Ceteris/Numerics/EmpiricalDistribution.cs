namespace Ceteris.Numerics;

/// <summary>The distribution of a sample that is not empty: its ranks and its quantiles.</summary>
internal sealed class EmpiricalDistribution
{
    // A rank such as 249/2490 must find the 249th of 2,490 values, whichever way its division was rounded.
    private const double Slack = 1e-13, WeightedSlack = 1e-12;

    private readonly double[] _sorted;
    private readonly double[]? _cumulative;

    /// <param name="values">The sample, which is copied.</param>
    /// <param name="weights">Weights that are not negative; by default equal.</param>
    public EmpiricalDistribution(ReadOnlySpan<double> values, double[]? weights = null)
    {
        _sorted = [.. values];
        if (weights is null)
        {
            Array.Sort(_sorted);
            return;
        }

        _cumulative = [.. weights];
        Array.Sort(_sorted, _cumulative);
        double total = Kernels.Sum(weights), running = 0;
        for (int k = 0; k < _cumulative.Length; k++)
        {
            running += _cumulative[k];
            _cumulative[k] = running / total;
        }
    }

    public double Least => _sorted[0];

    public double Greatest => _sorted[^1];

    /// <summary>The quantile that interpolates at position 1 + (n - 1) p of sorted values: Hyndman and Fan's type 7.</summary>
    public static double Interpolate(ReadOnlySpan<double> sorted, double probability)
    {
        double position = (sorted.Length - 1) * probability;
        int below = (int)position;
        return below + 1 >= sorted.Length ? sorted[^1] : sorted[below] + ((position - below) * (sorted[below + 1] - sorted[below]));
    }

    /// <summary>The share of the sample at or below a value, so that ties all get the top rank.</summary>
    public double Rank(double value)
    {
        int count = CountUpTo(_sorted, value);
        return count == 0 ? 0 : _cumulative?[count - 1] ?? ((double)count / _sorted.Length);
    }

    /// <summary>The least value whose rank reaches the probability: Hyndman and Fan's type 1.</summary>
    public double Quantile(double probability)
    {
        int index = _cumulative is null
            ? (int)Math.Ceiling(_sorted.Length * (probability - Slack)) - 1
            : CountUpTo(_cumulative, probability - WeightedSlack);
        return _sorted[Math.Clamp(index, 0, _sorted.Length - 1)];
    }

    /// <summary>The interpolating quantile, of a sample without weights.</summary>
    public double Interpolated(double probability) => Interpolate(_sorted, probability);

    private static int CountUpTo(double[] ascending, double value)
    {
        int low = 0, high = ascending.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = ascending[middle] <= value ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
