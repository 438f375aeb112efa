using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// The lines that a <see cref="GroupSearch"/> divides: the outcomes and the regressors less their fit in a single group. Any division
/// fits these as it fits the originals, and they have no large levels to cost digits.
/// </summary>
internal sealed class GroupedLines(DenseCells cells)
{
    private readonly double[][] _variables = [.. cells.Regressors.Prepend(cells.Outcomes).Select(all => new double[all.Length])];

    /// <summary>The outcomes and then the regressors.</summary>
    public int Variables => _variables.Length;

    /// <summary>Each line's total weight.</summary>
    public double[] Totals { get; } = new double[cells.Lines];

    /// <summary>The root of each line's largest weight: the most that its distance from a path changes as the path moves by one.</summary>
    public double[] Leverages { get; } = new double[cells.Lines];

    /// <summary>Whether a line has one weight in all periods.</summary>
    public bool[] IsEven { get; } = new bool[cells.Lines];

    /// <summary>For each regressor, the largest weighted length of any line's values, over that line's leverage.</summary>
    public double[] Reaches { get; } = new double[cells.Regressors.Length];

    /// <summary>The weighted products of the regressors with all variables.</summary>
    public RowMatrix Products { get; } = new(cells.Regressors.Length, cells.Regressors.Length + 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Weights(int line) => cells.Line(cells.Weights, line);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Values(int variable, int line) => cells.Line(_variables[variable], line);

    /// <summary>Takes in the cells as they now stand.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Load(GroupPaths paths)
    {
        paths.Fit(new int[cells.Lines]);
        for (int v = 0; v < Variables; v++)
        {
            (v == 0 ? paths.Residuals : paths.Swept(v - 1)).CopyTo(_variables[v], 0);
        }

        Array.Clear(Reaches);
        for (int line = 0; line < cells.Lines; line++)
        {
            ReadOnlySpan<double> weights = Weights(line);
            double largest = TensorPrimitives.Max(weights);
            (Totals[line], Leverages[line]) = (Kernels.Sum(weights), Math.Sqrt(largest));
            IsEven[line] = largest > 0 && TensorPrimitives.Min(weights) == largest;
            for (int k = 0; k < Reaches.Length && largest > 0; k++)
            {
                ReadOnlySpan<double> values = Values(k + 1, line);
                Reaches[k] = Math.Max(Reaches[k], Math.Sqrt(Kernels.WeightedDot(weights, values, values) / largest));
            }
        }

        for (int k = 0; k < Reaches.Length; k++)
        {
            for (int v = 0; v < Variables; v++)
            {
                Products[k, v] = Kernels.WeightedDot(cells.Weights, _variables[k + 1], _variables[v]);
            }
        }
    }
}
