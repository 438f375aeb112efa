using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Clustering in two ways (Cameron, Gelbach and Miller, 2011): the variances by each kind of cluster, less that by their
/// intersections. The difference can be far too small, or negative. So unless that formula was asked for by name, a figure gets the
/// largest of the three errors (MacKinnon, Nielsen and Webb, 2024).
/// </summary>
internal static class TwoWayClusters
{
    private const double NotablySmaller = 0.8;

    /// <param name="run">The run.</param>
    /// <param name="blocks">The regressions, each a <see cref="RowFit"/>.</param>
    /// <param name="combinations">Each statistic as a combination of their coefficients.</param>
    /// <param name="freedom">The degrees of freedom.</param>
    /// <param name="isPublished">Whether to use the formula wherever it is positive.</param>
    public static Uncertainty Run(InferenceRun run, RegressionBlock[] blocks, RowMatrix combinations, double? freedom, bool isPublished)
    {
        if (freedom < 2)
        {
            throw new DesignException(
                Codes.TooFewClusters,
                $"Clustering in two ways needs at least three clusters of each kind, but one kind has {freedom + 1}.\n" +
                $"Give {Opt.Cluster} one column.");
        }

        Aggregator aggregator = run.Aggregator;
        RowMatrix[] products = Array.ConvertAll(Covariances(run, blocks, combinations.Columns), covariance =>
        {
            var product = new RowMatrix();
            MatrixProduct.Multiply(combinations, covariance, product);
            return product;
        });
        double Between(int kind, int s, int other) => Kernels.Dot(products[kind].Row(s), combinations.Row(other));
        double OneWay(int s) => Math.Max(Between(0, s, s), Between(1, s, s));
        double TwoWay(int s) => Between(0, s, s) + Between(1, s, s) - Between(2, s, s);
        double Variance(int s) => isPublished && TwoWay(s) > 0 ? TwoWay(s) : Math.Max(TwoWay(s), OneWay(s));
        double critical = Intervals.CriticalValue(run.Options.Level, freedom);
        Effect[] effects = [.. aggregator.Values.Select((value, s) => Intervals.Symmetric(value, Variance(s), critical, freedom))];

        // The correlations are those of the sum of the two one-way covariances, which unlike the formula is a covariance.
        int[] events = aggregator.Events;
        var ofEvents = new RowMatrix(events.Length, events.Length);
        for (int i = 0; i < events.Length; i++)
        {
            for (int j = i; j < events.Length; j++)
            {
                ofEvents[i, j] = Between(0, events[i], events[j]) + Between(1, events[i], events[j]);
            }
        }

        ofEvents = EventCovariance.Rescaled(ofEvents, Array.ConvertAll(events, s => effects[s].StandardError ?? 0));
        double[] ratios = [.. Enumerable.Range(0, effects.Length).Select(s => TwoWay(s) / OneWay(s))];
        return new Uncertainty(InferenceMethod.Analytic, effects)
        {
            BandMultipliers =
                [.. Bands.FromCovariance(run, ofEvents, effects)
                    .Select(band => band * critical / Intervals.CriticalValue(run.Options.Level))],
            EventCovariance = () => ofEvents,
            Notes = [.. run.FewClusterNotes(), .. Notes(ratios, isPublished)],
        };
    }

    private static IEnumerable<Note> Notes(double[] ratios, bool isPublished)
    {
        string Figures(Func<double, bool> wanted) =>
            wanted(ratios[Aggregator.Att]) ? "the average effect"
            : ratios.Any(wanted) ? "some estimates other than the average effect" : "";
        if (Figures(ratio => ratio <= (isPublished ? 0 : 1)) is [_, ..] replaced)
        {
            yield return Note.Info(
                Codes.TwoWayVariance,
                $"For {replaced} the two-way variance is {(isPublished ? "negative" : "smaller than a one-way one")}, so the larger " +
                $"one-way variance is used.{(isPublished ? "" : $" {Opt.Se:analytic} keeps to the two-way formula.")}");
        }

        if (isPublished && Figures(ratio => ratio is > 0 and < NotablySmaller * NotablySmaller) is [_, ..] small)
        {
            yield return Note.Warning(
                Codes.TwoWayVariance,
                $"For {small} the two-way error is well under a one-way one, and probably too small. {Opt.Se:auto} takes the largest.");
        }
    }

    /// <summary>The covariances of the coefficients by the first clusters, by the second, and by their intersections.</summary>
    private static RowMatrix[] Covariances(InferenceRun run, RegressionBlock[] blocks, int width)
    {
        (Products first, Products second, Products both) = (new(width), new(width), new(width));
        (ILookup<int, int> Units, Action<int, Func<int, double[]>> Add)[] sources = Array.ConvertAll(
            blocks, block => (block.UnitsByCluster(run), ((RowFit)block.Fit).InfluenceBySecondCluster(block.Coefficients, block.Offset)));
        (SortedDictionary<int, double[]> ofSecond, OrderedDictionary<int, double[]> own) = ([], []);
        double[] In(IDictionary<int, double[]> vectors, int level) =>
            vectors.TryGetValue(level, out double[]? vector) ? vector : vectors[level] = new double[width];
        for (int cluster = 0; cluster < run.Clusters.Count; cluster++)
        {
            run.Context.Cancellation.ThrowIfCancellationRequested();
            own.Clear();
            foreach ((ILookup<int, int> units, Action<int, Func<int, double[]>> add) in sources)
            {
                foreach (int unit in units[cluster])
                {
                    add(unit, level => In(own, level));
                }
            }

            var total = new double[width];
            foreach ((int level, double[] vector) in own)
            {
                Kernels.AddScaled(total, 1, vector);
                Kernels.AddScaled(In(ofSecond, level), 1, vector);
                both.Add(vector);
            }

            first.Add(total);
        }

        foreach (double[] vector in ofSecond.Values)
        {
            second.Add(vector);
        }

        return [first.Finish(), second.Finish(), both.Finish()];
    }

    /// <summary>The sum of the outer products of some vectors.</summary>
    private sealed class Products(int width)
    {
        private const int RowsAtOnce = 128;

        private readonly RowMatrix _rows = new(RowsAtOnce, width), _sum = new(width, width);
        private int _count;

        public void Add(double[] vector)
        {
            vector.CopyTo(_rows.Row(_count++));
            if (_count == RowsAtOnce)
            {
                Flush();
            }
        }

        public RowMatrix Finish()
        {
            Flush();
            Gram.Mirror(_sum);
            return _sum;
        }

        private void Flush()
        {
            Gram.AddUpper(_rows, _sum);
            _rows.Clear();
            _count = 0;
        }
    }
}
