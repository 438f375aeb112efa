using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>The outer problem of Abadie, Diamond and Hainmueller: the importances whose weights follow the outcome best.</summary>
/// <remarks>
/// While the same donors have weight, the weights are a smooth function of the log importances, so Levenberg-Marquardt steps
/// with exact derivatives find a local optimum. There are many: half of the starts are random, and half are the best point so
/// far with some of its importances drawn again.
/// </remarks>
internal sealed class ImportanceSearch(PredictorMatch match, RandomStream random)
{
    public const int Starts = 120;

    // The least importance is 1e-8 of the greatest possible. Below that the inner problem cannot be solved in double precision.
    private const double Lowest = -18.420680743952367;
    private const double LongestStep = 3;
    private const int RoughSteps = 30, FineSteps = 400;
    private const double RoughGain = 1e-4, FineGain = 1e-13;

    private readonly int _count = match.Predictors.Columns;
    private readonly Cholesky _inner = new(), _outer = new();
    private readonly RowMatrix _edges = new(), _slopes = new(), _normal = new();
    private readonly List<int> _support = [];
    private readonly double[] _imbalance = new double[match.Predictors.Columns], _gradient = new double[match.Predictors.Columns];
    private readonly double[] _gaps = new double[match.Outcomes.Columns], _shift = new double[match.Predictors.Rows];
    private readonly double[] _best = new double[match.Predictors.Columns];
    private Point _now = new(match), _next = new(match);
    private double _least = double.PositiveInfinity;

    /// <summary>The best importances found, which sum to one.</summary>
    public double[] Run()
    {
        double bound = match.LeastError();
        for (int start = 0; start < Starts && _least > bound * (1 + 1e-10); start++)
        {
            for (int k = 0; k < _count; k++)
            {
                // Random starts range from nearly equal importances to ones that differ by the whole allowed span.
                _now.Logs[k] = start == 0 ? 0
                    : start < Starts / 2 ? Lowest * random.NextUniform() * (1 + (start % 4)) / 4
                    : random.NextIndex(_count) < 1 + (start % 3) ? Lowest * random.NextUniform()
                    : _best[k];
            }

            Descend(RoughSteps, RoughGain);
            if (_now.Error < _least * (1 - RoughGain))
            {
                Finish();
            }
        }

        Stretch();
        double total = _best.Sum(Math.Exp);
        return [.. _best.Select(log => Math.Exp(log) / total)];
    }

    /// <summary>
    /// An optimum often lies at the end of a long, flat valley, in which the lesser importances fall together. This jumps along
    /// each such valley until the least of them reaches its limit.
    /// </summary>
    private void Stretch()
    {
        for (int lesser = _count - 1; lesser > 0; lesser--)
        {
            double[] sorted = [.. _best.Order()];
            for (int k = 0; k < _count; k++)
            {
                _now.Logs[k] = _best[k] + (_best[k] < sorted[lesser] ? Lowest - sorted[0] : 0);
            }

            Finish();
        }
    }

    private void Finish()
    {
        Descend(FineSteps, FineGain);
        if (_now.Error < _least * (1 - 1e-9))
        {
            _least = _now.Error;
            _now.Logs.CopyTo(_best, 0);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Descend(int mostSteps, double leastGain)
    {
        _now.Evaluate(_next.Weights);
        double damping = 1e-2;
        for (int step = 0; step < mostSteps && Linearize(); step++)
        {
            for (int refusals = 0; ; refusals++, damping *= 10)
            {
                if (!Propose(damping * _now.Error, leastGain * _now.Error) || refusals > 8)
                {
                    return;
                }

                _next.Evaluate(_now.Weights);
                if (_next.Error < _now.Error)
                {
                    break;
                }
            }

            (_now, _next, damping) = (_next, _now, Math.Max(damping / 10, 1e-12));
            if (_next.Error - _now.Error <= leastGain * _now.Error)
            {
                return;
            }
        }
    }

    /// <summary>
    /// With D the edges from one supporting donor to the others and r the imbalance, the weights along the edges change with a
    /// log importance by -(DᵀVD)⁻¹ Dₖᵀ vₖ rₖ. Returns false at a single donor, where no small change moves the weights.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private bool Linearize()
    {
        _support.Clear();
        for (int j = 0; j < _now.Weights.Length; j++)
        {
            if (_now.Weights[j] > 0)
            {
                _support.Add(j);
            }
        }

        if (_support.Count < 2)
        {
            return false;
        }

        FactorEdges();
        Kernels.CombineRows(match.Predictors, _now.Weights, _imbalance);
        Kernels.CombineRows(match.Outcomes, _now.Weights, _gaps);
        _slopes.Reshape(_count, _gaps.Length);
        for (int k = 0; k < _count; k++)
        {
            Span<double> shift = _shift.AsSpan(0, _edges.Columns), slope = _slopes.Row(k);
            _edges.Row(k).CopyTo(shift);
            _inner.Solve(shift);
            double scale = -Math.Sqrt(_now.Importances[k]) * _imbalance[k];
            slope.Clear();
            Kernels.AddScaled(slope, -scale * Kernels.Sum(shift), match.Outcomes.Row(_support[^1]));
            for (int e = 0; e < shift.Length; e++)
            {
                Kernels.AddScaled(slope, scale * shift[e], match.Outcomes.Row(_support[e]));
            }

            _gradient[k] = Kernels.Dot(slope, _gaps) / _gaps.Length;
        }

        _normal.Reshape(_count, _count);
        for (int k = 0; k < _count; k++)
        {
            for (int l = k; l < _count; l++)
            {
                _normal[k, l] = Kernels.Dot(_slopes.Row(k), _slopes.Row(l)) / _gaps.Length;
            }
        }

        return true;
    }

    [MethodImpl(Kernels.Hot)]
    private void FactorEdges()
    {
        _edges.Reshape(_count, _support.Count - 1);
        for (int k = 0; k < _count; k++)
        {
            double root = Math.Sqrt(_now.Importances[k]), origin = match.Predictors[_support[^1], k];
            for (int e = 0; e < _edges.Columns; e++)
            {
                _edges[k, e] = root * (match.Predictors[_support[e], k] - origin);
            }
        }

        Gram.Upper(_edges, _inner.Matrix);
        _inner.Factor(tolerance: 1e-14);
    }

    /// <summary>
    /// Puts the damped step in the next point, holding each importance that presses on a limit. False if it promises little.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private bool Propose(double damping, double leastGain)
    {
        Span<double> step = _next.Logs;
        _outer.Matrix.Reshape(_count, _count);
        for (int k = 0; k < _count; k++)
        {
            bool held = _gradient[k] > 0 ? _now.Logs[k] <= Lowest : _now.Logs[k] >= 0;
            _normal.Row(k).CopyTo(_outer.Matrix.Row(k));

            // The factorisation drops a column without a positive pivot.
            _outer.Matrix[k, k] = held ? 0 : _normal[k, k] + damping;
            step[k] = -_gradient[k];
        }

        _outer.Factor(tolerance: 0);
        _outer.Solve(step);
        double promised = -2 * Kernels.Dot(step, _gradient);
        for (int k = 0; k < _count; k++)
        {
            step[k] = Math.Clamp(_now.Logs[k] + Math.Clamp(step[k], -LongestStep, LongestStep), Lowest, 0);
        }

        return promised > leastGain;
    }

    /// <summary>A choice of importances, with its weights and their error.</summary>
    private sealed class Point(PredictorMatch match)
    {
        public double[] Logs { get; } = new double[match.Predictors.Columns];

        public double[] Importances { get; } = new double[match.Predictors.Columns];

        public double[] Weights { get; } = new double[match.Predictors.Rows];

        public double Error { get; private set; }

        /// <summary>A point whose inner problem was not solved has no claim to its error.</summary>
        [MethodImpl(Kernels.Hot)]
        public void Evaluate(double[] nearbyWeights)
        {
            for (int k = 0; k < Logs.Length; k++)
            {
                Importances[k] = Math.Exp(Logs[k]);
            }

            Error = match.Solve(Importances, Weights, nearbyWeights).Converged ? match.Error(Weights) : double.PositiveInfinity;
        }
    }
}
