using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// The weights with which the two-way coefficient averages the effects in the treated cells: Theorem 1 and Corollary 1 of
/// de Chaisemartin and D'Haultfoeuille (2020).
/// </summary>
internal sealed class TreatedCellWeights
{
    private const double Zero = 1e-10;

    private readonly Panel _panel;
    private readonly Influence _implied;

    // For each treated cell: its weight in the coefficient, and its weight in the regression.
    private readonly List<(double Weight, double Size)> _cells = [];

    [MethodImpl(Kernels.Hot)]
    public TreatedCellWeights(IndicatorFit fit)
    {
        Panel panel = _panel = fit.Panel;
        _implied = fit.ImpliedWeights(0);
        _cells.Capacity = panel.Content.Statuses.AsSpan().Count(Status.On);
        var implied = new double[panel.PeriodCount];
        double negative = 0, count = 0;
        foreach (int unit in panel.Treated)
        {
            Of(unit, implied);
            double copies = panel.CopiesOf(unit);
            ReadOnlySpan<double> weights = fit.WeightsOf(unit);
            for (int t = 0; t < implied.Length; t++)
            {
                if (weights[t] > 0 && panel.Statuses(unit)[t] == Status.On)
                {
                    _cells.Add((implied[t], weights[t]));
                    count += copies;
                    (negative, NegativeSum) = implied[t] < -Zero * copies
                        ? (negative + copies, NegativeSum + implied[t])
                        : (negative, NegativeSum);
                }
            }
        }

        (Negative, Count) = ((int)Math.Round(negative), (int)Math.Round(count));
    }

    public static Detail<int?> TreatedCells => new("The number of treated cells.");
    public static Detail<int?> PositiveWeights =>
        new("The number of treated cells whose effects the estimate adds.") { Label = "Cells with a positive weight" };
    public static Detail<int?> NegativeWeights =>
        new("The number of treated cells whose effects the estimate subtracts.") { Label = "Cells with a negative weight" };
    public static Detail<double?> PositiveWeightSum => new("The sum of the positive weights.") { Label = "Sum of the positive weights" };
    public static Detail<double?> NegativeWeightSum => new("The sum of the negative weights.") { Label = "Sum of the negative weights" };
    public static Detail<double?> SmallestWeight => new("The lowest weight of a treated cell.");
    public static Detail<double?> LargestWeight => new("The highest weight of a treated cell.");
    public static Detail<double?> SpreadForZeroEffect =>
        new("The least standard deviation of effects whose average is zero.") { Label = "Spread of effects that could average zero" };
    public static Detail<double?> SpreadForOppositeSign =>
        new("The least standard deviation of effects that all have the other sign.")
        { Label = "Spread of effects that could all have the other sign" };
    public static TableDetail CellWeights => new(["cohort", "period", "weight"], "The weights, summed by cohort and period.");

    private int Count { get; }

    private int Negative { get; }

    private double NegativeSum { get; }

    /// <summary>Writes the weight of each of a unit's outcomes in the coefficient.</summary>
    public void Of(int unit, Span<double> implied) => _implied(unit, implied);

    public IEnumerable<Note> Notes()
    {
        if (Negative > 0)
        {
            yield return Note.Warning(
                Codes.NegativeWeights,
                $"twfe gives negative weight to the effects in {Phrase.Whole(Negative)} of {Phrase.Whole(Count)} treated cells, " +
                $"{Phrase.Rough(NegativeSum)} in all. If effects vary, the estimate is not an average of them. See {Opt.Decompose}, or " +
                $"use {(_panel.Design == PanelDesign.Switching ? "did-m" : "callaway-santanna")} or imputation.");
        }
    }

    public Fields Details(double estimate)
    {
        double total = _cells.Sum(cell => cell.Size);
        (double Share, double Ratio)[] cells =
            [.. _cells.Select(cell => (Share: cell.Size / total, Ratio: cell.Weight * total / cell.Size)).OrderBy(cell => cell.Ratio)];
        double spread = Math.Sqrt(cells.Sum(cell => cell.Share * Math.Pow(cell.Ratio - 1, 2)) * cells.Length / (cells.Length - 1));

        // As in the authors' package, cells of zero weight take no part in the second bound.
        static bool HasWeight((double Share, double Ratio) cell) => Math.Abs(cell.Share * cell.Ratio) > Zero;
        return new Fields().With(TreatedCells, cells.Length)
            .With(PositiveWeights, _cells.Count(cell => cell.Weight > Zero)).With(NegativeWeights, Negative)
            .With(PositiveWeightSum, _cells.Where(cell => cell.Weight > Zero).Sum(cell => cell.Weight))
            .With(NegativeWeightSum, NegativeSum)
            .With(SmallestWeight, _cells.Min(cell => cell.Weight)).With(LargestWeight, _cells.Max(cell => cell.Weight))
            .With(SpreadForZeroEffect, spread > 1e-8 ? Math.Abs(estimate) / spread : null)
            .With(SpreadForOppositeSign, Negative > 0 ? Math.Abs(estimate) / OppositeSignNorm([.. cells.Where(HasWeight)]) : null)
            .With(CellWeights, ByCohortAndPeriod());
    }

    /// <summary>Corollary 1(ii): the effects go to the cells of lowest weight, for as long as that lowers their spread.</summary>
    private static double OppositeSignNorm((double Share, double Ratio)[] ascending)
    {
        double totalWeight = 0, sum = 0, squares = 0, norm = double.NaN;
        foreach ((double share, double ratio) in ascending[..^1])
        {
            (totalWeight, sum, squares) = (totalWeight + share, sum + (share * ratio), squares + (share * ratio * ratio));
            norm = ratio < -sum / (1 - totalWeight) ? Math.Sqrt(squares + (sum * sum / (1 - totalWeight))) : norm;
        }

        return norm;
    }

    private ResultTable ByCohortAndPeriod()
    {
        var sums = new SortedDictionary<(int Start, int Period), double>();
        var implied = new double[_panel.PeriodCount];
        foreach (int unit in _panel.Treated)
        {
            Of(unit, implied);
            foreach (int t in Enumerable.Range(0, implied.Length).Where(t => _panel.Statuses(unit)[t] == Status.On))
            {
                sums[(_panel.FirstTreated[unit], t)] = sums.GetValueOrDefault((_panel.FirstTreated[unit], t)) + implied[t];
            }
        }

        return CellWeights.Of(
            sums.Select(object?[] (cell) => [_panel.PeriodName(cell.Key.Start), _panel.PeriodName(cell.Key.Period), cell.Value]));
    }
}
