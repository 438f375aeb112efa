using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit of <see cref="LocalProjections"/>. With period effects, each regression's coefficient is a weighted mean of the periods'
/// long differences, and its residuals follow from their means.
/// </summary>
internal sealed class ProjectionModel(LocalProjections options, EventWindow window, DifferenceSample sample, CancellationToken cancellation)
    : DifferenceModel(options, sample, options.Weighting == ProjectionWeighting.Equal ? Weighing.ByTreated : ByVariance)
{
    public static TableDetail RegressionSizes =>
        new(["eventTime", "observations", "periods", "clusters"], "The size of each event time's regression.");

    protected override double? Freedom => Sizes[Layout.Cells.Index().First(cell => cell.Item.Treated).Index].Clusters - 1;

    /// <summary>The size of each cell's regression.</summary>
    private (int Rows, int Periods, int Clusters)[] Sizes => field ??= Measure();

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        IEnumerable<object?[]> rows =
            from cell in Layout.Cells.Zip(Sizes)
            where cell.First is { Treated: false, EventTime: not -1 }
            orderby cell.First.EventTime
            select new object?[] { cell.First.EventTime, cell.Second.Rows, cell.Second.Periods, cell.Second.Clusters };
        Findings usual = FromLastPeriod;
        return usual with
        {
            Details = new Fields().With(RegressionSizes, rows),
            Notes = [.. usual.Notes, .. window.LeftOut(Panel, [.. aggregator.UnitsOf(Aggregator.Att)])],
        };
    }

    /// <summary>One coefficient serves all periods, so a period's own departure from it is in both sides' residuals.</summary>
    protected override Scoring PublishedScoring(int difference, bool treated)
    {
        DifferenceTotals totals = Sample[difference];
        (int cell, double share) = (CellOf(difference), totals.TreatedMass / (totals.TreatedMass + totals.ControlMass));
        (double factor, double centre) = PlainScoring(difference, treated);
        (int rows, int periods, int clusters) = Sizes[cell];
        return new Scoring(
            factor * Math.Sqrt(ClusterSums.SmallSampleFactor(clusters, rows, 1 + periods)),
            centre - (((treated ? 1 : 0) - share) * (totals.Gap - Effects.Effects[cell])));
    }

    private static Weighing ByVariance(DifferenceTotals totals)
    {
        double weight = totals.TreatedMass * totals.ControlMass / (totals.TreatedMass + totals.ControlMass);
        return new Weighing(weight, weight);
    }

    /// <summary>Least squares also keeps the periods in which nobody starts. They change its counts, and not its estimate.</summary>
    private (int Rows, int Periods, int Clusters)[] Measure()
    {
        bool keepsAll = options.Weighting == ProjectionWeighting.Variance;
        DifferenceSample rows = keepsAll ? options.SampleOf(Panel, Enumerable.Range(1, Panel.PeriodCount - 1), cancellation) : Sample;
        Dictionary<EffectCell, int> places = Layout.Cells.Index().ToDictionary(cell => cell.Item, cell => cell.Index);
        int RowsOf(int d) => keepsAll || rows[d].IsUsable ? rows[d].TreatedCount + rows[d].ControlCount : 0;
        int[] cellOf = [.. rows.Differences.Select((one, d) => RowsOf(d) > 0 ? places.GetValueOrDefault(one.Cell, -1) : -1)];
        ILookup<int, int> periods = Enumerable.Range(0, cellOf.Length).ToLookup(d => cellOf[d], RowsOf);
        return
        [
            .. rows.CountClusters(places.Count, part => cellOf[part.Index])
                .Select((clusters, cell) => (periods[cell].Sum(), periods[cell].Count(), clusters)),
        ];
    }
}
