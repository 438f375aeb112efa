using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// One series that a test over periods is run on: the treated mean, a subgroup's, or the difference between two subgroups'.
/// </summary>
/// <param name="Series">The series.</param>
/// <param name="Headline">The statistic that is its average effect.</param>
/// <param name="Gaps">Its fitted gap in each period that has one.</param>
/// <param name="Name">What a note calls it; nothing for the treated mean.</param>
internal sealed record SeriesContrast(TreatedSeries Series, int Headline, IReadOnlyDictionary<int, double> Gaps, string? Name)
{
    /// <summary>The series of a run, with that of the average effect first.</summary>
    public static SeriesContrast[] Of(InferenceRun run, InferenceMethod method)
    {
        TreatedSeries.RequireBlock(run, method);
        (Aggregator aggregator, Panel panel) = (run.Aggregator, run.Model.Panel);
        IReadOnlyDictionary<int, TreatedSeries>? series = panel.Content.Subgroups is null
            ? new Dictionary<int, TreatedSeries> { [-1] = run.Model.CreateSeries(run.Context.Nested) }
            : run.Model.CreateSubgroupSeries(run.Context.Nested);
        InvalidOptionException.ThrowUnless(
            series is not null && series.Values.All(own => own.After.SequenceEqual(series.Values.First().After)),
            $"{Opt.Se.Is(method)} needs a fit for each subgroup over the same periods, as {Opt.Subgroup} gives where they have " +
            $"controls of their own. Leave the subgroups out, or use another {Opt.Se}.");
        string? NameOf(Summary statistic) => statistic.Kind switch
        {
            SummaryKind.Subgroup => $"In subgroup {panel.SubgroupName(statistic.Subgroup)}",
            SummaryKind.Difference => $"For {panel.SubgroupName(statistic.At)} less {panel.SubgroupName(statistic.Second)}",
            _ => null,
        };
        return
        [
            .. aggregator.OfKind(SummaryKind.Subgroup).Concat(aggregator.OfKind(SummaryKind.Difference)).Prepend(Aggregator.Att)
                .Select(statistic => Combine(aggregator, statistic, series) with { Name = NameOf(aggregator.Summaries[statistic]) }),
        ];
    }

    /// <summary>The place among a run's series of the one that a statistic is read from.</summary>
    public static int PlaceOf(InferenceRun run, SeriesContrast[] all, int statistic)
    {
        Summary summary = run.Aggregator.Summaries[statistic];
        int subgroup = summary.Kind == SummaryKind.Unit ? run.Model.Panel.SubgroupOf(summary.At) : summary.Subgroup;
        int headline = summary.Kind == SummaryKind.Difference ? statistic
            : subgroup >= 0 ? run.Aggregator.IndexOfSubgroup(subgroup)
            : Aggregator.Att;
        return Array.FindIndex(all, contrast => contrast.Headline == headline);
    }

    public Note Named(Note note) => Name is null ? note : note.About(Name);

    /// <summary>A supposed value of the contrast moves each subgroup's effect by the same distance from its estimate.</summary>
    private static SeriesContrast Combine(Aggregator aggregator, int statistic, IReadOnlyDictionary<int, TreatedSeries> series)
    {
        IReadOnlyList<EffectCell> cells = aggregator.Layout.Cells;
        Dictionary<int, double> shares = aggregator.CellsOf(aggregator.PartsOf(statistic))
            .AggregateBy(cell => cells[cell.Cell].Subgroup, 0.0, (sum, cell) => sum + cell.Weight).ToDictionary();
        Dictionary<int, double> gaps = Enumerable.Range(0, cells.Count).Where(cell => shares.ContainsKey(cells[cell].Subgroup))
            .AggregateBy(
                cell => cells[cell].Period, 0.0, (sum, cell) => sum + (shares[cells[cell].Subgroup] * aggregator.Fitted.Effects[cell]))
            .ToDictionary();
        TreatedSeries first = series[shares.Keys.First()];
        if (shares.Count == 1)
        {
            return new SeriesContrast(first, statistic, gaps, null);
        }

        double estimate = aggregator.Values[statistic], size = shares.Values.Sum(Math.Abs);
        SeriesFit FitOn(int[] periods)
        {
            (SeriesFit Fit, double Share, double Estimate)[] parts =
            [
                .. shares.Select(own =>
                    (series[own.Key].FitOn(periods), own.Value, aggregator.Values[aggregator.IndexOfSubgroup(own.Key)])),
            ];
            return effect =>
            {
                SeriesGaps[] fits =
                    [.. parts.Select(part => part.Fit(part.Estimate + (Math.Sign(part.Share) * (effect - estimate) / size)))];
                var sum = new double[fits[0].Gaps.Length];
                for (int p = 0; p < parts.Length; p++)
                {
                    Kernels.AddScaled(sum, parts[p].Share, fits[p].Gaps);
                }

                return new SeriesGaps(sum, fits.All(fit => fit.Converged));
            };
        }

        return new SeriesContrast(first with { FitOn = FitOn }, statistic, gaps, null);
    }
}
