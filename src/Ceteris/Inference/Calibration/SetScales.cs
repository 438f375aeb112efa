using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>The variance of a weighted mean of clusters, as a multiple of a typical control's.</summary>
/// <param name="Measured">What their own past implies.</param>
/// <param name="Allowance">What is added for the controls' own noise, and for the chance that a calm past was luck.</param>
/// <param name="SquaredSize">The same sum over their squared sizes, or 0; see <see cref="UnitNoise.SquaredSize"/>.</param>
internal readonly record struct SetNoise(double Measured, double Allowance, double SquaredSize = 0)
{
    public double Total => Measured + Allowance;
}

/// <summary>What the time before treatment says of the error of one set of treated units, real or placebo.</summary>
/// <param name="Noise">For each mix of cohorts, and then for each unit's own effect.</param>
/// <param name="LeadNoise">The same without steady drifts, so that a trend before treatment does not excuse itself.</param>
/// <param name="Misfit">For each mix: the mean square of its backdated errors, in the outcome's units.</param>
internal sealed record SetScale(SetNoise[] Noise, SetNoise[] LeadNoise, double[] Misfit);

/// <summary>Reads one statistic's noise and misfit from the scale of a set.</summary>
internal readonly struct StatisticScale(bool isLead, int place, int mix, double size)
{
    /// <summary>How far the histories behind the statistic are trusted, against long ones.</summary>
    public double Trust { get; init; }

    public SetNoise Noise(SetScale scale) => (isLead ? scale.LeadNoise : scale.Noise)[place];

    /// <summary>A gap before treatment has none, as it would be measured against itself.</summary>
    public double Misfit(SetScale scale) => isLead ? 0 : size * size * scale.Misfit[mix];
}

/// <summary>Measures a <see cref="SetScale"/> in the same way for the treated units and for each set of placebos.</summary>
internal sealed class SetScales
{
    private const int SetsForRatio = 100;

    private readonly InferenceRun _run;
    private readonly ReferenceControls[] _controls;
    private readonly bool _hasLeads;
    private readonly int[][] _gapCells;

    public SetScales(InferenceRun run)
    {
        (_run, Shares) = (run, new StatisticShares(run));
        _controls = ReferenceControls.For(Shares.Groups, run.Model.NoisePanel, run.Sample);
        _hasLeads = run.Aggregator.Summaries.Any(summary => summary.IsLead);
        ILookup<(int, int), int> leads = run.Model.Layout.Cells.Index()
            .Where(cell => run.Model.LeadsAreResiduals && cell.Item is { Treated: false, Period: >= 0 })
            .ToLookup(cell => (cell.Item.Cohort, cell.Item.Subgroup), cell => cell.Index);
        _gapCells = Array.ConvertAll(Shares.Groups, group =>
            leads[(group.Start, group.Subgroup)].Where(cell => run.Model.Layout.Cells[cell].Period < group.History.Periods).ToArray());
    }

    public StatisticShares Shares { get; }

    /// <summary>The scale of the treated units themselves.</summary>
    public SetScale Own => field ??= CreateMeter()(new Draw(Panel.UnitCount), _run.Model.Effects);

    /// <summary>The misfit behind the average effect, which costs less than all of <see cref="Own"/>.</summary>
    public double OwnMisfit =>
        new SetMeter(this, _run).Misfit(new Draw(Panel.UnitCount), _run.Model.Effects)[Shares.MixOf[Aggregator.Att]];

    private Panel Panel => _run.Model.Panel;

    public ReferenceControls ControlsOf(int group) => _controls[group];

    /// <summary>The cells that hold a group's gaps before treatment; none if they must come from the data.</summary>
    public int[] GapCellsOf(int group) => _gapCells[group];

    /// <summary>Measures a draw, given its refit. One serves one thread.</summary>
    public Func<Draw, EffectTable, SetScale> CreateMeter()
    {
        var meter = new SetMeter(this, _run);
        return (draw, table) =>
        {
            double[] misfit = meter.Misfit(draw, table);
            return new SetScale(meter.Noise(draw, detrended: false), _hasLeads ? meter.Noise(draw, detrended: true) : [], misfit);
        };
    }

    /// <summary>Refits the model on the placebos of a scheme, and measures each.</summary>
    public (DrawSet Draws, SetScale[] Scales) Collect(PlaceboScheme scheme)
    {
        var scales = new SetScale[scheme.Count];
        DrawSet draws = Resampler.Collect(_run.With(_run.Options with { Method = InferenceMethod.Calibrated }), "placebo", scheme, () =>
        {
            Func<Draw, EffectTable, SetScale> measure = CreateMeter();
            return (index, draw, table) => scales[index] = measure(draw, table);
        });
        return (draws, draws.Kept(scales));
    }

    /// <summary>The noise behind the average effect, as a multiple of its mean over some placebos. It needs no refit.</summary>
    public double NoiseRatio()
    {
        (var meter, var draw) = (new SetMeter(this, _run), new Draw(Panel.UnitCount));
        int mix = Shares.MixOf[Aggregator.Att];
        PlaceboScheme scheme = _run.Placebos(SetsForRatio);
        double Noise(int index)
        {
            scheme.Fill(index, new RandomStream(_run.Options.Seed, "noise", index), draw);
            meter.Gather(draw);
            return meter.Noise(draw, detrended: false)[mix].Total;
        }

        return Own.Noise[mix].Total / Enumerable.Range(0, scheme.Count).Average(Noise);
    }

    /// <summary>Where a statistic's noise and misfit lie in the scale of each set.</summary>
    public StatisticScale Of(int statistic)
    {
        (int unit, int mix) = (statistic - _run.Aggregator.CountWithoutUnits, Shares.MixOf[statistic]);
        int place = unit < 0 ? mix : Shares.Mixes.Count + unit;
        Summary summary = _run.Aggregator.Summaries[statistic];
        return new StatisticScale(summary.IsLead, place, mix, Shares.SizeOf[statistic] * _run.Model.ResponseOf(summary))
        {
            Trust = Shares.Mixes[mix].Sum(part => Math.Abs(part.Share) * Shares.Groups[part.Group].History.Trust),
        };
    }
}
