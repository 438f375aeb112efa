using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.Simulation;

/// <summary>
/// Finds the sets of one size that a <see cref="SetJudge"/> expects most of. If there are too many to try all, half of the tries go
/// to sets of units that do well alone, and the rest to exchanging single units of the best so far.
/// </summary>
internal sealed class SetSearch
{
    public const int UsualCandidates = 200;

    private const int Rounds = 5, Parents = 5, Shown = 10;

    // A proposal costs no fit, so each try is the best of several, and a round ends after this many proposals for each try.
    private const int ExchangesPerUnit = 25, Rivals = 8, Patience = 20;

    private readonly TreatedSets _sets;
    private readonly SetJudge _judge;
    private readonly RandomStream _random;
    private readonly HashSet<string> _seen = [];
    private readonly bool _exhaustive;

    // For each unit, what an effect of 1 adds to it, and the square of the amount that it could detect alone.
    private readonly Dictionary<int, (double Size, double Square)> _alone = [];
    private JudgedSet[] _ranked = [];

    /// <param name="analysis">The options.</param>
    /// <param name="sets">The sets that may be treated.</param>
    /// <param name="judge">Their judge.</param>
    /// <param name="singles">Each unit, judged alone; it is asked for only if the sets are too many.</param>
    public SetSearch(PowerAnalysis analysis, TreatedSets sets, SetJudge judge, Lazy<JudgedSet[]> singles)
    {
        (_sets, _judge, _random) = (sets, judge, new RandomStream(analysis.Inference.Seed, "search"));
        int budget = analysis.Candidates ?? UsualCandidates;
        if (sets.AllIfAtMost(budget) is { } all)
        {
            _exhaustive = true;
            Rank(all, all.Length);
            return;
        }

        _alone = singles.Value.ToDictionary(
            single => single.Cells[0][0],
            single => (judge.UnitOfEffect(single.Cells[0]), Math.Pow(single.Effect * judge.UnitOfEffect(single.Cells[0]), 2)));
        Rank(Proposals(Promising, budget), (budget + 1) / 2);
        for (int left = Rounds; left > 0; left--)
        {
            Rank(Proposals(Neighbour, budget), (budget - _seen.Count) / left);
        }
    }

    public JudgedSet Winner => _ranked[0];

    /// <summary>The leaders, each with its error on the later windows, which had no part in the ranking.</summary>
    public SearchReport Report(PowerAnalysis analysis, PlaceboWindows history, FitContext context)
    {
        JudgedSet[] leaders = [.. _ranked.Take(Shown)];
        int[] starts = history.MeasuredStarts(_judge.Duration, analysis.Simulations);
        var heldOut = new double?[leaders.Length];
        context.ForEach("search", leaders.Length, () => k =>
        {
            try
            {
                heldOut[k] = leaders[k].Cells.Select((units, cell) => SimulatedFigure.RootMeanSquare(starts.Select(start =>
                    history.Error(analysis.Method, new Window(leaders[k].Cells, start, _judge.Duration), cell, context.Nested)
                    / history.UnitOfEffect(units, start, _judge.Duration))).Value).Max();
            }
            catch (DesignException)
            {
                heldOut[k] = null;
            }
        });
        return new SearchReport
        {
            Tried = _seen.Count,
            Exhaustive = _exhaustive,
            HeldOutFrom = history.Panel.Periods[history.FirstMeasured],
            Candidates = [.. leaders.Zip(heldOut, (set, error) => new CandidateSet(history.NamesOf(set.Cells), set.Rmse, error))],
        };
    }

    private static string Key(int[][] set) => string.Join('|', set.Select(cell => string.Join(' ', cell)).Order(StringComparer.Ordinal));

    /// <summary>Where a way of proposing has run dry, random sets use up the round.</summary>
    private IEnumerable<int[][]> Proposals(Func<int[][]> next, int budget) =>
        Enumerable.Range(0, Patience * budget).Select(k => k < 2 * budget ? next() : _sets.Draw(_random));

    /// <summary>A random set, improved by a random number of exchanges, so that the tries differ in how far they trust the guess.</summary>
    private int[][] Promising()
    {
        int[][] set = _sets.Draw(_random);
        for (int left = _random.NextIndex(ExchangesPerUnit * _sets.Size * set.Length); left > 0; left--)
        {
            set = _sets.Swap(set, _random) is var other && Guess(other) < Guess(set) ? other : set;
        }

        return set;
    }

    private int[][] Neighbour()
    {
        int[][] parent = _ranked[_random.NextIndex(Math.Min(Parents, _ranked.Length))].Cells;
        return Enumerable.Range(0, Rivals).Select(_ => _sets.Swap(parent, _random)).Where(set => !_seen.Contains(Key(set)))
            .MinBy(Guess) ?? parent;
    }

    /// <summary>The score that a set would have if its units erred independently, each as it does alone.</summary>
    private double Guess(int[][] set) => set.All(cell => cell.All(_alone.ContainsKey))
        ? _judge.Score(
            set, Array.ConvertAll(set, cell => Math.Sqrt(cell.Sum(unit => _alone[unit].Square)) / cell.Sum(unit => _alone[unit].Size)))
        : double.PositiveInfinity;

    private void Rank(IEnumerable<int[][]> proposals, int count)
    {
        int[][][] fresh = [.. proposals.Where(set => _seen.Add(Key(set))).Take(count)];
        _ranked = [.. _ranked.Concat(_judge.Judge(fresh)).OrderBy(set => set.Score)];
        if (_ranked.Length == 0)
        {
            throw _judge.Refusal ?? new DesignException(
                Codes.CandidateNotFitted, $"No set that the search tried could be fitted. Try another {Opt.Method}, or more history.");
        }
    }
}
