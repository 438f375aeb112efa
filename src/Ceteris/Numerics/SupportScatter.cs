using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>The spread of all points of a <see cref="SimplexProblem"/>, for a caller that has it at hand.</summary>
internal interface IPointScatter
{
    /// <summary>
    /// Writes the mean p̄ of the points by their counts, and the upper triangle of Σ c_j (p_j - p̄)(p_j - p̄)ᵀ. Returns the trace that
    /// its rounding is relative to.
    /// </summary>
    double Write(Span<double> mean, RowMatrix scatter);
}

/// <summary>
/// The matrix Σ c_j (p_j - p̄)(p_j - p̄)ᵀ over the points that have weight. From one Newton step to the next few of them
/// change, so it keeps their moments about a fixed anchor and visits only those that came or went.
/// </summary>
internal sealed class SupportScatter
{
    private const int PointsAtOnce = 64;

    // Taking points out leaves their rounding behind, which a ridge under this share of the trace would feel.
    private const double LeastRidgeForUpdates = 1e-9;

    private readonly RowMatrix _moments = new(), _piece = new();
    private readonly Scratch<double> _anchor = new(), _sum = new(), _pieceSum = new(), _roots = new();
    private readonly SupportSet _included = new();
    private IPointScatter? _ofAll;
    private double _count, _trace;

    // Whether the moments are plain sums, from which nothing has been taken.
    private bool _isClean;

    /// <summary>Forgets the moments, as the points have changed.</summary>
    public void Reset(IPointScatter? ofAll) => (_count, _ofAll) = (0, ofAll);

    /// <summary>Whether it holds moments that a few updates will bring to a support of this size.</summary>
    public bool CanUpdate(in SimplexProblem problem, int used)
    {
        if (_count == 0 && _ofAll is not null && 2 * used > problem.Points.Rows)
        {
            IncludeAll(problem, _ofAll);
        }

        return _count > 0 && problem.Ridge > LeastRidgeForUpdates * _trace;
    }

    /// <summary>Sets the upper triangle of <paramref name="result"/>, and returns the trace that its rounding is relative to.</summary>
    /// <param name="problem">The points and their counts.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="near">A point near p̄, to take moments about.</param>
    /// <param name="result">The matrix.</param>
    [MethodImpl(Kernels.Hot)]
    public double Compute(in SimplexProblem problem, ReadOnlySpan<double> weights, ReadOnlySpan<double> near, RowMatrix result)
    {
        int size = problem.Points.Columns, used = Kernels.CountNonZero(weights);
        bool canUpdate = CanUpdate(problem, used);
        int changes = _count > 0 ? _included.Compare(weights) : used;
        if (changes >= used || !(canUpdate || (_isClean && changes == 0)))
        {
            near.CopyTo(_anchor.Take(size));
            _sum.Take(size).Clear();
            _included.Reset(weights.Length, all: false);
            _moments.Reset(size, size);
            (_count, _trace, _isClean) = (0, 0, true);
            _included.Compare(weights);
        }

        Move(problem, _included.Entering, sign: 1);
        double trace = 0;
        for (int i = 0; i < size; i++)
        {
            trace += _moments[i, i];
        }

        Move(problem, _included.Leaving, sign: -1);
        _included.Accept();
        (_trace, _isClean) = (Math.Max(_trace, trace), _isClean && _included.Leaving.IsEmpty);
        Gram.AddOuter(_moments, -1 / _count, _sum.Span, result);
        return _trace;
    }

    /// <summary>Writes the points of the last matrix and their mean, and returns their total count.</summary>
    public double Describe(SupportSet support, Span<double> mean)
    {
        support.CopyFrom(_included);
        _anchor.Span.CopyTo(mean);
        Kernels.AddScaled(mean, 1 / _count, _sum.Span);
        return _count;
    }

    private void IncludeAll(in SimplexProblem problem, IPointScatter ofAll)
    {
        (int points, int size) = (problem.Points.Rows, problem.Points.Columns);
        _trace = ofAll.Write(_anchor.Take(size), _moments);
        _sum.Take(size).Clear();
        _included.Reset(points, all: true);
        (_count, _isClean) = (problem.Counts.IsEmpty ? points : Kernels.Sum(problem.Counts), false);
    }

    /// <summary>Adds some points to the moments and the sum, or with the sign -1 takes them out.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Move(in SimplexProblem problem, ReadOnlySpan<int> changed, int sign)
    {
        RowMatrix points = problem.Points;
        Span<double> roots = _roots.Take(PointsAtOnce), pieceSum = _pieceSum.Take(points.Columns), anchor = _anchor.Span;
        for (int first = 0; first < changed.Length; first += PointsAtOnce)
        {
            _piece.Reshape(Math.Min(PointsAtOnce, changed.Length - first), points.Columns);
            double count = 0;
            for (int k = 0; k < _piece.Rows; k++)
            {
                int j = changed[first + k];
                Kernels.Prefetch(points.Row(changed[Math.Min(first + k + Kernels.RowsAhead, changed.Length - 1)]));
                Kernels.Difference(points.Row(j), anchor, _piece.Row(k), scale: roots[k] = Math.Sqrt(problem.Count(j)));
                count += problem.Count(j);
            }

            _count += sign * count;
            Gram.AddUpper(_piece, _moments, sign);
            Kernels.CombineRows(_piece, roots, pieceSum);
            Kernels.AddScaled(_sum.Span, sign, pieceSum);
        }
    }
}
