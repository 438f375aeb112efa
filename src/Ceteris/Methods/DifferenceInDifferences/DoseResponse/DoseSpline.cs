using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using MathNet.Numerics.Statistics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// The spline in the dose: its basis at each treated unit, the cohorts that can carry it, and the doses to report at. Doses are put
/// on [0, 1], so every slope here is per the whole <see cref="Range"/>.
/// </summary>
internal sealed class DoseSpline
{
    public const int UsualDegree = 3;

    private const int MostGridPoints = 24, UnitsPerCoefficient = 5;
    private const double LeastFittedShare = 0.75, GridTail = 0.05;

    // A cluster with all but this share of the information in some direction has no residual to show its noise.
    private const double LeastLeft = 1e-6;

    private static readonly int[] RoundSteps = [1, 2, 5, 10];

    private readonly Panel _panel;
    private readonly SplineBasis _basis;
    private readonly double[] _doses;

    // For each treated unit, by its place among them: the basis at its dose, and then the derivatives.
    private readonly double[] _rows;
    private readonly int[] _places;

    private DoseSpline(Panel panel, double[] doses, int degree, int knots)
    {
        (_panel, _doses) = (panel, doses);
        double KnotAt(int k) => SortedArrayStatistics.QuantileCustom(doses, k / (knots + 1.0), QuantileDefinition.R7);
        Knots = [.. Enumerable.Range(1, knots).Select(KnotAt).Where(knot => knot > doses[0] && knot < doses[^1]).Distinct()];
        _basis = new SplineBasis(degree, Array.ConvertAll(Knots, Scaled));
        (_rows, _places) = (new double[panel.Treated.Length * 2 * Size], new int[panel.UnitCount]);
        foreach ((int place, int unit) in panel.Treated.Index())
        {
            _places[unit] = place * 2 * Size;
            _basis.Evaluate(Scaled(DoseOf(panel, unit)), _rows.AsSpan(_places[unit], Size), _rows.AsSpan(_places[unit] + Size, Size));
        }

        Fitted = [.. panel.Treated.GroupBy(unit => panel.FirstTreated[unit]).Where(CanCarry).Select(cohort => cohort.Key)];
    }

    public int Degree => _basis.Degree;

    public int Size => _basis.Size;

    public double[] Knots { get; }

    public double Range => _doses[^1] - _doses[0];

    /// <summary>The starts of the cohorts whose doses determine the spline, even without any one cluster.</summary>
    public HashSet<int> Fitted { get; }

    public double[] Grid { get; private set; } = [];

    /// <summary>The sums of a regression on the basis: of its products with itself, of those with the change, and of its slopes.</summary>
    public DifferenceSample.Extras Moments => new(Size * (Size + 2), AddMoments);

    /// <summary>The spline that the options ask for; nothing if they ask for none and the doses can carry none.</summary>
    public static DoseSpline? Choose(DoseResponse options, Panel panel)
    {
        double[] doses = [.. panel.Treated.Select(unit => DoseOf(panel, unit)).Order()];
        DoseSpline? spline = null;
        for (int degree = options.Degree ?? UsualDegree; doses[0] < doses[^1] && degree >= (options.Degree ?? 1); degree--)
        {
            spline = new DoseSpline(panel, doses, degree, options.Knots);
            if (spline.IsWellFounded())
            {
                break;
            }
        }

        if (spline is not { Fitted.Count: > 0 })
        {
            return !options.InsistsOnCurve ? null : throw new DesignException(
                Codes.TooFewDoses,
                $"A spline with {spline?.Size ?? 2} coefficients needs a cohort with that many different doses, spread over its knots, " +
                $"even without any one {panel.Clusters.Noun}, but there is none.\nLower {Opt.Degree} or {Opt.Knots}, or leave them and " +
                $"{Opt.AtDoses} out.");
        }

        spline.Grid = options.AtDoses.Count > 0 ? spline.Within(options.AtDoses) : spline.UsualGrid();
        return spline;
    }

    public static double DoseOf(Panel panel, int unit) => panel.Dose(unit, panel.FirstTreated[unit]);

    public ReadOnlySpan<double> ValuesOf(int unit) => _rows.AsSpan(_places[unit], Size);

    public ReadOnlySpan<double> SlopesOf(int unit) => _rows.AsSpan(_places[unit] + Size, Size);

    public (double[] Values, double[] Slopes) At(double dose)
    {
        (var values, var slopes) = (new double[Size], new double[Size]);
        _basis.Evaluate(Scaled(dose), values, slopes);
        return (values, slopes);
    }

    private double Scaled(double dose) => (dose - _doses[0]) / Range;

    /// <summary>Whether most treated units are in cohorts that can carry it, and there are enough of them for its size.</summary>
    private bool IsWellFounded()
    {
        int[] units = Array.FindAll(_panel.Treated, unit => Fitted.Contains(_panel.FirstTreated[unit]));
        return units.Length >= LeastFittedShare * _panel.Treated.Length && units.Length >= UnitsPerCoefficient * Size * Fitted.Count;
    }

    private bool CanCarry(IGrouping<int, int> cohort)
    {
        (var whole, var factor) = (new RowMatrix(Size, Size), new Cholesky());
        void Add(IEnumerable<int> units, double sign, RowMatrix products)
        {
            foreach (int unit in units)
            {
                for (int k = 0; k < Size; k++)
                {
                    Kernels.AddScaled(products.Row(k), sign * _panel.WeightOf(unit, cohort.Key - 1) * ValuesOf(unit)[k], ValuesOf(unit));
                }
            }
        }

        bool HoldsWithout(IEnumerable<int> units)
        {
            factor.Matrix.Reshape(Size, Size);
            factor.Matrix.Clear();
            Kernels.AddScaled(factor.Matrix.Data, 1 - LeastLeft, whole.Data);
            Add(units, -1, factor.Matrix);
            return factor.Factor() == Size;
        }

        Add(cohort, 1, whole);
        IGrouping<int, int>[] clusters = [.. cohort.GroupBy(unit => _panel.Clusters.OfUnit[unit])];
        return clusters.Length == 1 ? cohort.Count() > Size && HoldsWithout([]) : clusters.All(HoldsWithout);
    }

    [MethodImpl(Kernels.Hot)]
    private void AddMoments(int role, LongDifference difference, double weight, double change, Span<double> moments)
    {
        if (difference.Cell.Treated)
        {
            ReadOnlySpan<double> values = ValuesOf(role), slopes = SlopesOf(role);
            for (int k = 0; k < Size; k++)
            {
                Kernels.AddScaled(moments.Slice(k * Size, Size), weight * values[k], values);
                moments[(Size * Size) + k] += weight * change * values[k];
                moments[(Size * (Size + 1)) + k] += weight * slopes[k];
            }
        }
    }

    private double[] Within(IReadOnlyList<double> wanted)
    {
        double[] grid = [.. wanted.Distinct().Order()];
        return grid[0] >= _doses[0] && grid[^1] <= _doses[^1] ? grid : throw new DesignException(
            Codes.DoseOutOfRange,
            $"{Opt.AtDoses} has {Phrase.Exact(grid[0] < _doses[0] ? grid[0] : grid[^1])}, but the treated units' doses run from " +
            $"{Phrase.Exact(_doses[0])} to {Phrase.Exact(_doses[^1])}, and the curve says nothing beyond them. Give doses in that range.");
    }

    /// <summary>The doses themselves if they are few, and else round numbers. A spline is least reliable at its ends.</summary>
    private double[] UsualGrid()
    {
        if (_doses.Distinct().Take(MostGridPoints + 1).ToArray() is { Length: <= MostGridPoints } few)
        {
            return few;
        }

        (double low, double high) = (_doses[(int)(GridTail * _doses.Length)], _doses[^(1 + (int)(GridTail * _doses.Length))]);
        (low, high) = low < high ? (low, high) : (_doses[0], _doses[^1]);
        double least = (high - low) / (MostGridPoints - 1), power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = power * RoundSteps.First(multiple => multiple * power >= least);
        double Rounded(int k) => DoseReader.Rounded((Math.Ceiling(low / step) + k) * step);
        return [.. Enumerable.Range(0, MostGridPoints).Select(Rounded).Where(dose => dose >= low && dose <= high).Distinct()];
    }
}
