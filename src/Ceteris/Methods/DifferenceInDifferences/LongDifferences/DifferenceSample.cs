using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Sorts a panel's units into long differences, and sums each. It keeps nothing by unit and difference, and reads a draw in place:
/// a unit gives the outcomes, and its role the treatment and the weights.
/// </summary>
internal sealed class DifferenceSample
{
    private readonly double[] _outcomes;
    private readonly Movers[] _movers;
    private readonly Extras? _extras;
    private readonly int _width;

    // For each unit, the differences that treat it. For each stratum, its differences by the period up to which controls are clean.
    private readonly int[][] _treating, _ofStratum;

    /// <param name="panel">The panel.</param>
    /// <param name="differences">The differences.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="movers">How each unit's treatment first changes; by default it turns on.</param>
    /// <param name="ends">For each unit, the period from which it no longer counts as treated; by default none.</param>
    /// <param name="extras">What else to sum over the treated units.</param>
    public DifferenceSample(
        Panel panel, IEnumerable<LongDifference> differences, CancellationToken cancellation, Movers[]? movers = null, int[]? ends = null,
        Extras? extras = null)
    {
        (Panel, Differences, _extras, _width) = (panel, [.. differences], extras, DifferenceTotals.Width + (extras?.Width ?? 0));
        _movers = movers ?? Array.ConvertAll(panel.FirstTreated, start => new Movers(start));
        _outcomes = !panel.Content.Statuses.AsSpan().Contains(Status.Unknown) ? panel.Content.Outcomes
            : [.. panel.Content.Outcomes.Zip(panel.Content.Statuses, (value, status) => status == Status.Unknown ? double.NaN : value)];

        IEnumerable<int> all = Enumerable.Range(0, Differences.Length);
        ILookup<int, int> byStratum = all.OrderBy(d => Differences[d].Clean).ToLookup(d => Differences[d].Movers.Stratum);
        _ofStratum = [.. Enumerable.Range(0, _movers.Max(unit => unit.Stratum) + 1).Select(stratum => byStratum[stratum].ToArray())];
        Dictionary<Movers, int[]> byMovers = all.GroupBy(d => Differences[d].Movers).ToDictionary(own => own.Key, own => own.ToArray());
        _treating = new int[panel.UnitCount][];
        for (int unit = 0; unit < _treating.Length; unit++)
        {
            int[] own = _movers[unit].Start == Panel.Never ? [] : byMovers.GetValueOrDefault(_movers[unit], []);
            _treating[unit] = ends?[unit] is < Panel.Never and var end ? Before(end, own) : own;
        }

        Sums = new double[Differences.Length * _width];
        UnitPart[] parts = CreateParts();
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            cancellation.ThrowIfCancellationRequested();
            Add(Read(unit, unit, parts), unit, count: 1, share: 1, Sums);
        }
    }

    /// <summary>Adds what a method needs of a treated unit with this role, times the weight.</summary>
    public delegate void ExtraSum(int role, LongDifference difference, double weight, double change, Span<double> extras);

    public Panel Panel { get; }

    public LongDifference[] Differences { get; }

    /// <summary>The sums of the panel itself, for <see cref="In"/>.</summary>
    public double[] Sums { get; }

    /// <summary>The totals of a difference in the panel itself.</summary>
    public DifferenceTotals this[int difference] => In(Sums, difference);

    public DifferenceTotals In(double[] sums, int difference) => new(sums.AsSpan(difference * _width, _width));

    /// <summary>The storage that reading a unit needs.</summary>
    public UnitPart[] CreateParts() => new UnitPart[Differences.Length];

    /// <summary>A unit's parts, as a treated unit and then as a control.</summary>
    public ReadOnlySpan<UnitPart> Read(int unit, int role, UnitPart[] parts)
    {
        int treated = ReadSide(unit, role, _treating[role], treated: true, parts);
        return parts.AsSpan(0, treated + ReadSide(unit, role, _ofStratum[_movers[role].Stratum], treated: false, parts.AsSpan(treated)));
    }

    public ReadOnlySpan<UnitPart> ReadAsTreated(int unit, UnitPart[] parts) =>
        parts.AsSpan(0, ReadSide(unit, unit, _treating[unit], treated: true, parts));

    /// <summary>Overwrites the sums with those of a draw.</summary>
    public void Sum(Draw draw, double[] sums, UnitPart[] parts)
    {
        Array.Clear(sums);
        for (int unit = 0; unit < Panel.UnitCount; unit++)
        {
            if (draw.Counts[unit] > 0)
            {
                Add(Read(unit, draw.TreatedAs[unit], parts), draw.TreatedAs[unit], draw.Counts[unit], draw.Shares[unit], sums);
            }
        }
    }

    /// <summary>Overwrites the sums with those of the panel without one cluster.</summary>
    public void SumWithout(int cluster, double[] sums, UnitPart[] parts)
    {
        Sums.CopyTo(sums, 0);
        foreach (int unit in Panel.Clusters.Members(cluster))
        {
            Add(Read(unit, unit, parts), unit, count: -1, share: 1, sums);
        }
    }

    /// <summary>The number of clusters in each of some groups, into which a function puts each part; -1 is none.</summary>
    public int[] CountClusters(int groups, Func<UnitPart, int> groupOf)
    {
        (var counts, var latest, UnitPart[] parts) = (new int[groups], new int[groups], CreateParts());
        for (int cluster = 1; cluster <= Panel.Clusters.Count; cluster++)
        {
            foreach (int unit in Panel.Clusters.Members(cluster - 1))
            {
                foreach (UnitPart part in Read(unit, unit, parts))
                {
                    if (groupOf(part) is var group and >= 0 && latest[group] != cluster)
                    {
                        (counts[group], latest[group]) = (counts[group] + 1, cluster);
                    }
                }
            }
        }

        return counts;
    }

    private int[] Before(int end, int[] differences) => Array.FindAll(differences, d => Differences[d].Clean < end);

    [MethodImpl(Kernels.Hot)]
    private int ReadSide(int unit, int role, int[] candidates, bool treated, Span<UnitPart> parts)
    {
        (int periods, int count, int cleanBefore) = (Panel.PeriodCount, 0, treated ? Panel.Never : _movers[role].Start);
        ReadOnlySpan<double> outcomes = _outcomes.AsSpan(unit * periods, periods);
        ReadOnlySpan<double> weights = Panel.Content.Weights is { } column ? column.Values.AsSpan(role * periods, periods) : [];
        foreach (int d in candidates)
        {
            LongDifference difference = Differences[d];
            if (difference.Clean >= cleanBefore)
            {
                break;
            }

            (int first, int last) = (difference.First, difference.Last);
            double change = (first == last ? outcomes[first] : Kernels.Mean(outcomes[first..(last + 1)]))
                - outcomes[difference.Movers.Start - 1];
            double weight = weights.IsEmpty ? 1 : weights[difference.Weighed];
            if (weight > 0 && !double.IsNaN(change) && !double.IsNaN(outcomes[difference.Weighed]))
            {
                parts[count++] = new UnitPart(d, treated, weight, change);
            }
        }

        return count;
    }

    [MethodImpl(Kernels.Hot)]
    private void Add(ReadOnlySpan<UnitPart> parts, int role, double count, double share, double[] sums)
    {
        foreach (ref readonly UnitPart part in parts)
        {
            (int at, double weight) = (part.Index * _width, count * share * part.Weight);
            Span<double> side = sums.AsSpan(at + (part.IsTreated ? DifferenceTotals.SideWidth : 0), DifferenceTotals.SideWidth);
            side[0] += count;
            side[1] += weight;
            side[2] += weight * part.Change;
            if (part.IsTreated && _extras is not null)
            {
                _extras.Add(role, Differences[part.Index], weight, part.Change, sums.AsSpan(at + DifferenceTotals.Width, _extras.Width));
            }
        }
    }

    /// <summary>A number of further sums for each difference, and how to add to them.</summary>
    public sealed record Extras(int Width, ExtraSum Add);
}
