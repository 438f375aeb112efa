using System.Text.Json.Nodes;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Simulation;

/// <summary>Studies that make up treatments in a panel's own untreated data.</summary>
public class RealPanelTests
{
    // Units 0 to 3 are the calmest and 8 to 11 the noisiest, far beyond chance. Unit 12 is treated for 4 periods.
    private static readonly Row[] Sample =
        [.. Rows.Make(12, 20, [16]).Select(row => row with { Outcome = row.Z * Math.Pow(6, row.I / 4) + (row.Treated ? 1e6 : 0) })];

    private static readonly PlaceboStudy Real = new()
    {
        Panels = StudyPanels.Real,
        Methods = [new SimpleDid()],
        Intervals = [InferenceMethod.None],
    };

    [Theory]
    [InlineData(UnitPool.Any, 0, 12, false)]
    [InlineData(UnitPool.Noisy, 8, 4, false)]
    [InlineData(UnitPool.Any, 0, 12, true)]
    public void The_errors_are_those_of_each_unit_of_the_pool_in_each_window(UnitPool pool, int first, int count, bool weighted)
    {
        double[][] y = Sample.ToMatrix();
        double Weight(int unit) => weighted ? 1 + (unit % 3) : 1;
        double Error(int unit, int end)
        {
            double Change(int i) => y[i][(end - 4)..end].Average() - y[i][..(end - 4)].Average();
            int[] others = [.. Enumerable.Range(0, 12).Except([unit])];
            return Change(unit) - (others.Sum(i => Weight(i) * Change(i)) / others.Sum(Weight));
        }

        int[] ends = [20, 18, 16, 14];
        StudyResult found = (Real with { Pool = pool }).Run(
            Sample.ToPanel(new() { Weights = weighted ? "weight" : null }), cancellationToken: TestContext.Current.CancellationToken);
        double scale = y[..12].SelectMany(unit => unit).PopulationStandardDeviation();
        Near.Equal(
            Enumerable.Range(first, count).SelectMany(unit => ends.Select(end => Error(unit, end))).Order(),
            found.Methods[0].Errors.Select(error => error * scale).Order());
    }

    [Fact]
    public void Plain_placebos_miss_for_noisy_units_and_the_calibrated_interval_is_recommended()
    {
        IEnumerable<Row> rows = Rows.Make(36, 40, []).Select(row => row with { Outcome = row.Z * (row.I < 12 ? 8 : 1) });
        JsonNode Study(string pool) => Run(rows, $"--pool {pool} --treated-count 1 --methods did --se placebo,calibrated").Json;
        (JsonNode noisy, JsonNode calm) = (Study("noisy"), Study("calm"));

        // Placebos have a third of the noisy units' variance, so their interval covers with a chance of 2Φ(1.96 / √3) - 1 = 74%.
        Assert.InRange((double)noisy["methods"][0]["coverage"]["placebo"], 0.6, 0.87);
        Assert.InRange((double)noisy["methods"][0]["coverage"]["calibrated"], 0.88, 1);
        Assert.Equal("calibrated", (string)noisy["recommendation"]["interval"]);
        Assert.True((double)calm["methods"][0]["width"]["calibrated"] < (double)calm["methods"][0]["width"]["placebo"]);
    }

    [Fact]
    public void Clusters_are_treated_whole_and_covariates_are_kept()
    {
        Panel panel = Sample.Select(row => row with { Group = $"c{row.I / 2}" }).ToPanel(new() { Cluster = "group", Covariates = ["x"] });
        var made = new RealPanels(Real with { TreatedCount = 2, Simulations = 12 }, panel);
        Assert.All(Enumerable.Range(0, made.Count).Select(made.Draw), drawn =>
        {
            Assert.Equal((4, 2), (drawn.Treated.Length, drawn.Clusters.TreatedCount));
            Assert.Equal("x", Assert.Single(drawn.Content.Covariates).Name);
        });
    }

    [Fact]
    public void The_json_follows_the_schema_and_threads_change_nothing()
    {
        Outcome Study(int threads) => Run(Sample, $"--treated-count 2 --simulations 8 --replications 10 --threads {threads}");
        Schemas.AssertValid("study", Study(1).Output);
        Assert.Equal(Study(1).Output, Study(2).Output);
    }

    [Theory]
    [InlineData("--rank 4", 2)]
    [InlineData("--without noise", 2)]
    [InlineData("--units 9", 2)]
    [InlineData("--treated-count 5 --pool calm", 1)]
    [InlineData("--treated-periods 19", 1)]
    public void What_it_cannot_use_is_refused_by_name(string options, int code) =>
        Run(Sample, options).Refused(code, options.Split(' ')[0]);

    private static Outcome Run(IEnumerable<Row> rows, string options) =>
        Shell.Pipe(rows.ToCsv(), ["study", "-", "--panels", "real", "--format", "json", .. options.Split(' ')]);
}
