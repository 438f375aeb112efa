using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>Reports a least-squares factor model: its factors and loadings, the weights that it implies, and its weak points.</summary>
internal sealed class InteractiveFindings
{
    // Xu's own advice, in his conclusion.
    private const int FewPrePeriods = 10, FewControls = 40;

    private const double MostMagnification = 2;

    private readonly (double Multiple, int Unit) _noise;
    private readonly CommonPart _part;
    private readonly Sample _whole;
    private readonly RowMatrix _factors = new(), _loadings = new();

    // Each unit's mean weight; zero for one that took no part in the fit, or has no loadings.
    private readonly double[] _unitWeights;

    public InteractiveFindings(InteractiveImputer model, Sample whole)
    {
        (_part, _whole, _unitWeights) = (model.Part, whole, new double[whole.Rows.Count]);
        _noise = model.Magnification(whole);
        RowMatrix basis = OrthonormalFactors();
        RowMatrix loadings = LoadingsOn(basis, model);
        RemoveFeatures(loadings);
        RotateToPrincipalAxes(basis, loadings);
    }

    private Panel Panel => _whole.Data.Panel;

    private IEnumerable<int> FittedUnits => Enumerable.Range(0, _unitWeights.Length).Where(unit => _unitWeights[unit] > 0);

    public Findings Describe() => new()
    {
        Cohorts = _whole.Data.Scope == FitScope.Controls ? ImpliedWeights() : [],
        Details =
            new Fields().With(FactorModel.ResidualSumOfSquares, _part.SumOfSquares).With(FactorTables.Of(_whole, _factors, _loadings)),
        Notes = [.. Notes()],
    };

    /// <summary>A basis of the factors, clear of the trends, with mean squares of one.</summary>
    private RowMatrix OrthonormalFactors()
    {
        var all = new RowMatrix(_part.Loadings, _whole.Periods);
        for (int k = 0; k < all.Rows; k++)
        {
            _part.Paths.Row(k).CopyTo(all.Row(k));
            _whole.Clear(all.Row(k));
        }

        SubspaceIteration.Orthonormalize(all);
        int[] present = [.. Enumerable.Range(_part.Known.Trends.Rows, _part.Rank).Where(k => all.Row(k).ContainsAnyExcept(0.0))];
        var basis = new RowMatrix(present.Length, _whole.Periods);
        foreach ((int k, int row) in present.Index())
        {
            Kernels.AddScaled(basis.Row(k), Math.Sqrt(_whole.Periods), all.Row(row));
        }

        return basis;
    }

    private RowMatrix LoadingsOn(RowMatrix basis, InteractiveImputer model)
    {
        var change = new RowMatrix(basis.Rows, _part.Rank);
        for (int k = 0; k < change.Rows * change.Columns; k++)
        {
            change[k / _part.Rank, k % _part.Rank] = Kernels.Dot(basis.Row(k / _part.Rank), _part.Factor(k % _part.Rank)) / _whole.Periods;
        }

        var loadings = new RowMatrix(Panel.UnitCount, basis.Rows);
        double[] series = new double[_whole.Periods], weights = new double[_whole.Periods];
        for (int unit = 0; unit < Panel.UnitCount; unit++)
        {
            _whole.Weigh(unit, weights);
            model.Regression.Net(_whole, unit, series);
            if (model.Regression.Residualize(series, weights))
            {
                Kernels.DotRows(change, model.Regression.Loadings.AsSpan(_part.Known.Trends.Rows), loadings.Row(unit));
                _unitWeights[unit] = _whole.IsFitted(unit) ? Kernels.Mean(weights) : 0;
            }
            else
            {
                loadings.Row(unit).Fill(double.NaN);
            }
        }

        return loadings;
    }

    /// <summary>Leaves to the period effects and unit covariates all that they can explain, which centres the loadings.</summary>
    private void RemoveFeatures(RowMatrix loadings)
    {
        double[][] features = _part.Known.Features;
        var normal = Cholesky.OfProducts(features, _unitWeights);
        foreach ((int k, double[] column) in ColumnsOf(loadings).Index())
        {
            double[] slopes = [.. features.Select(feature => Kernels.WeightedDot(_unitWeights, feature, column))];
            normal.Solve(slopes);
            for (int unit = 0; unit < loadings.Rows; unit++)
            {
                loadings[unit, k] -= Combination(features, slopes, unit);
            }
        }
    }

    private static IEnumerable<double[]> ColumnsOf(RowMatrix matrix) =>
        Enumerable.Range(0, matrix.Columns).Select(k => Enumerable.Range(0, matrix.Rows).Select(row => matrix[row, k]).ToArray());

    private static double Combination(double[][] columns, double[] slopes, int unit)
    {
        double sum = 0;
        for (int j = 0; j < columns.Length; j++)
        {
            sum += slopes[j] * columns[j][unit];
        }

        return sum;
    }

    /// <summary>Bai's normalisation: the fitted units' loadings are uncorrelated, and the first factor explains the most.</summary>
    private void RotateToPrincipalAxes(RowMatrix basis, RowMatrix loadings)
    {
        var axes = new PrincipalComponents();
        axes.Begin(FittedUnits.Count(), loadings.Columns);
        foreach (int unit in FittedUnits)
        {
            System.Numerics.Tensors.TensorPrimitives.Multiply(loadings.Row(unit), Math.Sqrt(_unitWeights[unit]), axes.NextRow());
        }

        axes.Finish(loadings.Columns);
        var rotation = new RowMatrix();
        Kernels.Transpose(axes.Vectors, rotation);
        MatrixProduct.Multiply(axes.Vectors, basis, _factors);
        MatrixProduct.Multiply(loadings, rotation, _loadings);
    }

    /// <summary>
    /// The weights of least norm under which the controls have a cohort's mean features and loadings. Without gaps, the
    /// cohort's prediction is that weighted sum of the controls, apart from trends and covariates.
    /// </summary>
    private CohortFindings[] ImpliedWeights()
    {
        double[][] profiles = [.. _part.Known.Features, .. ColumnsOf(_loadings)];
        var normal = Cholesky.OfProducts(profiles, _unitWeights);
        CohortFindings Weigh(IGrouping<int, int> cohort)
        {
            double WeightOf(int unit) => _whole.Data.WeightOf(unit, cohort.Key) is var weight and > 0 ? weight : 0;
            double total = cohort.Sum(WeightOf);
            double ShareOf(int unit) => total > 0 ? WeightOf(unit) / total : 1.0 / cohort.Count();
            double[] target = [.. profiles.Select(profile => cohort.Sum(unit => ShareOf(unit) * profile[unit]))];
            normal.Solve(target);
            UnitWeight Implied(int unit) => new(Panel.UnitName(unit), _unitWeights[unit] * Combination(profiles, target, unit));
            return new CohortFindings(cohort.Key) { UnitWeights = [.. FittedUnits.Select(Implied)] };
        }

        int focus = Panel.Content.FocusSubgroup;
        IEnumerable<int> shown = WithLoadings(Panel.Treated).Where(unit => focus < 0 || Panel.SubgroupOf(unit) == focus);
        return profiles.Length == 0 ? [] : [.. shown.GroupBy(unit => Panel.FirstTreated[unit]).Select(Weigh)];
    }

    private int[] WithLoadings(IEnumerable<int> units) => [.. units.Where(unit => !_loadings.Row(unit).Contains(double.NaN))];

    private IEnumerable<Note> Notes()
    {
        if (_factors.Rows < _part.Rank)
        {
            yield return Note.Warning(
                Codes.RankCapped,
                $"The fitted cells are matched exactly by {Phrase.Count(_factors.Rows, "factor")}, so no more were used.");
        }

        if (_noise.Multiple > MostMagnification)
        {
            yield return Note.Warning(
                Codes.UnstableImputation,
                "The untreated periods say little about the factors or trends as they stand later, so the imputed outcomes magnify " +
                $"noise {Phrase.Rough(_noise.Multiple)} times, most of all for {Panel.UnitName(_noise.Unit)}. " +
                "Compare with a smaller model.");
        }

        if (_whole.Data.Scope == FitScope.All || _factors.Rows == 0)
        {
            yield break;
        }

        if (FactorDesign.ShortestTreated(_whole) is { Periods: < FewPrePeriods } shortest)
        {
            yield return Note.Warning(
                Codes.FewPrePeriods,
                $"Unit {Panel.UnitName(shortest.Unit)} has only {Phrase.Count(shortest.Periods, "untreated period")}. " +
                $"With fewer than {FewPrePeriods}, loadings are imprecise and the effect may be biased.");
        }

        int[] controls = WithLoadings(Enumerable.Range(0, Panel.UnitCount).Where(unit => !_whole.IsTreated(unit)));
        if (_whole.Data.Scope == FitScope.Controls && controls.Length < FewControls)
        {
            yield return Note.Warning(
                Codes.FewFactorControls,
                $"The factors rest on {Phrase.Count(controls.Length, "control")}. With fewer than {FewControls}, they are imprecise.");
        }

        if (controls.Length > 0 && ConvexHull.Outside(_loadings, controls, WithLoadings(Panel.Treated)) is [_, ..] outside)
        {
            yield return Note.Warning(
                Codes.Extrapolation,
                $"The loadings of {Phrase.List(outside.Order().Select(Panel.UnitName))} lie outside the hull of the controls' loadings, " +
                "so the model extrapolates there.");
        }
    }
}
