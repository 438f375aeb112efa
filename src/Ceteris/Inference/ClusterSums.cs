using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// The jackknife and analytic standard errors. Both sum the squares of one change for each cluster, so both stream over the
/// clusters and keep nothing of their number's size.
/// </summary>
internal sealed class ClusterSums
{
    // The clusters are cut into a fixed number of runs, so that the order of summing does not depend on the threads.
    private const int MostRuns = 32, RowsAtOnce = 128;

    private readonly double[] _sums, _squares, _controlSquares;
    private readonly int[] _counts;
    private readonly RowMatrix _eventProducts;

    private ClusterSums(Aggregator aggregator)
    {
        int width = aggregator.CountWithoutUnits;
        (_sums, _squares, _controlSquares, _counts) = (new double[width], new double[width], new double[width], new int[width]);
        _eventProducts = new RowMatrix(aggregator.Events.Length, aggregator.Events.Length);
    }

    private delegate void Change(int cluster, Span<double> change);

    /// <summary>Algorithm 3 of Arkhangelsky et al. (2021), centred on the mean of the leave-one-out estimates.</summary>
    public static Uncertainty Jackknife(InferenceRun run)
    {
        ClusterSums sums = LeaveEachOut(run);
        sums.Centre(run.Aggregator.Events, run.Clusters.Count);
        double scale = (run.Clusters.Count - 1.0) / run.Clusters.Count;
        return sums.ToUncertainty(run, InferenceMethod.Jackknife, scale, null) with { Replications = run.Clusters.Count };
    }

    /// <summary>The same centred on the estimate, with Student's t (MacKinnon, Nielsen and Webb, 2023).</summary>
    public static Uncertainty Cr3(InferenceRun run)
    {
        int clusters = run.Clusters.Count;
        Uncertainty found = LeaveEachOut(run).ToUncertainty(run, InferenceMethod.Cr3, (clusters - 1.0) / clusters, clusters - 1);
        return found with { Replications = clusters };
    }

    /// <summary>The variance as the sum of squared influences.</summary>
    /// <param name="run">The run.</param>
    /// <param name="createInfluence">Gives a cluster's influence on the effects, masses and terms; NaN for a term held fixed.</param>
    /// <param name="scale">A small-sample factor on the variance.</param>
    /// <param name="freedom">The degrees of freedom of Student's t; by default the normal law is used.</param>
    public static Uncertainty Analytic(InferenceRun run, Func<ClusterTable> createInfluence, double scale = 1, double? freedom = null) =>
        Accumulate(run, run.Model.Sources, "analytic", () =>
        {
            ClusterTable influence = createInfluence();
            var table = new EffectTable(run.Aggregator.Layout);
            return (cluster, change) =>
            {
                influence(cluster, table);
                run.Aggregator.Linearize(table, change);
            };
        }).ToUncertainty(run, InferenceMethod.Analytic, scale, freedom);

    /// <summary>G/(G-1) × (n-1)/(n-K), as in Stata and fixest.</summary>
    public static double SmallSampleFactor(int clusters, int observations, int parameters) => observations > parameters
        ? clusters / (clusters - 1.0) * (observations - 1.0) / (observations - parameters)
        : double.NaN;

    private static ClusterSums LeaveEachOut(InferenceRun run)
    {
        run.RequireTwoTreated("The jackknife");
        Aggregator aggregator = run.Aggregator;
        return Accumulate(run, run.Clusters, "jackknife", () =>
        {
            ClusterTable leaveOut = run.Model.CreateLeaveOneOut(run.Context.Nested);
            var table = new EffectTable(aggregator.Layout);
            return (cluster, change) =>
            {
                if (!leaveOut(cluster, table))
                {
                    throw Indispensable(run, cluster);
                }

                aggregator.Aggregate(table, change);
                Kernels.AddScaled(change, -1, aggregator.Values);
            };
        });
    }

    private static ClusterSums Accumulate(InferenceRun run, Clustering sources, string stage, Func<Change> createChange)
    {
        int clusters = sources.Count, events = run.Aggregator.Events.Length;
        var runs = new ClusterSums[Math.Min(clusters, events > 1000 ? 2 : MostRuns)];
        run.Context.ForEach(stage, runs.Length, () =>
        {
            Change change = createChange();
            return k => (runs[k] = new ClusterSums(run.Aggregator))
                .Add(run, sources, change, (int)((long)k * clusters / runs.Length), (int)((k + 1L) * clusters / runs.Length));
        });

        ClusterSums total = runs[0];
        foreach (ClusterSums other in runs.Skip(1))
        {
            Kernels.AddScaled(total._sums, 1, other._sums);
            Kernels.AddScaled(total._squares, 1, other._squares);
            Kernels.AddScaled(total._controlSquares, 1, other._controlSquares);
            Kernels.AddScaled(total._eventProducts.Data, 1, other._eventProducts.Data);
            System.Numerics.Tensors.TensorPrimitives.Add<int>(total._counts, other._counts, total._counts);
        }

        return total;
    }

    private static DesignException Indispensable(InferenceRun run, int cluster)
    {
        string unit = run.Model.Panel.UnitName(run.Clusters.Members(cluster)[0]);
        return new DesignException(
            Codes.JackknifeUndefined,
            $"The jackknife leaves out each {run.Clusters.Noun} in turn, but without {(run.Clusters.Noun == "unit" ? "" : "that of ")}" +
            $"{unit} there is no estimate, as when one control has all the weight. Use another {Opt.Se}.")
        { Unit = unit };
    }

    [MethodImpl(Kernels.Hot)]
    private void Add(InferenceRun run, Clustering sources, Change changeOf, int first, int end)
    {
        int[] events = run.Aggregator.Events;
        var change = new double[_sums.Length];
        var rows = new RowMatrix();
        for (; first < end; first += RowsAtOnce)
        {
            rows.Reshape(Math.Min(RowsAtOnce, end - first), events.Length);
            for (int k = 0; k < rows.Rows; k++)
            {
                run.Context.Cancellation.ThrowIfCancellationRequested();
                changeOf(first + k, change);
                double control = sources.IsTreated[first + k] ? 0 : 1;
                for (int s = 0; s < change.Length; s++)
                {
                    bool known = !double.IsNaN(change[s]);
                    double value = change[s] = known ? change[s] : 0;
                    _counts[s] += known ? 1 : 0;
                    _sums[s] += value;
                    _squares[s] += value * value;
                    _controlSquares[s] += control * value * value;
                }

                change.AsSpan(events.Length > 0 ? events[0] : 0, events.Length).CopyTo(rows.Row(k));
            }

            Gram.AddUpper(rows, _eventProducts);
        }
    }

    private void Centre(int[] events, int clusters)
    {
        for (int s = 0; s < _sums.Length; s++)
        {
            _squares[s] -= _sums[s] * _sums[s] / _counts[s];
        }

        for (int i = 0; i < events.Length; i++)
        {
            for (int j = i; j < events.Length; j++)
            {
                _eventProducts[i, j] -= _sums[events[i]] * _sums[events[j]] / clusters;
            }
        }
    }

    private Uncertainty ToUncertainty(InferenceRun run, InferenceMethod method, double scale, double? freedom)
    {
        double critical = Intervals.CriticalValue(run.Options.Level, freedom);

        // A unit's effect shares the noise of its cohort's controls, and adds its own.
        double Sampled(int s) => s < _squares.Length ? (_counts[s] < 2 ? double.NaN : _squares[s])
            : OwnNoise.CohortOfUnit(run, s) is var cohort and >= 0 ? _controlSquares[cohort] : double.NaN;
        double[] own = OwnNoise.Raised(run, OwnNoise.Of(run), s => scale * Sampled(s));
        Effect[] effects =
        [
            .. run.Aggregator.Values.Select((value, s) => Intervals.Symmetric(value, (scale * Sampled(s)) + own[s], critical, freedom)),
        ];

        System.Numerics.Tensors.TensorPrimitives.Multiply(_eventProducts.Data, scale, _eventProducts.Data);
        return new Uncertainty(method, effects)
        {
            BandMultipliers = [.. Bands.FromCovariance(run, _eventProducts, effects).Select(band => Math.Max(band, critical))],
            EventCovariance = () => _eventProducts,
            Notes = [.. run.FewClusterNotes(), .. OwnNoise.Notes(run, own, effects)],
        };
    }
}
