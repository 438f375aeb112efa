using System.Text.Json.Nodes;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>The units, weights and cells that go into Callaway and Sant'Anna's comparisons.</summary>
public class GroupTimeSampleTests
{
    private const string Method = "callaway-santanna";

    [Fact]
    public void A_late_cohort_is_a_control_until_it_anticipates()
    {
        // The last unit jumps by 4 in period 2, when the second is still a control: that effect is 10 - 4/2, and the others 10.
        IEnumerable<Row> rows = Rows.Make(0, 7, [2, 5, 6])
            .Select(row => row with { Outcome = (row.I, row.T) switch { (0, >= 2) => 10, (2, 2) => 4, (1, >= 4) => 99, _ => 0 } });
        JsonNode result = rows.Estimate(Method, "--controls", "not-yet", "--anticipation", "1", "--se", "none").Json;
        Near.Equal([8, 10, 10], result["byPeriod"].Numbers("estimate"));
    }

    [Theory]
    [InlineData(Method, 5)]
    [InlineData(Method, 4)]
    [InlineData("wooldridge", 5)]
    [InlineData("qdid", 5)]
    [InlineData("deconvolution", 5)]
    public void Units_that_enter_the_panel_already_treated_are_dropped(string name, int entry)
    {
        IEnumerable<Row> rows = Rows.Make(10, 8, Rows.Repeat(10, 4)).Where(row => row.I < 15 || row.T >= entry).Select(row =>
            row with { Z = row.I < 10 ? 0 : 2004, Outcome = (row.I < 15 ? row.I % 5 : 50) + Math.Sin(row.T) + (row.Treated ? 2 : 0) });
        Outcome result = rows.Estimate(name, "--first-treated", "z", "--se", "none");
        Near.Equal(2, result.Att);
        Assert.Contains("treated-entrants-dropped", result.NoteCodes);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Weights_may_change_over_time(bool gaps)
    {
        int[] starts = Rows.Repeat(6, 2, 4);
        Row[] rows =
        [
            .. Rows.Make(15, 5, starts)
                .Select(row => row with { Weight = 1.5 + Math.Sin(row.I * (row.T + 1)), Z = row.I < 15 ? 0 : 2000 + starts[row.I - 15] })
                .Where(row => !gaps || ((7 * row.I) + row.T) % 11 != 0),
        ];

        // The conventions of R's did 2.5.1, written out. A unit's influence is the derivative in a factor on its weights.
        double Average(int raised, double by)
        {
            IEnumerable<Row> Of(int start) => rows.Where(row => (row.I < 15 ? 0 : starts[row.I - 15]) == start);
            double Factor(int unit) => unit == raised ? 1 + by : 1;
            double Weight(Row row, int basePeriod) => Factor(row.I) * (gaps ? row : rows[(5 * row.I) + basePeriod]).Weight;
            double Mean(int start, int t, int from) => Of(start).Where(row => row.T == t).Sum(row => Weight(row, from) * row.Outcome)
                / Of(start).Where(row => row.T == t).Sum(row => Weight(row, from));
            double Size(int start) => Of(start).GroupBy(row => row.I)
                .Sum(unit => Factor(unit.Key) * (gaps ? unit.Average(row => row.Weight) : unit.First().Weight));
            (int Start, int T)[] cells = [(2, 2), (2, 3), (2, 4), (4, 4)];
            double Change(int of, (int Start, int T) cell) => Mean(of, cell.T, cell.Start - 1) - Mean(of, cell.Start - 1, cell.Start - 1);
            return cells.Sum(cell => Size(cell.Start) * (Change(cell.Start, cell) - Change(0, cell))) / cells.Sum(cell => Size(cell.Start));
        }

        double error = Math.Sqrt(Enumerable.Range(0, 27).Sum(unit => Math.Pow((Average(unit, 1e-5) - Average(unit, -1e-5)) / 2e-5, 2)));
        JsonNode att = rows.Estimate(Method, "--first-treated", "z", "--weights", "weight", "--se", "analytic").Json["att"];
        Near.Equal([Average(-1, 0), error], [(double)att["estimate"], (double)att["standardError"]]);
    }

    [Fact]
    public void A_cohort_that_the_covariates_separate_is_left_out_and_named()
    {
        Row[] rows = [.. Rows.Make(30, 6, [3, .. Rows.Repeat(12, 5)]).Select(row => row with { X = row.I == 30 ? 9 : Math.Sin(row.I) })];
        string[] options = ["--covariates", "x", "--adjustment", "ipw", "--se", "analytic"];
        Outcome all = rows.Estimate(Method, options), others = rows.Where(row => row.I != 30).Estimate(Method, options);
        Near.Equal(others.Att, all.Att);
        Near.Equal((double)others.Json["att"]["standardError"], (double)all.Json["att"]["standardError"]);
        Assert.Contains("warning: Every average leaves out 5 effects that could not be fitted: cohort 2003 in 2001, 2002", all.Messages);
        rows.Where(row => row.I <= 30).Estimate(Method, options).Refused(1, "cohort 2003", "separate");
    }

    [Fact]
    public void The_report_names_the_multiplier_bootstrap()
    {
        using var folder = new TemporaryFolder();
        Rows.Make(20, 5, Rows.Repeat(10, 3)).Estimate(Method, "--se", "bootstrap", "--checks", "false", "--report", folder["r.html"]);
        Assert.Contains("500 draws of the multiplier bootstrap", File.ReadAllText(folder["r.html"]));
    }
}
