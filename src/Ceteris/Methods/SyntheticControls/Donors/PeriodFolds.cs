using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Cross-validation over the periods before treatment, in runs of neighbours so that serial correlation leaks little.</summary>
internal static class PeriodFolds
{
    private const int MostFolds = 5, LeastPeriods = 3;

    // Errors this close count as equal, so that rounding does not choose between penalties that give the same fit.
    private const double Tie = 1e-6;

    /// <summary>The mean squared held-out gap of each candidate, over all targets.</summary>
    /// <param name="estimator">The estimator that is being tuned.</param>
    /// <param name="sample">The sample.</param>
    /// <param name="fitsOn">Given the periods to learn from, the function that fits a target by every candidate in turn.</param>
    public static double[] Errors(Estimator estimator, DonorSample sample, Func<int[], Func<double[], IEnumerable<DonorFit>>> fitsOn)
    {
        RequirePeriods(estimator, sample);
        int periods = sample.Start, folds = Math.Min(MostFolds, periods), count = 0;
        List<double> sums = [];
        for (int fold = 0; fold < folds; fold++)
        {
            int[] held = sample.Before[(fold * periods / folds)..((fold + 1) * periods / folds)];
            Func<double[], IEnumerable<DonorFit>> fits = fitsOn([.. sample.Before.Except(held)]);
            foreach (double[] target in sample.Targets)
            {
                int[] seen = [.. held.Where(t => !double.IsNaN(target[t]))];
                count += seen.Length;
                foreach ((int candidate, DonorFit fit) in fits(target).Index())
                {
                    sums.AddRange(candidate == sums.Count ? [0] : []);
                    sums[candidate] += seen.Sum(t => fit.Gaps[t] * fit.Gaps[t]);
                }
            }
        }

        return [.. sums.Select(sum => sum / count)];
    }

    public static void RequirePeriods(Estimator estimator, DonorSample sample)
    {
        if (sample.Start < LeastPeriods)
        {
            throw new DesignException(
                Codes.TooFewPrePeriods,
                $"{estimator.Name} needs {LeastPeriods} periods before treatment to tune itself, but there are {sample.Start}. " +
                $"Give {Opt.Lambda} and its other tuning options, or add earlier periods.");
        }
    }

    /// <summary>The first of the candidates with the least error. List the simplest first.</summary>
    public static int Best(double[] errors)
    {
        double least = errors.Min();
        return Math.Max(0, Array.FindIndex(errors, error => error <= least * (1 + Tie)));
    }

    /// <summary>Penalties that fall evenly in their logarithm, from the largest through so many powers of ten.</summary>
    public static double[] Grid(double largest, double decades, int count) =>
        [.. Enumerable.Range(0, count).Select(k => largest * Math.Pow(10, -decades * k / (count - 1)))];

    public static ResultTable Curve(double[] lambdas, double[] errors) =>
        Detail.PenaltyErrors.Of(lambdas.Select(object?[] (lambda, k) => [lambda, errors[k]]));
}
