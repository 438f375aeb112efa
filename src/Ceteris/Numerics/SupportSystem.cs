using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Solves (C + η) x = b, where C is the <see cref="SupportScatter"/> of the points that have weight. A point that comes or goes changes
/// C by rank one, so while few do, the last factorisation UᵀU stays and the formula of Sherman and Morrison corrects for them.
/// </summary>
/// <remarks>The inverse is U⁻¹ (I - Σ β_i y_i y_iᵀ) U⁻ᵀ, with a term for each change.</remarks>
internal sealed class SupportSystem
{
    // A factorisation costs as much as one correction for every so many dimensions.
    private const int DimensionsPerChange = 6;

    // A correction loses digits in proportion to the trace over the ridge.
    private const double LeastRidgeForChanges = 1e-6;

    private readonly SupportScatter _scatter = new();
    private readonly Cholesky _factor = new();
    private readonly SupportSet _support = new();
    private readonly RowMatrix _changes = new();
    private readonly Scratch<double> _mean = new(), _scales = new(), _products = new(), _plain = new();
    private double _ridge, _count, _trace;

    /// <summary>The mean of the points that have weight, by their counts.</summary>
    public ReadOnlySpan<double> Mean => _mean.Span;

    /// <summary>Forgets everything, as the points have changed.</summary>
    public void Reset(IPointScatter? ofAll)
    {
        _scatter.Reset(ofAll);
        _ridge = double.NaN;
    }

    /// <inheritdoc cref="SupportScatter.CanUpdate"/>
    public bool CanUpdate(in SimplexProblem problem, int used) => _scatter.CanUpdate(problem, used);

    /// <summary>Moves to the points that have weight now, and returns the trace that the rounding of C is relative to.</summary>
    /// <param name="problem">The points, their counts and the ridge.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="near">A point near their mean.</param>
    [MethodImpl(Kernels.Hot)]
    public double Update(in SimplexProblem problem, ReadOnlySpan<double> weights, ReadOnlySpan<double> near)
    {
        int size = problem.Points.Columns;
        if (problem.Ridge == _ridge && _ridge > LeastRidgeForChanges * _trace && _support.Compare(weights) is var changes
            && changes * DimensionsPerChange <= size && _changes.Rows + changes <= size / 2)
        {
            Change(problem, _support.Entering, sign: 1);
            Change(problem, _support.Leaving, sign: -1);
            _support.Accept();
            return _trace;
        }

        (_ridge, _trace) = (problem.Ridge, _scatter.Compute(problem, weights, near, _factor.Matrix));
        DualNewtonMethod.Factor(_factor, _ridge, _trace);
        _count = _scatter.Describe(_support, _mean.Take(size));

        // The first shape reserves the room, so that rows can be added without losing those before.
        _changes.Reshape(size / 2, size);
        _changes.Reshape(0, size);
        _scales.Take(size / 2);
        return _trace;
    }

    public void Solve(Span<double> b)
    {
        _factor.SolveLower(b);
        Correct(b);
        _factor.SolveUpper(b);
    }

    /// <summary>
    /// To n points with the mean p̄, a point p that counts c adds c n / (n + c) (p - p̄)(p - p̄)ᵀ. If it goes, c is negative.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private void Change(in SimplexProblem problem, ReadOnlySpan<int> points, int sign)
    {
        foreach (int j in points)
        {
            double count = sign * problem.Count(j), share = count / (_count + count), scale = share * _count;
            Span<double> z = _changes.Row(_changes.Rows), plain = _plain.Take(z.Length);
            Kernels.Difference(problem.Points.Row(j), Mean, z);
            Kernels.AddScaled(_mean.Span, share, z);
            _factor.SolveLower(z);
            z.CopyTo(plain);
            Correct(z);
            _scales.Span[_changes.Rows] = scale / (1 + (scale * Kernels.Dot(plain, z)));
            _changes.Reshape(_changes.Rows + 1, z.Length);
            _count += count;
        }
    }

    /// <summary>Multiplies by I - Σ β_i y_i y_iᵀ.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Correct(Span<double> x)
    {
        Span<double> products = _products.Take(_changes.Rows);
        Kernels.DotRows(_changes, x, products);
        for (int i = 0; i < products.Length; i++)
        {
            Kernels.AddScaled(x, -_scales.Span[i] * products[i], _changes.Row(i));
        }
    }
}
