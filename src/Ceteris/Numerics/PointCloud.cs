namespace Ceteris.Numerics;

/// <summary>Many points that are fitted to many targets, prepared once for <see cref="ScreenedSimplex"/>. Any thread may read it.</summary>
internal sealed class PointCloud
{
    /// <param name="points">The points, one a row.</param>
    public PointCloud(RowMatrix points)
    {
        (Points, Origin) = (points, Middle(points));
        Centred = Kernels.RowsLess(points, Origin, new RowMatrix());
        Squares = SquaresOf(Centred);
        Lengths = Array.ConvertAll(Squares, Math.Sqrt);
    }

    public RowMatrix Points { get; }

    /// <summary>A place among the points. The nearer it is to them, the tighter are the bounds that screen them.</summary>
    public double[] Origin { get; }

    /// <summary>The points less the origin.</summary>
    public RowMatrix Centred { get; }

    /// <summary>The squared distances from the origin.</summary>
    public double[] Squares { get; }

    /// <summary>The distances from the origin.</summary>
    public double[] Lengths { get; }

    /// <summary>The mean of the middle half by length, which a giant point does not sway.</summary>
    private static double[] Middle(RowMatrix points)
    {
        int[] order = [.. Enumerable.Range(0, points.Rows)];
        Array.Sort(SquaresOf(points), order);
        int[] half = order[(order.Length / 4)..^(order.Length / 4)];
        var middle = new double[points.Columns];
        Array.ForEach(half, row => Kernels.AddScaled(middle, 1.0 / half.Length, points.Row(row)));
        return middle;
    }

    private static double[] SquaresOf(RowMatrix points)
    {
        var squares = new double[points.Rows];
        for (int j = 0; j < squares.Length; j++)
        {
            squares[j] = Kernels.Dot(points.Row(j), points.Row(j));
        }

        return squares;
    }
}

/// <summary>The points of a cloud that may take weight; at first, all of them.</summary>
internal sealed class PointSubset(PointCloud cloud)
{
    private readonly double[] _bars = new double[cloud.Points.Rows];

    public PointCloud Cloud => cloud;

    public int Count { get; private set; } = cloud.Points.Rows;

    /// <summary>Zero for a point of the subset and minus infinity for any other, to be taken from its score.</summary>
    public ReadOnlySpan<double> Bars => _bars;

    public bool this[int row]
    {
        get => _bars[row] == 0;
        set
        {
            Count += (value ? 1 : 0) - (this[row] ? 1 : 0);
            _bars[row] = value ? 0 : double.NegativeInfinity;
        }
    }
}
