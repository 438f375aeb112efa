using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>What a long difference's gap is multiplied by, and what it adds to the divisors of its cell and of its total.</summary>
internal readonly record struct Weighing(double Weight, double InCell, double InTotal = 0)
{
    public static Weighing ByTreated(DifferenceTotals totals) => new(totals.TreatedMass, totals.TreatedMass);
}

/// <summary>A unit's score is the factor times its weight times its change less the centre.</summary>
internal readonly record struct Scoring(double Factor, double Centre);

/// <summary>
/// A fit whose every cell is a weighted mean of long differences. Draws and the jackknife need only their totals again, so neither
/// makes a panel.
/// </summary>
internal abstract class DifferenceModel : InfluenceModel
{
    private readonly Func<DifferenceTotals, Weighing> _weigh;

    // For each difference, the places of its cell and its total; -1 if it has none, or lacks one of its sides.
    private readonly (int Cell, int Total)[] _places;

    protected DifferenceModel(
        Estimator estimator, DifferenceSample sample, Func<DifferenceTotals, Weighing> weigh, IReadOnlyList<Term>? terms = null)
        : base(estimator, sample.Panel)
    {
        (Sample, _weigh) = (sample, weigh);
        Used = [.. Enumerable.Range(0, sample.Differences.Length).Where(d => sample[d].IsUsable)];
        var cells = new OrderedDictionary<EffectCell, int>();
        int PlaceOf(EffectCell? cell) => cell is not { } known ? -1 : cells.TryAdd(known, cells.Count) ? cells.Count - 1 : cells[known];
        _places = [.. sample.Differences.Select((one, d) => sample[d].IsUsable ? (PlaceOf(one.Cell), PlaceOf(one.Total)) : (-1, -1))];
        if (!cells.Keys.Any(cell => cell.Treated))
        {
            throw Samples.NothingToCompare(estimator.Name);
        }

        Layout = new EffectLayout { Cells = [.. cells.Keys], Members = FindMembers(cells.Count), Terms = terms ?? [] };
        Effects = new EffectTable(Layout);
        FillCells(sample.Sums, Effects);
    }

    public sealed override ClusterCount? ControlCount => field ??= CountControls();

    protected DifferenceSample Sample { get; }

    /// <summary>The differences that have both treated units and controls.</summary>
    protected int[] Used { get; }

    /// <summary>The findings of an event study that is measured from the period before treatment.</summary>
    protected Findings FromLastPeriod =>
        new() { Baseline = "the period before treatment", BaselinePeriods = 1, Notes = [.. Panel.UncertainStarts()] };

    private Scoring[] Published => field ??= Scorings(PublishedScoring);

    public sealed override IRefitter CreateRefitter(FitContext context) => new Refitter(this);

    public sealed override ClusterTable CreateLeaveOneOut(FitContext context) => new Refitter(this).Without;

    protected override Influence CreateInfluence() => CreateInfluence(Published);

    protected override PreTest TestPreTrends(InferenceRun run) => TestLeads(run, Published);

    /// <summary>The place of a difference's cell, or -1.</summary>
    protected int CellOf(int difference) => _places[difference].Cell;

    /// <summary>The scores that measure each side from its own mean, and take the differences' weights as fixed.</summary>
    protected Scoring PlainScoring(int difference, bool treated)
    {
        DifferenceTotals totals = Sample[difference];
        double weight = Sample.Differences[difference].Movers.Sign * _weigh(totals).Weight;
        return treated ? new(weight / totals.TreatedMass, totals.TreatedMean) : new(-weight / totals.ControlMass, totals.ControlMean);
    }

    /// <summary>The scores of the method's published variance.</summary>
    protected virtual Scoring PublishedScoring(int difference, bool treated) => PlainScoring(difference, treated);

    /// <summary>The scoring of a treated unit, for a method in which it is not the same for all.</summary>
    protected virtual Scoring ScoringOf(int unit, int difference, Scoring ofSide) => ofSide;

    /// <summary>A function that writes the terms of any sums, after their cells. One serves one thread.</summary>
    protected virtual Action<double[], EffectTable>? CreateTerms() => null;

    /// <summary>A scoring for each side of each difference, the controls' first.</summary>
    protected Scoring[] Scorings(Func<int, bool, Scoring> of) =>
        [.. Enumerable.Range(0, 2 * _places.Length).Select(side => CellOf(side / 2) < 0 ? default : of(side / 2, side % 2 == 1))];

    protected PreTest TestLeads(InferenceRun run, Scoring[] scorings)
    {
        // The event time -1 is the baseline.
        bool IsLead(int cell) => Layout.Cells[cell].EventTime is < -1 and not EffectCell.None;
        return TestEntries(run, [.. Enumerable.Range(0, Layout.Cells.Count).Where(IsLead)], () => CreateInfluence(scorings));
    }

    private Influence CreateInfluence(Scoring[] scorings)
    {
        (UnitPart[] parts, double[] scales) = (Sample.CreateParts(), Array.ConvertAll(Effects.Weights, divisor => 1 / divisor));
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            foreach (ref readonly UnitPart part in Sample.Read(unit, unit, parts))
            {
                if (_places[part.Index] is ( >= 0 and var cell, var total))
                {
                    (double factor, double centre) =
                        part.IsTreated ? ScoringOf(unit, part.Index, scorings[(2 * part.Index) + 1]) : scorings[2 * part.Index];
                    double score = factor * part.Weight * (part.Change - centre);
                    influence[cell] += score * scales[cell];
                    if (total >= 0)
                    {
                        influence[total] += score * scales[total];
                    }
                }
            }
        };
    }

    /// <summary>Writes each cell's effect, with its divisor as its weight. Returns whether there is an average effect.</summary>
    [MethodImpl(Kernels.Hot)]
    private bool FillCells(double[] sums, EffectTable table)
    {
        table.Clear();
        foreach (int d in Used)
        {
            if (Sample.In(sums, d) is { IsUsable: true } totals)
            {
                ((int cell, int total), Weighing weighing) = (_places[d], _weigh(totals));
                double sum = Sample.Differences[d].Movers.Sign * weighing.Weight * totals.Gap;
                table.Effects[cell] += sum;
                table.Weights[cell] += weighing.InCell;
                if (total >= 0)
                {
                    table.Effects[total] += sum;
                    table.Weights[total] += weighing.InTotal;
                }
            }
        }

        bool hasAverage = false;
        for (int cell = 0; cell < table.Effects.Length; cell++)
        {
            table.Effects[cell] = table.Weights[cell] > 0 ? table.Effects[cell] / table.Weights[cell] : 0;
            hasAverage |= table.Weights[cell] > 0 && Layout.Cells[cell].Treated;
        }

        return hasAverage;
    }

    [MethodImpl(Kernels.Hot)]
    private int[][] FindMembers(int cells)
    {
        (List<int>[] members, UnitPart[] parts) = ([.. Enumerable.Range(0, cells).Select(_ => new List<int>())], Sample.CreateParts());
        void Add(int cell, int unit)
        {
            if (cell >= 0 && (members[cell].Count == 0 || members[cell][^1] != unit))
            {
                members[cell].Add(unit);
            }
        }

        foreach (int unit in Panel.Treated)
        {
            foreach (ref readonly UnitPart part in Sample.ReadAsTreated(unit, parts))
            {
                Add(_places[part.Index].Cell, unit);
                Add(_places[part.Index].Total, unit);
            }
        }

        // Cells with the same units share one array.
        List<int[]> distinct = [];
        int[] Shared(List<int> units)
        {
            int[]? known = distinct.Find(other => other.AsSpan().SequenceEqual(CollectionsMarshal.AsSpan(units)));
            if (known is null)
            {
                distinct.Add(known = [.. units]);
            }

            return known;
        }

        return Array.ConvertAll(members, Shared);
    }

    /// <summary>Counts the clusters by their weights as controls in the average effect, which only clean units of a stratum have.</summary>
    [MethodImpl(Kernels.Hot)]
    private ClusterCount CountControls()
    {
        bool IsInAverage(int d) => CellOf(d) >= 0 && (_places[d].Total >= 0 || Layout.Cells[CellOf(d)].Treated);
        double[] factors = [.. _places.Select((_, d) => IsInAverage(d) ? Math.Abs(PlainScoring(d, treated: false).Factor) : 0)];
        (var shares, UnitPart[] parts) = (new double[Panel.Clusters.Count], Sample.CreateParts());
        for (int unit = 0; unit < Panel.UnitCount; unit++)
        {
            double share = 0;
            foreach (ref readonly UnitPart part in Sample.Read(unit, unit, parts))
            {
                share += part.IsTreated ? 0 : factors[part.Index] * part.Weight;
            }

            shares[Panel.Clusters.OfUnit[unit]] += share;
        }

        return ClusterCount.Of(shares);
    }

    private sealed class Refitter(DifferenceModel model) : IRefitter
    {
        private readonly double[] _sums = new double[model.Sample.Sums.Length];
        private readonly UnitPart[] _parts = model.Sample.CreateParts();
        private readonly Action<double[], EffectTable>? _terms = model.CreateTerms();

        public bool? Refit(Draw draw, EffectTable table)
        {
            model.Sample.Sum(draw, _sums, _parts);
            return Fill(table) ? true : null;
        }

        public bool Without(int cluster, EffectTable table)
        {
            model.Sample.SumWithout(cluster, _sums, _parts);
            return Fill(table);
        }

        private bool Fill(EffectTable table)
        {
            bool hasAverage = model.FillCells(_sums, table);
            _terms?.Invoke(_sums, table);
            return hasAverage;
        }
    }
}
