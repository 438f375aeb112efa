using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Measures the noise and the misfit of the units that a draw treats. One serves one thread.</summary>
internal sealed class SetMeter(SetScales scales, InferenceRun run)
{
    // A gap before treatment comes from the periods that were measured, and needs less than the history's allowance.
    private const double LeadAllowance = 0.2;

    private readonly Panel _panel = run.Model.Panel;
    private readonly StatisticShares _shares = scales.Shares;
    private readonly List<(int Unit, double Weight)>[] _members = [.. scales.Shares.Groups.Select(_ => new List<(int, double)>())];
    private readonly List<(int Unit, double Weight)> _controls = [];
    private readonly Dictionary<int, double[]> _controlMeans = [];
    private readonly RowMatrix _errors = new(scales.Shares.Groups.Length, run.Model.Panel.PeriodCount);
    private readonly double[] _gaps = new double[run.Model.Panel.PeriodCount], _other = new double[run.Model.Panel.PeriodCount];
    private readonly Scratch<double> _scratch = new();

    [MethodImpl(Kernels.Hot)]
    public double[] Misfit(Draw draw, EffectTable table)
    {
        Gather(draw);
        _controlMeans.Clear();
        foreach ((int g, CohortGroup group) in _shares.Groups.Index())
        {
            Span<double> gaps = _gaps.AsSpan(0, group.History.Periods);
            if (scales.GapCellsOf(g).Length > 0)
            {
                FittedGaps(scales.GapCellsOf(g), table, gaps);
            }
            else
            {
                scales.ControlsOf(g).Deviations.Mean(CollectionsMarshal.AsSpan(_members[g]), gaps);
                Kernels.Difference(gaps, ControlMean(scales.ControlsOf(g)), gaps);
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
    public SetNoise[] Noise(Draw draw, bool detrended)
    {
        int[] units = detrended ? [] : run.Model.Layout.Units;
        var noise = new SetNoise[_shares.Mixes.Count + units.Length];
        Span<SetNoise> ofUnits = noise.AsSpan(_shares.Mixes.Count);
        ofUnits.Fill(new SetNoise(1, AllowanceOf(0)));
        var groups = new SetNoise[_members.Length];
        for (int g = 0; g < groups.Length; g++)
        {
            groups[g] = NoiseOfGroup(g, detrended, draw, units, ofUnits);
        }

        for (int m = 0; m < _shares.Mixes.Count; m++)
        {
            double measured = 0, allowance = 0, size = 0;
            foreach ((int group, double share) in _shares.Mixes[m])
            {
                measured += share * share * groups[group].Measured;
                allowance += share * share * groups[group].Allowance;
                size += share * share * groups[group].SquaredSize;
            }

            noise[m] = new SetNoise(measured, allowance, size);
        }

        return noise;
    }

    private double AllowanceOf(int group) => _shares.Groups[group].History.Allowance(run.Model.FitsLoadings);

    /// <summary>Sums over the group's clusters their squared shares times their noise, and the same for their allowance.</summary>
    private SetNoise NoiseOfGroup(int group, bool detrended, Draw draw, int[] units, Span<SetNoise> ofUnits)
    {
        UnitNoise history = scales.ControlsOf(group).Noise(detrended);
        double allowance = scales.ControlsOf(group).TypicalNoise * (detrended ? LeadAllowance : AllowanceOf(group));
        ReadOnlySpan<(int Unit, double Weight)> members = CollectionsMarshal.AsSpan(_members[group]);
        int[] clusterOf = _panel.Clusters.OfUnit;
        double total = 0, noise = 0, concentration = 0, size = 0;
        for (int first = 0, end; first < members.Length; first = end)
        {
            double weight = 0;
            for (end = first; end < members.Length && clusterOf[members[end].Unit] == clusterOf[members[first].Unit]; end++)
            {
                weight += members[end].Weight;
                if (Array.BinarySearch(units, draw.TreatedAs[members[end].Unit]) is var place and >= 0)
                {
                    ReadOnlySpan<(int, double)> unit = members.Slice(end, 1);
                    ofUnits[place] = new SetNoise(history.Of(unit, _scratch), allowance, history.SquaredSize(unit));
                }
            }

            total += weight;
            noise += weight * weight * history.Of(members[first..end], _scratch);
            size += weight * weight * history.SquaredSize(members[first..end]);
            concentration += weight * weight;
        }

        total *= total;
        return total > 0 ? new(noise / total, allowance * concentration / total, size / total) : new(1, allowance);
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
                int role = draw.TreatedAs[unit], group = _shares.GroupOf[role];
                if (draw.Counts[unit] > 0 && (group >= 0 || _panel.FirstTreated[role] == Panel.Never))
                {
                    (group >= 0 ? _members[group] : _controls).Add((unit, draw.Shares[unit] * run.Sample.WeightOf(role)));
                }
            }
        }

        if (run.Model.NoisyUnits(draw) is { } others)
        {
            _members[0] = [.. others.Select(unit => (unit, 1.0))];
        }
    }

    private double[] ControlMean(ReferenceControls reference)
    {
        if (!_controlMeans.TryGetValue(reference.Stratum, out double[]? mean))
        {
            List<(int Unit, double Weight)> own =
                reference.Stratum < 0 ? _controls : _controls.FindAll(control => _panel.StratumOf(control.Unit) == reference.Stratum);
            _controlMeans[reference.Stratum] = mean = new double[_panel.PeriodCount];
            reference.Deviations.Mean(CollectionsMarshal.AsSpan(own), mean);
        }

        return mean;
    }

    private void FittedGaps(int[] cells, EffectTable table, Span<double> gaps)
    {
        Span<double> masses = _other.AsSpan(0, gaps.Length);
        gaps.Clear();
        masses.Clear();
        foreach (int cell in cells)
        {
            int period = run.Model.Layout.Cells[cell].Period;
            gaps[period] += table.Weights[cell] > 0 ? table.Weights[cell] * table.Effects[cell] : 0;
            masses[period] += table.Weights[cell];
        }

        System.Numerics.Tensors.TensorPrimitives.Divide(gaps, masses, gaps);
    }
}
