using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// The cells within which <see cref="Intertemporal"/> measures the spread of changes: each long difference's controls, and its
/// switchers by their first new dose. A cell of one cluster is measured from the mean of the whole difference.
/// </summary>
internal sealed class SwitcherCells
{
    private readonly DifferenceSample _sample;
    private readonly Cell[] _controls;
    private readonly int[] _clusters;

    // A switcher's cell in a difference is at its offset plus the difference's index, as its movers' differences follow each other.
    private readonly Cell[] _switchers;
    private readonly int[] _offsets;

    public SwitcherCells(DifferenceSample sample, Movers[] movers)
    {
        (_sample, Panel panel, int count) = (sample, sample.Panel, sample.Differences.Length);
        Dictionary<Movers, (int First, int Count)> runs = sample.Differences.Index().GroupBy(one => one.Item.Movers)
            .ToDictionary(run => run.Key, run => (run.First().Index, run.Count()));
        (var known, int cells) = (new Dictionary<(Movers, double), int>(), 0);
        _offsets = new int[panel.UnitCount];
        foreach (int unit in panel.Treated)
        {
            (Movers, double) kind = (movers[unit], panel.Dose(unit, movers[unit].Start));
            if (!known.TryGetValue(kind, out _offsets[unit]) && runs.TryGetValue(movers[unit], out (int First, int Count) run))
            {
                _offsets[unit] = known[kind] = cells - run.First;
                cells += run.Count;
            }
        }

        (_switchers, _controls, _clusters) = (new Cell[cells], new Cell[count], new int[count]);
        Count();
    }

    public Scoring OfControls(int difference, Scoring plain) => Within(_controls[difference], difference, plain);

    public Scoring OfSwitcher(int unit, int difference, Scoring plain) =>
        Within(_switchers[_offsets[unit] + difference], difference, plain);

    private Scoring Within(in Cell cell, int difference, Scoring plain)
    {
        static double Factor(int clusters) => Math.Sqrt(clusters / (clusters - 1.0));
        if (cell.Clusters > 1)
        {
            return new Scoring(plain.Factor * Factor(cell.Clusters), cell.Sum / cell.Mass);
        }

        DifferenceTotals totals = _sample[difference];
        double mean = totals.ControlMean + (totals.Gap * totals.TreatedMass / (totals.TreatedMass + totals.ControlMass));
        return _clusters[difference] > 1 ? new Scoring(plain.Factor * Factor(_clusters[difference]), mean) : plain with { Centre = 0 };
    }

    [MethodImpl(Kernels.Hot)]
    private void Count()
    {
        (UnitPart[] parts, var latest) = (_sample.CreateParts(), new int[_clusters.Length]);
        for (int cluster = 1; cluster <= _sample.Panel.Clusters.Count; cluster++)
        {
            foreach (int unit in _sample.Panel.Clusters.Members(cluster - 1))
            {
                foreach (ref readonly UnitPart part in _sample.Read(unit, unit, parts))
                {
                    ref Cell cell = ref part.IsTreated ? ref _switchers[_offsets[unit] + part.Index] : ref _controls[part.Index];
                    int clusters = cell.Clusters + (cell.Latest == cluster ? 0 : 1);
                    cell = new Cell(cell.Mass + part.Weight, cell.Sum + (part.Weight * part.Change), clusters, cluster);
                    _clusters[part.Index] += latest[part.Index] == cluster ? 0 : 1;
                    latest[part.Index] = cluster;
                }
            }
        }
    }

    /// <summary>The totals of a cell, and the last cluster that was counted in it, from 1.</summary>
    private readonly record struct Cell(double Mass, double Sum, int Clusters, int Latest);
}
