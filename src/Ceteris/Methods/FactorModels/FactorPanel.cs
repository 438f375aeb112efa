using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.FactorModels;

/// <summary>The cells that a model is fitted to.</summary>
internal enum FitScope
{
    /// <summary>Those of the units that are never treated.</summary>
    Controls,

    /// <summary>All that are untreated.</summary>
    Untreated,

    /// <summary>All, with the treatment as a last regressor.</summary>
    All,
}

/// <summary>A panel with what every fit and refit of a factor model needs to know of its cells.</summary>
internal sealed class FactorPanel
{
    private readonly AdditiveEffects _effects;

    [MethodImpl(Kernels.Hot)]
    public FactorPanel(Panel panel, FitScope scope, AdditiveEffects effects)
    {
        (Panel, Scope, Periods) = (panel, scope, panel.PeriodCount);
        Observed = new bool[panel.UnitCount * Periods];
        IsPlain = new bool[panel.UnitCount];
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            bool plain = panel.FirstTreated[unit] == Panel.Never;
            for (int t = 0; t < Periods; t++)
            {
                plain &= Observed[(unit * Periods) + t] = panel.IsComplete(unit, t);
                plain &= WeightOf(unit, t) == WeightOf(unit, 0);
            }

            IsPlain[unit] = plain;
        }

        (Covariates, _effects) = ([.. panel.Content.Covariates.Select(covariate => covariate.Values)], effects);
    }

    public Panel Panel { get; }

    public FitScope Scope { get; }

    public int Periods { get; }

    /// <summary>Whether each cell is complete.</summary>
    public bool[] Observed { get; }

    /// <summary>Whether each unit is never treated, has no gap, and keeps one weight throughout.</summary>
    public bool[] IsPlain { get; }

    public double[][] Covariates { get; }

    /// <summary>
    /// The covariates less what the model's additive effects would take of them. That changes no fit, but a large level of a unit
    /// or a period would otherwise drown a covariate's own variation in the sums of squares of alternating least squares.
    /// </summary>
    public double[][] SweptCovariates => field ??= [.. Covariates.Select(values => Without(_effects, values))];

    /// <summary>The number of covariates, and one more if the treatment is a regressor.</summary>
    public int Regressors => Panel.Content.Covariates.Length + (Scope == FitScope.All ? 1 : 0);

    /// <summary>The units that are never treated, in the order in which random draws count them.</summary>
    public int[] Controls => field ??= [.. Panel.Clusters.UnitOrder.Where(unit => Panel.FirstTreated[unit] == Panel.Never)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double WeightOf(int unit, int period) => Panel.Content.Weights is { } weights ? weights.Values[(unit * Periods) + period] : 1;

    public bool IsUntreated(int unit, int period) => Observed[(unit * Periods) + period] && Panel.Statuses(unit)[period] == Status.Off;

    private double[] Without(AdditiveEffects effects, double[] values)
    {
        double[] net = [.. values];
        if (effects == AdditiveEffects.TwoWay)
        {
            var twoWay = new TwoWayEffects(Panel.UnitCount, Periods);
            twoWay.Weigh([.. Observed.Select(seen => seen ? 1.0 : 0)]);
            twoWay.Sweep(values, net);
        }
        else if (effects != AdditiveEffects.None)
        {
            ILookup<int, int> levels = Enumerable.Range(0, net.Length).Where(cell => Observed[cell])
                .ToLookup(cell => effects == AdditiveEffects.Unit ? cell / Periods : cell % Periods);
            foreach (int[] cells in levels.Select(level => level.ToArray()))
            {
                double mean = cells.Average(cell => values[cell]);
                Array.ForEach(cells, cell => net[cell] -= mean);
            }
        }

        return net;
    }
}
