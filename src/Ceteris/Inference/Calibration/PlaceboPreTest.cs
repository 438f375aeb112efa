using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// The joint test that nothing differs before treatment, for few treated units. A Wald test cannot estimate the covariance of the
/// leads from them, so this ranks their leads among those of the placebos, each set on its own scale.
/// </summary>
internal static class PlaceboPreTest
{
    public const double Significant = 0.05;

    public static Detail<double?> PValue =>
        new("The p-value of the test that all estimates before treatment are zero.", "preTestPValue")
        { Label = "Test before treatment, p-value" };
    public static Detail<string> Method =>
        new("Present where the p-value before treatment is not the Wald test's: placebos, hotelling or bonferroni.", "preTestMethod")
        { Label = "Test before treatment, method" };

    /// <summary>Puts this test in the place of the model's own.</summary>
    public static Uncertainty Replace(Uncertainty found, InferenceRun run, ScaledPlacebos?[] placebos)
    {
        Aggregator aggregator = run.Aggregator;
        bool IsTested(Summary point) => point.IsLead && -point.At <= (run.Estimator.SpanTested ?? int.MaxValue);
        int[] leads = [.. aggregator.Events.Where(s => IsTested(aggregator.Summaries[s]) && placebos[s] is not null)];
        if (leads.Length == 0)
        {
            return found;
        }

        // Each lead counts by the clusters behind it, so that the far end of a roll-out does not decide.
        double[] weights = [.. leads.Select(s => run.Sample.Behind(s).Effective)];
        double Statistic(Func<int, double> standardized)
        {
            (double Value, double Weight)[] known = [.. leads.Select(standardized).Zip(weights).Where(lead => double.IsFinite(lead.First))];
            return known.Sum(lead => lead.Weight * lead.Value * lead.Value) / known.Sum(lead => lead.Weight);
        }

        double own = Statistic(s => aggregator.Values[s] / Math.Sqrt(placebos[s]!.Variance));
        double[] others = [.. Enumerable.Range(0, found.Replications).Select(b => Statistic(s => placebos[s]!.Standardized[b]))];

        // Where one unit has most of the weight, many draws differ in little but the placebo for that unit.
        int count = others.Count(double.IsFinite);
        double distinct = Math.Min(count, (run.Clusters.Count - run.Clusters.TreatedCount) * Math.Floor(run.Sample.Treated.Effective));
        double p = (1 + (distinct * others.Count(other => other >= own) / count)) / (1 + distinct);
        return found with
        {
            Details = new Fields().With(found.Details).With(PValue, p).With(Method, "placebos"),
            Notes = [.. found.Notes.Where(note => note.Code is not (Codes.PreTrends or Codes.NoPreTest)), .. Verdict(p)],
        };
    }

    /// <summary>The warning that a test with this p-value calls for, if any.</summary>
    public static Note[] Verdict(double p) => p > Significant ? [] :
    [
        Note.Warning(
            Codes.PreTrends,
            $"The estimates before treatment are not all zero (p = {Phrase.Rough(p)}), which speaks against parallel trends."),
    ];
}
