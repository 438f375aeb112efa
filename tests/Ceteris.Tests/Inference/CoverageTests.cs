using Ceteris.DifferenceInDifferences;
using Ceteris.Results;
using MathNet.Numerics.Distributions;

namespace Ceteris.Tests.Inference;

/// <summary>
/// SDID's 95% intervals on staggered panels with a known effect. Over 400 panels a share has a Monte Carlo error of 1.1
/// points, so one that is truly 95% lies between 92% and 98%.
/// </summary>
public class CoverageTests
{
    private const int Panels = 400;

    [Theory]
    [InlineData(InferenceMethod.Bootstrap)]
    [InlineData(InferenceMethod.Placebo)]
    [InlineData(InferenceMethod.Jackknife)]
    [InlineData(InferenceMethod.Analytic)]
    public void Intervals_and_bands_cover_with_thirty_treated_units(InferenceMethod method) => AssertCovers(
        method, seed => Rows.Make(120, periods: 12, Rows.Repeat(10, 8, 9, 10), seed, loading: 0.3, correlation: 0.5).ToPanel());

    [Theory]
    [InlineData(InferenceMethod.Bootstrap)]
    [InlineData(InferenceMethod.Placebo)]
    [InlineData(InferenceMethod.Jackknife)]
    public void They_cover_with_clustered_errors_under_cluster(InferenceMethod method) =>
        AssertCovers(method, seed => Clustered(seed).ToPanel(new PanelColumns { Cluster = "group" }));

    [Fact]
    public void Clustered_errors_break_intervals_that_ignore_them() =>
        Assert.InRange(Coverage(InferenceMethod.Jackknife, seed => Clustered(seed).ToPanel()).Average, 0, 0.9);

    /// <summary>Under the normal law, the largest of 39 t-statistics from 16 units would leave its band about one time in five.</summary>
    [Fact]
    public void The_default_band_covers_a_long_event_study_of_sixteen_noisy_units()
    {
        static bool Covers(int seed)
        {
            var noise = new Normal(0, 4, new Random(seed));
            Panel panel = Rows.Make(32, periods: 40, Rows.Repeat(16, 4), seed, loading: 0)
                .Select(row => row with { Outcome = row.Outcome + (row.I >= 32 && row.T != 3 ? noise.Sample() : 0) }).ToPanel();
            Estimate found = new CallawaySantAnna().Fit(panel, new InferenceOptions { Seed = seed, Threads = 1 });
            Assert.Equal(InferenceMethod.Analytic, found.Inference.Method);
            return found.EventStudy.Where(point => point.EventTime >= 0)
                .All(point => point.BandLower <= Rows.Effect && Rows.Effect <= point.BandUpper);
        }

        Assert.InRange(Enumerable.Range(1, 200).Count(Covers) / 200.0, 0.88, 0.98);
    }

    /// <summary>Clusters of two and three units, thirty of them treated, with a shock in common in each period.</summary>
    private static IEnumerable<Row> Clustered(int seed)
    {
        double[] shocks = [.. Normal.Samples(new Random(seed), 0, 0.7).Take(100 * 10)];
        static int ClusterOf(Row row) => (2 * (row.I / 5)) + (row.I % 5 < 2 ? 0 : 1);
        return Rows.Make(175, periods: 10, Rows.Repeat(25, 6, 7, 8), seed, loading: 0.3)
            .Select(row => row with { Group = $"c{ClusterOf(row)}", Outcome = row.Outcome + shocks[(10 * ClusterOf(row)) + row.T] });
    }

    private static void AssertCovers(InferenceMethod method, Func<int, Panel> simulate)
    {
        (double average, double band) = Coverage(method, simulate);
        Assert.InRange(average, 0.92, 0.98);
        Assert.InRange(band, 0.92, 0.98);
    }

    private static (double Average, double Band) Coverage(InferenceMethod method, Func<int, Panel> simulate)
    {
        static bool Covers(double? lower, double? upper, double truth) => lower <= truth && truth <= upper;
        (bool Average, bool Band)[] hits =
        [
            .. Enumerable.Range(1, Panels)
                .Select(seed => new SyntheticDid().Fit(
                    simulate(seed), new InferenceOptions { Method = method, Replications = 99, Seed = seed, Threads = 1 }))
                .Select(result => (
                    Covers(result.Att.Lower, result.Att.Upper, Rows.Effect),
                    result.EventStudy.All(point => Covers(point.BandLower, point.BandUpper, point.EventTime < 0 ? 0 : Rows.Effect)))),
        ];
        return (hits.Average(hit => hit.Average ? 1 : 0), hits.Average(hit => hit.Band ? 1 : 0));
    }
}
