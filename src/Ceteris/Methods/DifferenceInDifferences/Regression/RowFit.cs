using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>An <see cref="IndicatorFit"/> to rows, of which a cell may have several, with any absorbed effects.</summary>
internal sealed class RowFit : IndicatorFit
{
    private readonly AbsorbedIndicators _effects;
    private readonly NullSpace _open;

    public RowFit(RowDesign design, Indicators indicators)
        : base(design.Panel, indicators, design.Terms)
    {
        Design = design;
        _effects = new AbsorbedIndicators(design.Effects, indicators.Count, design.IndicatorOfRow(indicators));
        Regression = new PanelRegression(periods: 0, Array.ConvertAll(Regressors, design.ValuesOf), _effects);
        Regression.Fit(design.Outcomes, design.Weights);
        _open = _effects.FindNullSpace();
    }

    public override RowDesign Design { get; }

    protected override int FreeIndicators => Indicators.Count - _open.Vectors.Length;

    private double[] Gaps => field ??= MeanResiduals();

    private bool[] IsPredicted => field ??= FindPredictedCells();

    /// <summary>The panel less the fixed effects that fit its untreated rows.</summary>
    public static Panel LessEffects(Panel panel)
    {
        var plain = new Panel(panel.Content with { Covariates = [] });
        var design = new RowDesign(plain, plain.RegressionWeights(untreatedOnly: true), new FitTerms());
        return new Panel(panel.Content with { Outcomes = new RowFit(design, Indicators.Empty(panel.UnitCount, panel.PeriodCount)).Gaps });
    }

    public override IndicatorFit With(Indicators others) => new RowFit(Design, others);

    public override Func<Influence> InfluenceOn(IEnumerable<int> coefficients)
    {
        RowMatrix responses = Responses([.. coefficients]);
        return () =>
        {
            (var weighted, var scores) = (new Scratch<double>(), new double[Regression.Parameters]);
            return [MethodImpl(Kernels.Hot)] (unit, influence) =>
            {
                (int first, int end) = (Design.StartOf(unit), Design.StartOf(unit + 1));
                Span<double> errors = weighted.Take(end - first);
                TensorPrimitives.Multiply(Design.Weights.AsSpan(first..end), Regression.Residuals.AsSpan(first..end), errors);
                _effects.Scores(first, errors, scores.AsSpan(0, Indicators.Count));
                for (int k = 0; k < Regressors.Length; k++)
                {
                    scores[Indicators.Count + k] = Kernels.Dot(errors, Regression.Swept(k).AsSpan(first..end));
                }

                AddResponses(responses, scores, influence);
            };
        };
    }

    /// <summary>
    /// Gives a function that adds the influence of each of a unit's rows on some coefficients to the vector of its second cluster,
    /// from a place on. It serves one thread.
    /// </summary>
    public Action<int, Func<int, double[]>> InfluenceBySecondCluster(int[] coefficients, int offset)
    {
        (RowMatrix responses, var swept, var scores) = (Responses(coefficients), new RowMatrix(), new double[Regression.Parameters]);
        int[] clusters = Design.SecondClusters!.Levels;
        return [MethodImpl(Kernels.Hot)] (unit, vectorOf) =>
        {
            _effects.FillOpposite(unit, unit + 1, swept);
            for (int k = 0, row = Design.StartOf(unit); k < swept.Rows; k++, row++)
            {
                Array.Clear(scores);
                AddScores(row, swept.Row(k), scores);
                AddResponses(responses, scores, vectorOf(clusters[row]).AsSpan(offset));
            }
        };
    }

    public override Func<Influence> InfluenceOnGaps(Func<int, int, int> meanOf, double[] totals, int[] slopes)
    {
        int periods = Panel.PeriodCount, count = totals.Length;
        int[] means = Array.ConvertAll(Design.Cells, cell => meanOf(cell / periods, cell % periods));
        double[] moments = new double[means.Length];
        double[][] gradients = [.. totals.Select(_ => new double[Regressors.Length]), .. slopes.Select(Regression.GradientOf)];
        foreach ((int row, int mean) in means.Index().Where(entry => entry.Item >= 0))
        {
            moments[row] = Panel.WeightOf(Design.Cells[row] / periods, Design.Periods[row]) * Design.ShareOf(row) / totals[mean];
            for (int k = 0; k < Regressors.Length; k++)
            {
                gradients[mean][k] -= moments[row] * Regression.Swept(k)[row];
            }
        }

        AbsorbedProjection projection = Design.Effects.Project(count, means, moments);
        RowMatrix responses = RegressionInfluence.Responses(Regression, gradients, scale: 1);
        return () =>
        {
            (var fitted, var scores) = (new RowMatrix(), new double[Regressors.Length]);
            return [MethodImpl(Kernels.Hot)] (unit, influence) =>
            {
                projection.Fill(unit, unit + 1, fitted);
                Array.Clear(scores);
                for (int k = 0, row = Design.StartOf(unit); k < fitted.Rows; k++, row++)
                {
                    Kernels.AddScaled(influence[..count], -Design.Weights[row] * Regression.Residuals[row], fitted.Row(k));
                    AddScores(row, [], scores);
                }

                AddResponses(responses, scores, influence);
            };
        };
    }

    public override bool Predicts(int unit, int period) => IsPredicted[(unit * Panel.PeriodCount) + period];

    public override ReadOnlySpan<double> GapsOf(int unit) => Gaps.AsSpan(unit * Panel.PeriodCount, Panel.PeriodCount);

    public override ReadOnlySpan<double> WeightsOf(int unit) => Design.CellWeights.AsSpan(unit * Panel.PeriodCount, Panel.PeriodCount);

    public override Influence ImpliedWeights(int coefficient)
    {
        (double[] solved, var swept) = (Response(coefficient), new RowMatrix());
        return [MethodImpl(Kernels.Hot)] (unit, implied) =>
        {
            implied.Clear();
            _effects.FillOpposite(unit, unit + 1, swept);
            for (int k = 0, row = Design.StartOf(unit); k < swept.Rows; k++, row++)
            {
                double value = -Kernels.Dot(swept.Row(k), solved);
                for (int j = 0; j < Regressors.Length; j++)
                {
                    value += solved[Indicators.Count + j] * Regression.Swept(j)[row];
                }

                implied[Design.Periods[row]] += Design.Weights[row] * value;
            }
        };
    }

    public override double SumOfSquares() => Kernels.WeightedDot(Design.Weights, Regression.Residuals, Regression.Residuals);

    protected override bool IdentifiesAmongEffects(int indicator) => _open.Identifies(indicator);

    protected override RegressionSize Measure() => Design.Size;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddResponses(RowMatrix responses, double[] scores, Span<double> influence)
    {
        for (int k = 0; k < scores.Length; k++)
        {
            Kernels.AddScaled(influence[..responses.Columns], scores[k], responses.Row(k));
        }
    }

    /// <summary>Adds a row's weighted residual times each swept regressor, given minus the swept indicators.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddScores(int row, ReadOnlySpan<double> opposite, double[] scores)
    {
        double score = Design.Weights[row] * Regression.Residuals[row];
        Kernels.AddScaled(scores.AsSpan(0, opposite.Length), -score, opposite);
        for (int k = opposite.Length; k < scores.Length; k++)
        {
            scores[k] += score * Regression.Swept(k - opposite.Length)[row];
        }
    }

    private RowMatrix Responses(int[] coefficients) => RegressionInfluence.Responses(
        Regression,
        Array.ConvertAll(coefficients, k => k == Indicators.None ? new double[Regression.Parameters] : Regression.GradientOf(k)),
        Math.Sqrt(Correction));

    [MethodImpl(Kernels.Hot)]
    private double[] MeanResiduals()
    {
        var gaps = new double[Design.CellWeights.Length];
        Array.Fill(gaps, double.NaN);
        foreach ((int row, int cell) in Design.Cells.Index())
        {
            gaps[cell] = (double.IsNaN(gaps[cell]) ? 0 : gaps[cell]) + (Design.ShareOf(row) * Regression.Residuals[row]);
        }

        return gaps;
    }

    /// <summary>A cell is predicted if all of its rows are.</summary>
    private bool[] FindPredictedCells()
    {
        (bool[] rows, var cells) = (Design.FindPredicted(), new bool[Design.CellWeights.Length]);
        foreach ((int row, int cell) in Design.Cells.Index())
        {
            bool isFirst = row == 0 || Design.Cells[row - 1] != cell;
            cells[cell] = (isFirst || cells[cell]) && rows[row] && LevelsPredict(row);
        }

        return cells;
    }
}
