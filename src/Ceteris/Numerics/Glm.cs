using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>What a <see cref="Glm"/> minimises.</summary>
internal enum GlmLoss
{
    /// <summary>Least squares.</summary>
    Linear,

    /// <summary>The logistic likelihood, for outcomes from 0 to 1.</summary>
    Logit,

    /// <summary>The Poisson likelihood, for outcomes that are not negative.</summary>
    Poisson,

    /// <summary>
    /// Inverse probability tilting (Graham, Pinto and Egel, 2012): a logit whose odds give the rows with outcome 0 exactly the
    /// totals of the regressors among the rows with outcome 1. It does not converge if no odds can.
    /// </summary>
    Tilting,
}

/// <summary>
/// A weighted generalised linear model, fitted by Newton's method with step halving. A collinear regressor gets the
/// coefficient zero. Under separation the fitted means reach their limits, and the rows that are separated are named.
/// </summary>
internal sealed class Glm
{
    private const int MostSteps = 100, MostHalvings = 50;

    // The Newton decrement, as a share of the loss's scale, at which one last step leaves only rounding.
    private const double Tolerance = 1e-11;

    // A separated row's index moves by about 1 in every step, however little the loss still falls.
    private const double StillMoving = 0.1;

    private readonly GlmLoss _loss;
    private readonly double[] _outcomes, _weights, _move, _work;
    private readonly Cholesky _plain = new(), _curvature = new();

    /// <summary>Fits the model. The arrays may be longer than the design, and the weights must be positive.</summary>
    public Glm(GlmLoss loss, GlmDesign design, double[] outcomes, double[] weights, CancellationToken cancellation = default)
    {
        (_loss, Design, _outcomes, _weights) = (loss, design, outcomes, weights);
        (Indices, _move, _work) = (new double[design.Rows], new double[design.Rows], new double[design.Rows]);
        Coefficients = new double[design.Columns];
        design.Moments(weights, _plain.Matrix);
        double[] squares = [.. Enumerable.Range(0, design.Columns).Select(k => _plain.Matrix[k, k])];
        Rank = _plain.Factor();
        Report = Descend(Start(), squares, cancellation);
    }

    public GlmDesign Design { get; }

    public double[] Coefficients { get; }

    /// <summary>Each row's linear index: the log odds of a logit.</summary>
    public double[] Indices { get; }

    public int Rank { get; }

    public SolverReport Report { get; }

    /// <summary>Whether some combination of the regressors predicts some rows perfectly, so that coefficients have no limit.</summary>
    public bool HasSeparation => Enumerable.Range(0, Design.Rows).Any(IsSeparated);

    /// <summary>The combinations of the coefficients that collinearity leaves open.</summary>
    public NullSpace NullSpace => field ??= new NullSpace(_plain);

    /// <summary>The mean outcome at an index.</summary>
    public static double Mean(GlmLoss loss, double index) => loss switch
    {
        GlmLoss.Linear => index,
        GlmLoss.Poisson => Math.Exp(index),
        _ => 1 / (1 + Math.Exp(-index)),
    };

    /// <summary>The derivative of the mean in the index.</summary>
    public static double Slope(GlmLoss loss, double index) => loss switch
    {
        GlmLoss.Linear => 1,
        GlmLoss.Poisson => Math.Exp(index),
        _ => 1 / (2 + (2 * Math.Cosh(index))),
    };

    public bool IsDropped(int column) => _plain.IsDropped(column);

    /// <summary>Whether a row is predicted perfectly.</summary>
    public bool IsSeparated(int row) => _loss != GlmLoss.Linear && Math.Abs(_move[row]) > StillMoving;

    /// <summary>Replaces a vector by the inverse of the loss's Hessian times it.</summary>
    public void ApplyInverse(Span<double> vector) => _curvature.Solve(vector);

    /// <summary>Starts from the mean outcome in every row, and returns the scale of the loss.</summary>
    private double Start()
    {
        ReadOnlySpan<double> weights = _weights.AsSpan(0, Design.Rows);
        double totalWeight = Kernels.Sum(weights), mean = Kernels.Dot(weights, _outcomes) / totalWeight;
        double index = _loss switch
        {
            GlmLoss.Linear => mean,
            GlmLoss.Poisson => Math.Log(mean),
            _ => Math.Log(mean / (1 - mean)),
        };
        TensorPrimitives.Multiply(weights, double.IsFinite(index) ? index : 0, _work);
        Design.MultiplyTransposed(_work, Coefficients);
        _plain.Solve(Coefficients);
        Design.Multiply(Coefficients, Indices);
        return _loss == GlmLoss.Poisson && mean > 0 ? totalWeight * mean : totalWeight;
    }

    private SolverReport Descend(double scale, double[] squares, CancellationToken cancellation)
    {
        double[] gradient = new double[Design.Columns], step = new double[Design.Columns];
        double loss = LossAt(0), gap = double.NaN, totalWeight = Kernels.Sum(_weights.AsSpan(0, Design.Rows));
        for (int steps = 1; steps <= MostSteps; steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            Differentiate(gradient);
            gradient.CopyTo(step, 0);
            _curvature.Solve(step);
            Design.Multiply(step, _move);
            gap = Kernels.Dot(gradient, step) / scale;
            double length = _loss == GlmLoss.Linear ? 1 : Backtrack(ref loss, scale);
            if (length == 0)
            {
                return new SolverReport(false, steps, gap);
            }

            Kernels.AddScaled(Coefficients, length, step);
            Kernels.AddScaled(Indices, length, _move);
            if (_loss == GlmLoss.Linear && steps == 2)
            {
                // The second step only mends the rounding of the first.
                return SolverReport.ClosedForm;
            }

            if (_loss != GlmLoss.Linear && gap <= Tolerance)
            {
                // The decrement cannot see a direction that has lost all curvature, so the gradient is checked too.
                Differentiate(gradient);
                bool flat = gradient.Index().All(g => Math.Abs(g.Item) <= 1e-5 * scale * Math.Sqrt(squares[g.Index] / totalWeight));
                return new SolverReport(flat, steps, gap);
            }
        }

        return new SolverReport(false, MostSteps, gap);
    }

    /// <summary>The longest of the halved steps that raises the loss by no more than rounding, or zero.</summary>
    private double Backtrack(ref double loss, double scale)
    {
        double length = 1;
        for (int halvings = 0; halvings < MostHalvings; halvings++, length /= 2)
        {
            if (LossAt(length) is var next && next <= loss + (Tolerance * (scale + Math.Abs(loss))))
            {
                loss = next;
                return length;
            }
        }

        return 0;
    }

    [MethodImpl(Kernels.Hot)]
    private double LossAt(double length)
    {
        double total = 0;
        for (int row = 0; row < Indices.Length; row++)
        {
            double index = Indices[row] + (length * _move[row]), outcome = _outcomes[row];
            double convex = _loss switch
            {
                GlmLoss.Logit => Math.Max(index, 0) + Math.Log(1 + Math.Exp(-Math.Abs(index))),
                GlmLoss.Poisson => Math.Exp(index),
                GlmLoss.Tilting => outcome > 0 ? 0 : Math.Exp(index),
                _ => index * index / 2,
            };
            total += _weights[row] * (convex - (outcome * index));
        }

        return total;
    }

    /// <summary>Writes the direction of steepest descent, and factors the Hessian.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Differentiate(double[] gradient)
    {
        bool tilts = _loss == GlmLoss.Tilting;
        for (int row = 0; row < _work.Length; row++)
        {
            _work[row] = _weights[row] * (_outcomes[row] - (tilts ? Odds(row) : Mean(_loss, Indices[row])));
        }

        Design.MultiplyTransposed(_work, gradient);
        for (int row = 0; row < _work.Length; row++)
        {
            _work[row] = _weights[row] * (tilts ? Odds(row) : Slope(_loss, Indices[row]));
        }

        Design.Moments(_work, _curvature.Matrix);
        for (int k = 0; k < gradient.Length; k++)
        {
            _curvature.Matrix[k, k] = IsDropped(k) ? 0 : _curvature.Matrix[k, k];
        }

        // Separation flattens a direction, which must not be taken for collinearity before it has been seen.
        _curvature.Factor(tolerance: 1e-14);
    }

    private double Odds(int row) => _outcomes[row] > 0 ? 0 : Math.Exp(Indices[row]);
}
