using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// A k-d tree for exact nearest neighbours by Euclidean distance, with all ties kept. A point may stand for several copies.
/// Any number of threads may search it, each with a <see cref="Search"/> of its own.
/// </summary>
internal sealed class NeighborTree
{
    /// <summary>Distances this close tie. Coordinates are in standard deviations, so it allows for rounding alone.</summary>
    public const double TieTolerance = 1e-9;

    private const int LeafSize = 128, VectorsAtOnce = 4;

    private readonly int[] _counts;
    private readonly Node _root;
    private readonly int _dimensions;

    /// <param name="points">The points, one a row.</param>
    /// <param name="counts">The copies of each.</param>
    public NeighborTree(RowMatrix points, int[] counts)
    {
        (_counts, _dimensions) = (counts, points.Columns);
        _root = Grow(points, [.. Enumerable.Range(0, points.Rows)], 0, points.Rows);
    }

    private static int Block => VectorsAtOnce * Vector<double>.Count;

    /// <summary>A number that is close for points that are. Searches in its order find most of their leaves in the cache.</summary>
    public int PlaceOf(ReadOnlySpan<double> point)
    {
        Node node = _root;
        while (node is { Below: { } below, Above: { } above })
        {
            node = point[node.Dimension] <= node.Cut ? below : above;
        }

        return node.First;
    }

    /// <summary>Cuts the widest dimension at its mean.</summary>
    [MethodImpl(Kernels.Hot)]
    private static Node Grow(RowMatrix points, int[] order, int first, int end)
    {
        if (end - first <= LeafSize || points.Columns == 0)
        {
            return Leaf(points, order[first..end], first);
        }

        (int dimension, double cut) = Widest(points, order.AsSpan(first..end));
        int middle = first;
        for (int k = first; k < end; k++)
        {
            if (points[order[k], dimension] <= cut)
            {
                (order[k], order[middle]) = (order[middle], order[k]);
                middle++;
            }
        }

        return middle == first || middle == end
            ? Leaf(points, order[first..end], first)
            : new Node(first, dimension, cut, Grow(points, order, first, middle), Grow(points, order, middle, end), [], []);
    }

    [MethodImpl(Kernels.Hot)]
    private static (int Dimension, double Mean) Widest(RowMatrix points, ReadOnlySpan<int> members)
    {
        double[] sums = new double[points.Columns], squares = new double[points.Columns];
        ReadOnlySpan<double> origin = points.Row(members[0]);
        foreach (int member in members)
        {
            ReadOnlySpan<double> point = points.Row(member);
            for (int j = 0; j < point.Length; j++)
            {
                sums[j] += point[j] - origin[j];
                squares[j] += (point[j] - origin[j]) * (point[j] - origin[j]);
            }
        }

        int widest = 0;
        for (int j = 0; j < sums.Length; j++)
        {
            squares[j] -= sums[j] * sums[j] / members.Length;
            widest = squares[j] > squares[widest] ? j : widest;
        }

        return (widest, origin[widest] + (sums[widest] / members.Length));
    }

    /// <summary>Stores the points in blocks, each of them dimension by dimension, so that one instruction serves several points.</summary>
    [MethodImpl(Kernels.Hot)]
    private static Node Leaf(RowMatrix points, int[] members, int first)
    {
        var coordinates = new double[(members.Length + Block - 1) / Block * Block * points.Columns];
        Array.Fill(coordinates, double.PositiveInfinity);
        for (int k = 0; k < members.Length; k++)
        {
            for (int j = 0; j < points.Columns; j++)
            {
                coordinates[(((k / Block * points.Columns) + j) * Block) + (k % Block)] = points[members[k], j];
            }
        }

        return new Node(first, 0, 0, null, null, members, coordinates);
    }

    /// <summary>The storage of one thread's searches.</summary>
    /// <param name="tree">The tree.</param>
    /// <param name="wanted">The number of copies to find, before ties.</param>
    public sealed class Search(NeighborTree tree, int wanted)
    {
        private readonly List<(double Square, int Point)> _found = [];
        private readonly double[] _query = new double[tree._dimensions], _offsets = new double[tree._dimensions];
        private readonly double[] _squares = new double[Block];
        private double _reach;

        /// <summary>The nearest points that hold the copies wanted, and those that tie with the last; all, if there are too few.</summary>
        public int[] Nearest(ReadOnlySpan<double> query)
        {
            query.CopyTo(_query);
            _found.Clear();
            _reach = double.MaxValue;
            Visit(tree._root, 0);
            var points = new int[_found.Count];
            for (int k = 0; k < points.Length; k++)
            {
                points[k] = _found[k].Point;
            }

            Array.Sort(points);
            return points;
        }

        /// <summary><paramref name="square"/> is the squared distance to the node's cell, kept up as in Arya and Mount (1993).</summary>
        [MethodImpl(Kernels.Hot)]
        private void Visit(Node node, double square)
        {
            if (node is not { Below: { } below, Above: { } above })
            {
                Scan(node);
                return;
            }

            double offset = _query[node.Dimension] - node.Cut, before = _offsets[node.Dimension];
            Visit(offset <= 0 ? below : above, square);
            square += (offset * offset) - (before * before);
            if (square <= _reach)
            {
                _offsets[node.Dimension] = offset;
                Visit(offset <= 0 ? above : below, square);
                _offsets[node.Dimension] = before;
            }
        }

        [MethodImpl(Kernels.Hot)]
        private void Scan(Node leaf)
        {
            ref double coordinates = ref System.Runtime.InteropServices.MemoryMarshal.GetArrayDataReference(leaf.Coordinates);
            nuint at = 0, width = (nuint)Vector<double>.Count;
            for (int first = 0; first < leaf.Members.Length; first += Block)
            {
                Vector<double> a = default, b = default, c = default, d = default;
                foreach (double value in _query)
                {
                    var query = new Vector<double>(value);
                    a = AddSquare(a, Vector.LoadUnsafe(ref coordinates, at) - query);
                    b = AddSquare(b, Vector.LoadUnsafe(ref coordinates, at + width) - query);
                    c = AddSquare(c, Vector.LoadUnsafe(ref coordinates, at + (2 * width)) - query);
                    d = AddSquare(d, Vector.LoadUnsafe(ref coordinates, at + (3 * width)) - query);
                    at += VectorsAtOnce * width;
                }

                if (Vector.LessThanOrEqualAny(Vector.MinNative(Vector.MinNative(a, b), Vector.MinNative(c, d)), new Vector<double>(_reach)))
                {
                    a.CopyTo(_squares);
                    b.CopyTo(_squares, Vector<double>.Count);
                    c.CopyTo(_squares, 2 * Vector<double>.Count);
                    d.CopyTo(_squares, 3 * Vector<double>.Count);
                    Offer(leaf.Members.AsSpan(first, Math.Min(Block, leaf.Members.Length - first)));
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<double> AddSquare(Vector<double> sum, Vector<double> gap) => PortableLanes.MultiplyAdd(gap, gap, sum);

        [MethodImpl(Kernels.Hot)]
        private void Offer(ReadOnlySpan<int> points)
        {
            for (int k = 0; k < points.Length; k++)
            {
                if (_squares[k] <= _reach)
                {
                    int place = _found.Count;
                    while (place > 0 && _found[place - 1].Square > _squares[k])
                    {
                        place--;
                    }

                    _found.Insert(place, (_squares[k], points[k]));
                    Narrow();
                }
            }
        }

        [MethodImpl(Kernels.Hot)]
        private void Narrow()
        {
            for (int k = 0, copies = 0; k < _found.Count && copies < wanted; k++)
            {
                if ((copies += tree._counts[_found[k].Point]) >= wanted)
                {
                    double distance = Math.Sqrt(_found[k].Square) + TieTolerance;
                    _reach = Math.Max(_found[k].Square, distance * distance);
                }
            }

            while (_found[^1].Square > _reach)
            {
                _found.RemoveAt(_found.Count - 1);
            }
        }
    }

    private sealed record Node(int First, int Dimension, double Cut, Node? Below, Node? Above, int[] Members, double[] Coordinates);
}
