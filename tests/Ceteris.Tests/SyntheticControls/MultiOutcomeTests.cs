using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.SyntheticControls;

public class MultiOutcomeTests
{
    private static readonly List<Row> Sample =
        [.. Rows.Make(10, 14, [10]).Select(row => row with { X = (100 * row.X) + (50 * row.Outcome) })];

    [Fact]
    public void No_donor_can_lower_the_papers_objective()
    {
        const double Nu = 0.4, Step = 1e-4;
        double[][][] outcomes = [Sample.ToMatrix(), Sample.ToMatrix(row => row.X)];
        double Objective(double[] weights) => Enumerable.Range(0, 10).Sum(t =>
        {
            double[] gaps = Array.ConvertAll(outcomes, y =>
                (y[10][t] - weights.Select((w, j) => w * y[j][t]).Sum()) / y[..10].SelectMany(path => path[..10]).StandardDeviation());
            return (Nu * Math.Pow(gaps.Average(), 2)) + ((1 - Nu) * gaps.Average(gap => gap * gap));
        });
        JsonNode found = Run(Sample, "--nu", "0.4").Json;
        double[] best = found["cohorts"][0]["unitWeights"].Numbers("weight");
        Near.Equal(Objective(best), (double)found["details"]["imbalance"]);
        Assert.All(
            Enumerable.Range(0, 10),
            donor =>
                Assert.True(Objective([.. best.Select((w, j) => ((1 - Step) * w) + (j == donor ? Step : 0))]) >= Objective(best) - 1e-12));
    }

    [Fact]
    public void An_outcome_gets_the_same_interval_whether_it_is_the_main_one_or_not()
    {
        JsonNode asOther = Run(Sample, "--demean").Json["details"]["outcomeEffects"][1];
        JsonNode asMain = Sample.Estimate("multi-outcome-sc", "--outcome", "x", "--other-outcomes", "outcome", "--demean").Json["att"];
        Assert.All(["estimate", "lower", "upper", "pValue"], name => Near.Equal((double)asMain[name], (double)asOther[name]));
    }

    [Fact]
    public void Gaps_repeats_opposite_signs_and_transformations_do_not_pass_silently()
    {
        Run(Sample.Select(row => row is { I: 2, T: 3 } ? row with { X = double.NaN } : row)).Refused(1, "'x'", "u2 (2003)");
        Sample.Estimate("multi-outcome-sc", "--other-outcomes", "x,Outcome").Refused(2, "twice");
        Assert.Contains("outcomes-opposed", Run(Sample.Select(row => row with { X = -row.X }), "--nu", "1").NoteCodes);
        Assert.Contains("other-outcomes-plain", Run(Sample, "--log").NoteCodes);
        Assert.Contains("other-outcomes-plain", Run(Sample, "--collapse", "sum").NoteCodes);
        Assert.DoesNotContain("other-outcomes-plain", Run(Sample).NoteCodes);
    }

    private static Outcome Run(IEnumerable<Row> rows, params string[] options) =>
        rows.Estimate("multi-outcome-sc", ["--other-outcomes", "x", .. options]);
}
