using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// The products between periods, over the controls of a draw, of each control's past less its own mean after treatment. They are all
/// that the time weights need. Centred over the periods, they are also the scatter of the unit weights' points, so one pass serves both.
/// </summary>
internal sealed class ControlMoments(BlockSample sample) : IPointScatter
{
    private const int ControlsAtOnce = 64;

    private readonly RowMatrix _piece = new();
    private readonly Scratch<double> _roots = new(), _sum = new(), _pieceSum = new(), _lengths = new(), _mean = new(), _rowMeans = new();

    /// <summary>The products about the controls' mean; both triangles.</summary>
    public RowMatrix Products { get; } = new();

    /// <summary>For each period, the length that the rounding of its products is relative to.</summary>
    public ReadOnlySpan<double> Lengths => _lengths.Span;

    /// <param name="outcomes">The outcomes.</param>
    /// <param name="near">A path near the controls' mean, from the block's first period, to take moments about.</param>
    /// <param name="target">The path that the unit weights' points are measured from.</param>
    /// <param name="points">Gets those points, which cost least while each control's row is at hand.</param>
    [MethodImpl(Kernels.Hot)]
    public void Measure(double[] outcomes, ReadOnlySpan<double> near, ReadOnlySpan<double> target, RowMatrix points)
    {
        (int periods, int after) = (sample.Block.PrePeriods, sample.Block.PostPeriods);
        ReadOnlySpan<double> counts = sample.Counts;
        Span<double> roots = _roots.Take(ControlsAtOnce), sum = _sum.Take(periods), pieceSum = _pieceSum.Take(periods);
        double nearAfter = Kernels.Mean(near[^after..]);
        sum.Clear();
        Products.Reset(periods, periods);
        for (int first = 0; first < counts.Length; first += ControlsAtOnce)
        {
            _piece.Reshape(Math.Min(ControlsAtOnce, counts.Length - first), periods);
            for (int k = 0; k < _piece.Rows; k++)
            {
                ReadOnlySpan<double> row = sample.NextControl(outcomes, first + k);
                Kernels.CentredDifference(row, target, points.Row(first + k), centre: true);
                double shift = Kernels.Mean(row[^after..]) - nearAfter;
                Kernels.Difference(row, near, _piece.Row(k), shift, scale: roots[k] = Math.Sqrt(counts[first + k]));
            }

            Gram.AddUpper(_piece, Products);
            Kernels.CombineRows(_piece, roots, pieceSum);
            Kernels.AddScaled(sum, 1, pieceSum);
        }

        Span<double> lengths = _lengths.Take(periods), mean = _mean.Take(periods);
        for (int t = 0; t < periods; t++)
        {
            (lengths[t], mean[t]) = (Math.Sqrt(Products[t, t]), near[t] + (sum[t] / sample.TotalCount));
        }

        Kernels.CentredDifference(mean, target, mean, centre: true);
        Gram.AddOuter(Products, -1 / sample.TotalCount, sum, Products);
        Gram.Mirror(Products);
    }

    [MethodImpl(Kernels.Hot)]
    public double Write(Span<double> mean, RowMatrix scatter)
    {
        int periods = Products.Rows;
        Span<double> rowMeans = _rowMeans.Take(periods);
        for (int t = 0; t < periods; t++)
        {
            rowMeans[t] = Kernels.Mean(Products.Row(t));
        }

        double overall = Kernels.Mean(rowMeans);
        scatter.Reshape(periods, periods);
        for (int t = 0; t < periods; t++)
        {
            int from = t / RowMatrix.Tile * RowMatrix.Tile;
            Kernels.Difference(Products.Row(t)[from..], rowMeans[from..], scatter.Row(t)[from..], shift: rowMeans[t] - overall);
        }

        _mean.Span.CopyTo(mean);
        return Kernels.Dot(Lengths, Lengths);
    }
}
