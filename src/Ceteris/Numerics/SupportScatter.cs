using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// The matrix Σ c_j (p_j - p̄)(p_j - p̄)ᵀ over the points that have weight. From one Newton step to the next few of them
/// change, so it keeps their moments about a fixed anchor and visits only those that came or went.
/// </summary>
internal sealed class SupportScatter
{
    private const int PointsAtOnce = 64;

    // Taking points out leaves their rounding behind, which a ridge under this share of the trace would feel.
    private const double LeastRidgeForUpdates = 1e-9;

    private readonly RowMatrix _moments = new(), _gone = new(), _piece = new();
    private readonly Scratch<double> _anchor = new(), _sum = new(), _pieceSum = new(), _roots = new();
    private readonly Scratch<bool> _included = new();
    private readonly Scratch<int> _changed = new();
    private double _count, _trace;

    /// <summary>Forgets the moments, as the points have changed.</summary>
    public void Reset() => _count = 0;

    /// <summary>Sets the upper triangle of <paramref name="result"/>, and returns the trace that its rounding is relative to.</summary>
    /// <param name="problem">The points and their counts.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="near">A point near p̄, to take moments about.</param>
    /// <param name="result">The matrix.</param>
    [MethodImpl(Kernels.Hot)]
    public double Compute(in SimplexProblem problem, ReadOnlySpan<double> weights, ReadOnlySpan<double> near, RowMatrix result)
    {
        int size = problem.Points.Columns;
        if (!(_count > 0 && problem.Ridge > LeastRidgeForUpdates * _trace))
        {
            near.CopyTo(_anchor.Take(size));
            _sum.Take(size).Clear();
            _included.Take(weights.Length).Clear();
            _moments.Reset(size, size);
            _count = 0;
        }

        _gone.Reset(size, size);
        Move(problem, weights, entering: true, _moments);
        Move(problem, weights, entering: false, _gone);

        result.Reshape(size, size);
        ReadOnlySpan<double> sum = _sum.Span;
        _trace = 0;
        for (int i = 0; i < size; i++)
        {
            _trace += _moments[i, i];
            Kernels.AddScaled(_moments.Row(i), -1, _gone.Row(i));
            _moments.Row(i).CopyTo(result.Row(i));
            Kernels.AddScaled(result.Row(i), -sum[i] / _count, sum);
        }

        return _trace;
    }

    /// <summary>Adds the products of the points that enter, or of those that leave, to a matrix, and updates their sum.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Move(in SimplexProblem problem, ReadOnlySpan<double> weights, bool entering, RowMatrix products)
    {
        Span<bool> included = _included.Span;
        Span<int> changed = _changed.Take(weights.Length);
        int count = 0;
        for (int j = 0; j < weights.Length; j++)
        {
            changed[count] = j;
            count += (included[j] != entering) & (weights[j] > 0 == entering) ? 1 : 0;
        }

        RowMatrix points = problem.Points;
        Span<double> roots = _roots.Take(PointsAtOnce), pieceSum = _pieceSum.Take(points.Columns);
        for (int first = 0; first < count; first += PointsAtOnce)
        {
            _piece.Reshape(Math.Min(PointsAtOnce, count - first), points.Columns);
            for (int k = 0; k < _piece.Rows; k++)
            {
                int j = changed[first + k];
                Kernels.Prefetch(points.Row(changed[Math.Min(first + k + Kernels.RowsAhead, count - 1)]));
                Kernels.Difference(points.Row(j), _anchor.Span, _piece.Row(k), scale: roots[k] = Math.Sqrt(problem.Count(j)));
                _count += entering ? problem.Count(j) : -problem.Count(j);
                included[j] = entering;
            }

            Gram.AddUpper(_piece, products);
            Kernels.CombineRows(_piece, roots, pieceSum);
            Kernels.AddScaled(_sum.Span, entering ? 1 : -1, pieceSum);
        }
    }
}
