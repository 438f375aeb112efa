using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>How well the treated units and the controls overlap, and how alike a fit's weights make them.</summary>
internal sealed class Diagnostics((TwoArms Arms, Adjusted Fit)[] cohorts)
{
    // The rule of thumb of Imbens and Wooldridge (2009), in standard deviations.
    private const double MostImbalance = 0.25;
    private const double ExtremeScore = 0.99, MostExtreme = 0.01, MostOutside = 0.05, HeavyWeight = 0.1;

    private readonly double[] _sizes = [.. cohorts.Select(cohort => (double)UnconfoundedModel.Averaged(cohort.Arms, cohort.Fit).Length)];

    public static Detail<int?> TrimmedTreated =>
        new("The number of treated units that trimming left out.") { Label = "Treated units trimmed" };
    public static Detail<int?> TrimmedControls => new("The number of controls that trimming left out.") { Label = "Controls trimmed" };
    public static TableDetail GroupOverlap => new(
        ["group", "units", "effectiveUnits", "largestWeight", "lowestScore", "medianScore", "highestScore"],
        "Each group's weights and propensity scores, by cohort if there are several.", "overlap");

    private Balance[] Balances => field ??=
    [
        .. cohorts.SelectMany(
            (cohort, c) => cohort.Arms.Variables.Select((_, k) => (Balance: BalanceOf(cohort.Arms, cohort.Fit, k), Size: _sizes[c])))
            .GroupBy(part => part.Balance.Name).Select(parts => Pooled([.. parts])),
    ];

    public Fields Details()
    {
        (int treated, int controls) = (cohorts.Sum(c => c.Arms.Removed.Treated), cohorts.Sum(c => c.Arms.Removed.Controls));
        TableDetail ByCohort(TableDetail table) => cohorts.Length > 1 ? table with { Columns = ["cohort", .. table.Columns] } : table;
        TableDetail overlap = ByCohort(GroupOverlap);
        return new Fields().With(TrimmedTreated, treated + controls > 0 ? treated : null)
            .With(TrimmedControls, treated + controls > 0 ? controls : null)
            .With(
                overlap with { SummaryColumns = overlap.Columns.Length },
                cohorts.SelectMany(c => TwoArms.Both.Select(arm => Overlap(c.Arms, c.Fit, arm))))
            .With(Detail.CovariateBalance, Balances.Select(object?[] (one) => [one.Name, one.Treated, one.Controls, one.Before, one.After]))
            .With(ByCohort(Detail.UnitScores), cohorts.SelectMany(c => Units(c.Arms, c.Fit)));
    }

    public IEnumerable<Note> Notes(double? standardError) =>
    [
        .. cohorts.SelectMany(cohort => Trimming(cohort.Arms)),
        .. cohorts.SelectMany(cohort => cohort.Arms.Donors.SelectMany(arm => Support(cohort.Arms, cohort.Fit, arm))),
        .. Imbalance(), .. Bias(standardError),
    ];

    private static double[] ScoresOf(TwoArms arms, Adjusted fit) => fit.Scores ?? arms.Scores;

    /// <summary>Each row's share of its arm's weight.</summary>
    private static double[] Shares(TwoArms arms, Adjusted fit, bool arm)
    {
        double[] weights = fit.Weights.At(arms.Rows(arm));
        System.Numerics.Tensors.TensorPrimitives.Divide(weights, Kernels.Sum(weights), weights);
        return weights;
    }

    private static double WeightedGap(TwoArms arms, Adjusted fit, double[] values) =>
        TwoArms.Both.Sum(arm => (arm ? 1 : -1) * Kernels.Dot(Shares(arms, fit, arm), values.At(arms.Rows(arm))));

    /// <summary>Gaps are in units of the root of the arms' mean variance, before weighting.</summary>
    private static Balance BalanceOf(TwoArms arms, Adjusted fit, int k)
    {
        double[] values = [.. Enumerable.Range(0, arms.Count).Select(row => arms.Features.Point(row)[k])];
        double[][] byArm = [.. TwoArms.Both.Select(arm => values.At(arms.Rows(arm)))];
        double[] means = [.. byArm.Select(arm => Kernels.Mean(arm))];
        double variance = byArm.Zip(means, (arm, mean) => arm.Sum(x => (x - mean) * (x - mean)) / Math.Max(1, arm.Length - 1)).Average();
        double spread = variance > 1e-20 ? Math.Sqrt(variance) : 1, after = WeightedGap(arms, fit, values) / spread;
        double Raw(bool arm) => Kernels.Mean(arms.Variables[k].Values.At(arms.Rows(arm)));
        return new Balance(
            arms.Variables[k].Name, Raw(true), Raw(false), (means[0] - means[1]) / spread, Math.Abs(after) < 1e-9 ? 0 : after);
    }

    /// <summary>A variable's balance, averaged over the cohorts by their sizes.</summary>
    private static Balance Pooled((Balance Balance, double Size)[] parts)
    {
        double Mean(Func<Balance, double> figure) => parts.Sum(part => part.Size * figure(part.Balance)) / parts.Sum(part => part.Size);
        return new Balance(parts[0].Balance.Name, Mean(b => b.Treated), Mean(b => b.Controls), Mean(b => b.Before), Mean(b => b.After));
    }

    private static IEnumerable<Note> Trimming(TwoArms arms)
    {
        if (arms.Removed != (0, 0))
        {
            yield return Note.Warning(
                Codes.Trimmed,
                $"Trimming left out {Phrase.Count(arms.Removed.Treated, "treated unit")} " +
                $"and {Phrase.Count(arms.Removed.Controls, "control")}" +
                $"{arms.Where}. The effect is that on the {(arms.ForAll ? "" : "treated ")}units that remain.");
        }
    }

    /// <summary>Whether an arm can stand in for the other.</summary>
    private static IEnumerable<Note> Support(TwoArms arms, Adjusted fit, bool arm)
    {
        (int[] donors, int[] others, double[] scores) = (arms.Rows(arm), arms.Rows(!arm), ScoresOf(arms, fit));
        (string donor, string other) = (TwoArms.Noun(arm), TwoArms.Noun(!arm));
        double Unlike(int row) => arm ? 1 - scores[row] : scores[row];
        double edge = donors.Max(Unlike);
        int outside = others.Count(row => Unlike(row) > edge), extreme = others.Count(row => Unlike(row) >= ExtremeScore);
        if (!arms.HasManyVariables && arms.Propensity.Separated(!arm) is [_, ..] apart)
        {
            yield return Note.Warning(
                Codes.NoOverlap,
                $"The variables tell {Phrase.Count(apart.Length, other)} from every {donor} without fail{arms.Where}: " +
                $"{Phrase.List(apart.Order().Select(arms.NameOf), most: 5)}. With no overlap, their effects rest on extrapolation. " +
                $"{Opt.Trim:0.01} leaves them out.");
        }

        // Even where the arms are alike, a share of about 1 / donors lies beyond the last donor.
        else if (outside > others.Length * (MostOutside + (3.0 / donors.Length)) + 1 || extreme > MostExtreme * others.Length)
        {
            yield return Note.Warning(
                Codes.PoorOverlap,
                $"Overlap is poor{arms.Where}: of {Phrase.Count(others.Length, other)}, {Phrase.Whole(outside)} have a propensity score " +
                $"beyond that of every {donor}" + (extreme > 0 ? $", and {Phrase.Whole(extreme)} one within 0.01 of {(arm ? 0 : 1)}" : "") +
                $". Consider {Opt.Trim:0.1}.");
        }

        (int heaviest, double weight) = Shares(arms, fit, arm).Index().MaxBy(entry => entry.Item);
        if (weight > Math.Max(HeavyWeight, 5.0 / Math.Min(donors.Length, arms.Targets.Length)))
        {
            yield return Note.Warning(
                Codes.ExtremeWeight,
                $"One {donor}, {arms.NameOf(donors[heaviest])}, has {Phrase.Percent(Math.Round(weight, 2))} of the {donor}s' weight" +
                $"{arms.Where}, so the estimate rests on it and the interval may be too narrow. Consider {Opt.Trim:0.1}.");
        }
    }

    private object?[] CohortOf(TwoArms arms) => cohorts.Length > 1 ? [arms.Panel.PeriodName(arms.Start)] : [];

    private object?[] Overlap(TwoArms arms, Adjusted fit, bool arm)
    {
        double[] scores = ScoresOf(arms, fit).At(arms.Rows(arm)), shares = Shares(arms, fit, arm);
        Array.Sort(scores);
        return
        [
            .. CohortOf(arms), arm ? "treated" : "controls", scores.Length, 1 / Kernels.Dot(shares, shares), shares.Max(), scores[0],
            (scores[(scores.Length - 1) / 2] + scores[scores.Length / 2]) / 2, scores[^1],
        ];
    }

    private IEnumerable<object?[]> Units(TwoArms arms, Adjusted fit)
    {
        double[] scores = ScoresOf(arms, fit), masses = [.. TwoArms.Both.Select(arm => Kernels.Sum(fit.Weights.At(arms.Rows(arm))))];
        int[] rows = [.. Enumerable.Range(0, arms.Count)];
        Array.Sort([.. arms.Units], rows);
        return rows.Select(object?[] (row) =>
            [.. CohortOf(arms), arms.NameOf(row), arms.Treated[row], scores[row], fit.Weights[row] / masses[arms.Treated[row] ? 0 : 1]]);
    }

    private double Average(IEnumerable<double> byCohort) => Kernels.Dot([.. byCohort], _sizes) / _sizes.Sum();

    private IEnumerable<Note> Imbalance()
    {
        string[] poor =
            [.. Balances.Where(one => Math.Abs(one.After) > MostImbalance).Select(one => $"{one.Name} ({Phrase.Rough(one.After)})")];
        if (poor.Length > 0)
        {
            yield return Note.Warning(
                Codes.Imbalance,
                "After weighting, the treated units and the controls still differ by over a quarter of a standard deviation in " +
                $"{Phrase.List(poor, most: 5)}.");
        }
    }

    /// <summary>The gap in the controls' linear prediction that the weights leave, averaged over the treated periods.</summary>
    private IEnumerable<Note> Bias(double? standardError)
    {
        double BiasOf(TwoArms arms, Adjusted fit)
        {
            var regression = new ArmRegression(arms.Features, arms.Rows(false));
            return Enumerable.Range(0, arms.Periods.Length).Where(k => arms.Periods[k] >= arms.Start)
                .Average(k => WeightedGap(arms, fit, regression.Predict(arms.Outcome(k))));
        }

        if (cohorts[0].Fit.BiasRemedy is { } remedy && standardError is { } error
            && Average(cohorts.Select(cohort => BiasOf(cohort.Arms, cohort.Fit))) is var bias && Math.Abs(bias) > error / 2)
        {
            yield return Note.Warning(
                Codes.BiasRemains,
                "By a linear regression, the differences that remain between the groups bias the estimate by about " +
                $"{Phrase.Rough(bias)}, which is over half its standard error. " +
                $"The interval does not allow for it. {remedy}");
        }
    }

    private sealed record Balance(string Name, double Treated, double Controls, double Before, double After);
}
