using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit of <see cref="TripleDifferences"/>. Each cell combines comparisons of its cohort's eligible units with one other set of
/// units each, so that all of them average over the treated units' covariates. A vector of influences holds the cells, and then the
/// cohorts' sizes.
/// </summary>
internal sealed class TripleModel : InfluenceModel
{
    // Ineligible units that are worth this share of the treated clusters are no weaker a link than those.
    private const double AsMany = 0.9;

    private readonly TripleDifferences _options;
    private readonly CohortSample _sample;
    private readonly GroupTimeEffects _effects;
    private readonly Cell[] _cells;

    // For each comparison, its cell and its coefficient in that.
    private readonly (int Cell, double Coefficient)[] _uses;

    public TripleModel(TripleDifferences options, Panel panel, FitContext context)
        : base(options, panel)
    {
        var twoPeriods = new CallawaySantAnna { Adjustment = options.Adjustment };
        (_options, _sample) = (options, new CohortSample(panel, twoPeriods));
        List<Comparison> comparisons = [];
        _cells = [.. Enumerable.Range(0, panel.Starts.Length).SelectMany(cohort => CellsOf(cohort, comparisons))];
        _effects = new GroupTimeEffects(twoPeriods, _sample, [.. comparisons], context);
        if (_effects.Refused is [var first, ..])
        {
            throw first.Reason;
        }

        Layout = new EffectLayout
        {
            Cells = [.. _cells.Select(cell => EffectCell.Of(panel.Starts[cell.Cohort], cell.Period))],
            Members = [.. _cells.Select(cell => _sample.Members[SetOf(cell.Cohort, Eligibility.Eligible)])],
            BalancesLeads = false,
        };
        Effects = new EffectTable(Layout);
        _uses = [.. Combine(context.Cancellation)];
        foreach (((int cell, double coefficient), double estimate) in _uses.Zip(_effects.Estimates))
        {
            Effects.Effects[cell] += coefficient * estimate;
        }

        double[] sizes = [.. panel.Starts.Select((_, cohort) => UnitsOf(cohort).Sum(SizeOf))];
        _cells.Select(cell => sizes[cell.Cohort]).ToArray().CopyTo(Effects.Weights, 0);
    }

    /// <summary>The comparison is as weak as the weakest of its three sets of untreated units.</summary>
    public override ClusterCount? ControlCount
    {
        get
        {
            Cell[] treated = [.. _cells.Where((_, c) => Layout.Cells[c].Treated)];
            ClusterCount Own(int kind) => CountOf(treated.Select(cell => new[] { cell.Cohort }), kind);
            ClusterCount Others(int kind) => CountOf(treated.Select(cell => cell.Others), kind);
            ClusterCount[] sets = [Others(Eligibility.Eligible), Others(Eligibility.Ineligible), Own(Eligibility.Ineligible)];
            return sets[..(sets[2].Effective < AsMany * Own(Eligibility.Eligible).Effective ? 3 : 2)].MinBy(set => set.Effective);
        }
    }

    public override Panel NoisePanel => field ??= Eligibility.Gaps(Panel);

    protected override int Width => _cells.Length + Panel.Starts.Length;

    private Func<Influence> OnComparisons => field ??= _effects.InfluenceOn([.. Enumerable.Range(0, _effects.Comparisons.Length)]);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Convergence = _effects.Convergence,
        Baseline = "the period before treatment",
        BaselinePeriods = 1,
        Shown = Eligibility.Reached(Panel),
        Notes = [.. _effects.OverlapNotes(), .. ClusterNotes(uncertainty.Method)],
    };

    protected override Influence CreateInfluence()
    {
        (Influence onComparisons, var own) = (OnComparisons(), new double[_uses.Length]);
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            Array.Clear(own);
            onComparisons(unit, own);
            for (int c = 0; c < own.Length; c++)
            {
                influence[_uses[c].Cell] += _uses[c].Coefficient * own[c];
            }

            if (Panel.FirstTreated[unit] != Panel.Never)
            {
                influence[_cells.Length + (_sample.CohortOfUnit[unit] / 2)] += SizeOf(unit);
            }
        };
    }

    protected override void Expand(ReadOnlySpan<double> influence, EffectTable change)
    {
        base.Expand(influence, change);
        for (int c = 0; c < _cells.Length; c++)
        {
            change.Weights[c] = influence[_cells.Length + _cells[c].Cohort];
        }
    }

    protected override PreTest TestPreTrends(InferenceRun run) =>
        TestEntries(run, [.. Enumerable.Range(0, _cells.Length).Where(c => Layout.Cells[c].EventTime < -1)]);

    /// <summary>The sample's index of a cohort's units of one kind. Every cohort has both, and the never treated come last.</summary>
    private static int SetOf(int cohort, int kind) => (2 * cohort) + kind;

    private static int[] SetsOf(int cohort) => [SetOf(cohort, Eligibility.Eligible), SetOf(cohort, Eligibility.Ineligible)];

    private IEnumerable<int> UnitsOf(int cohort) => SetsOf(cohort).SelectMany(set => _sample.Members[set]);

    private double SizeOf(int unit) =>
        _options.CountIneligible || Panel.Content.Kinds!.OfUnit[unit] == Eligibility.Eligible ? _sample.Sizes[unit] : 0;

    private IEnumerable<Cell> CellsOf(int cohort, List<Comparison> comparisons)
    {
        (int start, int never) = (Panel.Starts[cohort], Panel.Starts.Length);
        for (int t = 0; t < Panel.PeriodCount; t++)
        {
            bool IsClean(int other) => other == never || (_options.Controls == ControlGroup.NotYet && Panel.Starts[other] > t);
            int[] others = t == start - 1 ? [] : [.. Enumerable.Range(cohort + 1, never - cohort).Where(IsClean)];
            yield return new Cell(cohort, t, comparisons.Count, others);
            IEnumerable<int> sets = others.SelectMany(SetsOf);
            comparisons.AddRange((others.Length == 0 ? [] : sets.Prepend(SetOf(cohort, Eligibility.Ineligible)))
                .Select(set => new Comparison(SetOf(cohort, Eligibility.Eligible), t, start - 1, set) { HasOneControl = true }));
        }
    }

    /// <summary>The uses of the comparisons, in their order. The cohort's own ineligible units are in every triple difference.</summary>
    private IEnumerable<(int Cell, double Coefficient)> Combine(CancellationToken cancellation)
    {
        Cholesky?[] covariances = Covariances(cancellation);
        foreach ((int c, Cell cell) in _cells.Index().Where(entry => entry.Item.Others.Length > 0))
        {
            double[] weights = [.. cell.Others.Select(_ => 1.0)];
            if (covariances[c] is { } covariance && covariance.Factor() == weights.Length)
            {
                covariance.Solve(weights);
            }
            else
            {
                weights = [.. cell.Others.Select(other => 1 / SetsOf(other).Sum(set => 1.0 / _sample.Members[set].Length))];
            }

            double total = weights.Sum();
            yield return (c, 1);
            foreach (double weight in weights)
            {
                yield return (c, weight / total);
                yield return (c, -weight / total);
            }
        }
    }

    /// <summary>
    /// For each cell with several cohorts to compare with, the covariance of its triple differences. A small cohort can look precise
    /// by chance and take all the weight, so a cell that has one gets none, and weighs its cohorts by their sizes.
    /// </summary>
    private Cholesky?[] Covariances(CancellationToken cancellation)
    {
        bool IsLarge(int other) => SetsOf(other).All(set => _sample.Members[set].Length >= EffectiveSample.Many);
        int[] wanted = [.. Enumerable.Range(0, _cells.Length).Where(c => _cells[c].Others is [_, _, ..] others && others.All(IsLarge))];
        var covariances = new Cholesky?[_cells.Length];
        foreach (int c in wanted)
        {
            (covariances[c] = new Cholesky()).Matrix.Reshape(_cells[c].Others.Length, _cells[c].Others.Length);
        }

        (var own, var scores) = (new double[_effects.Comparisons.Length], new double[Panel.Starts.Length]);
        Influence? influence = wanted.Length > 0 ? OnComparisons() : null;
        for (int unit = 0; influence is not null && unit < Panel.UnitCount; unit++)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Clear(own);
            influence(unit, own);
            foreach (int c in wanted)
            {
                (int first, int size) = (_cells[c].First, _cells[c].Others.Length);
                for (int h = 0; h < size; h++)
                {
                    scores[h] = own[first] + own[first + 1 + (2 * h)] - own[first + 2 + (2 * h)];
                }

                for (int h = 0; h < size; h++)
                {
                    Kernels.AddScaled(covariances[c]!.Matrix.Row(h), scores[h], scores.AsSpan(0, size));
                }
            }
        }

        return covariances;
    }

    /// <summary>Counts the clusters of one kind of unit. Each list of cohorts has the same weight, which its units share.</summary>
    private ClusterCount CountOf(IEnumerable<int[]> cohortsOfCells, int kind)
    {
        double[] masses = [.. _sample.Members.Select(units => units.Sum(unit => _sample.Sizes[unit]))];
        var factors = new double[masses.Length];
        foreach ((int[] cohorts, double weight) in cohortsOfCells.Zip(Effects.Weights.Where((_, c) => Layout.Cells[c].Treated)))
        {
            double mass = cohorts.Sum(cohort => masses[SetOf(cohort, kind)]);
            Array.ForEach(cohorts, cohort => factors[SetOf(cohort, kind)] += weight / mass);
        }

        var shares = new double[Panel.Clusters.Count];
        for (int unit = 0; unit < Panel.UnitCount; unit++)
        {
            shares[Panel.Clusters.OfUnit[unit]] += factors[_sample.CohortOfUnit[unit]] * _sample.Sizes[unit];
        }

        return ClusterCount.Of(shares);
    }

    private Note[] ClusterNotes(InferenceMethod method) => Panel.Content.Clusters is not null || method == InferenceMethod.None ? [] :
    [
        Note.Info(
            Codes.GroupsNotClustered,
            $"The intervals take the units as independent. If whole groups adopt, such as states, name them with {Opt.Cluster}."),
    ];

    /// <summary>A cohort, by its index, in a period; the first of its comparisons; and the cohorts that it is compared with.</summary>
    private sealed record Cell(int Cohort, int Period, int First, int[] Others);
}
