using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>Labels a fit's factors and loadings.</summary>
internal static class FactorTables
{
    /// <summary>The tables <c>factorPaths</c> and <c>loadings</c>. Each factor is signed so that its largest value is positive.</summary>
    /// <param name="whole">The panel; periods that have no fitted cell are left out.</param>
    /// <param name="factors">One row over the periods for each factor.</param>
    /// <param name="loadings">One row for each unit; a unit whose row is NaN is left out.</param>
    public static Fields Of(Sample whole, RowMatrix factors, RowMatrix loadings)
    {
        if (factors.Rows == 0)
        {
            return [];
        }

        Panel panel = whole.Data.Panel;
        int[] each = [.. Enumerable.Range(0, factors.Rows)];
        TableDetail Widened(TableDetail table) => table with { Columns = [.. table.Columns, .. each.Select(k => $"factor{k + 1}")] };
        double[] signs = [.. each.Select(k => factors.Row(k).ToArray().MaxBy(Math.Abs) < 0 ? -1.0 : 1.0)];
        object?[] PeriodRow(int t) => [panel.PeriodName(t), .. each.Select(object (k) => signs[k] * factors[k, t])];
        object?[] UnitRow(int unit) =>
            [panel.UnitName(unit), whole.IsTreated(unit), .. each.Select(object (k) => signs[k] * loadings[unit, k])];
        IEnumerable<int> periods = Enumerable.Range(0, panel.PeriodCount).Where(whole.IsSupported);
        IEnumerable<int> units = Enumerable.Range(0, panel.UnitCount).Where(unit => !double.IsNaN(loadings[unit, 0]));
        return new Fields().With(Widened(Detail.FactorPaths), periods.Select(PeriodRow))
            .With(Widened(Detail.Loadings), units.Select(UnitRow));
    }
}
