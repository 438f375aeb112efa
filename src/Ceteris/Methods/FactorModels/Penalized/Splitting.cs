using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// Douglas and Rachford's splitting, with Anderson's acceleration, for any weights. Each step shrinks singular values once and solves
/// the weighted regression exactly, so missing cells and uneven weights, which make plain soft-imputation crawl, cost it little.
/// </summary>
internal sealed class Splitting
{
    // A longer memory saves steps, but only in a long run, and only pays for itself while it stays in the cache.
    private const int ShortMemory = 6, LongMemory = 10, MostCellsForLongMemory = 20_000;
    private const double LongestLeap = 10;

    private readonly NuclearNormSolver _problem;
    private readonly DenseCells _cells;
    private readonly AdditivePart _damped;
    private readonly PrincipalComponents _components = new();
    private readonly AndersonMixing _short = new(ShortMemory), _long = new(LongMemory);
    private readonly RowMatrix _matrix;
    private readonly double[] _dampedWeights, _shares;

    // Each line of these is times the root of its count, so that lengths are those that the copies would have.
    private readonly double[] _point, _image;
    private readonly double[] _rootCounts, _rootWeights;

    public Splitting(NuclearNormSolver problem)
    {
        (_problem, _cells) = (problem, problem.Cells);
        (int lines, int size) = (_cells.Lines, _cells.Weights.Length);
        _damped = new AdditivePart(_cells);
        (_matrix, _rootCounts, _rootWeights) = (new RowMatrix(lines, _cells.Periods), new double[lines], new double[lines]);
        (_dampedWeights, _shares, _point, _image) = (new double[size], new double[size], new double[size], new double[size]);
    }

    /// <summary>Improves the problem's L, which other methods may have spent <paramref name="steps"/> on already.</summary>
    [MethodImpl(Kernels.Hot)]
    public SolverReport Solve(PenalizedGoal goal, int steps)
    {
        double amount = goal.Threshold / goal.Stiffness, change;
        Damp(goal.Stiffness);
        Start(amount);
        AndersonMixing mixing = goal.IsRough || _point.Length > MostCellsForLongMemory ? _short : _long;
        mixing.Reset();
        while (true)
        {
            _problem.Cancellation.ThrowIfCancellationRequested();
            Shrink(amount);
            change = Reflect() / goal.Scale;
            if (++steps >= goal.Precision.MostSteps || !(change > goal.Precision.Tolerance))
            {
                break;
            }

            mixing.Advance(_point, _image, change, slack: change / 2);

            // Far from the solution the steps are all of one length, so their length cannot show that a leap went astray.
            if (!(TensorPrimitives.Distance<double>(_point, _image) <= LongestLeap * goal.Scale))
            {
                _image.CopyTo(_point, 0);
                mixing.Reset();
            }
        }

        for (int line = 0; line < _cells.Lines; line++)
        {
            Span<double> subgradient = _problem.Subgradient.Row(line);
            TensorPrimitives.Divide(_cells.Line(_point, line), _rootCounts[line], subgradient);
            Kernels.Difference(subgradient, _problem.LowRank.Row(line), subgradient, scale: 1 / amount);
        }

        _problem.Record(_components.Values, amount);
        return new SolverReport(change <= goal.Precision.Tolerance, steps, change);
    }

    /// <summary>Tying L to a point with stiffness ρ π leaves a regression with weights w ρ π / (w + ρ π).</summary>
    [MethodImpl(Kernels.Hot)]
    private void Damp(double stiffness)
    {
        for (int line = 0; line < _cells.Lines; line++)
        {
            double own = stiffness * _cells.LineWeights[line];
            Span<double> weights = _cells.Line(_cells.Weights, line), shares = _cells.Line(_shares, line);
            TensorPrimitives.Add(weights, own, shares);
            TensorPrimitives.Divide(weights, shares, shares);
            TensorPrimitives.Multiply(shares, own, _cells.Line(_dampedWeights, line));
        }

        _damped.Weigh(_dampedWeights);
    }

    [MethodImpl(Kernels.Hot)]
    private void Start(double amount)
    {
        TensorPrimitives.Sqrt<double>(_cells.Counts, _rootCounts);
        TensorPrimitives.Sqrt<double>(_cells.LineWeights, _rootWeights);
        Array.Clear(_point);
        for (int line = 0; line < _cells.Lines; line++)
        {
            double root = _rootCounts[line];
            Span<double> point = _cells.Line(_point, line);
            FusedKernels.AddTwo(point, root, _problem.LowRank.Row(line), root * amount, _problem.Subgradient.Row(line), point);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Shrink(double amount)
    {
        for (int line = 0; line < _cells.Lines; line++)
        {
            TensorPrimitives.Multiply(_cells.Line(_point, line), _rootWeights[line] / _rootCounts[line], _matrix.Row(line));
        }

        _components.Shrink(_matrix, amount, _problem.LowRank);
    }

    /// <summary>
    /// Takes √π out of L, fits the data from the point's reflection in L, writes the next point to the image, and returns the length of
    /// that step.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double Reflect()
    {
        for (int line = 0; line < _cells.Lines; line++)
        {
            Span<double> lowRank = _problem.LowRank.Row(line), image = _cells.Line(_image, line);
            TensorPrimitives.Multiply(lowRank, 1 / _rootWeights[line], lowRank);
            FusedKernels.AddTwo(_cells.Line(_cells.Outcomes, line), -2, lowRank, 1 / _rootCounts[line], _cells.Line(_point, line), image);
        }

        _damped.Residualize(_image);
        double squares = 0;
        for (int line = 0; line < _cells.Lines; line++)
        {
            Span<double> image = _cells.Line(_image, line), shares = _cells.Line(_shares, line), point = _cells.Line(_point, line);
            squares += FusedKernels.BlendAndMeasure(image, shares, _problem.LowRank.Row(line), _rootCounts[line], point);
        }

        return Math.Sqrt(squares);
    }
}
