namespace Ceteris.Results;

/// <summary>Decides which cells go into each average of a result.</summary>
internal static class SummaryPlan
{
    private const int None = EffectCell.None;

    /// <summary>The averages in order of kind and then of their coordinates, so that the headline effect is first.</summary>
    public static List<(Summary Summary, CellAverage Average)> Averages(
        EffectLayout layout, int focus, Aggregation aggregation, int? balancedThrough)
    {
        Func<EffectCell, bool> inEventStudy = EventStudyFilter(layout, balancedThrough);
        Dictionary<int, int> treatedPeriods = layout.Cells.Where(cell => cell.Treated).Select(cell => (cell.Cohort, cell.Period))
            .Distinct().CountBy(cell => cell.Cohort).ToDictionary();
        var members = new Dictionary<Summary, List<(int Cell, double Factor)>> { [new Summary(SummaryKind.Average)] = [] };
        foreach ((int index, EffectCell cell) in layout.Cells.Index())
        {
            void Add(bool belongs, Summary summary, double factor = 1)
            {
                if (belongs)
                {
                    (members.TryGetValue(summary, out List<(int, double)>? cells) ? cells : members[summary] = []).Add((index, factor));
                }
            }

            bool shown = focus < 0 || cell.Subgroup == focus, ofCohort = treatedPeriods.ContainsKey(cell.Cohort) && cell.Cohort != None;
            int split = layout.SplitsCohorts ? cell.Subgroup : -1;
            int length = cell.TreatedPeriods > 0 ? cell.TreatedPeriods : treatedPeriods.GetValueOrDefault(cell.Cohort);
            double share = aggregation == Aggregation.Units && cell.Treated ? 1.0 / length : 1;
            Add(shown && cell.Treated, new(SummaryKind.Average), share);
            Add(shown && inEventStudy(cell), new(SummaryKind.Event, cell.EventTime));
            Add(shown && cell.ExitTime != None, new(SummaryKind.Exit, cell.ExitTime));
            Add(shown && ofCohort && cell.Treated, new(SummaryKind.Cohort, cell.Cohort, Subgroup: split));
            Add(shown && ofCohort && cell.Period != None, new(SummaryKind.CohortPeriod, cell.Cohort, cell.Period, split));
            Add(shown && cell.Treated && cell.Period != None, new(SummaryKind.Period, cell.Period));
            Add(cell.Subgroup >= 0 && cell.Treated, new(SummaryKind.Subgroup, Subgroup: cell.Subgroup), share);
            Add(cell.Subgroup >= 0 && inEventStudy(cell), new(SummaryKind.SubgroupEvent, cell.EventTime, Subgroup: cell.Subgroup));
        }

        return
        [
            .. members.OrderBy(entry => (entry.Key.Kind, entry.Key.At, entry.Key.Subgroup, entry.Key.Second)).Select(entry =>
                (entry.Key, new CellAverage([.. entry.Value.Select(part => part.Cell)], [.. entry.Value.Select(part => part.Factor)]))),
        ];
    }

    /// <summary>With a horizon, keeps the cohorts that reach it, at the event times that all of them have.</summary>
    private static Func<EffectCell, bool> EventStudyFilter(EffectLayout layout, int? horizon)
    {
        if (horizon is null)
        {
            return cell => cell.EventTime != None;
        }

        HashSet<int> cohorts = [.. layout.Cells.Where(cell => cell.EventTime == horizon).Select(cell => cell.Cohort)];
        if (cohorts.Count == 0)
        {
            throw new DesignException(
                Codes.HorizonNotReached,
                $"{Opt.BalancedThrough} is {horizon}, but no cohort is seen at that event time. " +
                $"The latest is {layout.Cells.Max(cell => cell.EventTime)}.");
        }

        HashSet<int> shared =
        [
            .. layout.Cells.Where(cell => cohorts.Contains(cell.Cohort) && cell.EventTime != None && cell.EventTime <= horizon)
                .Select(cell => (cell.Cohort, cell.EventTime)).Distinct().CountBy(cell => cell.EventTime)
                .Where(time => time.Value == cohorts.Count || (time.Key < 0 && !layout.BalancesLeads)).Select(time => time.Key),
        ];
        return cell => cohorts.Contains(cell.Cohort) && shared.Contains(cell.EventTime);
    }
}
