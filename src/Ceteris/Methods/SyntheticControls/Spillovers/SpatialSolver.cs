using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The estimator of Serenini and Masek (2024) on a panel or a draw of it. An instance serves one thread.</summary>
internal sealed class SpatialSolver
{
    private readonly Panel _panel;
    private readonly NeighborGraph _graph;
    private readonly ImputedEffects _imputed;
    private readonly BlockSample _sample;
    private readonly BlockSolver _sdid;
    private readonly EffectTable _ofSdid;
    private readonly Draw _withoutExposed;
    private readonly double[] _gaps;
    private readonly List<int> _treated = [], _exposed = [];

    public SpatialSolver(BlockPlan plan, NeighborGraph graph, ImputedEffects imputed, CancellationToken cancellation)
    {
        (_panel, _graph, _imputed, _sample) = (plan.Panel, graph, imputed, new BlockSample(plan));
        (_sdid, _ofSdid) = (new BlockSolver(plan, _sample, _panel.Content.Outcomes, cancellation), new EffectTable(plan.Layout));
        (_withoutExposed, Exposures, _gaps) = (new Draw(_panel.UnitCount), new double[_panel.UnitCount], new double[_panel.PeriodCount]);
    }

    /// <summary>The treated share of each unit's neighbours in the last fit.</summary>
    public double[] Exposures { get; }

    /// <summary>The SDID fit that refits start from. The first fit sets it, unless it is given.</summary>
    public BlockFit? Whole { get; set; }

    public JointFit? Fit(Draw draw, EffectTable table)
    {
        // 1. Split the untreated units into the exposed and the pure.
        Split(draw);
        _sample.Gather(0, _withoutExposed);
        if (_treated.Count == 0 || _exposed.Count == 0 || _sample.Controls.IsEmpty)
        {
            return null;
        }

        // 2. Fit SDID's weights to the treated and the pure units.
        SolverReport report = Whole is null ? (Whole = _sdid.FitWhole(_ofSdid)).Report : _sdid.Fit(Whole, _ofSdid);

        // 3. In each period, regress the gaps on a constant, the treated flag and the exposure.
        (double[] constant, double[] slope, double meanExposure) = Regress(draw);
        table.Clear();
        foreach (int unit in _treated)
        {
            Span<double> direct = GapsOf(unit);
            Kernels.AddScaled(direct, -1, constant);
            Kernels.AddScaled(direct, -Exposures[unit], slope);
            _imputed.Add(table, draw.TreatedAs[unit], direct, draw.Counts[unit]);
        }

        ImputedEffects.Finish(table);
        return new JointFit([new SideSeries(Array.ConvertAll(slope, value => meanExposure * value), [.. _exposed])], report.Converged);
    }

    /// <summary>Placebos expose their own neighbours. Any other draw keeps each unit's exposure, whoever else is drawn.</summary>
    private void Split(Draw draw)
    {
        bool isPlacebo = draw.IsPlacebo;
        for (int unit = 0; unit < Exposures.Length; unit++)
        {
            Exposures[unit] = isPlacebo ? 0 : _graph.ExposureFromAbsent(unit);
        }

        _treated.Clear();
        _exposed.Clear();
        bool IsTreated(int unit) => _panel.FirstTreated[draw.TreatedAs[unit]] != Panel.Never;
        foreach (int unit in _panel.Clusters.UnitOrder.Where(unit => IsTreated(unit) && (draw.Counts[unit] > 0 || !isPlacebo)))
        {
            foreach (int neighbor in _graph.Of(unit))
            {
                Exposures[neighbor] += 1.0 / _graph.Degree(neighbor);
            }
        }

        draw.TreatedAs.CopyTo(_withoutExposed.TreatedAs, 0);
        foreach (int unit in _panel.Clusters.UnitOrder)
        {
            bool isExposed = Exposures[unit] > 0 && !IsTreated(unit);
            _withoutExposed.Counts[unit] = isExposed ? 0 : draw.Counts[unit];
            if (draw.Counts[unit] > 0 && (isExposed || IsTreated(unit)))
            {
                (isExposed ? _exposed : _treated).Add(unit);
            }
        }
    }

    /// <summary>
    /// The treated, the exposed and the pure units each weigh one in all. The pure have no exposure and a mean gap of zero, so the
    /// untreated units' means are half of the exposed units'. The flag takes out the treated units' own means.
    /// </summary>
    private (double[] Constant, double[] Slope, double MeanExposure) Regress(Draw draw)
    {
        (double treated, double exposed) = (_treated.Sum(unit => draw.Counts[unit]), _exposed.Sum(unit => draw.Counts[unit]));
        double ofTreated = _treated.Sum(unit => draw.Counts[unit] * Exposures[unit]) / treated;
        double ofUntreated = _exposed.Sum(unit => draw.Counts[unit] * Exposures[unit]) / exposed / 2;
        (double[] constant, double[] slope) = (new double[_gaps.Length], new double[_gaps.Length]);
        double squares = ofUntreated * ofUntreated;
        void Add(int unit, double weight, double centre)
        {
            double deviation = Exposures[unit] - centre;
            Kernels.AddScaled(slope, weight * deviation, GapsOf(unit));
            squares += weight * deviation * deviation;
        }

        _treated.ForEach(unit => Add(unit, draw.Counts[unit] / treated, ofTreated));
        _exposed.ForEach(unit => Add(unit, draw.Counts[unit] / exposed, ofUntreated));
        _exposed.ForEach(unit => Kernels.AddScaled(constant, draw.Counts[unit] / exposed / 2, GapsOf(unit)));
        System.Numerics.Tensors.TensorPrimitives.Divide(slope, squares, slope);
        Kernels.AddScaled(constant, -ofUntreated, slope);
        return (constant, slope, 2 * ofUntreated);
    }

    /// <summary>A unit's path less the synthetic one and less its baseline, valid until the next call.</summary>
    private Span<double> GapsOf(int unit)
    {
        Kernels.Difference(_panel.Outcomes(unit), _sdid.Synthetic, _gaps);
        System.Numerics.Tensors.TensorPrimitives.Subtract(_gaps, Kernels.Dot(_sdid.TimeWeights, _gaps), _gaps);
        return _gaps;
    }
}
