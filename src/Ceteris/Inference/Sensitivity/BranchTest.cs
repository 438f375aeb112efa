using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using MathNet.Numerics.Integration;

namespace Ceteris.Sensitivity;

/// <summary>A statistic that is linear in the distance u of an effect from its estimate, with its error as a vector in a plane.</summary>
internal readonly record struct Vertex(double AtZero, double Slope, double X, double Y)
{
    public double Error => Math.Sqrt(Covariance(this));

    public double At(double distance) => AtZero + (Slope * distance);

    public double Covariance(Vertex other) => (X * other.X) + (Y * other.Y);
}

/// <summary>
/// The test of Andrews, Roth and Pakes (2023) on one branch of <see cref="RelativeMagnitudes"/>. Its statistic η is the largest of the
/// vertices, and is normal between two bounds, given which vertex that is.
/// </summary>
/// <param name="vertices">The vertices. Only the first rises with the distance, so it is the largest at the interval's end.</param>
/// <param name="sizes">The test's sizes.</param>
internal sealed class BranchTest(Vertex[] vertices, BranchTest.Sizes sizes)
{
    private const int ScanSteps = 32;

    private static readonly GaussLegendreRule Rule = new(0, 1, 24);
    private static readonly double[] Nodes = Rule.Abscissas, Weights = Rule.Weights;

    private readonly Vertex _top = vertices[0];

    /// <summary>A distance beyond which the hybrid test is sure to reject, by Bonferroni's bound.</summary>
    public double Limit { get; } = sizes.First == 0 ? double.PositiveInfinity
        : ((sizes.Bonferroni * vertices.Max(vertex => vertex.Error)) - vertices[0].AtZero) / vertices[0].Slope;

    /// <summary>The largest distance that is accepted; minus infinity if none is.</summary>
    public double Reach()
    {
        // Where the first vertex overtakes the last of the others, η is at an end of its range, and the conditional test accepts.
        double kink = vertices.Skip(1).Max(other => (other.AtZero - _top.AtZero) / (_top.Slope - other.Slope));
        double from = Math.Max(0, _top.At(kink)), cap = sizes.First > 0 ? LeastFavourable() : double.PositiveInfinity;
        if (from > cap)
        {
            return double.NegativeInfinity;
        }

        // Without the upper bound that other vertices give, the p-value is larger, and only falls as η rises.
        double Loose(double statistic) => PValue(statistic, cap, isCappedByOthers: false) - sizes.Second;
        double Exact(double statistic) => PValue(statistic, cap, isCappedByOthers: true) - sizes.Second;
        double to = from + _top.Error;
        while (Loose(to) > 0)
        {
            to += to - from;
        }

        double end = Roots.Between(Loose, from, Math.Min(to, cap));
        if (Exact(end) < Loose(end))
        {
            double step = (end - from) / ScanSteps;
            int last = Enumerable.Range(0, ScanSteps).LastOrDefault(k => Exact(from + (k * step)) >= 0, -1);
            end = last < 0 ? from : Roots.Between(Exact, from + (last * step), from + ((last + 1) * step));
        }

        return (end - _top.AtZero) / _top.Slope;
    }

    [MethodImpl(Kernels.Hot)]
    private double PValue(double statistic, double cap, bool isCappedByOthers)
    {
        double distance = (statistic - _top.AtZero) / _top.Slope, variance = _top.Covariance(_top);
        (double lower, double upper) = (double.NegativeInfinity, cap);
        foreach (Vertex other in vertices.AsSpan(1))
        {
            double share = other.Covariance(_top) / variance, edge = (other.At(distance) - (share * statistic)) / (1 - share);
            lower = share < 1 ? Math.Max(lower, edge) : lower;
            upper = share > 1 && isCappedByOthers ? Math.Min(upper, edge) : upper;
        }

        double error = Math.Sqrt(variance);
        return NormalLaw.TruncatedTail(statistic / error, lower / error, upper / error);
    }

    /// <summary>
    /// The value that η exceeds with the first stage's size when all vertices have mean zero. In the direction φ of the plane, η is the
    /// radius times some g(φ), so that it exceeds q with the chance exp(-q² / 2g²), which is averaged over φ.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double LeastFavourable()
    {
        // The last vertex is a smaller multiple of the one before, so it is never the largest where that is positive.
        Vertex[] rivals = vertices[..^1];
        double[] rates = new double[rivals.Length * Nodes.Length], masses = new double[rates.Length];
        foreach ((int v, Vertex vertex) in rivals.Index().Where(entry => entry.Item.Error > 0))
        {
            (double from, double to) = Arc(vertex, rivals);
            for (int k = 0; k < Nodes.Length && from < to; k++)
            {
                double gain = vertex.Error * Math.Cos(from + (Nodes[k] * (to - from)));
                (rates[(v * Nodes.Length) + k], masses[(v * Nodes.Length) + k]) =
                    (0.5 / (gain * gain), Weights[k] * (to - from) / Math.Tau);
            }
        }

        double Excess(double value)
        {
            double chance = 0;
            for (int k = 0; k < rates.Length; k++)
            {
                chance += masses[k] * Math.Exp(-value * value * rates[k]);
            }

            return Math.Log(chance / sizes.First);
        }

        double widest = rivals.Max(vertex => vertex.Error);
        return Roots.Between(Excess, widest * sizes.OneSided, widest * sizes.Bonferroni);
    }

    /// <summary>The angles, from a vertex's own direction, at which it is positive and the largest.</summary>
    private static (double From, double To) Arc(Vertex vertex, Vertex[] rivals)
    {
        (double from, double to) = (-Math.PI / 2, Math.PI / 2);
        foreach (Vertex other in rivals)
        {
            double lead = vertex.Covariance(vertex) - vertex.Covariance(other), turn = (vertex.X * other.Y) - (vertex.Y * other.X);
            from = turn < 0 ? Math.Max(from, Math.Atan(lead / turn)) : from;
            to = turn > 0 ? Math.Min(to, Math.Atan(lead / turn)) : to;
        }

        return (from, to);
    }

    /// <summary>The sizes of the two stages, and the normal quantiles that go with them.</summary>
    internal sealed class Sizes
    {
        private const double FirstShare = 0.1;

        public Sizes(double level, SensitivityTest test)
        {
            First = test == SensitivityTest.Hybrid ? FirstShare * (1 - level) : 0;
            Second = (1 - level - First) / (1 - First);
            (TwoSided, OneSided, Bonferroni) = (NormalLaw.Beyond((1 - level) / 2), NormalLaw.Beyond(First), NormalLaw.Beyond(First / 3));
        }

        /// <summary>κ, the size of the least favourable test; zero if there is none.</summary>
        public double First { get; }

        /// <summary>The size of the conditional test.</summary>
        public double Second { get; }

        /// <summary>The quantile of the plain interval.</summary>
        public double TwoSided { get; }

        /// <summary>The first stage's quantile for one vertex.</summary>
        public double OneSided { get; }

        /// <summary>Its bound for three.</summary>
        public double Bonferroni { get; }
    }
}
