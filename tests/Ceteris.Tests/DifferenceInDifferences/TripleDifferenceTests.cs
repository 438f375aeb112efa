using System.Text.Json.Nodes;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>In these panels z marks the eligible units, and each group has two of each kind.</summary>
public class TripleDifferenceTests
{
    [Fact]
    public void With_two_periods_it_is_the_coefficient_of_the_triple_interaction()
    {
        Row[] rows = Make(8, 2, Rows.Repeat(5, 1));
        Row[] changes = [.. rows.Chunk(2).Select(unit => unit[1] with { Outcome = unit[1].Outcome - unit[0].Outcome })];
        var slow = new SlowRegression(changes, [row => row.Treated ? row.Z : 0, row => row.Treated ? 1 : 0, row => row.Z, _ => 1]);
        JsonNode found = Run(rows, "--weights weight --cluster group --se analytic").Json;
        Near.Equal(slow.Coefficients[0], (double)found["att"]["estimate"]);
        Near.Equal(SlowRegression.Sandwich(slow.Parts([1])), (double)found["att"]["standardError"]);
        Assert.Equal(10, (int)found["panel"]["treatedUnits"]);
    }

    [Theory]
    [InlineData("never")]
    [InlineData("not-yet")]
    public void Shocks_to_whole_groups_and_to_the_eligible_change_neither_the_estimate_nor_its_default_interval(string controls)
    {
        Row[] rows = Make(14, 8, [5, 6]);
        double Shock(Row row) => (30 * Math.Sin(row.I / 4 * row.T)) + (row.Z * row.T * row.T);
        double[] Figures(IEnumerable<Row> given)
        {
            JsonNode att = Run(given, $"--cluster group --controls {controls} --replications 20").Json["att"];
            return [(double)att["estimate"], (double)att["standardError"]];
        }

        // The placebos are drawn in the order of the outcomes, so only the estimate is the same to the digit.
        (double[] plain, double[] shocked) = (Figures(rows), Figures(rows.Select(row => row with { Outcome = row.Outcome + Shock(row) })));
        Near.Equal(plain[0], shocked[0]);
        Assert.InRange(shocked[1] / plain[1], 0.5, 2);
    }

    [Fact]
    public void The_placebos_of_one_adopting_group_are_the_triple_differences_of_the_others()
    {
        Row[] rows = Make(6, 4, [2]);
        double[] placebos =
        [
            .. Enumerable.Range(0, 6).Select(group =>
                Run(rows.Where(row => row.I < 24).Select(row => row with { Treated = row.I / 4 == group && row.T >= 2 }), "--se none").Att),
        ];
        Near.Equal(
            Math.Sqrt(placebos.Average(value => Math.Pow(value - placebos.Average(), 2))),
            (double)Run(rows, "--cluster group --se placebo").Json["att"]["standardError"]);
    }

    [Fact]
    public void A_single_ineligible_unit_behind_many_treated_ones_is_not_taken_for_a_large_sample()
    {
        IEnumerable<Row> rows = Make(20, 4, Rows.Repeat(20, 2)).Where(row => row.I < 81 || row.Z == 1);
        Assert.Contains("few-controls", Run(rows, "--se analytic").NoteCodes);
    }

    [Fact]
    public void What_it_cannot_answer_is_refused()
    {
        Row[] rows = Make(3, 4, [2, 2]);
        Run(rows.Select(row => row with { Treated = row.Treated && row.Z == 1 }), "--se none").Refused(1, "its group's date");
        Run(rows.Where(row => row.I >= 12 || row.Z == 1), "--se none").Refused(1, "never adopt");
        Run(rows.Select(row => row with { Z = row.I == 2 ? row.T % 2 : row.Z }), "--se none").Refused(1, "'z' gives u2 0, 1");
        Run(rows.Select(row => row with { Z = 2 * row.Z }), "--se none").Refused(1, "'z' gives u1 2");
    }

    private static Row[] Make(int controls, int periods, int[] starts) =>
    [
        .. Rows.Make(4 * controls, periods, Rows.Repeat(4, starts)).Select(row =>
            row with { Z = row.I % 2, Group = $"g{row.I / 4}", Outcome = row.Outcome - (row.Treated ? 1 - (row.I % 2) : 0) }),
    ];

    private static Outcome Run(IEnumerable<Row> rows, string options) =>
        rows.Estimate("triple-differences", ["--eligible", "z", .. options.Split(' ')]);
}
