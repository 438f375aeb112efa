using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>What the time before treatment says of the error of one set of treated units, real or placebo.</summary>
/// <param name="Noise">For each mix of cohorts and then for each unit's own effect: the variance that its units' noise implies.</param>
/// <param name="Misfit">For each mix: the mean square of its backdated errors, in the outcome's units.</param>
internal sealed record SetScale(double[] Noise, double[] Misfit);

/// <summary>Measures a <see cref="SetScale"/> in the same way for the treated units and for each set of placebos.</summary>
internal sealed class SetScales
{
    // A set's noise is at least this many typical controls', over the root of its size. The floor stands for the noise of the
    // controls that it is compared with, and for the chance that its calm past was luck.
    private const double NoiseFloor = 0.6;
    private const int SetsForRatio = 100;

    private readonly InferenceRun _run;
    private readonly Lazy<Deviations> _deviations;
    private readonly Dictionary<History, Lazy<UnitNoise>> _noise;

    // For each group, the cells that hold its gaps before treatment; none if they must come from the data.
    private readonly int[][] _gapCells;

    public SetScales(InferenceRun run)
    {
        (_run, Shares) = (run, new FigureShares(run));
        _deviations = new(() => new Deviations(Panel, run.Sample));
        _noise = Shares.Groups.Select(group => group.History).Distinct()
            .ToDictionary(history => history, history => new Lazy<UnitNoise>(() => new(_deviations.Value, Panel, run.Sample, history)));
        ILookup<(int, int), int> leads = run.Model.Layout.Cells.Index()
            .Where(cell => run.Model.LeadsAreResiduals && cell.Item is { Treated: false, Period: >= 0 })
            .ToLookup(cell => (cell.Item.Cohort, cell.Item.Subgroup), cell => cell.Index);
        _gapCells = Array.ConvertAll(Shares.Groups, group =>
            leads[(group.Start, group.Subgroup)].Where(cell => run.Model.Layout.Cells[cell].Period < group.History.Periods).ToArray());
    }

    public FigureShares Shares { get; }

    /// <summary>The scale of the treated units themselves.</summary>
    public SetScale Own => field ??= CreateMeter()(new Draw(Panel.UnitCount), _run.Model.Effects);

    /// <summary>The misfit behind the average effect, which costs less than all of <see cref="Own"/>.</summary>
    public double OwnMisfit => new Meter(this).Misfit(new Draw(Panel.UnitCount), _run.Model.Effects)[Shares.MixOf[Aggregator.Att]];

    private Panel Panel => _run.Model.Panel;

    /// <summary>Measures a draw, given its refit. One serves one thread.</summary>
    public Func<Draw, EffectTable, SetScale> CreateMeter()
    {
        var meter = new Meter(this);
        return (draw, table) =>
        {
            double[] misfit = meter.Misfit(draw, table);
            return new SetScale(meter.Noise(draw), misfit);
        };
    }

    /// <summary>The noise behind the average effect, as a multiple of its mean over some placebos. It needs no refit.</summary>
    public double NoiseRatio()
    {
        (var meter, var draw, var scratch, int mix) = (new Meter(this), new Draw(Panel.UnitCount), new Scratch<int>(), Shares.MixOf[Aggregator.Att]);
        PlaceboScheme scheme = _run.Placebos(SetsForRatio);
        double Noise(int index)
        {
            scheme.Fill(index, new RandomStream(_run.Options.Seed, "noise", index), draw, scratch);
            meter.Gather(draw);
            return meter.Noise(draw)[mix];
        }

        return Own.Noise[mix] / Enumerable.Range(0, scheme.Count).Average(Noise);
    }

    /// <summary>A figure's noise in one set.</summary>
    public double NoiseOf(int figure, SetScale scale) => scale.Noise[
        figure < _run.Aggregator.CountWithoutUnits ? Shares.MixOf[figure] : Shares.Mixes.Count + figure - _run.Aggregator.CountWithoutUnits];

    /// <summary>A figure's misfit in one set. A gap before treatment has none, as it would be measured against itself.</summary>
    public double MisfitOf(int figure, SetScale scale) =>
        _run.Aggregator.Summaries[figure].IsLead ? 0 : Shares.SizeOf[figure] * Shares.SizeOf[figure] * scale.Misfit[Shares.MixOf[figure]];

    private sealed class Meter(SetScales scales)
    {
        private readonly Panel _panel = scales.Panel;
        private readonly FigureShares _shares = scales.Shares;
        private readonly List<(int Unit, double Weight)>[] _members = [.. scales.Shares.Groups.Select(_ => new List<(int, double)>())];
        private readonly List<(int Unit, double Weight)> _controls = [];
        private readonly RowMatrix _errors = new(scales.Shares.Groups.Length, scales.Panel.PeriodCount);
        private readonly double[] _gaps = new double[scales.Panel.PeriodCount], _other = new double[scales.Panel.PeriodCount];
        private readonly Scratch<double> _scratch = new();

        [MethodImpl(Kernels.Hot)]
        public double[] Misfit(Draw draw, EffectTable table)
        {
            Gather(draw);
            double[]? controls = null;
            foreach ((int g, CohortGroup group) in _shares.Groups.Index())
            {
                Span<double> gaps = _gaps.AsSpan(0, group.History.Periods);
                if (scales._gapCells[g].Length > 0)
                {
                    FittedGaps(scales._gapCells[g], table, gaps);
                }
                else
                {
                    scales._deviations.Value.Mean(CollectionsMarshal.AsSpan(_members[g]), gaps);
                    Kernels.Difference(gaps, controls ??= ControlMean(), gaps);
                    Deviations.Centre(gaps);
                }

                group.History.Backdate(gaps, _errors.Row(g));
            }

            // The errors of cohorts are added before they are squared, because cohorts can be misfitted alike.
            var misfit = new double[_shares.Mixes.Count];
            for (int m = 0; m < misfit.Length; m++)
            {
                Array.Clear(_other);
                foreach ((int group, double share) in _shares.Mixes[m])
                {
                    Kernels.AddScaled(_other, share, _errors.Row(group));
                }

                misfit[m] = Kernels.Dot(_other, _other);
            }

            return misfit;
        }

        /// <summary>The noise of the draw that was gathered last.</summary>
        [MethodImpl(Kernels.Hot)]
        public double[] Noise(Draw draw)
        {
            int[] units = scales._run.Model.Layout.Units;
            var noise = new double[_shares.Mixes.Count + units.Length];
            Span<double> ofUnits = noise.AsSpan(_shares.Mixes.Count);
            ofUnits.Fill(1 + NoiseFloor);
            var groups = new (double Noise, double Concentration)[_members.Length];
            for (int g = 0; g < groups.Length; g++)
            {
                groups[g] = NoiseOfGroup(g, draw, units, ofUnits);
            }

            for (int m = 0; m < _shares.Mixes.Count; m++)
            {
                double concentration = 0;
                foreach ((int group, double share) in _shares.Mixes[m])
                {
                    noise[m] += share * share * groups[group].Noise;
                    concentration += share * share * groups[group].Concentration;
                }

                noise[m] += NoiseFloor * Math.Sqrt(concentration);
            }

            return noise;
        }

        /// <summary>Sums over the group's clusters their squared shares times their noise, and their squared shares alone.</summary>
        private (double Noise, double Concentration) NoiseOfGroup(int group, Draw draw, int[] units, Span<double> ofUnits)
        {
            UnitNoise history = scales._noise[_shares.Groups[group].History].Value;
            ReadOnlySpan<(int Unit, double Weight)> members = CollectionsMarshal.AsSpan(_members[group]);
            int[] clusterOf = _panel.Clusters.OfUnit;
            double total = 0, noise = 0, concentration = 0;
            for (int first = 0, end; first < members.Length; first = end)
            {
                double weight = 0;
                for (end = first; end < members.Length && clusterOf[members[end].Unit] == clusterOf[members[first].Unit]; end++)
                {
                    weight += members[end].Weight;
                    if (Array.BinarySearch(units, draw.Roles[members[end].Unit]) is var place and >= 0)
                    {
                        ofUnits[place] = history.Of(members.Slice(end, 1), _scratch) + NoiseFloor;
                    }
                }

                total += weight;
                noise += weight * weight * history.Of(members[first..end], _scratch);
                concentration += weight * weight;
            }

            return total > 0 ? (noise / (total * total), concentration / (total * total)) : (1, 1);
        }

        /// <summary>Lists each group's units, with those of a cluster together.</summary>
        [MethodImpl(Kernels.Hot)]
        public void Gather(Draw draw)
        {
            Array.ForEach(_members, members => members.Clear());
            _controls.Clear();
            for (int cluster = 0; cluster < _panel.Clusters.Count; cluster++)
            {
                foreach (int unit in _panel.Clusters.Members(cluster))
                {
                    int role = draw.Roles[unit], group = _shares.GroupOf[role];
                    if (draw.Counts[unit] > 0 && (group >= 0 || _panel.FirstTreated[role] == Panel.Never))
                    {
                        (group >= 0 ? _members[group] : _controls).Add((unit, draw.Shares[unit] * scales._run.Sample.WeightOf(role)));
                    }
                }
            }
        }

        private double[] ControlMean()
        {
            var mean = new double[_panel.PeriodCount];
            scales._deviations.Value.Mean(CollectionsMarshal.AsSpan(_controls), mean);
            return mean;
        }

        private void FittedGaps(int[] cells, EffectTable table, Span<double> gaps)
        {
            Span<double> masses = _other.AsSpan(0, gaps.Length);
            gaps.Clear();
            masses.Clear();
            foreach (int cell in cells)
            {
                int period = scales._run.Model.Layout.Cells[cell].Period;
                gaps[period] += table.Masses[cell] > 0 ? table.Masses[cell] * table.Effects[cell] : 0;
                masses[period] += table.Masses[cell];
            }

            System.Numerics.Tensors.TensorPrimitives.Divide(gaps, masses, gaps);
        }
    }
}
