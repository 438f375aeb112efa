namespace Ceteris.Benchmarks.Replication;

/// <summary>
/// Ranks methods by RMSE on the even simulations for use on the odd ones, and the reverse, so no choice sees its own score.
/// </summary>
/// <param name="errors">Each method's errors on the same panels. Only as many are used as all methods have.</param>
internal sealed class BestMethods(Dictionary<string, double[]> errors)
{
    private readonly int _count = errors.Values.Min(run => run.Length);

    /// <summary>The errors of the mean of the best so many.</summary>
    public double[] Average(int size)
    {
        string[][] chosen = [For(0, size), For(1, size)];
        return [.. Enumerable.Range(0, _count).Select(k => chosen[k % 2].Average(method => errors[method][k]))];
    }

    public string Names(int size) =>
        string.Join(" or ", Enumerable.Range(0, 2).Select(half => string.Join('+', For(half, size).Order())).Distinct());

    private string[] For(int half, int size) =>
        [.. errors.Keys.OrderBy(method => errors[method].Take(_count).Where((_, k) => k % 2 != half).Sum(error => error * error))
            .Take(size)];
}
