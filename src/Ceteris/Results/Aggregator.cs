using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Results;

/// <summary>
/// Turns an <see cref="EffectTable"/> into every statistic of a result, as one vector: averages of cells, sums and differences
/// of those, terms, and the effects of units. Fits, refits and influences all pass through it.
/// </summary>
internal sealed class Aggregator
{
    /// <summary>The index of the headline effect.</summary>
    public const int Att = 0;

    // With more subgroups than this, each is compared with the first alone.
    private const int MostPairedSubgroups = 12;

    private readonly CellAverage[] _averages;
    private readonly double[] _totalWeights;
    private readonly (int First, int Second)[] _differences;
    private readonly Dictionary<Summary, int> _indices;
    private readonly int _eventZero, _running;

    /// <summary>With <c>headlineOnly</c> it has no other averages than the subgroups', which spares a simulation their intervals.</summary>
    public Aggregator(
        EffectLayout layout, EffectTable fitted, int focus, Aggregation aggregation, int? balancedThrough, bool headlineOnly = false)
    {
        (Layout, Fitted) = (layout, fitted);
        List<(Summary Summary, CellAverage Average)> averages = SummaryPlan.Averages(layout, focus, aggregation, balancedThrough);
        averages = headlineOnly ? averages.FindAll(entry => entry.Summary.Kind is SummaryKind.Average or SummaryKind.Subgroup) : averages;
        _averages = [.. averages.Select(entry => entry.Average)];
        _totalWeights =
            [.. _averages.Select(average => average.Cells.Select((cell, k) => average.Factors[k] * fitted.Weights[cell]).Sum())];

        List<Summary> all = [.. averages.Select(entry => entry.Summary)];
        _eventZero = all.FindIndex(summary => summary is { Kind: SummaryKind.Event, At: >= 0 });
        int[] running =
        [
            .. all.Where(summary => summary is { Kind: SummaryKind.Event, At: >= 0 }).Select(summary => summary.At)
                .TakeWhile((time, place) => layout.CountsElapsed || time == place),
        ];
        _running = running.Length;
        int[] subgroups = [.. all.Index().Where(entry => entry.Item.Kind == SummaryKind.Subgroup).Select(entry => entry.Index)];
        _differences =
        [
            .. subgroups.Take(subgroups.Length > MostPairedSubgroups ? 1 : subgroups.Length)
                .SelectMany((first, k) => subgroups.Skip(k + 1).Select(second => (first, second))),
        ];

        all.AddRange(running.Select(time => new Summary(SummaryKind.RunningTotal, time)));
        all.AddRange(running.Select(time => new Summary(SummaryKind.RunningAverage, time)));
        all.AddRange(
            [.. _differences.Select(pair => new Summary(SummaryKind.Difference, all[pair.First].Subgroup, all[pair.Second].Subgroup))]);
        all.AddRange(Enumerable.Range(0, layout.Terms.Count).Select(term => new Summary(SummaryKind.Term, term)));
        all.AddRange(layout.Units.Select(unit => new Summary(SummaryKind.Unit, unit)));
        Summaries = all;
        _indices = all.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        Events = [.. OfKind(SummaryKind.Event)];
        Values = new double[Count];
        Aggregate(fitted, Values);
    }

    public EffectLayout Layout { get; }

    public EffectTable Fitted { get; }

    public IReadOnlyList<Summary> Summaries { get; }

    /// <summary>The statistics of the fit itself.</summary>
    public double[] Values { get; }

    /// <summary>The indices of the event study, in order of event time.</summary>
    public int[] Events { get; }

    public int Count => Summaries.Count;

    /// <summary>The number of statistics before the effects of units, which come last.</summary>
    public int CountWithoutUnits => Count - Layout.Units.Length;

    /// <summary>The index of a statistic, or -1.</summary>
    public int IndexOf(Summary summary) => _indices.GetValueOrDefault(summary, -1);

    /// <summary>The index of a subgroup's average effect, or -1.</summary>
    public int IndexOfSubgroup(int subgroup) => IndexOf(new Summary(SummaryKind.Subgroup, Subgroup: subgroup));

    public IEnumerable<int> OfKind(SummaryKind kind) => Enumerable.Range(0, Count).Where(index => Summaries[index].Kind == kind);

    /// <summary>Writes a table's statistics, NaN where it has none. A span of <see cref="CountWithoutUnits"/> omits the units.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Aggregate(EffectTable table, Span<double> values)
    {
        double[] effects = table.Effects, masses = table.Weights;
        for (int s = 0; s < _averages.Length; s++)
        {
            (int[] cells, double[] factors) = _averages[s];
            double sum = 0, totalWeight = 0;
            for (int k = 0; k < cells.Length; k++)
            {
                double weight = factors[k] * masses[cells[k]];
                sum += weight > 0 ? weight * effects[cells[k]] : 0;
                totalWeight += weight;
            }

            values[s] = totalWeight > 0 ? sum / totalWeight : double.NaN;
        }

        Derive(table, values);
    }

    /// <summary>Writes the first-order change of each statistic when the fit's effects, weights and terms change by these.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Linearize(EffectTable change, Span<double> values)
    {
        for (int s = 0; s < _averages.Length; s++)
        {
            (int[] cells, double[] factors) = _averages[s];
            double sum = 0;
            for (int k = 0; k < cells.Length; k++)
            {
                int cell = cells[k];
                sum += Fitted.Weights[cell] > 0
                    ? factors[k] * ((Fitted.Weights[cell] * change.Effects[cell])
                        + (change.Weights[cell] * (Fitted.Effects[cell] - Values[s])))
                    : 0;
            }

            values[s] = sum / _totalWeights[s];
        }

        Derive(change, values);
    }

    /// <summary>The averages that a statistic adds up, with their coefficients; none for a term or a unit.</summary>
    public IEnumerable<(int Average, double Coefficient)> PartsOf(int index) => Summaries[index] switch
    {
        _ when index < _averages.Length => [(index, 1)],
        { Kind: SummaryKind.RunningTotal } => Enumerable.Range(_eventZero, index - _averages.Length + 1).Select(part => (part, 1.0)),
        { Kind: SummaryKind.RunningAverage } when index - _averages.Length - _running + 1 is var count =>
            Enumerable.Range(_eventZero, count).Select(part => (part, 1.0 / count)),
        { Kind: SummaryKind.Difference } pair => [(IndexOfSubgroup(pair.At), 1), (IndexOfSubgroup(pair.Second), -1)],
        _ => [],
    };

    /// <summary>
    /// The statistic itself or, for a term, the average whose units it is taken to rest on: its subgroup's, or the headline.
    /// </summary>
    public int BasisOf(int index) => Summaries[index] is { Kind: SummaryKind.Term, At: var term }
        ? Math.Max(Att, IndexOfSubgroup(Layout.Terms[term].Subgroup))
        : index;

    /// <summary>The cells of an average, with the weights that they have in the fit. These sum to one.</summary>
    public IEnumerable<(int Cell, double Weight)> CellsOf(int average) => _averages[average].Cells
        .Select((cell, k) => (cell, _averages[average].Factors[k] * Fitted.Weights[cell] / _totalWeights[average]));

    /// <summary>The cells of a sum of averages, each with its weight times its average's coefficient.</summary>
    public IEnumerable<(int Cell, double Weight)> CellsOf(IEnumerable<(int Average, double Coefficient)> parts) =>
        parts.SelectMany(part => CellsOf(part.Average).Select(cell => (cell.Cell, cell.Weight * part.Coefficient)));

    /// <summary>The treated units behind an average.</summary>
    public IEnumerable<int> UnitsOf(int average)
    {
        int[][] groups = [.. _averages[average].Cells.Select(cell => Layout.Members[cell]).Distinct()];
        if (groups.Length < 2)
        {
            return groups.FirstOrDefault([]);
        }

        var seen = new bool[1 + groups.Max(group => group.Length == 0 ? 0 : TensorPrimitives.Max<int>(group))];
        var units = new List<int>((int)Math.Min(seen.Length, groups.Sum(group => (long)group.Length)));
        foreach (int[] group in groups)
        {
            foreach (int unit in group)
            {
                if (!seen[unit])
                {
                    seen[unit] = true;
                    units.Add(unit);
                }
            }
        }

        return units;
    }

    [MethodImpl(Kernels.Hot)]
    private void Derive(EffectTable table, Span<double> values)
    {
        int next = _averages.Length;
        double total = 0;
        for (int time = 0; time < _running; time++)
        {
            values[next + time] = total += values[_eventZero + time];
            values[next + _running + time] = total / (time + 1);
        }

        next += 2 * _running;
        foreach ((int first, int second) in _differences)
        {
            values[next++] = values[first] - values[second];
        }

        table.Terms.CopyTo(values[next..]);
        if (values.Length > CountWithoutUnits)
        {
            table.UnitEffects.CopyTo(values[CountWithoutUnits..]);
        }
    }
}
