using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>When an iteration ends: at a relative step of this size, or after this many steps.</summary>
internal readonly record struct Precision(double Tolerance, int MostSteps)
{
    public static Precision Full => new(1e-10, 5000);

    /// <summary>For a refit, whose error need only be far below the spread of the draws.</summary>
    public static Precision Refit => new(1e-8, 2000);

    /// <summary>For comparing tuning values, whose errors of prediction differ in their second or third digit.</summary>
    public static Precision Tuning => new(1e-3, 60);
}

/// <summary>
/// The least-squares factor model for any weights, gaps and covariates, by accelerated alternating least squares. The problem
/// is not convex; like Bai (2009), it starts from the principal components of the residuals of the model without factors.
/// </summary>
internal sealed class AlternatingFactors(int regressors, CancellationToken cancellation)
{
    private const int Memory = 8;

    // Sums of squares found from normal equations carry rounding of this share of the outcome's.
    private const double Rounding = 1e-13;

    private readonly SideRegression _sides = new(regressors);
    private readonly RowMatrix _unitSide = new(), _periodSide = new(), _values = new();
    private readonly PrincipalComponents _components = new();
    private readonly AndersonMixing _mixing = new(Memory);
    private readonly Scratch<double> _point = new(), _image = new();
    private readonly List<int> _rows = [];

    // The outcome is divided by this, so that period effects and factors are of one size.
    private double _scale;

    /// <summary>The first regressor of which the last fit left nothing, or -1.</summary>
    public int Absorbed { get; private set; }

    public SolverReport Fit(Sample sample, CommonPart part, CommonPart? start, Precision precision)
    {
        LoadWeights(sample, part);
        LoadVariables(sample, part);
        if (start is null)
        {
            var additive = new CommonPart(part.Known, rank: 0, regressors);
            SolverReport first = Iterate(sample, additive, additive, part.Rank == 0 ? precision : Precision.Tuning);
            for (int j = 0; j < part.Known.Features.Length; j++)
            {
                additive.Slopes(j).CopyTo(part.Slopes(j));
            }

            if (part.Rank == 0)
            {
                additive.Coefficients.CopyTo(part.Coefficients, 0);
                part.SumOfSquares = additive.SumOfSquares;
                return first;
            }

            StartFactors(part);
        }

        return Iterate(sample, part, start ?? part, precision);
    }

    [MethodImpl(Kernels.Hot)]
    private SolverReport Iterate(Sample sample, CommonPart part, CommonPart start, Precision precision)
    {
        int trends = part.Known.Trends.Rows, free = part.Paths.Rows - trends, periods = sample.Periods, steps = 0;
        Span<double> point = _point.Take(free * periods), image = _image.Take(free * periods);
        SetSides(sample, part, start);
        ReadPeriodSide(trends, point);
        _mixing.Reset();
        double squares, change, slack = Rounding * _sides.Products[regressors, regressors];
        do
        {
            cancellation.ThrowIfCancellationRequested();
            for (int t = 0; t < periods; t++)
            {
                point.Slice(t * free, free).CopyTo(_periodSide.Row(t)[trends..]);
            }

            _sides.Solve(_unitSide, first: 0, part.Loadings, _periodSide, byPeriod: false);
            int absorbedByUnits = _sides.Absorbed;
            squares = _sides.Solve(_periodSide, first: trends, free, _unitSide, byPeriod: true);
            Absorbed = absorbedByUnits >= 0 ? absorbedByUnits : _sides.Absorbed;
            ReadPeriodSide(trends, image);
            change = free == 0 ? 0 : TensorPrimitives.Distance<double>(point, image) / Math.Sqrt(periods);
            _mixing.Advance(point, image, squares, slack);
        }
        while (++steps < precision.MostSteps && change > precision.Tolerance);

        for (int k = trends; k < part.Paths.Rows; k++)
        {
            for (int t = 0; t < periods; t++)
            {
                part.Paths[k, t] = _periodSide[t, k] * (k < part.Loadings ? 1 : _scale);
            }
        }

        TensorPrimitives.Multiply(_sides.Coefficients, _scale, part.Coefficients);
        part.SumOfSquares = Math.Max(0, squares) * _scale * _scale;
        return new SolverReport(change <= precision.Tolerance, steps, change);
    }

    [MethodImpl(Kernels.Hot)]
    private void ReadPeriodSide(int trends, Span<double> point)
    {
        for (int t = 0, free = _periodSide.Columns - trends; t < _periodSide.Rows; t++)
        {
            _periodSide.Row(t)[trends..].CopyTo(point[(t * free)..]);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void SetSides(Sample sample, CommonPart part, CommonPart start)
    {
        _periodSide.Reshape(sample.Periods, part.Paths.Rows);
        _unitSide.Reshape(_rows.Count, part.Paths.Rows);
        for (int k = 0; k < part.Paths.Rows; k++)
        {
            for (int t = 0; t < sample.Periods; t++)
            {
                _periodSide[t, k] = start.Paths[k, t] / (k < part.Loadings ? 1 : _scale);
            }

            for (int i = 0; i < _rows.Count && k >= part.Loadings; i++)
            {
                _unitSide[i, k] = part.Known.Features[k - part.Loadings][sample.Rows[_rows[i]].Unit];
            }
        }
    }

    /// <summary>Sets the factors to the principal components of the last fit's residuals, with zero where a cell has no weight.</summary>
    [MethodImpl(Kernels.Hot)]
    private void StartFactors(CommonPart part)
    {
        _components.Begin(_rows.Count, _periodSide.Rows);
        for (int i = 0; i < _rows.Count; i++)
        {
            Span<double> residuals = _components.NextRow(), weights = _sides.Weights.Row(i);
            Kernels.DotRows(_periodSide, _unitSide.Row(i), residuals);
            for (int t = 0; t < residuals.Length; t++)
            {
                double weighted = _sides.Weighted[regressors][i, t] - (weights[t] * residuals[t]);
                for (int v = 0; v < regressors; v++)
                {
                    weighted -= _sides.Coefficients[v] * _sides.Weighted[v][i, t];
                }

                residuals[t] = weights[t] > 0 ? weighted / Math.Sqrt(weights[t]) : 0;
            }
        }

        _components.Finish(part.Rank, floor: Math.Sqrt(Rounding * _sides.Products[regressors, regressors]));
        part.SetFactors(_components);
    }

    /// <summary>Lists the rows of the fit, with their weights, and finds the variables' means.</summary>
    [MethodImpl(Kernels.Hot)]
    private void LoadWeights(Sample sample, CommonPart part)
    {
        _rows.Clear();
        for (int row = 0; row < sample.Rows.Count; row++)
        {
            if (sample.IsFitted(row))
            {
                _rows.Add(row);
            }
        }

        _sides.Weights.Reshape(_rows.Count, sample.Periods);
        _values.Reshape(regressors + 1, sample.Periods);
        Array.Clear(part.Means);
        double total = 0;
        for (int i = 0; i < _rows.Count; i++)
        {
            Span<double> weights = _sides.Weights.Row(i);
            sample.Weigh(_rows[i], weights);
            TensorPrimitives.Multiply(weights, sample.Rows[_rows[i]].Count, weights);
            total += Kernels.Sum(weights);
            for (int v = 0; v <= regressors; v++)
            {
                sample.Read(sample.Data.SweptCovariates, v, _rows[i], _values.Row(v));
                part.Means[v] += Kernels.Dot(weights, _values.Row(v));
            }
        }

        TensorPrimitives.Divide(part.Means, total, part.Means);
    }

    /// <summary>Centres the variables, within each unit where its effect would absorb that, so that no level costs digits.</summary>
    [MethodImpl(Kernels.Hot)]
    private void LoadVariables(Sample sample, CommonPart part)
    {
        Array.ForEach(_sides.Weighted, matrix => matrix.Reshape(_rows.Count, sample.Periods));
        RowMatrix products = _sides.Products;
        products.Reshape(regressors + 1, regressors + 1);
        products.Clear();
        double total = 0;
        for (int i = 0; i < _rows.Count; i++)
        {
            ReadOnlySpan<double> weights = _sides.Weights.Row(i);
            double own = Kernels.Sum(weights);
            total += own;
            for (int v = 0; v <= regressors; v++)
            {
                Span<double> values = _values.Row(v), weighted = _sides.Weighted[v].Row(i);
                sample.Read(sample.Data.SweptCovariates, v, _rows[i], values);
                double level = part.Known.HasUnitEffects && own > 0 ? Kernels.Dot(weights, values) / own : part.Means[v];
                for (int t = 0; t < values.Length; t++)
                {
                    values[t] = Math.Abs(values[t] - level) > 4e-16 * Math.Abs(level) ? values[t] - level : 0;
                    weighted[t] = weights[t] * values[t];
                }

                for (int u = 0; u <= v; u++)
                {
                    products[v, u] += Kernels.Dot(weighted, _values.Row(u));
                }
            }
        }

        _scale = products[regressors, regressors] > 0 ? Math.Sqrt(products[regressors, regressors] / total) : 1;
        TensorPrimitives.Divide(products.Row(regressors), _scale, products.Row(regressors));
        products[regressors, regressors] /= _scale;
        Span<double> outcomes = _sides.Weighted[regressors].Data.AsSpan(0, _rows.Count * _sides.Weights.Stride);
        TensorPrimitives.Multiply(outcomes, 1 / _scale, outcomes);
    }
}
