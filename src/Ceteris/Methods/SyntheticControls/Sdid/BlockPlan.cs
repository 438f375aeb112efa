using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Cuts a balanced panel into the blocks that a weighting estimator fits, and lays out their effects.</summary>
internal sealed class BlockPlan
{
    private readonly List<EffectCell> _cells = [];
    private readonly List<int[]> _members = [];
    private readonly List<(string Cohort, string Code, string Reason)> _skipped = [];

    public BlockPlan(WeightingEstimator estimator, Panel panel)
    {
        (Estimator, Panel, Rule) = (estimator, panel, estimator.Rule);
        Weights = panel.UnitWeights(estimator.Name);
        FirstResponses = panel.Treated.DistinctBy(unit => panel.FirstTreated[unit])
            .ToDictionary(unit => panel.FirstTreated[unit], unit => panel.FirstResponse(unit, estimator.Anticipation));
        int[] starts = estimator.Cohorts.Count == 0 ? panel.Starts : [.. estimator.Cohorts.Select(FindCohort).Distinct().Order()];
        Groups =
        [
            .. panel.Treated.Where(unit => starts.Contains(panel.FirstTreated[unit]))
                .GroupBy(unit => (Start: panel.FirstTreated[unit], Subgroup: panel.SubgroupOf(unit))).OrderBy(group => group.Key)
                .Select(group => new TreatedGroup(group.Key.Start, group.Key.Subgroup, [.. group])),
        ];
        GroupOf = [.. Enumerable.Repeat(-1, panel.UnitCount)];
        foreach ((int index, TreatedGroup group) in Groups.Index())
        {
            Array.ForEach(group.Units, unit => GroupOf[unit] = index);
        }

        bool apart = estimator.SubgroupWeights == SubgroupWeights.Separate || panel.HasStrata()
            || (estimator.SubgroupWeights == SubgroupWeights.Auto && panel.Content.Subgroups is { AreCells: true });
        Blocks =
        [
            .. Groups.Select(group => (group.Start, Subgroup: apart ? group.Subgroup : -1)).Distinct()
                .Select(opening => Window(opening.Start, opening.Subgroup)).Where(CanEstimate).Select(WithGroups),
        ];
        if (Blocks.Length == 0)
        {
            throw new DesignException(_skipped[0].Code, $"{estimator.Name} can estimate no cohort. {Skipped()}")
            {
                Period = _skipped[0].Cohort,
            };
        }

        Layout = new EffectLayout
        {
            Cells = _cells,
            Members = _members,
            Terms = [.. Terms()],
            Units = [.. _members.Distinct().SelectMany(units => units).Order()],
            SplitsCohorts = apart,
        };
        SlotOf = new int[panel.UnitCount];
        foreach ((int slot, int unit) in Layout.Units.Index())
        {
            SlotOf[unit] = slot;
        }
    }

    public WeightingEstimator Estimator { get; }

    public WeightRule Rule { get; }

    public Panel Panel { get; }

    /// <summary>Each unit's weight, as a treated unit or as a control.</summary>
    public double[] Weights { get; }

    /// <summary>For each start, the first period in which its cohort may respond.</summary>
    public IReadOnlyDictionary<int, int> FirstResponses { get; }

    public TreatedGroup[] Groups { get; }

    /// <summary>Each unit's group, or -1.</summary>
    public int[] GroupOf { get; }

    /// <summary>Each treated unit's place among the effects of units.</summary>
    public int[] SlotOf { get; }

    public Block[] Blocks { get; }

    public EffectLayout Layout { get; }

    public IEnumerable<Note> Notes => _skipped.Count == 0
        ? []
        : [Note.Warning(Codes.CohortSkipped, $"The result leaves out {Phrase.Count(_skipped.Count, "cohort")}. {Skipped()}")];

    /// <summary>A block's name in messages.</summary>
    public string NameOf(Block block) =>
        Panel.PeriodName(block.Start) + (block.Subgroup < 0 ? "" : $", {Panel.Content.Subgroups!.Names[block.Subgroup]}");

    private int FindCohort(string label) => Panel.FindPeriod(label, Opt.Cohorts) is var start && Panel.Starts.Contains(start)
        ? start
        : throw new DesignException(
            Codes.UnknownCohort,
            $"{Opt.Cohorts} names {label}, but no unit starts then. " +
            $"The cohorts are: {Phrase.List(Panel.Starts.Select(Panel.PeriodName), most: 30)}.")
        { Period = label };

    private Block Window(int start, int subgroup)
    {
        int[] starts = [.. Groups.Where(group => subgroup < 0 || group.Subgroup == subgroup).Select(group => group.Start)];
        bool byPeriods = Estimator.Split == SampleSplit.Periods;
        int end = byPeriods ? starts.FirstOrDefault(other => other > start, Panel.PeriodCount)
            : Estimator.After is { } after ? Panel.EndOfWindow(start, after)
            : Panel.PeriodCount;
        return new Block
        {
            Subgroup = subgroup,
            PreFrom = Estimator.Before is { } before ? start - Math.Min(Panel.PeriodsBefore(start, before), Panel.PeriodCount) : 0,
            PreEnd = FirstResponses[byPeriods ? starts[0] : start],
            Start = start,
            End = end,
            ControlsFrom = Estimator.Controls == ControlGroup.Never
                ? Panel.Never
                : Panel.Starts.FirstOrDefault(other => FirstResponses[other] >= end, Panel.Never),
            ControlSubgroup = Panel.HasOwnControls(subgroup) ? subgroup : -1,
        };
    }

    private bool CanEstimate(Block block)
    {
        (string Code, string Reason)? fault =
            block.PreFrom < 0
                ? (Codes.WindowOutsidePanel, $"has {Phrase.Count(block.Start, "period")} before its start; lower {Opt.Before}")
            : block.End > Panel.PeriodCount ? (Codes.WindowOutsidePanel,
                $"ends at event time {Panel.Between(block.Start, Panel.PeriodCount - 1)}; lower {Opt.After}")
            : block.PostPeriods < 1
            ? (Codes.WindowOutsidePanel, $"is first seen treated after event time {Estimator.After}; raise {Opt.After}")
            : block.PrePeriods < 1 ? (Codes.NoPrePeriod, $"has no period before treatment to fit to; lower {Opt.Anticipation}")
            : block.PrePeriods < 2 && Rule.Units == Weighting.Fitted
                ? (Codes.OnePrePeriod, "has a single period before treatment, and weights need two; use did, which needs one")
            : !Enumerable.Range(0, Panel.UnitCount).Any(unit => block.IsControl(Panel, unit))
                ? (Codes.NoControl, block.ControlSubgroup >= 0
                    ? $"has no control in its subgroup; use {Opt.SubgroupWeights:common} or separate"
                    : $"has no unit that stays untreated through its window; lower {Opt.After}")
            : null;
        if (fault is { } found)
        {
            _skipped.Add((NameOf(block), found.Code, found.Reason));
        }

        return fault is null;
    }

    private string Skipped() => string.Join(' ', _skipped.Select(skip => $"Cohort {skip.Cohort} {skip.Reason}."));

    /// <summary>Gives a block its groups. The gaps before treatment belong to the group that starts with it.</summary>
    private Block WithGroups(Block block)
    {
        var groups = new List<GroupCells>();
        int firstStart = Estimator.Split == SampleSplit.Cohorts
            ? block.Start
            : Groups.First(group => block.Subgroup < 0 || group.Subgroup == block.Subgroup).Start;
        foreach ((int index, TreatedGroup group) in Groups.Index())
        {
            bool opens = group.Start == block.Start, continues = group.Start < block.Start && Estimator.Split == SampleSplit.Periods;
            if ((opens || continues) && (block.Subgroup < 0 || group.Subgroup == block.Subgroup))
            {
                int[] periods =
                [
                    .. Enumerable.Range(block.PreFrom, opens ? firstStart - block.PreFrom : 0),
                    .. Enumerable.Range(block.Start, block.PostPeriods),
                ];
                groups.Add(new GroupCells(index, periods, _cells.Count));
                _cells.AddRange(periods.Select(period => EffectCell.Of(group.Start, period, group.Subgroup)));
                _members.AddRange(periods.Select(_ => group.Units));
            }
        }

        return block with { Groups = [.. groups] };
    }

    private IEnumerable<Term> Terms() => Estimator.CovariateMethod == CovariateMethod.Optimized && Blocks.Length > 1
        ? Blocks.SelectMany(block => Panel.Content.Covariates.Select(covariate => new Term($"{covariate.Name} ({NameOf(block)})")))
        : Panel.Content.Covariates.Select(covariate => new Term(covariate.Name));
}
