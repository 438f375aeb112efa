using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>An <see cref="IndicatorFit"/> to a panel's cells, whose effects are solved exactly.</summary>
internal sealed class CellFit : IndicatorFit
{
    private readonly double[] _weights;
    private readonly NullSpace _open;

    public CellFit(Panel panel, Indicators indicators, double[] weights, FitTerms terms)
        : base(panel, indicators, terms)
    {
        var effects = new TwoWayEffects(panel.UnitCount, panel.PeriodCount, indicators, terms.Trends ? panel.Steps() : null);
        Regression = new PanelRegression(panel.PeriodCount, [.. Regressors.Select(x => x.Values)], effects);
        Regression.Fit(panel.Content.Outcomes, _weights = weights);
        _open = effects.FindNullSpace();
    }

    public override RowDesign Design => field ??= new RowDesign(Panel, _weights, Terms);

    public override IndicatorFit With(Indicators others) => Of(Panel, others, _weights, Terms);

    public override Func<Influence> InfluenceOn(IEnumerable<int> coefficients)
    {
        double[][] gradients =
        [
            .. coefficients.Select(k => k == Indicators.None ? new double[Regression.Parameters] : Regression.GradientOf(k)),
        ];
        var influence = new RegressionInfluence(Regression, gradients, Math.Sqrt(Correction));

        // A stand-in's weight counts its copies, whose influences add up in their squares.
        return () => [MethodImpl(Kernels.Hot)] (unit, vector) => influence.Add(unit, vector, 1 / Math.Sqrt(Panel.CopiesOf(unit)));
    }

    [MethodImpl(Kernels.Hot)]
    public override Func<Influence> InfluenceOnGaps(Func<int, int, int> meanOf, double[] totals, int[] slopes)
    {
        double[][] gradients = [.. totals.Select(_ => new double[Regression.Parameters])];
        foreach (int unit in Panel.Treated)
        {
            for (int t = 0; t < Panel.PeriodCount; t++)
            {
                if (meanOf(unit, t) is var mean and >= 0)
                {
                    Regression.AddGradient(unit, t, -Panel.WeightOf(unit, t) / totals[mean], gradients[mean]);
                }
            }
        }

        var influence = new RegressionInfluence(Regression, [.. gradients, .. slopes.Select(Regression.GradientOf)]);
        return () => [MethodImpl(Kernels.Hot)] (unit, vector) => influence.Add(unit, vector);
    }

    public override bool Predicts(int unit, int period)
    {
        if (!LevelsPredict((unit * Panel.PeriodCount) + period))
        {
            return false;
        }

        // A unit's level, and its trend if it has one, each leave the period effects open in one direction.
        if (_open.Vectors.Length <= (Terms.Trends ? 2 : 1))
        {
            return true;
        }

        var gradient = new double[Panel.PeriodCount];
        Regression.Effects.AddGradient(unit, period, 1, gradient);
        return _open.Identifies(gradient);
    }

    public override ReadOnlySpan<double> GapsOf(int unit) => Regression.ResidualsOf(unit);

    public override ReadOnlySpan<double> WeightsOf(int unit) => Regression.Effects.WeightsOf(unit);

    public override Influence ImpliedWeights(int coefficient)
    {
        double[] solved = Response(coefficient);
        return (unit, implied) => Regression.ImpliedWeights(unit, solved, implied);
    }

    public override double SumOfSquares() => Kernels.WeightedDot(_weights, Regression.Residuals, Regression.Residuals);

    protected override bool IdentifiesAmongEffects(int indicator) => _open.Identifies(Panel.PeriodCount + indicator);

    protected override RegressionSize Measure()
    {
        int[] cells = [.. Enumerable.Range(0, Panel.UnitCount).Select(unit => WeightedCells.Count(WeightsOf(unit)))];
        int units = Panel.Total(unit => Math.Min(1, cells[unit]));
        int trends = Terms.Trends ? Panel.Total(unit => cells[unit] > 1 ? 1 : 0) : 0;
        int clusters = Panel.Content.Clusters is null ? units : CountClusters(cells);

        // The trends make one period effect redundant, which fixest counts all the same.
        int unnested = Regression.Effects.Rank + 1 + (Terms is { Trends: true, IsReported: true } ? 1 : 0);
        return new RegressionSize(Panel.Total(unit => cells[unit]), clusters, unnested, units - 1, trends);
    }

    [MethodImpl(Kernels.Hot)]
    private int CountClusters(int[] cells)
    {
        var used = new bool[Panel.Clusters.Count];
        for (int i = 0; i < Panel.UnitCount; i++)
        {
            used[Panel.Clusters.OfUnit[i]] |= cells[i] > 0;
        }

        return used.AsSpan().Count(true);
    }
}
