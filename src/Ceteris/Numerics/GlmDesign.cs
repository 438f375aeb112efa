using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// The regressors of a <see cref="Glm"/>. A row has a few values, and its coefficients are the sum of some blocks of that
/// length: one block in a plain regression, and one for each dummy that is on where the values are interacted with dummies.
/// </summary>
internal sealed class GlmDesign
{
    private const int RowsAtOnce = 192;

    private readonly double[] _values;
    private readonly IReadOnlyList<(int End, int[] Blocks)> _runs;
    private readonly RowMatrix _piece = new(), _moments = new();

    /// <summary>A plain design, row by row. For an intercept, give a column of ones.</summary>
    public GlmDesign(double[] values, int rows, int width)
        : this(values, width, 1, [(rows, [0])])
    {
    }

    /// <summary>A design whose rows come in runs, each of which uses the same few of the blocks.</summary>
    public GlmDesign(double[] values, int width, int blocks, IReadOnlyList<(int End, int[] Blocks)> runs) =>
        (_values, Width, Columns, _runs, Rows) = (values, width, blocks * width, runs, runs[^1].End);

    public int Rows { get; }

    /// <summary>The number of values in a row.</summary>
    public int Width { get; }

    /// <summary>The number of coefficients.</summary>
    public int Columns { get; }

    public ReadOnlySpan<double> Row(int row) => _values.AsSpan(row * Width, Width);

    /// <summary>result = X × coefficients.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Multiply(ReadOnlySpan<double> coefficients, Span<double> result)
    {
        var summed = new double[Width];
        int row = 0;
        foreach ((int end, int[] blocks) in _runs)
        {
            Array.Clear(summed);
            foreach (int block in blocks)
            {
                Kernels.AddScaled(summed, 1, coefficients[(block * Width)..]);
            }

            for (; row < end; row++)
            {
                result[row] = Kernels.Dot(summed, Row(row));
            }
        }
    }

    /// <summary>result = Xᵀ × values.</summary>
    [MethodImpl(Kernels.Hot)]
    public void MultiplyTransposed(ReadOnlySpan<double> values, Span<double> result)
    {
        var summed = new double[Width];
        int row = 0;
        result.Clear();
        foreach ((int end, int[] blocks) in _runs)
        {
            for (Array.Clear(summed); row < end; row++)
            {
                Kernels.AddScaled(summed, values[row], Row(row));
            }

            foreach (int block in blocks)
            {
                Kernels.AddScaled(result.Slice(block * Width, Width), 1, summed);
            }
        }
    }

    /// <summary>result = Xᵀ diag(weights) X.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Moments(ReadOnlySpan<double> weights, RowMatrix result)
    {
        result.Reset(Columns, Columns);
        _moments.Reshape(Width, Width);
        int row = 0;
        foreach ((int end, int[] blocks) in _runs)
        {
            for (_moments.Clear(); row < end; Gram.AddUpper(_piece, _moments))
            {
                _piece.Reset(Math.Min(RowsAtOnce, end - row), Width);
                for (int k = 0; k < _piece.Rows; k++, row++)
                {
                    Kernels.AddScaled(_piece.Row(k), Math.Sqrt(weights[row]), Row(row));
                }
            }

            Gram.Mirror(_moments);
            foreach ((int first, int second) in blocks.SelectMany(first => blocks.Select(second => (first, second))))
            {
                for (int j = 0; j < Width; j++)
                {
                    Kernels.AddScaled(result.Row((first * Width) + j).Slice(second * Width, Width), 1, _moments.Row(j));
                }
            }
        }
    }
}
