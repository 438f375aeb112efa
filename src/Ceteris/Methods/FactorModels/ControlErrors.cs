using MathNet.Numerics.Statistics;

namespace Ceteris.FactorModels;

/// <summary>The gaps that never-treated units show when they are predicted as a treated unit is: the noise of a single unit.</summary>
internal sealed class ControlErrors(FactorModel model)
{
    // This many controls give a standard deviation to within about 3%.
    private const int MostControls = 500;

    private readonly Dictionary<int, double[][]> _byCohort = [];

    /// <summary>The variance over the controls of a weighted sum of their gaps in the periods of these cells.</summary>
    public double Variance(IReadOnlyList<(int Cell, double Weight)> cells)
    {
        (double[][] Gaps, int Period, double Weight)[] terms =
            [.. cells.Select(part => (GapsLike(part.Cell), model.Layout.Cells[part.Cell].Period, part.Weight))];
        double SumOf(int control) => terms.Sum(term => term.Weight * term.Gaps[control][term.Period]);
        return terms.Length == 0 ? double.NaN : Enumerable.Range(0, terms[0].Gaps.Length).Select(SumOf).Where(double.IsFinite).Variance();
    }

    private double[][] GapsLike(int cell)
    {
        int cohort = model.Layout.Cells[cell].Cohort;
        if (_byCohort.TryGetValue(cohort, out double[][]? known))
        {
            return known;
        }

        var fitted = (InteractiveImputer)model.Imputer;
        double[] Gaps(int unit)
        {
            double[] gaps = new double[model.Whole.Periods], weights = new double[gaps.Length];
            model.Whole.Weigh(unit, weights);
            weights.AsSpan(cohort).Clear();
            fitted.Gaps(model.Whole, unit, weights, gaps);
            return gaps;
        }

        int[] controls = model.Whole.Data.Controls;
        int count = Math.Min(controls.Length, MostControls);
        return _byCohort[cohort] = [.. Enumerable.Range(0, count).Select(k => Gaps(controls[(long)k * controls.Length / count]))];
    }
}
