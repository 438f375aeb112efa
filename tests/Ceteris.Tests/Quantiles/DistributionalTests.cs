using System.Text.Json.Nodes;
using Ceteris.Quantiles;

namespace Ceteris.Tests.Quantiles;

/// <summary>Distributional synthetic control, with the pitfalls that apply to rows finer than unit and period.</summary>
public class DistributionalTests
{
    private const string Name = "distributional-sc";

    [Fact]
    public void An_exact_mixture_is_found_and_its_effect_ranks_first()
    {
        JsonNode result = Run(People()).Json;
        Near.Equal([0, 0.3, 0.7, 0, 0], result["cohorts"][0]["unitWeights"].Numbers("weight"));
        Near.Equal(
            Enumerable.Repeat(2.0, 10), [(double)result["att"]["estimate"], .. result["details"]["quantileEffects"].Numbers("estimate")]);
        Assert.Equal(1.0 / 6, (double)result["details"]["placeboPValue"]);
        Assert.All(result["details"]["quantileEffects"].AsArray(), row =>
            Assert.True((double)row["bandLower"] < 2 && (double)row["bandUpper"] > 2));
        Schemas.AssertValid("estimate", result.ToJsonString());
    }

    [Fact]
    public void With_one_donor_the_bootstrap_gives_the_error_of_a_difference_in_means()
    {
        Row[] rows = [.. People().Where(row => row.I is 0 or 5)];
        double variance = rows.Where(row => row.T == 2).GroupBy(row => row.I)
            .Sum(cell => MathNet.Numerics.Statistics.Statistics.PopulationVariance(cell.Select(row => row.Outcome)) / cell.Count());

        // 500 draws know a standard error to about 3%.
        Near.Equal(Math.Sqrt(variance), (double)rows.Estimate(Name).Json["att"]["standardError"], 0.1);
    }

    [Fact]
    public void Among_many_controls_the_placebos_are_a_sample_that_names_do_not_decide()
    {
        var chance = new Chance(1);
        Row[] rows =
        [
            .. from i in Enumerable.Range(0, 110) from t in Enumerable.Range(0, 2) from person in Enumerable.Range(0, 4)
               select new Row(i, t, chance.Gauss(), i == 0 && t == 1),
        ];
        double[] Distances(IEnumerable<Row> data) =>
            [.. data.Estimate(Name, "--replications", "2").Json["details"]["placebos"].Numbers("distanceAfter")];
        double[] plain = Distances(rows);
        Assert.Equal(100, plain.Length);
        Near.Equal(plain.Order(), Distances(rows.Select(row => row with { Unit = $"{200 - row.I}" })).Order(), 1e-4);
    }

    [Fact]
    public void Its_checks_refit_on_the_rows_of_each_cell()
    {
        JsonNode checks = Run(People(), "--checks").Json["checks"];
        Assert.Subset(checks[2]["table"].AsArray().Select(row => (string)row["unit"]).ToHashSet(), new HashSet<string> { "u1", "u2" });
        Assert.Equal(5, (int)checks[4]["details"]["placebos"]);
        Assert.Equal("no-concern", (string)checks[0]["verdict"]);
    }

    [Fact]
    public void Inspect_offers_it_only_for_rows_finer_than_cells()
    {
        static string[] Fitting(IEnumerable<Row> rows) =>
        [
            .. Shell.Pipe(rows.ToCsv(), "inspect", "-", "--format", "json").Json["methods"].AsArray()
                .Where(row => (bool)row["fits"]).Select(row => (string)row["method"]),
        ];
        Assert.Equal([Name], Fitting(People()));
        Assert.Empty(Fitting(Rows.Make(5, 4, [2])).Intersect([Name, "cic", "switchback", "rollout", "dynamic"]));
    }

    [Fact]
    public void Row_order_threads_names_level_and_scale_do_not_matter()
    {
        Row[] rows = People();
        Outcome plain = Run(rows, "--threads", "1");
        Assert.Equal(plain.Output, Run(rows.OrderBy(row => -row.Outcome), "--threads", "2").Output);
        Near.Equal(
            (double)plain.Json["att"]["standardError"],
            (double)Run(rows.Select(row => row with { Unit = $"{9 - row.I}" })).Json["att"]["standardError"]);
        Near.Equal(plain.Att, Run(rows.Select(row => row with { Outcome = row.Outcome + 1e9 })).Att, 1e-5);
        Near.Equal(plain.Att * 1e-9, Run(rows.Select(row => row with { Outcome = row.Outcome * 1e-9 })).Att);
    }

    [Fact]
    public void Designs_that_it_cannot_fit_are_refused()
    {
        Row[] rows = People(), gap = [.. rows.Where(row => (row.I, row.T) != (3, 1))];
        Run(gap).Refused(1, "u3 (2001)", "--missing");
        Near.Equal(2, Run(gap, "--missing", "drop-units").Att);
        Run(rows.Select(row => row with { Treated = row.I > 3 && row.T == 2 })).Refused(1, "u4, u5", "--exclude");
        Run(rows.Select(row => row with { Treated = false })).Refused(1, "No unit is treated");
        Run(rows.Where(row => row.I == 5)).Refused(1, "never treated");
        Run(Rows.Make(5, 4, [2])).Refused(1, "many rows", "u0");
        Run(rows, "--weights", "weight").Refused(2, "--weights");
        Run(rows, "--collapse", "sum").Refused(2, "--collapse");
        Assert.Equal("samples-not-read", Assert.Throws<DesignException>(() => new DistributionalSyntheticControl()
            .Fit(Rows.Make(5, 4, [2]).ToPanel())).Code);
    }

    [Fact]
    public void An_effect_that_shocks_to_whole_units_explain_is_warned_of()
    {
        var chance = new Chance(1);
        Row[] shocked = [.. Enumerable.Range(0, 8 * 3).SelectMany(cell =>
        {
            // In the last period the treated unit moves by 1 and a control by 5, with no effect.
            (int i, int t) = Math.DivRem(cell, 3);
            double shock = (i, t) switch { (0, 2) => 1, (7, 2) => 5, _ => 0 };
            return Enumerable.Range(0, 200).Select(_ => new Row(i, t, shock + ((i == 7 ? 1.5 : 1) * chance.Gauss()), (i, t) == (0, 2)));
        })];
        Assert.Contains("placebo-disagrees", Run(shocked).NoteCodes);
        Assert.DoesNotContain("placebo-disagrees", Run(People()).NoteCodes);
    }

    private static Outcome Run(IEnumerable<Row> rows, params string[] options) => rows.Estimate(Name, ["--replications", "30", .. options]);

    /// <summary>Five controls of 80 people. The sixth unit's quantiles mix those of u1 and u2, and gain 2 in the last period.</summary>
    private static Row[] People()
    {
        var chance = new Chance(1);
        return [.. Enumerable.Range(0, 3).SelectMany(t =>
        {
            double[][] cells = [.. Enumerable.Range(0, 5)
                .Select(i => Enumerable.Range(0, 80).Select(_ => (i * t) + Math.Exp(0.2 * (i + 1) * chance.Gauss())).Order().ToArray())];
            double[] mixed = [.. cells[1].Zip(cells[2], (a, b) => (0.3 * a) + (0.7 * b) + (t == 2 ? 2 : 0))];
            return cells.Append(mixed).SelectMany((cell, i) => cell.Select(outcome => new Row(i, t, outcome, i == 5 && t == 2)));
        })];
    }
}
