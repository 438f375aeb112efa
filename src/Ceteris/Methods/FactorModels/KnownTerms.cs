using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.FactorModels;

/// <summary>The additive effects of a factor model.</summary>
public enum AdditiveEffects
{
    /// <summary>One for each unit and one for each period.</summary>
    TwoWay,

    /// <summary>One for each unit.</summary>
    Unit,

    /// <summary>One for each period.</summary>
    Time,

    /// <summary>Only the mean of the fitted cells, which is removed first.</summary>
    None,
}

/// <summary>
/// The parts of Xu's equation 2 that are a product with one side known: trends l_t, on which each unit has a slope, and
/// features z_i, on which each period has one. Unit effects are a constant trend, and period effects a constant feature.
/// </summary>
internal sealed class KnownTerms
{
    public KnownTerms(Panel panel, AdditiveEffects effects, int degree, IReadOnlyList<string> unitCovariates)
    {
        HasUnitEffects = effects is AdditiveEffects.TwoWay or AdditiveEffects.Unit;
        HasPeriodEffects = effects is AdditiveEffects.TwoWay or AdditiveEffects.Time;
        int lowest = HasUnitEffects ? 0 : 1, periods = panel.PeriodCount;
        double[] steps = panel.Steps();
        Trends = new RowMatrix(degree + 1 - lowest, periods);
        for (int k = 0; k < Trends.Rows; k++)
        {
            for (int t = 0; t < periods; t++)
            {
                Trends[k, t] = Math.Pow((steps[t] + 1) / (steps[^1] + 1), lowest + k);
            }
        }

        SubspaceIteration.Orthonormalize(Trends);
        List<double[]> features = HasPeriodEffects ? [[.. Enumerable.Repeat(1.0, panel.UnitCount)]] : [];
        features.AddRange(unitCovariates.Select(name => Standardize(ValuesByUnit(panel, panel.FindExtra(name)))));
        Features = [.. features];
    }

    public bool HasUnitEffects { get; }

    public bool HasPeriodEffects { get; }

    /// <summary>An orthonormal basis of the trends, one a row.</summary>
    public RowMatrix Trends { get; }

    /// <summary>Each feature's value for each unit.</summary>
    public double[][] Features { get; }

    /// <summary>Refuses a unit covariate that repeats earlier features among the units that are fitted.</summary>
    public void RequireIndependent(Sample whole, IReadOnlyList<string> unitCovariates)
    {
        if (unitCovariates.Count == 0)
        {
            return;
        }

        double[] fitted = [.. Enumerable.Range(0, whole.Rows.Count).Select(unit => whole.IsFitted(unit) ? 1.0 : 0)];
        var regression = Cholesky.OfProducts(Features, fitted);
        foreach (string name in unitCovariates.Where((_, k) => regression.IsDropped(k + (HasPeriodEffects ? 1 : 0))))
        {
            throw new DesignException(
                Codes.CovariateCollinear,
                $"Unit covariate {Phrase.Quote(name)} is constant, or repeats those before it, among the units that are fitted. " +
                $"Remove it from {Opt.UnitCovariates}.")
            { Column = name };
        }
    }

    private static double[] ValuesByUnit(Panel panel, Variable column)
    {
        double ValueOf(int unit) =>
            new ArraySegment<double>(column.Values, unit * panel.PeriodCount, panel.PeriodCount)
                .Where(double.IsFinite).Distinct().ToArray() switch
            {
                [var only] => only,
                var found => throw new DesignException(
                    Codes.UnitCovariateVaries,
                    $"{Opt.UnitCovariates} needs one value for each unit, but column {Phrase.Quote(column.Name)} has " +
                    $"{Phrase.Count(found.Length, "value")} for {panel.UnitName(unit)}. " +
                    $"A column that changes over time goes in {Opt.Covariates}.")
                { Column = column.Name, Unit = panel.UnitName(unit) },
            };

        return [.. Enumerable.Range(0, panel.UnitCount).Select(ValueOf)];
    }

    /// <summary>Moves a feature's zero only where period effects make that immaterial.</summary>
    private double[] Standardize(double[] values)
    {
        double origin = HasPeriodEffects ? (values.Min() + values.Max()) / 2 : 0, reach = values.Max(value => Math.Abs(value - origin));
        return [.. values.Select(value => reach > 0 ? (value - origin) / reach : 0)];
    }
}
