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

    /// <summary>Overwrites <paramref name="draw"/> with the one that has this index.</summary>
    void Fill(int index, RandomStream random, Draw draw);
}

/// <summary>Algorithm 2 of Arkhangelsky et al. (2021): clusters drawn with replacement.</summary>
internal sealed class BootstrapScheme(Clustering clusters, int replications) : IDrawScheme
{
    private readonly int[] _order = clusters.DrawOrder;

    public int Count => replications;

    public bool IsExhaustive => false;

    public void Fill(int index, RandomStream random, Draw draw)
    {
        Span<int> times = draw.Scratch.Take(_order.Length);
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

/// <summary>The Bayesian bootstrap (Rubin, 1981): every cluster stays, and counts by an exponential weight.</summary>
internal sealed class BayesianScheme(Clustering clusters, int replications) : IDrawScheme
{
    public int Count => replications;

    public bool IsExhaustive => false;

    public void Fill(int index, RandomStream random, Draw draw)
    {
        foreach (int cluster in clusters.DrawOrder)
        {
            double weight = -Math.Log(1 - random.NextUniform());
            foreach (int unit in clusters.Members(cluster))
            {
                draw.Counts[unit] = weight;
            }
        }
    }
}

/// <summary>Algorithm 4: the treated clusters leave, and never-treated ones take their treatment.</summary>
internal sealed class PlaceboScheme : IDrawScheme
{
    private readonly PlaceboPool _pool;
    private readonly PlaceboKind[] _kinds;

    /// <param name="pool">The clusters to replace.</param>
    /// <param name="replications">The most draws.</param>
    /// <param name="estimator">The method, for the advice in a refusal.</param>
    public PlaceboScheme(PlaceboPool pool, int replications, Estimator estimator)
    {
        (_pool, _kinds) = (pool, pool.Kinds());
        if (!pool.ArePossible)
        {
            bool resamples = _kinds.Sum(kind => kind.Treated.Length) > 1
                && estimator.InferenceMethods.Contains(Results.InferenceMethod.Bootstrap);
            throw new DesignException(
                Codes.TooFewPlaceboUnits,
                $"{pool.Lack()} {(resamples ? $"Use {Opt.Se:calibrated} or bootstrap." : $"Add controls, or use another {Opt.Se}.")}");
        }

        double assignments = pool.AreNested ? CountAssignments() : double.PositiveInfinity;
        IsExhaustive = assignments <= replications;
        Count = IsExhaustive ? (int)assignments : replications;
    }

    public int Count { get; }

    public bool IsExhaustive { get; }

    public void Fill(int index, RandomStream random, Draw draw)
    {
        for (int unit = 0; unit < _pool.IsReplaced.Length; unit++)
        {
            (draw.Counts[unit], draw.TreatedAs[unit], draw.Shares[unit]) = (_pool.IsReplaced[unit] ? 0 : 1, unit, 1);
        }

        Assign(draw.Scratch, (kind, candidates) =>
        {
            int size = kind.Treated.Length;
            if (IsExhaustive)
            {
                (index, int rank) = Math.DivRem(index, (int)Choose(candidates.Length, size));
                Unrank(rank, size, candidates);
            }

            // Among those that a rank chose this changes no average, but gives each treated unit a fair sample for its own effect.
            random.Shuffle(IsExhaustive ? candidates[..size] : candidates, size);
            for (int k = 0; k < size; k++)
            {
                _pool.Assign(_pool.Controls[candidates[k]], kind.Treated[k], draw);
            }
        });
    }

    private static double Choose(int n, int k)
    {
        double ways = 1;
        for (int i = 1; i <= k; i++)
        {
            ways = Math.Round(ways * (n - k + i) / i);
        }

        return ways;
    }

    /// <summary>Moves the combination with this rank to the front.</summary>
    private static void Unrank(int rank, int size, Span<int> candidates)
    {
        for (int placed = 0, next = 0; placed < size; next++)
        {
            int withNext = (int)Choose(candidates.Length - next - 1, size - placed - 1);
            if (rank < withNext)
            {
                (candidates[placed], candidates[next]) = (candidates[next], candidates[placed]);
                placed++;
            }
            else
            {
                rank -= withNext;
            }
        }
    }

    /// <summary>Moves the eligible candidates to the front, and counts them.</summary>
    private static int Gather(Span<int> candidates, HashSet<int> eligible)
    {
        int count = 0;
        for (int k = 0; k < candidates.Length; k++)
        {
            if (eligible.Contains(candidates[k]))
            {
                (candidates[count], candidates[k]) = (candidates[k], candidates[count]);
                count++;
            }
        }

        return count;
    }

    private double CountAssignments()
    {
        double assignments = 1;
        Assign(new Scratch<int>(), (kind, candidates) => assignments *= Choose(candidates.Length, kind.Treated.Length));
        return assignments;
    }

    /// <summary>
    /// Offers each kind in turn its candidates among the clusters that are left. It takes those that it moves to the front.
    /// </summary>
    private void Assign(Scratch<int> scratch, Action<PlaceboKind, Span<int>> take)
    {
        Span<int> left = scratch.Take(_pool.Controls.Length);
        for (int k = 0; k < left.Length; k++)
        {
            left[k] = k;
        }

        (HashSet<int>? eligible, int candidates) = (null, 0);
        foreach (PlaceboKind kind in _kinds)
        {
            candidates = kind.Eligible == eligible ? candidates : Gather(left, kind.Eligible);
            take(kind, left[..candidates]);
            left = left[kind.Treated.Length..];
            (eligible, candidates) = (kind.Eligible, candidates - kind.Treated.Length);
        }
    }
}
