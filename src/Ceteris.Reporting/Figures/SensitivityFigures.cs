using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.Reporting.Figures;

/// <summary>The figures of a sensitivity analysis.</summary>
internal static class SensitivityFigures
{
    public static Plot[] Of(SensitivityResult? result) => result is null ? [] : [Curve(result), .. Missed(result)];

    private static Plot Curve(SensitivityResult result)
    {
        (IReadOnlyList<RobustInterval> intervals, string level) = (result.Intervals, Phrase.Percent(result.Level));
        void Draw(Chart chart)
        {
            chart.Titles(result.Restriction == TrendRestriction.Relative ? "M, relative to the largest earlier step"
                : "M, the change in slope", "Effect")
                .Level(0, Pen.Guide)
                .Band(intervals.Select(one => (one.Bound, (double?)one.Lower, (double?)one.Upper)), Pen.Estimate.Faded(
                    0.2), $"{level} interval")
                .Level(result.Original.Value, BandedCurve.Average, "Estimate under parallel trends");
            foreach (RobustInterval one in intervals)
            {
                chart.Line([(one.Bound, one.Lower), (one.Bound, one.Upper)], Pen.Estimate);
            }

            if (result.Breakdown > 0 && result.Breakdown >= intervals[0].Bound && result.Breakdown <= intervals[^1].Bound)
            {
                chart.Upright(result.Breakdown, Pen.Ink with { Dash = OxyPlot.LineStyle.Dot }, "Breakdown value");
            }
        }

        return new Plot(
            "sensitivity",
            SensitivityText.Title,
            $"The {level} interval of {result.Target} at each M, which is {SensitivityText.Meaning(result.Restriction)}. It first holds " +
            $"zero at M = {Phrase.Rough(result.Breakdown)}.",
            new ResultTable(["bound", "lower", "upper"], intervals.Select(object?[] (one) => [one.Bound, one.Lower, one.Upper])),
            Draw);
    }

    /// <summary>The event study beside the supposed trend, or else the smallest one whose power was found.</summary>
    private static Plot[] Missed(SensitivityResult result)
    {
        PreTrendPower test = result.PreTrendPower;
        DetectableTrend? detectable = test.Slopes.FirstOrDefault(one => one.Slope is not null);
        if ((test.Power ?? detectable?.Power) is not { } power)
        {
            return [];
        }

        double[] times = result.EventStudy.Numbers("eventTime"), values = result.EventStudy.Numbers("estimate");
        double[] errors = result.EventStudy.Numbers("standardError");
        double step = times.Min(time => Math.Abs(time - result.Reference)), critical = Inference.Intervals.CriticalValue(result.Level);

        // The test has the same power against a trend of either sign, so the one that could pass for the effect is shown.
        double sign = result.Original.Value * detectable?.Bias < 0 ? -1 : 1;
        double[] trend = test.SupposedTrend?.Numbers("trend")
            ?? [.. times.Select(time => sign * detectable!.Slope!.Value * (time - result.Reference) / step)];
        IEnumerable<(double, double)> Through(double[] heights) => times.Zip(heights).Append((result.Reference, 0)).Order();
        string name = $"Trend detected {Phrase.Percent(Math.Round(power, 2))} of the time";
        void Draw(Chart chart)
        {
            chart.Titles("Event time", "Estimate").Level(0, Pen.Guide).Line(Through(trend), Pen.Treated, name);
            if (test.SupposedTrend is { } supposed)
            {
                chart.Line(Through(supposed.Numbers("meanAfterPretest")), BandedCurve.Average, "Its mean where the test passes");
            }

            foreach ((double time, double value, double error) in times.Zip(values, errors))
            {
                chart.Line([(time, value - (critical * error)), (time, value + (critical * error))], Pen.Estimate with { Width = 1.5 });
            }

            chart.Dots(Through(values).Select(point => (point.Item1, point.Item2, times.Length > 30 ? 2 : 3.5)), Pen.Estimate, "Estimate");
        }

        return
        [
            new Plot(
                "pre-trend-power",
                "A trend that the test before treatment could miss",
                $"The estimates with their {Phrase.Percent(result.Level)} intervals, beside a departure from parallel trends. A test of " +
                $"each lead would detect it {Phrase.Percent(Math.Round(power, 2))} of the time.",
                new ResultTable(
                    ["eventTime", "estimate", "standardError", "trend"],
                    times.Select(object?[] (time, k) => [(int)time, values[k], errors[k], trend[k]])),
                Draw),
        ];
    }
}
