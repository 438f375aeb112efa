using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// The method for lines whose fitted cells all weigh the same. Once the other cells are filled in and the covariates' part is taken out,
/// L is just the centred table M with its singular values shrunk, and the residuals are M Φ with Φ = min(1, θ / √(MᵀM)). So the
/// only unknowns are the missing cells and the coefficients. Each step minimises the trace of M Φ Mᵀ with Φ held, which is
/// iteratively reweighted least squares (Fornasier, Rauhut and Ward, 2011), and Anderson's mixing speeds that up.
/// </summary>
internal sealed class MissingCells(NuclearNormSolver problem)
{
    private const int Memory = 12, MostSteps = 60;

    // It leaves the rest to the splitting unless each run of this many steps gains a digit.
    private const int Patience = 10;

    private const double MostLeverage = 0.5;

    // A step may cost this many times the Gram matrix.
    private const double Budget = 20;

    private readonly DenseCells _cells = problem.Cells;
    private readonly PrincipalComponents _components = new();
    private readonly AndersonMixing _mixing = new(Memory);
    private readonly Cholesky _block = new(), _slopes = new();
    private readonly RowMatrix _start = new(), _table = new(), _shrinkage = new(), _phi = new(), _watched = new(), _residuals = new();
    private readonly RowMatrix[] _regressors = [.. problem.Cells.Regressors.Select(_ => new RowMatrix())];
    private readonly double[] _roots = new double[problem.Cells.Lines], _path = new double[problem.Cells.Periods];
    private readonly double[] _fittedWeights = new double[problem.Cells.Periods], _stretches = new double[problem.Cells.Lines];
    private readonly List<(List<int> Lines, int[] Missing)> _gaps = [];

    // The periods in which residuals are needed, and each period's place among them.
    private readonly int[] _places = new int[problem.Cells.Periods];
    private int[] _open = [];

    // A fitted cell's weight over its line's.
    private double _evenWeight;

    /// <summary>Improves the problem's L. Returns nothing, and leaves L alone, if the method does not suit it.</summary>
    [MethodImpl(Kernels.Hot)]
    public SolverReport? TrySolve(PenalizedGoal goal, List<List<int>> alike)
    {
        if (!Survey(alike))
        {
            return null;
        }

        Start();
        int unknowns = _gaps.Sum(gap => gap.Lines.Count * gap.Missing.Length) + _regressors.Length, steps = 0;
        double[] point = new double[unknowns], image = new double[unknowns];
        double amount = goal.Threshold / _evenWeight, change, first = 0, earlier = double.PositiveInfinity;
        while (true)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            double objective = Decompose(point, amount);
            if (steps == 0)
            {
                FindStretches(amount);
            }

            change = Step(image, goal.Stiffness, isFirst: steps == 0) / goal.Scale;
            first = steps == 0 ? change : first;
            bool stalls = steps % Patience == 0 && !(change < earlier / 10);
            earlier = steps % Patience == 0 ? change : earlier;
            if (++steps >= MostSteps || stalls || !(change > goal.Precision.Tolerance))
            {
                break;
            }

            Kernels.AddScaled(image, 1, point);
            _mixing.Advance(point, image, objective, slack: 1e-13 * _components.SumOfSquares);
        }

        if (change <= first)
        {
            Finish(amount);
        }

        return new SolverReport(change <= goal.Precision.Tolerance, steps, change);
    }

    /// <summary>Finds the missing cells. False if the weights are uneven or the steps would be dear.</summary>
    [MethodImpl(Kernels.Hot)]
    private bool Survey(List<List<int>> alike)
    {
        int periods = _cells.Periods;
        _evenWeight = TensorPrimitives.Max<double>(_cells.Line(_cells.Weights, alike[0][0])) / _cells.LineWeights[alike[0][0]];
        _gaps.Clear();
        Array.Clear(_roots);
        Array.Clear(_fittedWeights);
        Array.Fill(_places, _regressors.Length > 0 ? 0 : -1);
        double work = 0;
        foreach (List<int> lines in alike)
        {
            ReadOnlySpan<double> weights = _cells.Line(_cells.Weights, lines[0]);
            double even = _evenWeight * _cells.LineWeights[lines[0]], total = lines.Sum(line => _cells.LineWeights[line]);
            List<int> missing = [];
            for (int t = 0; t < periods; t++)
            {
                if (weights[t] == 0)
                {
                    missing.Add(t);
                    _places[t] = 0;
                }
                else if (Math.Abs(weights[t] - even) > 1e-13 * even)
                {
                    return false;
                }

                _fittedWeights[t] += weights[t] > 0 ? total : 0;
            }

            lines.ForEach(line => _roots[line] = Math.Sqrt(_cells.LineWeights[line]));
            work += Math.Pow(missing.Count, 3) / 3;
            if (missing.Count > 0)
            {
                _gaps.Add((lines, [.. missing]));
            }
        }

        _open = [.. Enumerable.Range(0, periods).Where(t => _places[t] == 0)];
        for (int k = 0; k < _open.Length; k++)
        {
            _places[_open[k]] = k;
        }

        double shorter = Math.Min(_cells.Lines, periods);
        work += 2.0 * periods * _open.Length * shorter;
        return work <= Budget * shorter * _cells.Weights.Length && !_fittedWeights.Contains(0);
    }

    /// <summary>The unknowns are changes from the fit that the problem's L gives.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Start()
    {
        problem.FitAdditivePart();
        WriteFitted(problem.Residuals, _start);
        for (int line = 0; line < _cells.Lines; line++)
        {
            Kernels.AddScaled(_start.Row(line), _roots[line], problem.LowRank.Row(line));
        }

        for (int k = 0; k < _regressors.Length; k++)
        {
            WriteFitted(problem.Swept(k), _regressors[k]);
            Span<double> all = _regressors[k].Data.AsSpan(0, _cells.Lines * _start.Stride);
            TensorPrimitives.Divide(all, Math.Max(1e-300, Math.Sqrt(Kernels.Dot(all, all))), all);
        }

        _mixing.Reset();
    }

    /// <summary>Writes the values times √π, with zero in the missing cells.</summary>
    [MethodImpl(Kernels.Hot)]
    private void WriteFitted(double[] values, RowMatrix table)
    {
        table.Reset(_cells.Lines, _cells.Periods);
        for (int line = 0; line < _cells.Lines; line++)
        {
            Kernels.AddScaled(table.Row(line), _roots[line], _cells.Line(values, line));
        }

        foreach ((List<int> lines, int[] missing) in _gaps)
        {
            foreach (int line in lines)
            {
                foreach (int t in missing)
                {
                    table[line, t] = 0;
                }
            }
        }
    }

    /// <summary>Finds M and Φ at a point, and returns the objective there.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Decompose(ReadOnlySpan<double> point, double amount)
    {
        _table.CopyFrom(_start);
        int next = 0;
        foreach ((List<int> lines, int[] missing) in _gaps)
        {
            foreach (int line in lines)
            {
                foreach (int t in missing)
                {
                    _table[line, t] += point[next++];
                }
            }
        }

        foreach (RowMatrix regressor in _regressors)
        {
            Kernels.AddScaled(_table.Data.AsSpan(0, _cells.Lines * _table.Stride), point[next++], regressor.Data);
        }

        Centre();
        _components.Decompose(_table, int.MaxValue, amount);
        FindPhi(amount);
        double explained = 0;
        foreach (double value in _components.Values)
        {
            explained += (value - amount) * (value - amount);
        }

        return _components.SumOfSquares - explained;
    }

    [MethodImpl(Kernels.Hot)]
    private void Centre()
    {
        Kernels.CombineRows(_table, _roots, _path);
        double total = Kernels.Dot(_roots, _roots);
        for (int line = 0; line < _cells.Lines; line++)
        {
            Span<double> row = _table.Row(line);
            Kernels.AddScaled(row, -_roots[line] / total, _path);
            TensorPrimitives.Subtract(row, Kernels.Mean(row), row);
        }
    }

    /// <summary>The columns of Φ for the open periods. It takes nothing of a line's level, which is free.</summary>
    [MethodImpl(Kernels.Hot)]
    private void FindPhi(double amount)
    {
        (RowMatrix vectors, int[] open) = (_components.Vectors, _open);
        _shrinkage.Reshape(vectors.Rows, open.Length);
        for (int k = 0; k < vectors.Rows; k++)
        {
            Span<double> row = _shrinkage.Row(k), vector = vectors.Row(k);
            double share = (amount / _components.Values[k]) - 1;
            for (int j = 0; j < open.Length; j++)
            {
                row[j] = share * vector[open[j]];
            }
        }

        MatrixProduct.Multiply(vectors, transposed: true, _shrinkage, _phi);
        Span<double> all = _phi.Data.AsSpan(0, _phi.Rows * _phi.Stride);
        TensorPrimitives.Subtract(all, 1.0 / _cells.Periods, all);
        for (int j = 0; j < open.Length; j++)
        {
            _phi[open[j], j] += 1;
        }
    }

    /// <summary>A line that moves takes Φ along by about its leverage, so a step with Φ held falls short by as much.</summary>
    [MethodImpl(Kernels.Hot)]
    private void FindStretches(double amount)
    {
        double[] shares = [.. _components.Values.ToArray().Select(value => (value - amount) / (value * value * value))];
        var scores = new double[shares.Length];
        foreach (int line in _gaps.SelectMany(gap => gap.Lines))
        {
            Kernels.DotRows(_components.Vectors, _table.Row(line), scores);
            _stretches[line] = 1 / (1 - Math.Min(MostLeverage, FusedKernels.TripleDot(shares, scores, scores)));
        }
    }

    /// <summary>Writes the step, and returns its length or that of the step that the splitting would take, whichever is longer.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Step(Span<double> step, double stiffness, bool isFirst)
    {
        Span<double> ofSlopes = step[^_regressors.Length..];
        double residual = _regressors.Length > 0 ? StepInSlopes(ofSlopes, isFirst) : 0, moved = Kernels.Dot(ofSlopes, ofSlopes);
        _watched.Reshape(_gaps.Sum(gap => gap.Lines.Count), _cells.Periods);
        int row = 0, next = 0;
        foreach ((List<int> lines, _) in _gaps)
        {
            foreach (int line in lines)
            {
                _table.Row(line).CopyTo(_watched.Row(row++));
            }
        }

        MatrixProduct.Multiply(_watched, _phi, _residuals);
        Array.Clear(_path);
        row = 0;
        foreach ((List<int> lines, int[] missing) in _gaps)
        {
            FactorBlock(missing);
            foreach (int line in lines)
            {
                Span<double> own = step.Slice(next, missing.Length), residuals = _residuals.Row(row++);
                for (int j = 0; j < missing.Length; j++)
                {
                    own[j] = -residuals[_places[missing[j]]];
                }

                double perCopy = _cells.Counts[line] / _cells.LineWeights[line];
                residual += perCopy * Kernels.Dot(own, own);
                _block.Solve(own);
                TensorPrimitives.Multiply(own, _stretches[line], own);
                moved += perCopy * Kernels.Dot(own, own);
                for (int j = 0; j < missing.Length; j++)
                {
                    _path[missing[j]] += _roots[line] * own[j];
                }

                next += missing.Length;
            }
        }

        AllowForPeriodEffects(step);
        return Math.Max(Math.Sqrt(moved), _evenWeight * Math.Sqrt(residual) / stiffness);
    }

    /// <summary>The period effects take back a part of what the lines' steps share, so that is added again.</summary>
    [MethodImpl(Kernels.Hot)]
    private void AllowForPeriodEffects(Span<double> step)
    {
        TensorPrimitives.Divide<double>(_path, _fittedWeights, _path);
        int next = 0;
        foreach ((List<int> lines, int[] missing) in _gaps)
        {
            foreach (int line in lines)
            {
                foreach (int t in missing)
                {
                    step[next++] += _roots[line] * _path[t];
                }
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void FactorBlock(int[] missing)
    {
        _block.Matrix.Reshape(missing.Length, missing.Length);
        for (int i = 0; i < missing.Length; i++)
        {
            Span<double> from = _phi.Row(missing[i]), to = _block.Matrix.Row(i);
            for (int j = 0; j < missing.Length; j++)
            {
                to[j] = from[_places[missing[j]]];
            }
        }

        _block.Factor();
    }

    /// <summary>Returns the squared length of the gradient. The curvature of the first step serves for all.</summary>
    private double StepInSlopes(Span<double> step, bool isFirst)
    {
        if (isFirst)
        {
            _slopes.Matrix.Reset(_regressors.Length, _regressors.Length);
            for (int k = 0; k < _regressors.Length; k++)
            {
                MultiplyByRegressors(_regressors[k], _slopes.Matrix.Row(k));
            }

            _slopes.Factor();
        }

        MultiplyByRegressors(_table, step);
        TensorPrimitives.Negate(step, step);
        double squares = Kernels.Dot(step, step);
        _slopes.Solve(step);
        return squares;
    }

    /// <summary>The products of a table times Φ with each regressor.</summary>
    private void MultiplyByRegressors(RowMatrix table, Span<double> products)
    {
        MatrixProduct.Multiply(table, _phi, _residuals);
        _residuals.ClearPadding();
        for (int k = 0; k < _regressors.Length; k++)
        {
            products[k] = Kernels.Dot(_residuals.Data.AsSpan(0, _cells.Lines * _residuals.Stride), _regressors[k].Data);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Finish(double amount)
    {
        _components.ShrinkDecomposed(_table, amount, problem.LowRank);
        for (int line = 0; line < _cells.Lines; line++)
        {
            Span<double> lowRank = problem.LowRank.Row(line);
            double scale = 1 / Math.Sqrt(_cells.LineWeights[line]);
            Kernels.Difference(_table.Row(line), lowRank, problem.Subgradient.Row(line), scale: scale / amount);
            TensorPrimitives.Multiply(lowRank, scale, lowRank);
        }

        problem.Record(_components.Values, amount);
    }
}
