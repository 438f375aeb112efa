using Ceteris.Messages;
using Ceteris.Numerics;
using MathNet.Numerics.Statistics;

namespace Ceteris.Matching;

/// <summary>
/// The conditions of Ding and Li (2019), under which a difference in differences and an adjustment for the lagged outcome lie
/// on either side of the effect if the assumption of either holds.
/// </summary>
internal static class Bracketing
{
    private const string Conditions = "The bracketing conditions of Ding and Li (2019)";

    // The one-sided Kolmogorov-Smirnov test at 5%: the root of -ln(0.05) / 2.
    private const double Critical = 1.2239;

    /// <summary>A note if both methods are among the estimates.</summary>
    public static IEnumerable<Note> Notes(LaggedRegression method, IReadOnlyList<Estimate> estimates)
    {
        if (estimates.Any(one => one.Method == "did") && estimates.FirstOrDefault(one => one.Method == method.Name) is { } lagged)
        {
            Panel panel = lagged.Panel.Source;
            yield return panel is { Design: PanelDesign.Block, Content.Covariates: [] } && lagged.Get(UnconfoundedModel.Lags) is 1
                && method is { Estimand: Estimand.Att, Trim: 0 }
                ? Note.Info(Codes.Bracketing, Judge(panel, lagged.Att.Value))
                : Note.Info(
                    Codes.Bracketing,
                    $"{Conditions} were not checked: they are for the effect on the treated with one start, one lag, no covariates and " +
                    "no trimming.");
        }
    }

    private static string Judge(Panel panel, double lagged)
    {
        int start = panel.Starts[0];
        int[] controls = [.. Enumerable.Range(0, panel.UnitCount).Except(panel.Treated)];
        double[] Before(int[] units) => Array.ConvertAll(units, unit => panel.Outcomes(unit)[start - 1]);
        double[] After(int[] units) => Array.ConvertAll(units, unit => Kernels.Mean(panel.Outcomes(unit)[start..]));
        (double[] treated, double[] untreated) = (Before(panel.Treated), Before(controls));
        double slope = untreated.Covariance(After(controls)) / untreated.Variance();
        double allowed = Critical * Math.Sqrt((1.0 / treated.Length) + (1.0 / untreated.Length));
        (bool lower, bool higher) = (Excess(treated, untreated) > allowed, Excess(untreated, treated) > allowed);
        double did = After(panel.Treated).Mean() - treated.Mean() - (After(controls).Mean() - untreated.Mean());

        string period = panel.PeriodName(start - 1);
        string persistence = $"among the controls, the slope of later outcomes on that of {period} is {Phrase.Rough(slope)}";
        string?[] failures =
        [
            slope < 1 ? null : $"{persistence}, which is not under 1",
            lower && higher ? $"the two groups' distributions of the outcome in {period} cross" : null,
        ];
        if (failures.OfType<string>().ToArray() is [_, ..] failed)
        {
            return $"{Conditions} do not hold: {string.Join(", and ", failed)}. The estimates of did and lagged-regression are no bounds.";
        }

        string order = lower || higher
            ? $"the treated units' distribution in {period} lies {(lower ? "below" : "above")} the controls'"
            : $"the two groups' distributions in {period} do not differ by more than chance";
        string source = start == 1
            ? "did"
            : $"the difference in differences from {period} alone; did starts from the mean of all earlier periods";
        return $"{Conditions} hold: {persistence}, which is under 1, and {order}. If either trends are parallel or treatment is " +
            $"unconfounded given that outcome, the effect lies between {Phrase.Rough(lagged)} (lagged-regression) " +
            $"and {Phrase.Rough(did)} ({source}), up to sampling error.";
    }

    /// <summary>The most by which one sample's distribution function exceeds another's.</summary>
    private static double Excess(double[] first, double[] second)
    {
        double gap = 0, largest = 0;
        IEnumerable<(double Value, double Step)> steps =
            [.. first.Select(value => (value, 1.0 / first.Length)), .. second.Select(value => (value, -1.0 / second.Length))];
        foreach (IGrouping<double, double> tied in steps.GroupBy(step => step.Value, step => step.Step).OrderBy(tied => tied.Key))
        {
            largest = Math.Max(largest, gap += tied.Sum());
        }

        return largest;
    }
}
