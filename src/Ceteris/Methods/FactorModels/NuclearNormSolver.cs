using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// Minimises ½ Σ w (Y - L - α - β - X b)² + θ ‖√π L‖* by Douglas and Rachford's splitting, with Anderson's acceleration. Each
/// step shrinks singular values once and solves the weighted regression exactly, so missing cells and uneven weights, which
/// make plain soft-imputation crawl, cost it little.
/// </summary>
/// <remarks>
/// π holds the <see cref="DenseCells.LineWeights"/>, so that a unit of weight three counts in the norm as three copies would.
/// Without it, L would take what sets the heavy units apart, and the period effects would follow the controls unweighted.
/// </remarks>
internal sealed class NuclearNormSolver(DenseCells cells, CancellationToken cancellation)
{
    private const int Memory = 6;

    // Residuals under this share of the outcomes' size are rounding.
    private const double Rounding = 1e-14;

    private const double StiffnessFactor = 3, LongestLeap = 10;

    private readonly PanelRegression _exact = new(cells.Periods, cells.Regressors, new TwoWayEffects(cells.Lines, cells.Periods));
    private readonly PanelRegression _damped = new(cells.Periods, cells.Regressors, new TwoWayEffects(cells.Lines, cells.Periods));
    private readonly PrincipalComponents _components = new();
    private readonly AndersonMixing _mixing = new(Memory);
    private readonly RowMatrix _matrix = new(cells.Lines, cells.Periods), _shrunk = new();
    private readonly double[] _point = new double[cells.Weights.Length], _image = new double[cells.Weights.Length];
    private readonly double[] _dampedWeights = new double[cells.Weights.Length], _shares = new double[cells.Weights.Length];

    // The weighted norm of the residuals without a low-rank part, and the mean weight at which they stand.
    private double _size, _typicalWeight;

    public DenseCells Cells => cells;

    /// <summary>L: the start of the next <see cref="Solve"/>, and the result of the last.</summary>
    public double[] LowRank { get; } = new double[cells.Weights.Length];

    /// <summary>Likewise a subgradient of the nuclear norm at L, which at the optimum is the weighted residuals over θ π.</summary>
    public double[] Subgradient { get; } = new double[cells.Weights.Length];

    /// <summary>The outcomes less the whole fit, in every cell.</summary>
    public double[] Residuals { get; } = new double[cells.Weights.Length];

    public double[] Coefficients => _exact.Coefficients;

    public int Rank { get; private set; }

    public double NuclearNorm { get; private set; }

    /// <summary>
    /// Takes in the cells as they now stand, and finds the residuals at L = 0. Returns the first regressor that is absorbed, or -1.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public int Prepare()
    {
        _exact.Weigh(cells.Weights);
        _exact.Residualize(cells.Outcomes, Residuals);
        _size = Math.Sqrt(WeightedSquares(Residuals));
        _size = _size > Rounding * Math.Sqrt(WeightedSquares(cells.Outcomes)) ? _size : 0;
        _typicalWeight = Kernels.Sum(cells.Weights) / cells.Fitted;
        return _exact.FirstDropped;
    }

    /// <summary>Makes the next <see cref="Solve"/> start from L = 0.</summary>
    public void Forget()
    {
        Array.Clear(LowRank);
        Array.Clear(Subgradient);
        (Rank, NuclearNorm) = (0, 0);
    }

    /// <summary>The least θ that leaves L = 0. It reads the residuals of <see cref="Prepare"/>.</summary>
    public double LargestThreshold() => _size > 0 ? SpectralNormOfWeighted(Residuals) : 0;

    [MethodImpl(Kernels.Hot)]
    public SolverReport Solve(double threshold, Precision precision)
    {
        if (_size == 0 || threshold >= _size * Math.Sqrt(TensorPrimitives.Max<double>(cells.Weights) / cells.LineWeights.Min()))
        {
            Forget();
            FitAdditivePart();
            return SolverReport.ClosedForm;
        }

        // The splitting is quickest with a stiffness ρ between the curvatures of the squares and of the norm.
        double scale = _size / Math.Sqrt(_typicalWeight), stiffness = StiffnessFactor * Math.Sqrt(_typicalWeight * threshold / scale);
        double amount = threshold / stiffness, change;
        Damp(stiffness);
        TensorPrimitives.MultiplyAdd(Subgradient, amount, LowRank, _point);
        _mixing.Reset();
        int steps = 0;
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Shrink(amount);
            change = Reflect() / scale;
            if (++steps >= precision.MostSteps || !(change > precision.Tolerance))
            {
                break;
            }

            _mixing.Advance(_point, _image, change, slack: change / 2);

            // Far from the solution the steps are all of one length, so their length cannot show that a leap went astray.
            if (!(TensorPrimitives.Distance<double>(_point, _image) <= LongestLeap * scale))
            {
                _image.CopyTo(_point, 0);
                _mixing.Reset();
            }
        }

        Kernels.Difference(_point, LowRank, Subgradient, scale: 1 / amount);
        (Rank, NuclearNorm) = (_components.Values.Length, Kernels.Sum(_components.Values) - (_components.Values.Length * amount));
        FitAdditivePart();
        return new SolverReport(change <= precision.Tolerance, steps, change);
    }

    public double Objective(double threshold) => (WeightedSquares(Residuals) / 2) + (threshold * NuclearNorm);

    /// <summary>
    /// A bound on the objective's distance from its minimum, as a share of it. The weighted residuals, scaled down to a
    /// spectral norm of θ, are a point of the dual problem.
    /// </summary>
    public double DualityGap(double threshold)
    {
        if (_size == 0)
        {
            return 0;
        }

        double squares = WeightedSquares(Residuals), share = Math.Min(1, threshold / SpectralNormOfWeighted(Residuals));
        double dual = (share * (squares + Kernels.Dot(_image, LowRank))) - (share * share * squares / 2);
        return Math.Max(0, 1 - (dual / Objective(threshold)));
    }

    /// <summary>Leaves the weighted values in the image.</summary>
    private double SpectralNormOfWeighted(double[] values)
    {
        TensorPrimitives.Multiply(values, cells.Weights, _image);
        void Write(int line, Span<double> row) =>
            TensorPrimitives.Divide(cells.Line(_image, line), Math.Sqrt(cells.LineWeights[line]), row);
        _components.Decompose(cells.Lines, cells.Periods, Write, most: 1);
        return _components.Values.IsEmpty ? 0 : _components.Values[0];
    }

    private double WeightedSquares(double[] values) => Kernels.WeightedDot(cells.Weights, values, values);

    private void FitAdditivePart()
    {
        Kernels.Difference(cells.Outcomes, LowRank, Residuals);
        _exact.Residualize(Residuals, Residuals);
    }

    /// <summary>Tying L to a point with stiffness ρ π leaves a regression with weights w ρ π / (w + ρ π).</summary>
    [MethodImpl(Kernels.Hot)]
    private void Damp(double stiffness)
    {
        for (int line = 0, cell = 0; line < cells.Lines; line++)
        {
            double own = stiffness * cells.LineWeights[line];
            for (int t = 0; t < cells.Periods; t++, cell++)
            {
                _shares[cell] = cells.Weights[cell] / (cells.Weights[cell] + own);
                _dampedWeights[cell] = own * _shares[cell];
            }
        }

        _damped.Weigh(_dampedWeights);
    }

    [MethodImpl(Kernels.Hot)]
    private void Shrink(double amount)
    {
        for (int line = 0; line < cells.Lines; line++)
        {
            TensorPrimitives.Multiply(cells.Line(_point, line), Math.Sqrt(cells.LineWeights[line]), _matrix.Row(line));
        }

        _components.Shrink(_matrix, amount, _shrunk);
        for (int line = 0; line < cells.Lines; line++)
        {
            TensorPrimitives.Divide(_shrunk.Row(line), Math.Sqrt(cells.LineWeights[line]), cells.Line(LowRank, line));
        }
    }

    /// <summary>
    /// Fits the data from the point's reflection in L, writes the next point to the image, and returns the length of that step.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double Reflect()
    {
        Kernels.Difference(cells.Outcomes, LowRank, _image);
        Kernels.AddScaled(_image, 1, _point);
        Kernels.AddScaled(_image, -1, LowRank);
        _damped.Residualize(_image, _image);
        TensorPrimitives.MultiplyAdd<double>(_image, _shares, LowRank, _image);
        Kernels.Difference(_image, _point, Residuals);
        return Math.Sqrt(Kernels.Dot(Residuals, Residuals));
    }
}
