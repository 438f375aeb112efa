using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>
/// What is known of some units, a row for each: a 1 for the intercept, and then each variable less its mean, over its standard
/// deviation. Standardising keeps a variable's level and scale from costing any fit its digits.
/// </summary>
internal sealed class Features
{
    private readonly double[] _values;

    /// <summary>Standardises variables that have a value for each row. One that is constant becomes zero.</summary>
    public Features(int rows, IReadOnlyList<Variable> variables)
    {
        (Rows, Names) = (rows, [.. variables.Select(variable => variable.Name)]);
        (Means, Scales, _values) = (new double[Names.Length], new double[Names.Length], new double[checked(rows * Width)]);
        for (int row = 0; row < rows; row++)
        {
            _values[row * Width] = 1;
        }

        foreach ((int k, Variable variable) in variables.Index())
        {
            Standardize(k, variable.Values);
        }
    }

    private Features(Features whole, int[] rows)
    {
        (Rows, Names, Means, Scales) = (rows.Length, whole.Names, whole.Means, whole.Scales);
        _values = new double[Rows * Width];
        for (int row = 0; row < Rows; row++)
        {
            whole.Row(rows[row]).CopyTo(_values.AsSpan(row * Width));
        }
    }

    public int Rows { get; }

    public string[] Names { get; }

    public double[] Means { get; }

    /// <summary>The standard deviations, with the divisor n - 1.</summary>
    public double[] Scales { get; }

    /// <summary>The length of a row, with its intercept.</summary>
    public int Width => Names.Length + 1;

    /// <summary>A variable's values for some units in one period.</summary>
    public static Variable At(Panel panel, Variable variable, int[] units, int period) =>
        variable with { Values = [.. units.Select(unit => variable.Values[(unit * panel.PeriodCount) + period])] };

    public ReadOnlySpan<double> Row(int row) => _values.AsSpan(row * Width, Width);

    /// <summary>A row without its intercept.</summary>
    public ReadOnlySpan<double> Point(int row) => Row(row)[1..];

    /// <summary>Some of the rows, on the scale of the whole.</summary>
    public Features Select(int[] rows) => new(this, rows);

    public GlmDesign ToDesign() => new(_values, Rows, Width);

    /// <summary>Fits a model of one outcome for each row.</summary>
    public Glm Fit(GlmLoss loss, double[] outcomes, CancellationToken cancellation = default) =>
        new(loss, ToDesign(), outcomes, [.. Enumerable.Repeat(1.0, Rows)], cancellation);

    /// <summary>The linear index of each row.</summary>
    public double[] Times(ReadOnlySpan<double> coefficients)
    {
        var indices = new double[Rows];
        ToDesign().Multiply(coefficients, indices);
        return indices;
    }

    /// <summary>The coefficients of a fit, intercept first, in the variables' own units.</summary>
    public double[] Unstandardize(double[] coefficients)
    {
        double[] slopes = [.. Scales.Select((scale, k) => scale > 0 ? coefficients[k + 1] / scale : 0)];
        return [coefficients[0] - Kernels.Dot(slopes, Means), .. slopes];
    }

    /// <summary>Refuses a variable that is constant or repeats earlier ones; <paramref name="among"/> says in which rows.</summary>
    public void RequireIndependent(string among, string? wayOut = null)
    {
        var factor = new Cholesky();
        ToDesign().Moments([.. Enumerable.Repeat(1.0, Rows)], factor.Matrix);
        factor.Factor();
        foreach ((int k, string name) in Names.Index().Where(entry => factor.IsDropped(entry.Index + 1)))
        {
            bool constant = Enumerable.Range(0, Rows).All(row => Point(row)[k] == Point(0)[k]);
            throw new DesignException(
                constant ? Codes.CovariateConstant : Codes.CovariateCollinear,
                $"{Phrase.Quote(name)} " +
                (constant ? "does not vary" : $"repeats a combination of the variables before it ({Phrase.List(Names[..k])})") +
                $" {among}. {wayOut ?? $"Remove it from {Opt.Covariates}."}")
            { Column = name };
        }
    }

    private void Standardize(int k, double[] values)
    {
        double origin = values[0], shift = values.Average(value => value - origin);
        double squares = values.Sum(value => (value - origin - shift) * (value - origin - shift));
        (Means[k], Scales[k]) = (origin + shift, squares > 0 ? Math.Sqrt(squares / (Rows - 1)) : 0);
        for (int row = 0; row < Rows && squares > 0; row++)
        {
            _values[(row * Width) + k + 1] = (values[row] - origin - shift) / Scales[k];
        }
    }
}
