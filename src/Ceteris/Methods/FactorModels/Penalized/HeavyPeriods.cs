using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// A problem in which one period stands for all those that have next to no weight, as most have under TROP's time decay. To first order
/// they move the rest of the fit only through their weighted mean, and their own part of L follows from the rest.
/// </summary>
internal sealed class HeavyPeriods(NuclearNormSolver whole)
{
    private readonly DenseCells _cells = whole.Cells;
    private readonly SizedStorage<NuclearNormSolver> _smaller =
        NuclearNormSolver.Storage(whole.Cells.Regressors.Length, whole.Cancellation);
    private readonly RowMatrix _pulls = new(), _products = new(), _lightPart = new();
    private int[] _heavy = [], _light = [];

    /// <summary>The smaller problem, prepared and with its start; nothing if too few periods are light.</summary>
    [MethodImpl(Kernels.Hot)]
    public NuclearNormSolver? Reduce(PenalizedGoal goal)
    {
        (double[] shares, double[] pulls) = Measure(goal.Threshold);
        bool IsLight(int t) => shares[t] <= goal.Precision.Tolerance / 4 && pulls[t] <= goal.Precision.Tolerance / 10;
        _light = [.. Enumerable.Range(0, _cells.Periods).Where(IsLight)];
        if (_light.Length <= 1 + (_cells.Periods / 8) && !shares.Contains(0))
        {
            return null;
        }

        _heavy = [.. Enumerable.Range(0, _cells.Periods).Where(t => !IsLight(t))];
        bool hasStandIn = _light.Any(t => shares[t] > 0);
        NuclearNormSolver smaller = _smaller.For(_cells.Lines, _heavy.Length + (hasStandIn ? 1 : 0));
        DenseCells fewer = smaller.Cells;
        _cells.LineWeights.CopyTo(fewer.LineWeights, 0);
        _cells.Counts.CopyTo(fewer.Counts, 0);
        for (int line = 0; line < _cells.Lines; line++)
        {
            Pick(_cells.Line(_cells.Weights, line), fewer.Line(fewer.Weights, line));
            Pick(_cells.Line(whole.Net, line), fewer.Line(fewer.Outcomes, line));
            Pick(whole.LowRank.Row(line), smaller.LowRank.Row(line));
            Pick(whole.Subgradient.Row(line), smaller.Subgradient.Row(line));
            for (int k = 0; k < fewer.Regressors.Length; k++)
            {
                Pick(_cells.Line(whole.Swept(k), line), fewer.Line(fewer.Regressors[k], line));
            }
        }

        if (hasStandIn)
        {
            WriteStandIn(smaller);
        }

        smaller.Prepare();
        return smaller;
    }

    /// <summary>
    /// Takes over the smaller problem's L and subgradient G. At the optimum L = L Gᵀ π G, and in a light period G is all but the
    /// weighted residuals without L, over θ π.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public void Expand(NuclearNormSolver smaller, double threshold)
    {
        whole.LowRank.Clear();
        for (int line = 0; line < _cells.Lines; line++)
        {
            Place(smaller.LowRank.Row(line), _heavy, whole.LowRank.Row(line));
            Place(smaller.Subgradient.Row(line), _heavy, whole.Subgradient.Row(line));
        }

        whole.FitAdditivePart();
        _pulls.Reshape(_cells.Lines, _light.Length);
        for (int line = 0; line < _cells.Lines; line++)
        {
            Span<double> weights = _cells.Line(_cells.Weights, line), residuals = _cells.Line(whole.Residuals, line);
            Span<double> pulls = _pulls.Row(line), subgradient = whole.Subgradient.Row(line);
            double perThreshold = 1 / threshold, perWeight = 1 / _cells.LineWeights[line];
            for (int k = 0; k < _light.Length; k++)
            {
                pulls[k] = weights[_light[k]] * residuals[_light[k]] * perThreshold;
                subgradient[_light[k]] = pulls[k] * perWeight;
            }
        }

        MatrixProduct.Multiply(smaller.Subgradient, transposed: true, _pulls, _products);
        MatrixProduct.Multiply(smaller.LowRank, _products, _lightPart);
        for (int line = 0; line < _cells.Lines; line++)
        {
            Place(_lightPart.Row(line), _light, whole.LowRank.Row(line));
        }
    }

    /// <summary>
    /// For each period, its largest share in a line's weight, by which it moves the unit's effect; and the squared length of its
    /// subgradient at L = 0, by which it moves L.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private (double[] Shares, double[] Pulls) Measure(double threshold)
    {
        double[] shares = new double[_cells.Periods], pulls = new double[_cells.Periods], own = new double[_cells.Periods];
        for (int line = 0; line < _cells.Lines; line++)
        {
            Span<double> weights = _cells.Line(_cells.Weights, line);
            if (Kernels.Sum(weights) is var total and > 0)
            {
                TensorPrimitives.Multiply(weights, 1 / total, own);
                TensorPrimitives.Max<double>(shares, own, shares);
                TensorPrimitives.Multiply(weights, _cells.Line(whole.Net, line), own);
                TensorPrimitives.Multiply(own, 1 / (threshold * Math.Sqrt(_cells.LineWeights[line])), own);
                TensorPrimitives.MultiplyAdd<double>(own, own, pulls, pulls);
            }
        }

        return (shares, pulls);
    }

    /// <summary>The last period gets each line's total weight in the light periods, and its weighted means in them.</summary>
    [MethodImpl(Kernels.Hot)]
    private void WriteStandIn(NuclearNormSolver smaller)
    {
        DenseCells fewer = smaller.Cells;
        double[] isLight = new double[_cells.Periods], weights = new double[_cells.Periods];
        Array.ForEach(_light, t => isLight[t] = 1);
        for (int line = 0; line < _cells.Lines; line++)
        {
            TensorPrimitives.Multiply<double>(_cells.Line(_cells.Weights, line), isLight, weights);
            double total = Kernels.Sum(weights), perWeight = total > 0 ? 1 / total : 0;
            fewer.Line(fewer.Weights, line)[^1] = total;
            fewer.Line(fewer.Outcomes, line)[^1] = perWeight * Kernels.Dot(weights, _cells.Line(whole.Net, line));
            for (int k = 0; k < fewer.Regressors.Length; k++)
            {
                fewer.Line(fewer.Regressors[k], line)[^1] = perWeight * Kernels.Dot(weights, _cells.Line(whole.Swept(k), line));
            }

            smaller.LowRank.Row(line)[^1] = 0;
            smaller.Subgradient.Row(line)[^1] = Kernels.Dot(isLight, whole.Subgradient.Row(line));
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Pick(ReadOnlySpan<double> all, Span<double> heavy)
    {
        int[] periods = _heavy;
        for (int k = 0; k < periods.Length; k++)
        {
            heavy[k] = all[periods[k]];
        }
    }

    [MethodImpl(Kernels.Hot)]
    private static void Place(ReadOnlySpan<double> some, int[] periods, Span<double> all)
    {
        for (int k = 0; k < periods.Length; k++)
        {
            all[periods[k]] = some[k];
        }
    }
}
