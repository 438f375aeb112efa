using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>A rule for drawing resampled panels. One is shared by all threads.</summary>
internal interface IDrawScheme
{
    /// <summary>The number of draws.</summary>
    int Count { get; }

    /// <summary>Whether the draws are all that there are, so that a degenerate one is left out and not drawn again.</summary>
    bool IsExhaustive { get; }

    /// <summary>Overwrites <paramref name="draw"/>, using <paramref name="scratch"/> as it likes.</summary>
    void Fill(int index, RandomStream random, Draw draw, Scratch<int> scratch);
}

/// <summary>Algorithm 2 of Arkhangelsky et al. (2021): clusters drawn with replacement.</summary>
internal sealed class BootstrapScheme(Clustering clusters, int replications) : IDrawScheme
{
    private readonly int[] _order = clusters.DrawOrder;

    public int Count => replications;

    public bool IsExhaustive => false;

    public void Fill(int index, RandomStream random, Draw draw, Scratch<int> scratch)
    {
        Span<int> times = scratch.Take(_order.Length);
        times.Clear();
        for (int k = 0; k < _order.Length; k++)
        {
            times[_order[random.NextIndex(_order.Length)]]++;
        }

        for (int unit = 0; unit < draw.Counts.Length; unit++)
        {
            draw.Counts[unit] = times[clusters.OfUnit[unit]];
        }
    }
}

/// <summary>Algorithm 4: the treated clusters leave, and never-treated ones take their parts.</summary>
internal sealed class PlaceboScheme : IDrawScheme
{
    private readonly int[][] _pool, _parts;
    private readonly bool[] _leaves;

    // Runs of parts that are alike, so that exchanging their players gives the same assignment.
    private readonly int[] _alike;

    /// <param name="panel">The panel.</param>
    /// <param name="replications">The most draws.</param>
    /// <param name="estimator">The method, for the advice in a refusal.</param>
    /// <param name="treated">The treated units to find placebos for. Any others stay as they are.</param>
    public PlaceboScheme(Panel panel, int replications, Estimator estimator, int[] treated)
    {
        Clustering clusters = panel.Clusters;
        HashSet<int> replaced = [.. treated.Select(unit => clusters.OfUnit[unit])];
        if (!IsPossible(clusters, replaced.Count))
        {
            throw new DesignException(
                "too-few-placebo-units",
                $"Placebos need more never-treated {clusters.Noun}s than treated ones, but there are " +
                $"{Phrase.Whole(clusters.Count - clusters.TreatedCount)} never-treated and {Phrase.Whole(replaced.Count)} treated. " +
                (replaced.Count > 1 && estimator.InferenceMethods.Contains(Results.InferenceMethod.Bootstrap)
                    ? "Use --se calibrated or bootstrap."
                    : "Add controls, or use another --se."));
        }

        IGrouping<int, int>[] members = [.. clusters.UnitOrder.GroupBy(unit => clusters.OfUnit[unit])];
        _pool = [.. members.Where(cluster => !clusters.IsTreated[cluster.Key]).Select(cluster => cluster.ToArray())];
        int[][][] kinds =
        [
            .. members.Where(cluster => replaced.Contains(cluster.Key))
                .Select(cluster => cluster.OrderBy(unit => panel.FirstTreated[unit]).ToArray())
                .GroupBy(units => string.Join('|', units.Select(unit => Signature(panel, unit)))).Select(kind => kind.ToArray()),
        ];
        _parts = [.. kinds.SelectMany(kind => kind)];
        _alike = [.. kinds.Select(kind => kind.Length)];
        _leaves = [.. clusters.OfUnit.Select(replaced.Contains)];

        double assignments = _alike.Select((size, k) => Choose(_pool.Length - _alike[..k].Sum(), size)).Aggregate((a, b) => a * b);
        IsExhaustive = assignments <= replications;
        Count = IsExhaustive ? (int)assignments : replications;
    }

    public int Count { get; }

    public bool IsExhaustive { get; }

    public static bool IsPossible(Clustering clusters, int treated) => clusters.Count - clusters.TreatedCount > treated;

    public void Fill(int index, RandomStream random, Draw draw, Scratch<int> scratch)
    {
        Span<int> players = scratch.Take(_pool.Length);
        for (int k = 0; k < players.Length; k++)
        {
            players[k] = k;
        }

        if (IsExhaustive)
        {
            Unrank(index, players, random);
        }
        else
        {
            random.Shuffle(players, _parts.Length);
        }

        for (int unit = 0; unit < _leaves.Length; unit++)
        {
            (draw.Counts[unit], draw.Roles[unit], draw.Shares[unit]) = (_leaves[unit] ? 0 : 1, unit, 1);
        }

        for (int k = 0; k < _parts.Length; k++)
        {
            int[] units = _pool[players[k]], roles = _parts[k];
            for (int m = 0; m < units.Length; m++)
            {
                (draw.Roles[units[m]], draw.Shares[units[m]]) = (roles[m % roles.Length], (double)roles.Length / units.Length);
            }
        }
    }

    private static string Signature(Panel panel, int unit) =>
        string.Concat(panel.Statuses(unit).ToArray().Select(status => (char)('0' + (int)status))) + $" {panel.SubgroupOf(unit)} " +
        string.Join(' ', panel.Content.Weights?.Values.Skip(unit * panel.PeriodCount).Take(panel.PeriodCount).Select(Phrase.Exact) ?? []);

    private static double Choose(int n, int k)
    {
        double ways = 1;
        for (int i = 1; i <= k; i++)
        {
            ways = Math.Round(ways * (n - k + i) / i);
        }

        return ways;
    }

    /// <summary>Moves the players of the assignment with this rank to the front, one combination for each run of parts.</summary>
    private void Unrank(int rank, Span<int> players, RandomStream random)
    {
        foreach (int size in _alike)
        {
            (rank, int within) = Math.DivRem(rank, (int)Choose(players.Length, size));
            for (int placed = 0, next = 0; placed < size; next++)
            {
                int withNext = (int)Choose(players.Length - next - 1, size - placed - 1);
                if (within < withNext)
                {
                    (players[placed], players[next]) = (players[next], players[placed]);
                    placed++;
                }
                else
                {
                    within -= withNext;
                }
            }

            // This changes no average, but gives each treated unit a fair sample of players for its own effect.
            random.Shuffle(players[..size], size);
            players = players[size..];
        }
    }
}
