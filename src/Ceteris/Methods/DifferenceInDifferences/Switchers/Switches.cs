using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The weighted totals of some units' changes: in the covariates, and last in the outcome.</summary>
internal sealed class Changes(int width)
{
    public int Count { get; set; }

    public double Mass { get; set; }

    public double[] Totals { get; } = new double[width];
}

/// <summary>The units that switch in a period and those that stay as they were, compared <paramref name="Lag"/> periods earlier.</summary>
internal sealed record Contrast(int Lag, int Period, bool Leaves, Changes Switchers, Changes Stayers)
{
    public List<int> Units { get; } = [];

    public double Sign => Leaves ? -1 : 1;
}

/// <summary>
/// Sorts a panel's changes from one period to the next into contrasts, and fits the covariates' slopes among the stayers.
/// </summary>
internal sealed class Switches
{
    private readonly Panel _panel;
    private readonly int _lags;
    private readonly LeastSquares _slopes;

    [MethodImpl(Kernels.Hot)]
    public Switches(Panel panel, int placebos, CancellationToken cancellation)
    {
        (_panel, _lags, Width) = (panel, Math.Min(placebos, panel.PeriodCount) + 1, panel.Content.Covariates.Length + 1);
        Contrasts =
        [
            .. Enumerable.Range(0, _lags * panel.PeriodCount * 2)
                .Select(k => new Contrast(k / 2 / panel.PeriodCount, k / 2 % panel.PeriodCount, k % 2 == 1, new(Width), new(Width))),
        ];
        var change = new double[Width];
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            cancellation.ThrowIfCancellationRequested();
            Visit(unit, change, Count);
        }

        _slopes = new LeastSquares(Width - 1);
        if (Width > 1)
        {
            FitSlopes(change);
        }
    }

    /// <summary>Told of a unit's part in a contrast, with its changes.</summary>
    public delegate void Visitor(int unit, int contrast, bool switches, double weight, double[] change);

    public int Width { get; }

    public Contrast[] Contrasts { get; }

    public double[] Slopes => _slopes.Coefficients;

    /// <summary>The change in the outcome that the covariates leave.</summary>
    public double Net(double[] change) => change[^1] - Kernels.Dot(Slopes, change);

    public double MeanOf(Changes side) => Net(side.Totals) / side.Mass;

    /// <summary>Replaces the sum of a unit's scores by its influence on the slopes.</summary>
    public void ApplyInverse(Span<double> scores) => _slopes.ApplyInverse(scores);

    /// <summary>Takes the stayers' means from a stayer's changes.</summary>
    public void Centre(int contrast, double[] change) =>
        Kernels.AddScaled(change, -1 / Contrasts[contrast].Stayers.Mass, Contrasts[contrast].Stayers.Totals);

    /// <summary>Goes through a unit's contrasts. A placebo needs the treatment unchanged from its first period to the switch.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Visit(int unit, double[] change, Visitor visitor)
    {
        ReadOnlySpan<Status> statuses = _panel.Statuses(unit);
        Variable[] covariates = _panel.Content.Covariates;
        for (int t = 1; t < statuses.Length; t++)
        {
            bool seen = _panel.IsComplete(unit, t) && _panel.IsComplete(unit, t - 1);
            for (int lag = 0; seen && lag < _lags && lag < t && statuses[t - lag - 1] == statuses[t - 1]; lag++)
            {
                if (lag == 0 || (_panel.IsComplete(unit, t - lag) && _panel.IsComplete(unit, t - lag - 1)))
                {
                    int cell = (unit * statuses.Length) + t - lag;
                    for (int k = 0; k < change.Length; k++)
                    {
                        double[] values = k < covariates.Length ? covariates[k].Values : _panel.Content.Outcomes;
                        change[k] = values[cell] - values[cell - 1];
                    }

                    int contrast = (2 * ((lag * statuses.Length) + t)) + (statuses[t - 1] == Status.On ? 1 : 0);
                    visitor(unit, contrast, statuses[t] != statuses[t - 1], _panel.WeightOf(unit, t), change);
                }
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Count(int unit, int contrast, bool switches, double weight, double[] change)
    {
        Changes side = switches ? Contrasts[contrast].Switchers : Contrasts[contrast].Stayers;
        (side.Count, side.Mass) = (side.Count + 1, side.Mass + weight);
        Kernels.AddScaled(side.Totals, weight, change);
        if (switches)
        {
            Contrasts[contrast].Units.Add(unit);
        }
    }

    /// <summary>
    /// Regresses the stayers' changes in outcome on those in the covariates, with an effect for each period and treatment.
    /// </summary>
    private void FitSlopes(double[] scratch)
    {
        var negligible = new double[Width];
        void Add(int unit, int contrast, bool switches, double weight, double[] change)
        {
            if (!switches && Contrasts[contrast].Lag == 0)
            {
                for (int k = 0; k < Width - 1; k++)
                {
                    double level = _panel.Content.Covariates[k].Values[(unit * _panel.PeriodCount) + Contrasts[contrast].Period];
                    negligible[k] += PanelRegression.AbsorbedShare * weight * ((level * level) + (change[k] * change[k]));
                }

                Centre(contrast, change);
                _slopes.Add(change, change[^1], weight);
            }
        }

        Visitor add = Add;
        for (int unit = 0; unit < _panel.UnitCount; unit++)
        {
            Visit(unit, scratch, add);
        }

        _slopes.Solve(negligible);
        foreach ((int k, Variable covariate) in _panel.Content.Covariates.Index().Where(entry => _slopes.IsDropped(entry.Index)))
        {
            bool absorbed = _slopes.SumOfSquares(k) <= negligible[k];
            throw new DesignException(
                absorbed ? Codes.CovariateAbsorbed : Codes.CovariateCollinear,
                $"Among the units that do not switch, the changes in covariate {Phrase.Quote(covariate.Name)} " +
                $"{(absorbed ? "are all alike, so the fixed effects absorb it" : "repeat those in others")}. Remove it from " +
                $"{Opt.Covariates}.")
            { Column = covariate.Name };
        }
    }
}
