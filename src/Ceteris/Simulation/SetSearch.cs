using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.Simulation;

/// <summary>
/// Ranks sets of treated units by the error of their placebo estimates on the earlier windows. If there are too many to try
/// all, half of the tries go to random sets, and the rest to exchanging single units of the best so far.
/// </summary>
internal sealed class SetSearch
{
    public const int UsualCandidates = 200;

    private const int WindowsEach = 12, Rounds = 5, Parents = 5, Shown = 10;

    private readonly PowerAnalysis _analysis;
    private readonly PlaceboWindows _history;
    private readonly TreatedSets _sets;
    private readonly FitContext _context;
    private readonly HashSet<string> _seen = [];
    private readonly bool _exhaustive;
    private (int[] Units, double Rmse)[] _ranked = [];
    private DesignException? _refusal;

    public SetSearch(PowerAnalysis analysis, PlaceboWindows history, TreatedSets sets, FitContext context)
    {
        (_analysis, _history, _sets, _context) = (analysis, history, sets, context);
        int budget = analysis.Candidates ?? UsualCandidates;
        var random = new RandomStream(context.Options.Seed, "search");
        _exhaustive = sets.All().Take(budget + 1).Count() <= budget;
        Rank(_exhaustive ? sets.All() : Forever(() => sets.Draw(random)), _exhaustive ? budget : (budget + 1) / 2);
        for (int left = Rounds; left > 0 && !_exhaustive; left--)
        {
            // Where the neighbours of the best have all been tried, random sets use up the round.
            IEnumerable<int[]> neighbours =
                Forever(() => sets.Swap(_ranked[random.NextIndex(Math.Min(Parents, _ranked.Length))].Units, random));
            Rank(neighbours.Take(budget).Concat(Forever(() => sets.Draw(random))), (budget - _seen.Count) / left);
        }
    }

    public int[] Winner => _ranked[0].Units;

    /// <summary>The leaders, each with its error on the later windows, which had no part in the ranking.</summary>
    public SearchReport Report()
    {
        (int[] Units, double Rmse)[] leaders = [.. _ranked.Take(Shown)];
        double[] heldOut = Score([.. leaders.Select(set => set.Units)], length => _history.MeasuredStarts(length, _analysis.Simulations));
        return new SearchReport
        {
            Tried = _seen.Count,
            Exhaustive = _exhaustive,
            HeldOutFrom = _history.Panel.Periods[_history.FirstMeasured],
            Candidates = [.. leaders.Zip(
                heldOut, (set, error) => new CandidateSet(_sets.NamesOf(set.Units), set.Rmse, double.IsNaN(error) ? null : error))],
        };
    }

    private static IEnumerable<int[]> Forever(Func<int[]> next) => Enumerable.Range(0, int.MaxValue).Select(_ => next());

    private void Rank(IEnumerable<int[]> proposals, int count)
    {
        int[][] fresh = [.. proposals.Where(set => _seen.Add(string.Join(' ', set))).Take(count)];
        double[] errors = Score(fresh, length => _history.SelectionStarts(length, WindowsEach));
        _ranked = [.. _ranked.Concat(fresh.Zip(errors)).Where(set => !double.IsNaN(set.Item2)).OrderBy(set => set.Item2)];
        if (_ranked.Length == 0)
        {
            throw _refusal!;
        }
    }

    /// <summary>Each set's root mean squared placebo estimate, over windows of all durations; NaN if one cannot be fitted.</summary>
    private double[] Score(int[][] sets, Func<int, int[]> startsOf)
    {
        var errors = new double[sets.Length];
        _context.ForEach("search", sets.Length, () => k =>
        {
            try
            {
                errors[k] = Math.Sqrt(_history.Durations.Average(length =>
                    startsOf(length).Average(start => Math.Pow(Error(new Window(sets[k], start, length)), 2))));
            }
            catch (DesignException refusal)
            {
                errors[k] = double.NaN;
                if (k == 0)
                {
                    _refusal = refusal;
                }
            }
        });
        return errors;
    }

    private double Error(Window window) =>
        new TrialFit(_analysis.Method, _history.Plant(window, 0), _context.Nested).Estimate / _history.UnitOfEffect(window);
}
