using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// The synthetic control of every unit from all the others, with an intercept: the matrix B of Cao and Dowd (2019). It rests on the
/// periods before treatment alone, so it serves any choice of affected units.
/// </summary>
internal sealed class MutualFits
{
    // The effects are not identified if those of the other units explain all but this share of what one does to the gaps.
    private const double Collinear = 1e-8;

    private readonly int[] _places;

    // The rows of I - B, and of (I - B) Z, where Z holds the outcomes less each unit's mean before treatment.
    private readonly RowMatrix _contrasts, _gaps;
    private readonly SolverReport[] _reports;

    // The past of the units of the largest set, which all smaller ones share, and the fits that are sparse enough to start from.
    private readonly PointCloud _past;
    private readonly int[] _placeOfRow;
    private readonly HullFit?[] _fits;

    /// <param name="panel">The panel.</param>
    /// <param name="isPresent">The units to use.</param>
    /// <param name="larger">The fits of all units. One that gives no weight to an absent unit still holds.</param>
    /// <param name="context">The threads.</param>
    public MutualFits(Panel panel, Func<int, bool> isPresent, MutualFits? larger, FitContext context)
    {
        // In the order of their outcomes, so that names cannot sway a choice between equally good weights.
        Units = [.. panel.Clusters.UnitOrder.Where(isPresent)];
        _places = [.. Enumerable.Repeat(-1, panel.UnitCount)];
        (int count, int start) = (Units.Length, panel.Starts[0]);
        var centred = new RowMatrix(count, panel.PeriodCount);
        foreach ((int place, int unit) in Units.Index())
        {
            _places[unit] = place;
            System.Numerics.Tensors.TensorPrimitives.Subtract(
                panel.Outcomes(unit), Kernels.Mean(panel.Outcomes(unit)[..start]), centred.Row(place));
        }

        (_contrasts, _gaps, _reports) = (new RowMatrix(count, count), new RowMatrix(count, panel.PeriodCount), new SolverReport[count]);
        (_past, _fits) = (larger?._past ?? PastOf(centred, start), new HullFit?[count]);
        _placeOfRow = Array.ConvertAll((larger ?? this).Units, unit => _places[unit]);
        context.ForEach("weights", count, () =>
        {
            (var solver, var others) = (new ScreenedSimplex(context.Cancellation), new PointSubset(_past));
            for (int row = 0; row < _placeOfRow.Length; row++)
            {
                others[row] = _placeOfRow[row] >= 0;
            }

            return own =>
            {
                Keep(own, FitUnit((larger ?? this)._places[Units[own]], others, larger, solver));
                Kernels.CombineRows(centred, _contrasts.Row(own), _gaps.Row(own));
            };
        });
    }

    public int[] Units { get; }

    public SolverReport Report => _reports.Aggregate((a, b) => a.And(b));

    /// <summary>Whether the other units fit one exactly before treatment.</summary>
    public bool FitsExactly(int unit) => _reports[_places[unit]].PerfectFit;

    /// <summary>
    /// The effect γ on each affected unit in each period: the coefficients of (I - B) Z on (I - B) A, where A has a column for each of
    /// them. There are none unless (I - B) A has full rank.
    /// </summary>
    public double[][]? Effects(int[] affected) => Regress(affected, _gaps);

    /// <summary>The same effects as sums of the centred outcomes, with a weight for each of <see cref="Units"/>.</summary>
    public double[][]? Contrasts(int[] affected) => Regress(affected, _contrasts);

    private static PointCloud PastOf(RowMatrix centred, int start)
    {
        var past = new RowMatrix(centred.Rows, start);
        for (int row = 0; row < past.Rows; row++)
        {
            centred.Row(row)[..start].CopyTo(past.Row(row));
        }

        return new PointCloud(past);
    }

    private HullFit FitUnit(int row, PointSubset others, MutualFits? larger, ScreenedSimplex solver)
    {
        others[row] = false;
        HullFit fit = solver.Solve(others, new HullProblem(_past.Points.Row(row).ToArray()), larger?._fits[row]);
        others[row] = true;
        return fit;
    }

    private void Keep(int own, HullFit fit)
    {
        (_reports[own], _fits[own], _contrasts[own, own]) = (fit.Report, fit.IsSparse ? fit : null, 1);
        for (int k = 0; k < fit.Rows.Length; k++)
        {
            if (fit.Weights[k] > 0)
            {
                _contrasts[own, _placeOfRow[fit.Rows[k]]] = -fit.Weights[k];
            }
        }
    }

    private double[][]? Regress(int[] affected, RowMatrix outcomes)
    {
        (var normal, var products) = (new Cholesky(), new RowMatrix(affected.Length, outcomes.Columns));
        var design = new double[affected.Length];
        int[] columns = [.. Enumerable.Repeat(-1, Units.Length)];
        foreach ((int k, int unit) in affected.Index())
        {
            columns[_places[unit]] = k;
        }

        normal.Matrix.Reset(affected.Length, affected.Length);
        for (int i = 0; i < Units.Length; i++)
        {
            WriteDesign(i, affected, columns, design);
            for (int k = 0; k < design.Length; k++)
            {
                if (design[k] != 0)
                {
                    Kernels.AddScaled(normal.Matrix.Row(k)[k..], design[k], design.AsSpan(k));
                    Kernels.AddScaled(products.Row(k), design[k], outcomes.Row(i));
                }
            }
        }

        if (normal.Factor(Collinear) < affected.Length)
        {
            return null;
        }

        var byColumn = new RowMatrix();
        Kernels.Transpose(products, byColumn);
        for (int column = 0; column < byColumn.Rows; column++)
        {
            normal.Solve(byColumn.Row(column));
        }

        Kernels.Transpose(byColumn, products);
        return [.. affected.Select((_, k) => products.Row(k).ToArray())];
    }

    /// <summary>
    /// Writes a row of (I - B) A. A sparse fit is read itself, because its row of I - B would be read from all over the memory.
    /// </summary>
    private void WriteDesign(int own, int[] affected, int[] columns, double[] design)
    {
        if (_fits[own] is not { } fit)
        {
            for (int k = 0; k < design.Length; k++)
            {
                design[k] = _contrasts[own, _places[affected[k]]];
            }

            return;
        }

        Array.Clear(design);
        if (columns[own] >= 0)
        {
            design[columns[own]] = 1;
        }

        for (int k = 0; k < fit.Rows.Length; k++)
        {
            if (fit.Weights[k] > 0 && columns[_placeOfRow[fit.Rows[k]]] is var column and >= 0)
            {
                design[column] = -fit.Weights[k];
            }
        }
    }
}
