using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// A linear or logit model with a free intercept and an elastic-net penalty on the standardised regressors. Its λ is on the
/// scale of Friedman, Hastie and Tibshirani (2010): the lasso minimises RSS / 2n + λ Σ sd_j |b_j|.
/// </summary>
internal sealed class PenalizedGlm
{
    private const int Folds = 5, MostSteps = 50, Patience = 3, RowsAtOnce = 64;
    private const double PathStep = 0.55, PathEnd = 1e-3, LeastLassoShare = 0.01, LeastCurvature = 1e-5;

    // The change of a coefficient at which the logit's steps end: in the final fit, and in cross-validation.
    private const double Exact = 1e-9, Rough = 0.05;

    private readonly GlmLoss _loss;
    private readonly double _lassoShare, _outcomeScale;
    private readonly double[] _outcomes, _means, _scales, _slopes;
    private readonly RowMatrix _regressors, _weighted;
    private readonly ElasticNet _net;
    private readonly CancellationToken _cancellation;
    private double _intercept;

    /// <summary>Takes over the regressors, which have a row each. Models that are fitted in turn can share the weighted ones.</summary>
    private PenalizedGlm(
        GlmLoss loss, RowMatrix regressors, double[] outcomes, double lassoShare, RowMatrix weighted, CancellationToken cancellation)
    {
        (_loss, _lassoShare, _cancellation, _outcomes) = (loss, lassoShare, cancellation, [.. outcomes]);
        (_regressors, _weighted, int width) = (regressors, weighted, regressors.Rows);
        (_means, _scales, _slopes) = (new double[width], new double[width], new double[width]);
        for (int j = 0; j < width; j++)
        {
            (_means[j], _scales[j]) = Standardize(_regressors.Row(j));
        }

        _net = new ElasticNet(_regressors) { Cancellation = cancellation };
        double share = Kernels.Mean(outcomes);
        (_intercept, _outcomeScale) = loss == GlmLoss.Linear ? Standardize(_outcomes) : (Math.Log(share / (1 - share)), 1);
    }

    public double Lambda { get; private set; }

    public SolverReport Report { get; private set; } = SolverReport.ClosedForm;

    /// <summary>The intercept and then the slopes, in the units of the data.</summary>
    public double[] Coefficients { get; private set; } = [];

    /// <summary>Fits the model; without a λ, with the one that five-fold cross-validation prefers. Row k is in fold k mod 5.</summary>
    public static PenalizedGlm Fit(
        GlmLoss loss, double[][] rows, double[] outcomes, double lassoShare, double? lambda, CancellationToken cancellation,
        MatrixStock? stock = null)
    {
        stock ??= new MatrixStock();
        RowMatrix weighted = stock.Take(loss == GlmLoss.Linear ? 0 : rows[0].Length, rows.Length);
        var model = new PenalizedGlm(loss, ByRegressor(rows, stock), outcomes, lassoShare, weighted, cancellation);
        model.Solve(lambda ?? model.CrossValidate(outcomes, stock), Exact);
        return model;
    }

    /// <summary>The linear index of a row.</summary>
    public double Index(ReadOnlySpan<double> row) => Coefficients[0] + Kernels.Dot(row, Coefficients.AsSpan(1));

    [MethodImpl(Kernels.Hot)]
    private static RowMatrix ByRegressor(double[][] rows, MatrixStock stock)
    {
        RowMatrix regressors = stock.Take(rows[0].Length, rows.Length), piece = new();
        for (int first = 0; first < rows.Length; first += RowsAtOnce)
        {
            piece.Reshape(Math.Min(RowsAtOnce, rows.Length - first), regressors.Rows);
            for (int i = 0; i < piece.Rows; i++)
            {
                rows[first + i].CopyTo(piece.Row(i));
            }

            Kernels.TransposeInto(piece, regressors, first);
        }

        return regressors;
    }

    /// <summary>Parts the values of one fold from the others.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void Deal(ReadOnlySpan<double> values, int fold, Span<double> known, Span<double> heldOut)
    {
        for (int i = 0, due = fold, kept = 0, held = 0; i < values.Length; i++)
        {
            if (i == due)
            {
                heldOut[held++] = values[i];
                due += Folds;
            }
            else
            {
                known[kept++] = values[i];
            }
        }
    }

    /// <summary>Centres and scales, with the divisor n. Constant values become zero.</summary>
    private static (double Mean, double Scale) Standardize(Span<double> values)
    {
        double origin = values[0];
        TensorPrimitives.Subtract(values, origin, values);
        double shift = Kernels.Mean(values);
        TensorPrimitives.Subtract(values, shift, values);
        double scale = Math.Sqrt(Kernels.Dot(values, values) / values.Length);
        TensorPrimitives.Divide(values, scale > 0 ? scale : 1, values);
        return (origin + shift, scale);
    }

    private double LossOf(double index, double outcome) => _loss == GlmLoss.Linear
        ? (index - outcome) * (index - outcome)
        : Math.Max(index, 0) + Math.Log(1 + Math.Exp(-Math.Abs(index))) - (outcome * index);

    /// <summary>Lowers λ from where every slope is zero, until the error on held-out rows has not fallen for a few steps.</summary>
    private double CrossValidate(double[] outcomes, MatrixStock stock)
    {
        List<(PenalizedGlm Model, RowMatrix Regressors, double[] Outcomes)> folds = [];
        for (int fold = 0; fold < Math.Min(Folds, outcomes.Length); fold++)
        {
            int held = (outcomes.Length - fold + Folds - 1) / Folds;
            double[] heldOut = new double[held], known = new double[outcomes.Length - held];
            Deal(outcomes, fold, known, heldOut);
            if (known.Length > 0 && known.AsSpan().ContainsAnyExcept(known[0]))
            {
                RowMatrix ofKnown = stock.Take(_regressors.Rows, known.Length), ofHeldOut = stock.Take(_regressors.Rows, held);
                for (int j = 0; j < _regressors.Rows; j++)
                {
                    Deal(_regressors.Row(j), fold, ofKnown.Row(j), ofHeldOut.Row(j));
                }

                folds.Add((new PenalizedGlm(_loss, ofKnown, known, _lassoShare, _weighted, _cancellation), ofHeldOut, heldOut));
            }
        }

        double largest = _outcomeScale * _net.LargestLambda(_outcomes, 2) / outcomes.Length;
        (double best, double least, int worse) = (largest / Math.Max(_lassoShare, LeastLassoShare), double.PositiveInfinity, 0);
        for (double lambda = best; lambda > PathEnd * largest && worse < Patience; lambda *= PathStep)
        {
            double error = 0;
            foreach ((PenalizedGlm model, RowMatrix regressors, double[] heldOut) in folds)
            {
                model.Solve(lambda, Rough);
                error += model.HeldOutError(regressors, heldOut);
            }

            (best, least, worse) = error < least * (1 - 1e-6) ? (lambda, error, 0) : (best, least, worse + 1);
        }

        return best;
    }

    [MethodImpl(Kernels.Hot)]
    private double HeldOutError(RowMatrix regressors, double[] outcomes)
    {
        var indices = new double[outcomes.Length];
        Kernels.CombineRows(regressors, Coefficients.AsSpan(1), indices);
        double error = 0, intercept = Coefficients[0];
        for (int i = 0; i < indices.Length; i++)
        {
            error += LossOf(intercept + indices[i], outcomes[i]);
        }

        return error;
    }

    private void Solve(double lambda, double tolerance)
    {
        Lambda = lambda;
        Report = _outcomeScale == 0 ? SolverReport.ClosedForm
            : _loss == GlmLoss.Linear ? _net.Solve(_outcomes, 2 * _outcomes.Length * lambda / _outcomeScale, _lassoShare, _slopes)
            : Descend(tolerance);
        double[] slopes = [.. _slopes.Select((slope, j) => _scales[j] > 0 ? slope * _outcomeScale / _scales[j] : 0)];
        Coefficients = [_intercept - Kernels.Dot(slopes, _means), .. slopes];
    }

    /// <summary>Newton's method for the logit: each step is a weighted elastic net, halved until the objective falls.</summary>
    private SolverReport Descend(double tolerance)
    {
        var indices = new double[_outcomes.Length];
        double objective = Objective(indices), change = double.PositiveInfinity;
        int steps = 0;
        for (; steps < MostSteps && change > tolerance; steps++)
        {
            (double[] slopes, double intercept) = ([.. _slopes], _intercept);
            StepFrom(indices);
            change = Math.Max(Math.Abs(_intercept - intercept), _slopes.Zip(slopes).Max(pair => Math.Abs(pair.First - pair.Second)));
            double next = Objective(indices);
            for (int halvings = 0; next > objective + 1e-12 && halvings < MostSteps; halvings++, next = Objective(indices))
            {
                TensorPrimitives.Lerp(_slopes, slopes, 0.5, _slopes);
                _intercept = (_intercept + intercept) / 2;
            }

            objective = next;
        }

        return new SolverReport(change <= tolerance, steps, change * change);
    }

    /// <summary>Writes each row's index, and returns the penalised mean loss.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Objective(double[] indices)
    {
        Kernels.CombineRows(_regressors, _slopes, indices);
        double loss = 0;
        for (int i = 0; i < indices.Length; i++)
        {
            loss += LossOf(indices[i] += _intercept, _outcomes[i]);
        }

        return (loss / indices.Length) + (Lambda * _slopes.Sum(b => (_lassoShare * Math.Abs(b)) + ((1 - _lassoShare) * b * b / 2)));
    }

    [MethodImpl(Kernels.Hot)]
    private void StepFrom(double[] indices)
    {
        int count = indices.Length;
        double[] weights = new double[count], response = new double[count], centres = new double[_slopes.Length];
        for (int i = 0; i < count; i++)
        {
            double chance = Glm.Mean(GlmLoss.Logit, indices[i]);
            weights[i] = Math.Max(LeastCurvature, chance * (1 - chance));
            response[i] = indices[i] + ((_outcomes[i] - chance) / weights[i]);
        }

        double total = Kernels.Sum(weights), level = Kernels.Dot(weights, response) / total;
        Kernels.DotRows(_regressors, weights, centres);
        TensorPrimitives.Divide(centres, total, centres);
        TensorPrimitives.Sqrt(weights, weights);
        TensorPrimitives.AddMultiply(response, -level, weights, response);
        _weighted.Reshape(_slopes.Length, count);
        for (int j = 0; j < _slopes.Length; j++)
        {
            TensorPrimitives.AddMultiply(_regressors.Row(j), -centres[j], weights, _weighted.Row(j));
        }

        new ElasticNet(_weighted) { Cancellation = _cancellation }.Solve(response, 2 * count * Lambda, _lassoShare, _slopes);
        _intercept = level - Kernels.Dot(_slopes, centres);
    }
}
