using Ceteris.Numerics;

namespace Ceteris.Inference;

/// <summary>
/// The conformal test of Chernozhukov, Wüthrich and Zhu (2021) for one set of treated periods. It takes a supposed effect off
/// them, fits on them and the earlier periods alike, and ranks their absolute residuals among those of other sets of periods.
/// </summary>
internal sealed class ConformalTest
{
    // Statistics within this share of the gaps' size are tied, so that the rounding left by an exact fit decides nothing.
    private const double Tie = 1e-9;

    // The search for accepted effects steps outwards from the estimate, finely at first, to about 750 residuals.
    private const int Steps = 20, Halvings = 24;
    private const double FirstStep = 0.5, Growth = 0.4;

    private readonly SeriesFit _fit;
    private readonly int[] _periods;
    private readonly int[][] _sets;
    private readonly double _tie;
    private readonly FitContext _context;

    /// <param name="series">The treated series.</param>
    /// <param name="tested">The treated periods to test.</param>
    /// <param name="size">The typical size of the model's gaps.</param>
    /// <param name="context">The options, and the means to stop.</param>
    public ConformalTest(TreatedSeries series, int[] tested, double size, FitContext context)
    {
        _periods = [.. series.Before, .. tested];
        _fit = series.FitOn(_periods);
        (_tie, _context) = (Tie * size * tested.Length, context);

        // A single period can only change places with each other one, and the cyclic shifts list those.
        _sets = context.Options.Permutations == TimePermutations.Random && tested.Length > 1
            ? [tested, .. RandomSets(tested.Length)]
            : [.. _periods.Select(
                (_, shift) => tested.Select((_, k) => _periods[(series.Before.Length + k + shift) % _periods.Length]).ToArray())];
    }

    /// <summary>The number of statistics that it ranks, the observed one among them.</summary>
    public int Count => _sets.Length;

    public bool ReachesLevel => TestInversion.RejectingRanks(Count, _context.Options.Level) > 0;

    /// <summary>The number of its refits that stopped short.</summary>
    public int Unconverged { get; private set; }

    /// <summary>Whether effects beyond a rejected zero were accepted too, and left out of the interval.</summary>
    public bool IsSplit { get; private set; }

    /// <summary>The statistic of each set of periods under a supposed effect. The observed one is first.</summary>
    public double[] Statistics(double effect)
    {
        _context.Cancellation.ThrowIfCancellationRequested();
        (double[] gaps, bool converged) = _fit(effect);
        Unconverged += converged ? 0 : 1;
        var statistics = new double[_sets.Length];
        for (int k = 0; k < statistics.Length; k++)
        {
            foreach (int period in _sets[k])
            {
                statistics[k] += Math.Abs(gaps[period]);
            }
        }

        return statistics;
    }

    public double PValue(double effect) => (double)Rank(effect) / Count;

    /// <summary>
    /// The p-value of no effect, and the span of the accepted effects. An end is missing where they run on without bound.
    /// </summary>
    /// <param name="estimate">Where to search from.</param>
    /// <param name="scale">The typical size of a residual.</param>
    /// <param name="anyAccepted">Whether the search met an accepted effect.</param>
    public Effect Invert(double estimate, double scale, out bool anyAccepted)
    {
        var found = new Effect(estimate) { PValue = PValue(0) };
        anyAccepted = true;
        if (!ReachesLevel)
        {
            return found;
        }

        double[] grid =
        [
            .. Enumerable.Range(-Steps, (2 * Steps) + 1).Select(k => estimate + (scale * FirstStep * Math.Sinh(Growth * k)))
            .Append(0).Order(),
        ];
        int[] accepted = [.. Enumerable.Range(0, grid.Length).Where(k => Accepts(grid[k]))];
        int zero = Array.IndexOf(grid, 0.0);
        if (accepted.Length == 0)
        {
            anyAccepted = false;
            return found;
        }

        IsSplit = !accepted.Contains(zero) && accepted[0] < zero && zero < accepted[^1];
        accepted = IsSplit ? [.. accepted.Where(k => (k > zero) == (estimate > 0))] : accepted;
        double? End(int inside, int outside) =>
            outside < 0 || outside == grid.Length ? null : TestInversion.Boundary(Accepts, grid[inside], grid[outside], Halvings);
        return found with { Lower = End(accepted[0], accepted[0] - 1), Upper = End(accepted[^1], accepted[^1] + 1) };
    }

    private bool Accepts(double effect) => Rank(effect) > TestInversion.RejectingRanks(Count, _context.Options.Level);

    private int Rank(double effect)
    {
        double[] statistics = Statistics(effect);
        return statistics.Count(statistic => statistic >= statistics[0] - _tie);
    }

    private IEnumerable<int[]> RandomSets(int size)
    {
        var random = new RandomStream(_context.Options.Seed, "conformal");
        int[] periods = [.. _periods];
        for (int draw = 0; draw < _context.Options.Replications; draw++)
        {
            random.Shuffle(periods.AsSpan(), size);
            yield return periods[..size];
        }
    }
}
