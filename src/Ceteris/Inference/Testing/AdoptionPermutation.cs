using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// Randomisation inference over adoption dates (Athey and Imbens, 2022), for an estimator that is linear in the outcomes.
/// The dates, never included, are permuted among the clusters; outcomes, weights and covariates stay where they are.
/// </summary>
/// <remarks>
/// If the effect is τ in every treated cell, a draw's estimate from the untreated outcomes is a - τc, where a is its estimate
/// from the outcomes and c that from the true treatment. So two refits test every τ, and the test inverts in closed form.
/// </remarks>
internal sealed class AdoptionPermutation
{
    // A draw that recovers this share of the true treatment is the true assignment, and ties with it at every τ.
    private const double Same = 1 - 1e-9;

    private readonly InferenceRun _run;
    private readonly Panel _panel;
    private readonly int[] _dates;
    private readonly List<int[]>? _all;

    // The places among the dates that are shuffled together: all of them, unless subgroups have their own controls.
    private readonly int[][] _strata;

    private AdoptionPermutation(InferenceRun run)
    {
        (_run, _panel) = (run, run.Model.Panel);
        if (_panel.Design == PanelDesign.Switching)
        {
            throw new DesignException(
                Codes.InferenceNotValid,
                $"{Opt.Se:permutation} deals out adoption dates, but here treatment also switches off. Use another {Opt.Se}.");
        }

        _dates = [.. run.Clusters.DrawOrder.Select(DateOf)];
        _strata = Strata();
        _all = OtherAssignments(run.Options.Replications);
    }

    /// <param name="run">The run.</param>
    /// <param name="solve">Fits a panel with other adoption dates.</param>
    public static Uncertainty Run(InferenceRun run, Func<Panel, FittedModel> solve) => new AdoptionPermutation(run).Test(solve);

    /// <summary>The distinct orders of some dates, lexicographically.</summary>
    private static IEnumerable<int[]> Orders(int[] dates)
    {
        for (int[] next = [.. dates.Order()]; ;)
        {
            yield return [.. next];
            int pivot = Enumerable.Range(0, next.Length - 1).LastOrDefault(k => next[k] < next[k + 1], -1);
            if (pivot < 0)
            {
                yield break;
            }

            int larger = Array.FindLastIndex(next, date => date > next[pivot]);
            (next[pivot], next[larger]) = (next[larger], next[pivot]);
            Array.Reverse(next, pivot + 1, next.Length - pivot - 1);
        }
    }

    private static int[] Placed(int[] own, int[] stratum, int[] dates)
    {
        int[] placed = [.. dates];
        foreach ((int place, int date) in stratum.Zip(own))
        {
            placed[place] = date;
        }

        return placed;
    }

    /// <summary>Clusters exchange dates if they hold the same subgroups.</summary>
    private int[][] Strata()
    {
        if (_panel.HasStrata()
            && _panel.TreatedSubgroups().FirstOrDefault(group => !_panel.HasOwnControls(group), -1) is var shared and >= 0)
        {
            throw new DesignException(
                Codes.InferenceNotValid,
                $"{Opt.Se:permutation} deals out adoption dates within each subgroup, but {_panel.SubgroupName(shared)} has too few " +
                $"controls of its own. Use {Opt.SubgroupControls:all}, or another {Opt.Se}.");
        }

        string StrataOf(int cluster) =>
            string.Join(' ', _run.Clusters.Members(cluster).ToArray().Select(_panel.StratumOf).Distinct().Order());
        IEnumerable<IGrouping<string, int>> strata = _run.Clusters.DrawOrder.Index().GroupBy(at => StrataOf(at.Item), at => at.Index);
        return [.. strata.Select(stratum => stratum.ToArray())];
    }

    /// <summary>Every assignment but the true one; nothing if there are more than the most.</summary>
    private List<int[]>? OtherAssignments(int most)
    {
        List<int[]> all = [_dates];
        foreach (int[] stratum in _strata)
        {
            int[] own = Array.ConvertAll(stratum, place => _dates[place]);
            double count = all.Count, placed = 0;
            foreach (int rank in own.CountBy(date => date).SelectMany(cohort => Enumerable.Range(1, cohort.Value)))
            {
                count *= ++placed / rank;
            }

            if (Math.Round(count) - 1 > most)
            {
                return null;
            }

            all = [.. all.SelectMany(dates => Orders(own).Select(order => Placed(order, stratum, dates)))];
        }

        return all.FindAll(dates => !dates.AsSpan().SequenceEqual(_dates));
    }

    private int DateOf(int cluster)
    {
        int[] units = _run.Clusters.Members(cluster).ToArray();
        int other = units.FirstOrDefault(unit => _panel.FirstTreated[unit] != _panel.FirstTreated[units[0]], -1);
        return other < 0 ? _panel.FirstTreated[units[0]] : throw new DesignException(
            Codes.AdoptionVariesInCluster,
            $"{Opt.Se:permutation} deals adoption dates to whole clusters, but {_panel.UnitName(units[0])} and {_panel.UnitName(other)} " +
            $"share a cluster and not a date. Cluster at the level at which treatment was assigned, or use another {Opt.Se}.")
        { Unit = _panel.UnitName(other) };
    }

    private Uncertainty Test(Func<Panel, FittedModel> solve)
    {
        Aggregator aggregator = _run.Aggregator;
        double[] treatment = [.. _panel.Content.Outcomes.Select((y, cell) => double.IsNaN(y) ? y : IsOn(cell))];

        // Nearly every estimator recovers all of a constant effect, but weights that are not normalised do not.
        double whole = _run.Estimator.Aggregate(solve(new Panel(_panel.Content with { Outcomes = treatment }))).Values[Aggregator.Att];
        double att = aggregator.Values[Aggregator.Att] / whole;
        int count = _all?.Count ?? _run.Options.Replications;
        double[] recovered = new double[count], errors = new double[count];
        double[]? untreated = _panel.Content.Subgroups is null ? null : LessSubgroupEffects(whole);
        DrawSet draws = Resampler.Collect(_run, "permutation", count, () =>
        {
            var refitter = new PanelRefitter(_run.Model, solve);
            var ofTreatment = new EffectTable(aggregator.Layout);
            var statistics = new double[aggregator.Count];
            return (index, random, table) =>
            {
                PanelContent permuted = Permute(index, random);
                if (refitter.Refit(new Panel(permuted), table) is not { } converged
                    || refitter.Refit(new Panel(permuted with { Outcomes = treatment }), ofTreatment) is null)
                {
                    return null;
                }

                // The draws kept are those from the outcomes less the estimated effect.
                aggregator.Aggregate(ofTreatment, statistics);
                recovered[index] = statistics[Aggregator.Att];
                Kernels.AddScaled(table.Effects, -att, ofTreatment.Effects);
                Kernels.AddScaled(table.Terms, -att, ofTreatment.Terms);
                aggregator.Aggregate(table, statistics);
                errors[index] = statistics[Aggregator.Att];
                if (untreated is not null && refitter.Refit(new Panel(permuted with { Outcomes = untreated }), table) is null)
                {
                    return null;
                }

                refitter.ForgetCoefficients(table);
                return converged;
            };
        }, redraw: _all is null);

        foreach ((double[] row, double error) in draws.Values.Zip(draws.Kept(errors)))
        {
            row[Aggregator.Att] = error;
        }

        return Summarize(draws, [.. draws.Kept(recovered).Select(share => share / whole)], whole);
    }

    /// <summary>The outcomes less each subgroup's own effect. With one effect for all, their differences would count as noise.</summary>
    private double[] LessSubgroupEffects(double whole)
    {
        Aggregator aggregator = _run.Aggregator;
        Dictionary<int, double> effects = aggregator.OfKind(SummaryKind.Subgroup)
            .ToDictionary(s => aggregator.Summaries[s].Subgroup, s => aggregator.Values[s] / whole);
        double EffectIn(int cell) => IsOn(cell) * effects.GetValueOrDefault(_panel.SubgroupOf(cell / _panel.PeriodCount));
        return [.. _panel.Content.Outcomes.Select((outcome, cell) => outcome - EffectIn(cell))];
    }

    private double IsOn(int cell) => _panel.Content.Statuses[cell] == Status.On ? 1 : 0;

    private PanelContent Permute(int index, RandomStream random)
    {
        int[] dates = _all?[index] ?? [.. _dates], starts = new int[_panel.UnitCount];
        foreach (int[] stratum in _all is null ? _strata : [])
        {
            int[] own = Array.ConvertAll(stratum, place => _dates[place]);
            random.Shuffle<int>(own, own.Length);
            dates = Placed(own, stratum, dates);
        }

        foreach ((int k, int cluster) in _run.Clusters.DrawOrder.Index())
        {
            foreach (int unit in _run.Clusters.Members(cluster))
            {
                starts[unit] = dates[k];
            }
        }

        Status[] statuses = PanelContent.StatusesFrom(starts, _panel.PeriodCount);
        for (int cell = 0; cell < statuses.Length; cell++)
        {
            bool blank = _panel.Content.Statuses[cell] == Status.Unknown && !double.IsNaN(_panel.Content.Outcomes[cell]);
            statuses[cell] = blank ? Status.Unknown : statuses[cell];
        }

        Grouping? subgroups = _panel.Content.Subgroups;
        subgroups = subgroups is null || _panel.HasStrata() ? subgroups : subgroups with { OfUnit = PermuteSubgroups(dates, random) };
        return _panel.Content with { Statuses = statuses, Subgroups = subgroups };
    }

    /// <summary>Subgroups that share controls divide the treated alone, so a cluster takes those of one that truly has its date.</summary>
    private int[] PermuteSubgroups(int[] dates, RandomStream random)
    {
        int[] order = _run.Clusters.DrawOrder, owners = [.. Enumerable.Range(0, dates.Length)], subgroups = new int[_panel.UnitCount];
        random.Shuffle<int>(owners, owners.Length);
        int[][] members = new int[order.Length][];
        foreach (IGrouping<int, int> cluster in _run.Clusters.UnitOrder.GroupBy(unit => _run.Clusters.OfUnit[unit]))
        {
            members[cluster.Key] = [.. cluster];
        }

        foreach ((int taker, int owner) in Enumerable.Range(0, dates.Length).OrderBy(k => dates[k]).Zip(owners.OrderBy(k => _dates[k])))
        {
            int[] sources = members[order[owner]];
            foreach ((int m, int unit) in members[order[taker]].Index())
            {
                subgroups[unit] = _panel.SubgroupOf(sources[m % sources.Length]);
            }
        }

        return subgroups;
    }

    private Uncertainty Summarize(DrawSet draws, double[] recovered, double whole)
    {
        // Apart from the average effect, a draw is an error, as a placebo is.
        InferenceRun percentiles = _run.With(_run.Options with { Interval = null });
        Uncertainty found = DrawIntervals.From(percentiles, InferenceMethod.Placebo, draws, usual: IntervalMethod.Percentile);
        Effect average = found.Effects[Aggregator.Att] = Invert(found.Effects[Aggregator.Att], found.Draws, recovered, whole);
        bool unreachable = found.Effects.Any(effect => effect is { StandardError: not null, Lower: null });
        Note[] few = !unreachable ? [] :
        [
            Note.Warning(
                Codes.LevelUnreachable,
                $"{Phrase.Count(recovered.Length, "other assignment")} of the adoption dates are too few to bound every " +
                $"{Phrase.Percent(_run.Options.Level)} interval. Lower {Opt.Level}, or use another {Opt.Se}."),
        ];
        return found with
        {
            Method = InferenceMethod.Permutation,
            Interval = IntervalMethod.Inverted,
            Draws = [.. found.Draws.Select((error, b) => error + (average.Value * recovered[b]))],
            Details = new Fields().With(Detail.AllAssignments, _all is not null),
            Notes = [.. found.Notes.Where(note => note.Code != Codes.LevelUnreachable), .. few],
        };
    }

    /// <summary>
    /// Each draw passes the estimate at one τ; the interval runs between order statistics of those, with ties at both ends.
    /// </summary>
    private Effect Invert(Effect average, double[] errors, double[] recovered, double whole)
    {
        double[] crossings =
        [
            .. Enumerable.Range(0, errors.Length).Where(b => recovered[b] < Same)
                .Select(b => (average.Value - (errors[b] / (1 - recovered[b]))) / whole).Order(),
        ];
        int ties = errors.Length - crossings.Length, rank = Intervals.TailRank(errors.Length, _run.Options.Level) - ties;
        double rounding = 1e-10 * Math.Abs(average.Value);
        int tail = Math.Min(crossings.Count(tau => tau <= rounding), crossings.Count(tau => tau >= -rounding));
        double Bound(double tau) => Math.Abs(tau) <= rounding ? 0 : tau;
        return average with
        {
            Lower = rank > 0 ? Bound(crossings[rank - 1]) : null,
            Upper = rank > 0 ? Bound(crossings[^rank]) : null,
            PValue = Math.Min(1, 2.0 * (tail + ties + 1) / (errors.Length + 1)),
        };
    }
}
