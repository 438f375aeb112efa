using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Matching;

/// <summary>
/// The variance of Abadie and Imbens (2006), with each square widened to the products of a unit's outcomes in all periods, so
/// that any average of the periods gets the variance that it would have as an outcome of its own.
/// </summary>
/// <param name="options">The estimator.</param>
/// <param name="arms">The rows.</param>
/// <param name="matches">The matches in each donor arm.</param>
/// <param name="trend">Gives what the bias adjustment of a donor arm predicts for every row.</param>
internal sealed class MatchingVariance(
    NearestNeighborMatching options, TwoArms arms, Dictionary<bool, ArmMatches> matches, Func<bool, double[], double[]> trend)
{
    private readonly int _outcomes = arms.Periods.Length;

    /// <summary>The spread of the matched differences, and then each unit's noise by a factor that grows with its reuse.</summary>
    public RowMatrix Covariance(FitContext context)
    {
        RowMatrix differences = new(_outcomes, _outcomes), withinMatches = new(_outcomes, _outcomes), total = new(_outcomes, _outcomes);
        SumDifferences(differences, withinMatches);
        double targets = arms.Targets.Length, scale = 1 / targets / targets;
        Kernels.AddScaled(total.Data, options.Conditional ? 0 : scale, differences.Data);
        foreach (bool arm in TwoArms.Both)
        {
            PointSet points = arm ? matches[false].Seekers : matches[false].Donors;
            double[] factors = [.. points.Counts.Select((count, point) => scale * count * Factor(arm, point))];
            if (options.VarianceMatches == 0)
            {
                // One variance for all: half the mean squared difference of a pair about the effect.
                Kernels.AddScaled(total.Data, factors.Sum() / 2 / targets, differences.Data);
                Kernels.AddScaled(total.Data, factors.Sum() / 2 / targets, withinMatches.Data);
            }
            else if (factors.Any(factor => factor > 0))
            {
                AddNeighborVariances(total, arm, points, factors, context);
            }
        }

        return total;
    }

    /// <summary>total += Σ weights[i] v_i v_iᵀ, where the arrays of <paramref name="vectors"/> are the coordinates.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void AddProducts(RowMatrix total, double[][] vectors, double[] weights)
    {
        var weighted = new double[weights.Length];
        for (int k = 0; k < vectors.Length; k++)
        {
            System.Numerics.Tensors.TensorPrimitives.Multiply(vectors[k], weights, weighted);
            for (int l = k; l < vectors.Length; l++)
            {
                total[l, k] = total[k, l] += Kernels.Dot(weighted, vectors[l]);
            }
        }
    }

    private double Factor(bool arm, int point)
    {
        ArmMatches? donated = matches.GetValueOrDefault(arm);
        double own = arms.ForAll || arm ? 1 : 0, uses = donated?.Uses[point] ?? 0;
        return ((own + uses) * (own + uses)) - (options.Conditional ? 0 : own + (donated?.SquaredUses[point] ?? 0));
    }

    /// <summary>Sums the products of the matched differences about their mean, and of each unit's matches about theirs.</summary>
    private void SumDifferences(RowMatrix differences, RowMatrix withinMatches)
    {
        List<double>[] gaps = [.. arms.Periods.Select(_ => new List<double>())];
        foreach ((bool arm, ArmMatches found) in matches)
        {
            double[][] net = arms.Each(double[] (outcomes) => [.. outcomes.Zip(trend(arm, outcomes), (y, fitted) => y - fitted)]);
            double[][] means = Array.ConvertAll(net, found.MatchedMeans);
            for (int k = 0; k < _outcomes; k++)
            {
                gaps[k].AddRange(net[k].At(found.Seekers.Rows).Zip(means[k], (own, matched) => arm ? matched - own : own - matched));
            }

            AddProducts(withinMatches, Array.ConvertAll(net, values => values.At(found.Donors.Rows)), found.Uses.At(found.Donors.PointOf));
            AddProducts(withinMatches, means, [.. found.Seekers.Rows.Select(_ => -1.0)]);
        }

        double[] effects = [.. gaps.Select(gap => gap.Average())];
        AddProducts(
            differences, [.. gaps.Select(double[] (gap, k) => [.. gap.Select(one => one - effects[k])])], [.. gaps[0].Select(_ => 1.0)]);
    }

    /// <summary>A unit's variance is that of the outcomes of itself and its nearest neighbours in its own arm.</summary>
    private void AddNeighborVariances(RowMatrix total, bool arm, PointSet points, double[] factors, FitContext context)
    {
        if (points.Rows.Length < 2)
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"The variance of matching needs two {TwoArms.Noun(arm)}s, but has {Phrase.Whole(points.Rows.Length)}. Use {Opt.Se:none}.");
        }

        int wanted = 1 + (options.VarianceMatches ?? NearestNeighborMatching.UsualVarianceMatches);
        int[][] sets = points.Nearest(points, wanted, context, point => factors[point] > 0);
        double[] onSquares = new double[sets.Length], onSums = new double[sets.Length];
        foreach ((int point, int[] set) in sets.Index().Where(entry => entry.Item.Length > 0))
        {
            double size = set.Sum(member => points.Counts[member]);
            Array.ForEach(set, member => onSquares[member] += factors[point] / (size - 1));
            onSums[point] = -factors[point] / (size - 1) / size;
        }

        double[] SumsOverSets(double[] sums) => Array.ConvertAll(sets, set => set.Sum(member => sums[member]));
        AddProducts(total, arms.Each(outcomes => outcomes.At(points.Rows)), onSquares.At(points.PointOf));
        AddProducts(total, arms.Each(outcomes => SumsOverSets(points.Sums(outcomes))), onSums);
    }
}
