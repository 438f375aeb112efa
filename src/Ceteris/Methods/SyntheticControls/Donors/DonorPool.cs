using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Weights on the donors, and the gaps that they leave to one treated series in every period of the panel.</summary>
internal sealed record DonorFit(double[] Weights, double[] Gaps, SolverReport Report)
{
    /// <summary>The constant that is added to the weighted donors.</summary>
    public double Intercept { get; init; }
}

/// <summary>The outcomes of the untreated units that a synthetic control is made of.</summary>
internal sealed class DonorPool
{
    /// <param name="panel">The panel.</param>
    /// <param name="units">The donors.</param>
    /// <param name="outcomes">The outcomes of all of its cells; by default its own.</param>
    public DonorPool(Panel panel, int[] units, double[]? outcomes = null)
    {
        Units = units;
        Outcomes = new RowMatrix(units.Length, panel.PeriodCount);
        for (int j = 0; j < units.Length; j++)
        {
            (outcomes ?? panel.Content.Outcomes).AsSpan(units[j] * panel.PeriodCount, panel.PeriodCount).CopyTo(Outcomes.Row(j));
        }
    }

    public DonorPool(int[] units, RowMatrix outcomes) => (Units, Outcomes) = (units, outcomes);

    public static TableDetail UnitWeights =>
        new(["unit", "control", "weight"], "Each treated unit's own weights, apart from those of zero.", "weightsByUnit");

    public int[] Units { get; }

    /// <summary>A row for each donor, and a column for each period.</summary>
    public RowMatrix Outcomes { get; }

    public int Count => Units.Length;

    /// <summary>A series in some periods, less its mean over them if asked.</summary>
    [MethodImpl(Kernels.Hot)]
    public static void Pick(ReadOnlySpan<double> series, int[] periods, bool centre, Span<double> picked)
    {
        picked = picked[..periods.Length];
        for (int k = 0; k < periods.Length; k++)
        {
            picked[k] = series[periods[k]];
        }

        if (centre)
        {
            System.Numerics.Tensors.TensorPrimitives.Subtract(picked, Kernels.Mean(picked), picked);
        }
    }

    /// <summary>The table of each treated unit's own weights, without the zeros.</summary>
    public static ResultTable WeightsByUnit(Panel panel, IEnumerable<(int Unit, int[] Donors, double[] Weights)> fits) => UnitWeights.Of(
        fits.OrderBy(fit => fit.Unit).SelectMany(fit => fit.Donors.Zip(fit.Weights).Where(donor => donor.Second != 0).Order()
            .Select(object?[] (donor) => [panel.UnitName(fit.Unit), panel.UnitName(donor.First), donor.Second])));

    /// <summary>Each donor's mean weight over several fits, in the order of the panel.</summary>
    public static UnitWeight[] MeanWeights(Panel panel, int[] donors, double[][] weights) =>
    [
        .. donors.Index().OrderBy(donor => donor.Item)
            .Select(donor => new UnitWeight(panel.UnitName(donor.Item), weights.Average(ofFit => ofFit[donor.Index]))),
    ];

    /// <summary>The donors in some periods, each less its mean over them if asked.</summary>
    public RowMatrix In(int[] periods, bool centre)
    {
        var picked = new RowMatrix(Count, periods.Length);
        for (int j = 0; j < Count; j++)
        {
            Pick(Outcomes.Row(j), periods, centre, picked.Row(j));
        }

        return picked;
    }

    /// <summary>A series less the donors that a fit to some of its periods weighs, in every period.</summary>
    public double[] Gaps(HullFit fit, ReadOnlySpan<double> target)
    {
        var gaps = new double[target.Length];
        RowSums.Weighted(Outcomes.Data, Outcomes.Stride, fit.Rows, fit.Weights, gaps);
        Kernels.Difference(target, gaps, gaps);
        return gaps;
    }

    /// <summary>The fit that these weights give; an intercept makes its gaps average zero over the periods.</summary>
    public DonorFit Fit(double[] weights, ReadOnlySpan<double> target, int[] periods, bool intercept)
    {
        var gaps = new double[target.Length];
        Kernels.CombineRows(Outcomes, weights, gaps);
        Kernels.Difference(target, gaps, gaps);
        double constant = intercept ? periods.Average(t => gaps[t]) : 0;
        System.Numerics.Tensors.TensorPrimitives.Subtract(gaps, constant, gaps);
        return new DonorFit(weights, gaps, SolverReport.ClosedForm) { Intercept = constant };
    }
}
