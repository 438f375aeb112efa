using Ceteris.Panels;

namespace Ceteris.Quantiles;

/// <summary>One group's outcomes in two periods. Where units are followed, both list the same units in the same order.</summary>
/// <param name="Units">The units behind <paramref name="Before"/>.</param>
/// <param name="Before">The outcomes in the last period before treatment.</param>
/// <param name="After">The outcomes in the treated period.</param>
internal sealed record Group(int[] Units, double[] Before, double[] After)
{
    public double[] Changes => [.. After.Zip(Before, (after, before) => after - before)];

    public double MeanChange => After.Average(value => value - Before[0]) - Before.Average(value => value - Before[0]);
}

/// <summary>A cohort and the never-treated units, in the last period before the cohort's start and in one treated period.</summary>
internal sealed class TwoGroups
{
    private readonly QuantileDidEstimator _method;
    private readonly Variable[] _variables;

    /// <summary>Takes the outcomes that are known. The lists of units may repeat one, as a draw does.</summary>
    public TwoGroups(QuantileDidEstimator method, Panel panel, int[] cohort, int[] controls, int start, int period)
    {
        (_method, Panel, Baseline, Period) = (method, panel, start - 1, period);
        _variables = [.. panel.Content.Covariates, .. method.ExtraColumns.Select(panel.FindExtra)];
        Earlier = !method.NeedsEarlierPeriod ? Baseline : Enumerable.Range(0, Baseline).Skip(Baseline - (period - Baseline))
            .FirstOrDefault(t => cohort.Any(unit => IsSeen(unit, t)), Baseline - 1);
        Treated = Gather(cohort, method.NeedsEarlierPeriod ? [Earlier, Baseline, period] : [Baseline, period]);
        Controls = Gather(controls, [Baseline, period]);
    }

    public Panel Panel { get; }

    /// <summary>The last period before treatment.</summary>
    public int Baseline { get; }

    public int Period { get; }

    /// <summary>For a method that needs it, the period as far before the baseline as the treated one is after it, or the nearest.</summary>
    public int Earlier { get; }

    public Group Treated { get; }

    public Group Controls { get; }

    /// <summary>The treated units and then the controls.</summary>
    public int[] Units => [.. Treated.Units, .. Controls.Units];

    public double[][] Samples => [Treated.Before, Treated.After, Controls.Before, Controls.After];

    public bool IsEmpty => Samples.Any(sample => sample.Length == 0);

    /// <summary>The outcomes of <see cref="Group.Units"/> of the treated in <see cref="Earlier"/>.</summary>
    public double[] TreatedEarlier => Outcomes(Treated.Units, Earlier);

    /// <summary>The covariates of some units, in the last period before treatment.</summary>
    public Features CovariatesOf(int[] units) =>
        new(units.Length, [.. Panel.Content.Covariates.Select(covariate => Features.At(Panel, covariate, units, Baseline))]);

    /// <summary>The refusal of a comparison that lacks one of its samples.</summary>
    public DesignException Emptiness()
    {
        bool treated = Treated.Before.Length == 0 || Treated.After.Length == 0, follows = _method.FollowsUnits(Panel);
        string who = treated ? $"unit that starts in {Panel.PeriodName(Baseline + 1)}" : "never-treated unit";
        string period = Panel.PeriodName((treated ? Treated : Controls).Before.Length == 0 ? Baseline : Period);
        return new DesignException(
            Codes.EmptyGroup,
            $"{_method.Name} compares {Panel.PeriodName(Baseline)} with {Panel.PeriodName(Period)}, but no {who} " + (follows
                ? "is seen in every period that it needs, with its covariates.\n" +
                  "It follows units over time: for cross-sections, use cic or qdid."
                : $"has an outcome in {period}.\nIn cross-sections, mark the treated group in all periods with {Opt.FirstTreated}; " +
                  $"or narrow the periods with {Opt.To}."))
        { Period = period };
    }

    private Group Gather(int[] units, int[] periods)
    {
        if (_method.FollowsUnits(Panel))
        {
            int[] followed = [.. units.Where(unit => Array.TrueForAll(periods, period => IsSeen(unit, period)) && HasVariables(unit))];
            return new Group(followed, Outcomes(followed, Baseline), Outcomes(followed, Period));
        }

        int[] before = Array.FindAll(units, unit => IsSeen(unit, Baseline));
        return new Group(before, Outcomes(before, Baseline), Outcomes(Array.FindAll(units, unit => IsSeen(unit, Period)), Period));
    }

    private bool IsSeen(int unit, int period) =>
        !double.IsNaN(Panel.Outcomes(unit)[period]) && Panel.Statuses(unit)[period] != Status.Unknown;

    private bool HasVariables(int unit) =>
        Array.TrueForAll(_variables, variable => !double.IsNaN(variable.Values[(unit * Panel.PeriodCount) + Baseline]));

    private double[] Outcomes(int[] units, int period) => Array.ConvertAll(units, unit => Panel.Outcomes(unit)[period]);
}
