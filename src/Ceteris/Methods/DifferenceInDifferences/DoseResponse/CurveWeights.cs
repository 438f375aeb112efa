using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// What the weights of the treated units in the points of a curve imply, were all units equally noisy. It leaves out the controls,
/// whose noise is common to all points and well measured, so it errs towards wider intervals.
/// </summary>
internal sealed class CurveWeights
{
    /// <param name="panel">The panel.</param>
    /// <param name="spline">The spline.</param>
    /// <param name="points">For each point, the combination of the spline's coefficients that it is.</param>
    /// <param name="cohorts">The cohorts of the curve, with their shares of it and their factored normal equations.</param>
    [MethodImpl(Kernels.Hot)]
    public CurveWeights(Panel panel, DoseSpline spline, double[][] points, IEnumerable<(int Start, double Share, Cholesky Normal)> cohorts)
    {
        Dictionary<int, double[][]> solved = cohorts.ToDictionary(
            cohort => cohort.Start, cohort => Array.ConvertAll(points, point => Solve(point, cohort.Share, cohort.Normal)));
        int count = points.Length;
        double[] weights = new double[count], own = new double[count], variances = new double[count], squares = new double[count];
        var withNext = new double[count];
        for (int cluster = 0; cluster < panel.Clusters.Count; cluster++)
        {
            Array.Clear(own);
            foreach (int unit in panel.Clusters.Members(cluster))
            {
                double[][] responses = solved.GetValueOrDefault(panel.FirstTreated[unit], []);
                for (int k = responses.Length - 1; k >= 0; k--)
                {
                    weights[k] = panel.WeightOf(unit, panel.FirstTreated[unit] - 1) * Kernels.Dot(responses[k], spline.ValuesOf(unit));
                    own[k] += weights[k] * weights[k];
                    withNext[k] += k + 1 < count ? weights[k] * weights[k + 1] : 0;
                }
            }

            for (int k = 0; k < count; k++)
            {
                (variances[k], squares[k]) = (variances[k] + own[k], squares[k] + (own[k] * own[k]));
            }
        }

        Freedoms = [.. variances.Select((variance, k) => Math.Max(CalibratedInference.LeastFreedom, variance * variance / squares[k]))];
        PathLength = Enumerable.Range(0, count - 1)
            .Sum(k => Math.Acos(Math.Clamp(withNext[k] / Math.Sqrt(variances[k] * variances[k + 1]), -1, 1)));
    }

    /// <summary>Each point's degrees of freedom: the number of equal clusters that its variance is worth (Satterthwaite, 1946).</summary>
    public double[] Freedoms { get; }

    /// <summary>The length of the path that the points' weights trace on the unit sphere.</summary>
    public double PathLength { get; }

    private static double[] Solve(double[] point, double share, Cholesky normal)
    {
        double[] solved = Array.ConvertAll(point, value => share * value);
        normal.Solve(solved);
        return solved;
    }
}
