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
    [MethodImpl(Kernels.Hot)]
    public FactorPanel(Panel panel, FitScope scope)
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
    }

    public Panel Panel { get; }

    public FitScope Scope { get; }

    public int Periods { get; }

    /// <summary>Whether each cell is complete.</summary>
    public bool[] Observed { get; }

    /// <summary>Whether each unit is never treated, has no gap, and keeps one weight throughout.</summary>
    public bool[] IsPlain { get; }

    /// <summary>The number of covariates, and one more if the treatment is a regressor.</summary>
    public int Regressors => Panel.Content.Covariates.Length + (Scope == FitScope.All ? 1 : 0);

    /// <summary>The units that are never treated, in the order in which random draws count them.</summary>
    public int[] Controls => field ??= [.. Panel.Clusters.UnitOrder.Where(unit => Panel.FirstTreated[unit] == Panel.Never)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double WeightOf(int unit, int period) => Panel.Content.Weights is { } weights ? weights.Values[(unit * Periods) + period] : 1;

    public bool IsUntreated(int unit, int period) => Observed[(unit * Periods) + period] && Panel.Statuses(unit)[period] == Status.Off;
}
