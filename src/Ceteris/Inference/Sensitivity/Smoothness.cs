using Ceteris.Numerics;

namespace Ceteris.Sensitivity;

/// <summary>
/// The shortest fixed-length intervals of Rambachan and Roth (2023) where no second difference Δ² of the bias exceeds M. A linear
/// estimator whose bias is bounded is Σ a_r Δ²_r β. The target fixes a_r from the reference on, and the earlier ones are free: they
/// lower the standard error h and raise the worst bias b = M Σ|a_r|. That trade is a lasso's, so only its penalty is searched for.
/// </summary>
internal sealed class Smoothness : IRobustIntervals
{
    private const int BreakdownSteps = 32;

    private readonly Contrast _fixed;
    private readonly Contrast[] _free;
    private readonly ElasticNet _lasso;
    private readonly double[] _outcome, _coefficients, _residual;
    private readonly double _fixedSize, _largestPenalty, _factor, _tail, _oneSided, _twoSided;

    /// <param name="path">The estimates.</param>
    /// <param name="weights">The target's weights on those after the reference.</param>
    /// <param name="allowance">How many leads may be used, and what the standard error of their fit is multiplied by.</param>
    /// <param name="level">The confidence level.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Smoothness(EventPath path, double[] weights, ErrorAllowance allowance, double level, CancellationToken cancellation)
    {
        // With no free part, the estimator takes the last slope before treatment, -β(-1), off each period that follows.
        double[] shares = [.. weights.Select((_, r) => weights.Skip(r).Select((weight, k) => (k + 1) * weight).Sum())];
        (_fixed, _fixedSize) = (path.Sum(-1, [shares[0], 0, .. weights]), shares.Sum(Math.Abs));
        _free = [.. Enumerable.Range(-allowance.SmoothLeads, allowance.SmoothLeads - 1).Select(first => path.Sum(first, 1, -2, 1))];

        var regressors = new RowMatrix(_free.Length, path.Times.Length);
        foreach ((int r, Contrast difference) in _free.Index())
        {
            difference.Loadings.CopyTo(regressors.Row(r));
        }

        _lasso = new ElasticNet(regressors) { Cancellation = cancellation };
        (_outcome, _coefficients, _residual) =
            ([.. _fixed.Loadings.Select(x => -x)], new double[_free.Length], new double[path.Times.Length]);
        _largestPenalty = _free.Length == 0 ? 0 : _lasso.LargestLambda(_outcome, alpha: 1);
        (_factor, _tail) = (allowance.SmoothFactor, 1 - level);
        (_oneSided, _twoSided) = (NormalLaw.Beyond(_tail), NormalLaw.Beyond(_tail / 2));
    }

    public double UsualBound => 2 * Math.Sqrt(_fixed.Variance) / _fixedSize;

    public RobustInterval At(double bound)
    {
        // The half-length is h q(b / h), and q'(t) = tanh(q t). At its least, the penalty is the rate at which it trades h² for Σ|a|.
        double Excess(double penalty)
        {
            (_, double error, double size) = Fit(penalty);
            double bias = bound * size / error, quantile = Quantile(bias), slope = Math.Tanh(quantile * bias);
            return ((penalty * (quantile - (bias * slope))) - (2 * error * bound * slope / (_factor * _factor))) / _largestPenalty;
        }

        double best = bound == 0 || _largestPenalty == 0 ? 0
            : Excess(_largestPenalty) <= 0 ? _largestPenalty
            : Roots.Between(Excess, 0, _largestPenalty);
        (double centre, double error, double size) = Fit(best);
        double half = error * Quantile(bound * size / error);
        return new RobustInterval(bound, centre - half, centre + half);
    }

    public double Breakdown()
    {
        RobustInterval linear = At(0);
        double width = linear.Upper - linear.Lower;
        double Margin(double bound) => (linear.Lower > 0 ? At(bound).Lower : -At(bound).Upper) / width;
        return linear.Lower <= 0 && linear.Upper >= 0 ? 0
            : Roots.First(Margin, Math.Abs(linear.Lower + linear.Upper) / 2 / _fixedSize, BreakdownSteps);
    }

    /// <summary>The estimate, h and Σ|a| at a penalty.</summary>
    private (double Estimate, double Error, double Size) Fit(double penalty)
    {
        if (_free.Length > 0)
        {
            _lasso.Solve(_outcome, Math.Max(penalty, 1e-13 * _largestPenalty), alpha: 1, _coefficients);
        }

        (double estimate, double size) = (_fixed.Value, _fixedSize);
        _fixed.Loadings.CopyTo(_residual, 0);
        for (int r = 0; r < _free.Length; r++)
        {
            (estimate, size) = (estimate + (_coefficients[r] * _free[r].Value), size + Math.Abs(_coefficients[r]));
            Kernels.AddScaled(_residual, _coefficients[r], _free[r].Loadings);
        }

        return (estimate, _factor * Math.Sqrt(Kernels.Dot(_residual, _residual)), size);
    }

    /// <summary>The quantile of the size of a normal variable with this mean and a variance of one.</summary>
    private double Quantile(double mean) => mean + Roots.Between(
        beyond => ((NormalLaw.Tail(beyond) + NormalLaw.Tail(beyond + (2 * mean))) / _tail) - 1, _oneSided, _twoSided);
}
