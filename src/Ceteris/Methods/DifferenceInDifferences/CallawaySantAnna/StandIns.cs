using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A small panel that gives the same two-way regression as a large, plain one. That regression and its sandwich see a cohort
/// only through its mean path and the scatter of its units' changes, and two units a period can have exactly those.
/// </summary>
internal static class StandIns
{
    private const int LeastSaving = 4, UnitsAtOnce = 192;

    /// <summary>The stand-ins, with their <see cref="PanelContent.Copies"/>; or the panel itself if it is small or not plain.</summary>
    public static Panel For(Panel panel)
    {
        PanelContent content = panel.Content;
        int periods = panel.PeriodCount;
        bool plain = content is { Weights: null, Clusters: null, Subgroups: null, Covariates: [], EventTimeScale: EventTimeScale.Periods }
            && panel.Design != PanelDesign.Switching;
        if (!plain || panel.Starts[0] == 0 || panel.UnitCount < LeastSaving * 2L * periods * (panel.Starts.Length + 1)
            || !panel.HasEveryCell())
        {
            return panel;
        }

        List<(double[] Path, int Unit, double Copies)> rows = [];
        foreach (int[] units in panel.CohortMembers())
        {
            rows.AddRange(units.Length <= 2 * periods
                ? units.Select(unit => (panel.Outcomes(unit).ToArray(), unit, 1.0))
                : Paths(panel, units).Select((path, k) => (path, units[k], units.Length / (2.0 * periods))));
        }

        return new Panel(new PanelContent
        {
            Units = [.. rows.Select(row => panel.UnitName(row.Unit))],
            Periods = content.Periods,
            Scale = content.Scale,
            Outcomes = [.. rows.SelectMany(row => row.Path)],
            Statuses = PanelContent.StatusesFrom([.. rows.Select(row => panel.FirstTreated[row.Unit])], periods),
            Weights = new Variable("copies", [.. rows.SelectMany(row => Enumerable.Repeat(row.Copies, periods))]),
            Copies = [.. rows.Select(row => row.Copies)],
        });
    }

    /// <summary>The mean path, plus and minus each row of the scatter's Cholesky factor.</summary>
    private static IEnumerable<double[]> Paths(Panel panel, int[] units)
    {
        int periods = panel.PeriodCount;
        var mean = new double[periods];
        var scatter = new Cholesky();
        Measure(panel, units, mean, scatter.Matrix);
        scatter.Factor(tolerance: 1e-14);
        double scale = Math.Sqrt((double)periods / units.Length);
        foreach (int k in Enumerable.Range(0, periods))
        {
            yield return [.. mean.Select((level, t) => t < k ? level : level + (scale * scatter.Matrix[k, t]))];
            yield return [.. mean.Select((level, t) => t < k ? level : level - (scale * scatter.Matrix[k, t]))];
        }
    }

    /// <summary>The mean and the scatter of the units' changes since the first period; their levels go to the unit effects.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void Measure(Panel panel, int[] units, double[] mean, RowMatrix scatter)
    {
        foreach (int unit in units)
        {
            ReadOnlySpan<double> path = panel.Outcomes(unit);
            for (int t = 1; t < mean.Length; t++)
            {
                mean[t] += path[t] - path[0];
            }
        }

        System.Numerics.Tensors.TensorPrimitives.Divide(mean, units.Length, mean);
        scatter.Reshape(mean.Length, mean.Length);
        scatter.Clear();
        var piece = new RowMatrix();
        for (int first = 0; first < units.Length; first += UnitsAtOnce)
        {
            piece.Reshape(Math.Min(UnitsAtOnce, units.Length - first), mean.Length);
            for (int k = 0; k < piece.Rows; k++)
            {
                ReadOnlySpan<double> path = panel.Outcomes(units[first + k]);
                Kernels.Difference(path, mean, piece.Row(k), shift: path[0]);
            }

            Gram.AddUpper(piece, scatter);
        }
    }
}
