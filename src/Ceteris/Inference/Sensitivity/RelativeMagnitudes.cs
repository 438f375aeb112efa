using Ceteris.Numerics;

namespace Ceteris.Sensitivity;

/// <summary>
/// The intervals of Rambachan and Roth (2023) where no step d in the bias after the reference exceeds M times the largest step x
/// before it. Each earlier step, with either sign, could be that largest one. An effect is accepted if any of these branches accepts it.
/// </summary>
internal sealed class RelativeMagnitudes : IRobustIntervals
{
    private const int BreakdownSteps = 16;

    // Steps that move as one could leave a moment no variance to be scaled by.
    private const double LeastVariance = 1e-12;

    private readonly Contrast _target;
    private readonly Contrast[] _earlier, _later;

    // The target is Σ c_t d_t, where c_t sums its weights from t on. The bias is at most M Σ|c_t| |x|.
    private readonly double[] _shares;
    private readonly double _exposure;
    private readonly double[][] _covariances;
    private readonly BranchTest.Sizes _sizes;
    private readonly CancellationToken _cancellation;

    public RelativeMagnitudes(EventPath path, double[] weights, BranchTest.Sizes sizes, CancellationToken cancellation)
    {
        (_target, _sizes, _cancellation) = (path.Sum(1, weights), sizes, cancellation);
        _earlier = [.. Enumerable.Range(-path.Leads, path.Leads).Select(period => path.Sum(period, -1, 1))];
        _later = [.. Enumerable.Range(0, path.Effects).Select(period => path.Sum(period, -1, 1))];
        _shares = [.. weights.Select((_, t) => weights.Skip(t).Sum())];
        _exposure = _shares.Sum(Math.Abs);
        _covariances = Array.ConvertAll(_earlier, step => _later.Append(_target).Select(step.Covariance).ToArray());
    }

    public double UsualBound => 2;

    public RobustInterval At(double bound)
    {
        double bias = bound * _exposure * _earlier.Max(step => Math.Abs(step.Value));
        return new RobustInterval(bound, _target.Value - Reach(bound, side: 1), _target.Value + Reach(bound, side: -1))
        {
            IdentifiedLower = _target.Value - bias,
            IdentifiedUpper = _target.Value + bias,
        };
    }

    public double Breakdown()
    {
        double size = Math.Abs(_target.Value), largest = _earlier.Max(step => Math.Abs(step.Value) + Math.Sqrt(step.Variance));
        double Margin(double bound) => 1 - (Reach(bound, Math.Sign(_target.Value)) / size);
        return size == 0 || Margin(0) <= 0 ? 0 : Roots.First(Margin, size / (_exposure * largest), BreakdownSteps);
    }

    /// <summary>How far the interval reaches below the estimate, or with a side of -1 above it.</summary>
    private double Reach(double bound, int side)
    {
        _cancellation.ThrowIfCancellationRequested();
        if (bound == 0)
        {
            return _sizes.TwoSided * Math.Sqrt(_target.Variance);
        }

        BranchTest[] branches = [.. _earlier.SelectMany((_, k) => new[] { Branch(k, 1, bound, side), Branch(k, -1, bound, side) })];
        double reach = double.NegativeInfinity;
        foreach (BranchTest branch in branches.OrderByDescending(branch => branch.Limit).TakeWhile(branch => branch.Limit > reach))
        {
            reach = Math.Max(reach, branch.Reach());
        }

        return reach;
    }

    /// <summary>
    /// The moments are ±d_t - Mx, each over its standard deviation s. The dual of their linear programme has few vertices: one for
    /// each side of the target, and one for each later step, which says that x is not negative.
    /// </summary>
    private BranchTest Branch(int earlier, int sign, double bound, int side)
    {
        (Contrast step, double[] covariances) = (_earlier[earlier], _covariances[earlier]);
        (double near, double far, double narrowest, double widest) = (0, 0, double.PositiveInfinity, 0);
        for (int t = 0; t < _later.Length; t++)
        {
            double variance = _later[t].Variance + (bound * bound * step.Variance);
            double shared = 2 * bound * sign * side * (_shares[t] < 0 ? -1 : 1) * covariances[t];
            double with = Math.Sqrt(Math.Max(variance - shared, LeastVariance * variance));
            double against = Math.Sqrt(Math.Max(variance + shared, LeastVariance * variance));
            (near, far) = (near + (Math.Abs(_shares[t]) * with), far + (Math.Abs(_shares[t]) * against));
            (narrowest, widest) = (Math.Min(narrowest, with + against), Math.Max(widest, with + against));
        }

        // The errors of x and of the distance u from the estimate span a plane, whose first axis is that of x.
        double ofStep = Math.Sqrt(step.Variance), along = ofStep > 0 ? sign * side * covariances[^1] / ofStep : 0;
        double across = Math.Sqrt(Math.Max(_target.Variance - (along * along), LeastVariance * _target.Variance));
        Vertex Of(double onDistance, double onStep) =>
            new(onStep * sign * step.Value, onDistance, (onDistance * along) + (onStep * ofStep), onDistance * across);
        return new BranchTest(
            [Of(1 / near, -bound * _exposure / near), Of(-1 / far, -bound * _exposure / far), Of(0, -2 * bound / narrowest), Of(
                0, -2 * bound / widest)],
            _sizes);
    }
}
