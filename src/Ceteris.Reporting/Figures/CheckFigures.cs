using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>The pictures of the checks.</summary>
internal static class CheckFigures
{
    private const int MostLines = 100, MostRows = 20, Bins = 24;

    public static IEnumerable<Plot> Of(Estimate estimate, Check check) => (check.Table is not { } table ? [] : check.Kind switch
    {
        CheckKind.LeaveOneOut => [LeaveOneOut(estimate, table)],
        CheckKind.Placebos => new[] { PlaceboGaps(estimate, check, table), PlaceboEffects(estimate, table) },
        CheckKind.Tuning => [Tuning(estimate, check.Setting, table)],
        _ => [],
    }).OfType<Plot>();

    private static Plot LeaveOneOut(Estimate estimate, ResultTable table)
    {
        (string Unit, double Effect)[] all = [.. table.Texts("unit").Zip(table.Numbers("estimate"))];
        (string Unit, double Effect)[] shown =
            [.. all.OrderByDescending(row => Math.Abs(row.Effect - estimate.Att.Value)).Take(MostRows).OrderBy(row => row.Effect)];
        return new Plot(
            "leave-one-out",
            "The estimate without each control",
            $"With one control left out at a time, the estimates {Wording.Range(all.Select(row => row.Effect))}." +
            (shown.Length < all.Length ? $" The {shown.Length} of {Phrase.Whole(all.Length)} that move it most are drawn." : ""),
            table,
            chart => AroundEstimate(chart, estimate, shown, "Without this control"));
    }

    private static Plot Tuning(Estimate estimate, string setting, ResultTable table) => new(
        "tuning",
        "The estimate under other settings",
        $"Each row is a fit with another setting ({Phrase.Separate(setting, ' ')}). The estimates " +
        $"{Wording.Range(table.Numbers("estimate"))}.",
        table,
        chart => AroundEstimate(
            chart, estimate, [.. table.Numbers(setting).Select(Phrase.Rough).Zip(table.Numbers("estimate"))], "With this setting"));

    private static void AroundEstimate(Chart chart, Estimate estimate, (string Label, double Effect)[] rows, string name)
    {
        chart.Rows([.. rows.Select(row => row.Label)]).Titles($"Effect on {estimate.Panel.Outcome}")
            .Dots(rows.Select((row, k) => (row.Effect, (double)-k, 4.0)), Pen.Estimate, name);
        if (estimate.Att.StandardError is { } error)
        {
            chart.Box(estimate.Att.Value - error, estimate.Att.Value + error, 0.4 - rows.Length, 0.6, Pen.Treated.Faded(0.1),
                "One standard error");
        }

        chart.Upright(estimate.Att.Value, Pen.Treated, "As estimated");
    }

    private static Plot? PlaceboGaps(Estimate estimate, Check check, ResultTable table) => estimate.EventStudy.Count < 2 ? null : new Plot(
        "placebo-gaps",
        "The gaps of the placebos",
        "Each grey line is the event study with never-treated units in the place of the treated ones. An effect shows as a treated line " +
        "that leaves the crowd after event time 0, and not " +
        $"before.{(check.Paths.Count > MostLines ? $" {MostLines} of {Phrase.Whole(check.Paths.Count)} are drawn." : "")}",
        table,
        chart =>
        {
            IEnumerable<double> times = estimate.EventStudy.Select(point => (double)point.EventTime);
            EffectFigures.EventAxes(chart, estimate.EventStudy)
                .Titles(EffectFigures.EventTime(estimate), $"Gap in {estimate.Panel.Outcome}");
            foreach (double[] gaps in Sample.Evenly(check.Paths, MostLines))
            {
                chart.Line(times.Zip(gaps), check.Paths.Count > MostLines / 2 ? Pen.Guide.Faded(0.2) : Pen.Crowd, "Placebos");
            }

            chart.Line(times.Zip(estimate.EventStudy.Select(point => point.Effect.Value)), Pen.Treated with { Width = 2.5 }, "Treated");
        });

    private static Plot PlaceboEffects(Estimate estimate, ResultTable table)
    {
        double[] effects = table.Numbers("estimate");
        return Histogram(
            "placebo-effects",
            "The estimate among the placebos",
            $"The {Phrase.Count(effects.Length, "placebo effect")} {Wording.Range(effects)}, and the estimate is " +
            $"{Phrase.Rough(estimate.Att.Value)}. They are drawn unscaled, so one from noisier units can lie further out than the " +
            "check counts it.",
            "Placebos",
            effects,
            estimate);
    }

    /// <summary>The estimate against effects that arise by chance; <paramref name="noun"/> says what they come from.</summary>
    public static Plot Histogram(string name, string title, string text, string noun, IReadOnlyList<double> effects, Estimate estimate)
    {
        double least = effects.Min(), width = (effects.Max() - least) / Bins is var spread and > 0 ? spread : 1;
        KeyValuePair<int, int>[] counts =
            [.. effects.CountBy(effect => Math.Min(Bins - 1, (int)((effect - least) / width))).OrderBy(bin => bin.Key)];
        return new Plot(
            name,
            title,
            text,
            new ResultTable(["from", "to", noun.ToLowerInvariant()],
                counts.Select(object?[] (bin) => [least + (bin.Key * width), least + ((bin.Key + 1) * width), bin.Value])),
            chart =>
            {
                (chart.Height, chart.Y.IsGrounded, chart.Y.MinimumMajorStep) = (240, true, 1);
                foreach ((int bin, int count) in counts)
                {
                    chart.Box(least + ((bin + 0.05) * width), least + ((bin + 0.95) * width), 0, count, Pen.Guide.Faded(0.5), noun);
                }

                chart.Titles($"Effect on {estimate.Panel.Outcome}", noun)
                    .Upright(estimate.Att.Value, Pen.Treated with { Width = 2.5 }, "Estimate");
            });
    }
}
