using System.Data;
using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Panels;

/// <summary>From rows to a panel: the sources, the ways to give treatment, narrowing, the design and the shapes.</summary>
public class ConstructionTests
{
    private const string Long = "unit,time,outcome,treated,first\n" +
        "b,2,5,0,\nb,1,4,0,NA\nb,3,6,0,\na,1,1,0,2\na,2,2,1,2\na,3,3,1,2\nc,1,7,0,0\nc,2,8,0,0\nc,3,9,0,0\n";

    private static readonly double[] OneToNine = [1, 2, 3, 4, 5, 6, 7, 8, 9];
    private static readonly PanelColumns FromTwo = new() { Treatment = Treatment.Units(["A"], "2") };

    [Fact]
    public void A_query_gives_its_typed_values_and_nulls()
    {
        using var table = new DataTable
        {
            Columns =
            {
                { "Unit", typeof(long) },
                { "Time", typeof(DateTime) },
                { "Outcome", typeof(decimal) },
                { "Treated", typeof(bool) },
            },
        };
        table.Rows.Add(10, new DateTime(2020, 2, 1), 1.5m, true);
        table.Rows.Add(10, new DateTime(2020, 1, 1), DBNull.Value, false);
        table.Rows.Add(2, new DateTime(2020, 1, 1), 3m, false);
        Panel panel = Panel.FromReader(table.CreateDataReader(), new());
        Assert.Equal(["2", "10"], panel.Units);
        Assert.Equal([new DateTime(2020, 1, 1), new DateTime(2020, 2, 1)], panel.Periods.Select(period => period.Date));
        Assert.Equal([3, double.NaN, double.NaN, 1.5], panel.Content.Outcomes);
        Assert.Equal("0? 01", panel.Pattern());
    }

    [Fact]
    public void Records_and_arrays_give_their_cells()
    {
        List<Row> rows = Rows.Make(2, 3, [1]);
        Panel records = rows.AsEnumerable().Reverse().ToPanel(new() { Covariates = ["x"] });
        Assert.Equal(rows.Select(row => row.Outcome), records.Content.Outcomes);
        Assert.Equal(rows.Select(row => row.X), records.Content.Covariates[0].Values);

        Panel arrays = Panel.FromArrays(
            ["b", "a"], ["10", "9"], new double[,] { { 4, 3 }, { 2, 1 } }, new[,] { { true, false }, { false, false } });
        Assert.Equal([1, 2, 3, 4], arrays.Content.Outcomes);
        Assert.Equal(["b"], arrays.TreatedUnits);
        Refused("shape-mismatch", () => Panel.FromArrays(["a"], ["1"], new double[1, 2], new bool[1, 1]), "1 by 2");
    }

    [Fact]
    public void The_three_ways_to_give_treatment_agree() => Assert.All(
        [Treatment.Column("treated"), Treatment.FirstTreated("first"), Treatment.Units(["a"], "2"), Treatment.Units(["a"], "1.5")],
        treatment => Assert.Equal("011 000 000", Read(Long, new() { Treatment = treatment }).Pattern()));

    [Fact]
    public void A_start_or_a_unit_that_the_panel_lacks_is_refused()
    {
        Refused("start-after-end", () => Read(Long, new() { Treatment = Treatment.Units(["a"], "4") }));
        Refused("unknown-unit", () => Read(Long, new() { Treatment = Treatment.Units(["z"], "2") }), "a, b, c");
        Refused("varies-within-unit", () => Read(Long, new() { Treatment = Treatment.FirstTreated("treated") }), "line 6");
    }

    [Fact]
    public void From_to_and_exclude_narrow_the_panel()
    {
        Assert.Equal([2, 3, 8, 9], Read(Long, new() { From = "2", Exclude = ["B"] }).Content.Outcomes);
        Assert.Equal([1, 2, 4, 5, 7, 8], Read(Long, new() { To = "2" }).Content.Outcomes);
        Refused("empty-panel", () => Read(Long, new() { From = "4" }), "1 to 3");
        Refused("unknown-unit", () => Read(Long, new() { Exclude = ["d"] }), "--exclude");
    }

    [Theory]
    [InlineData("000 000", PanelDesign.Untreated)]
    [InlineData("011 011 000", PanelDesign.Block)]
    [InlineData("011 001", PanelDesign.Staggered)]
    [InlineData("010 000", PanelDesign.Switching)]
    public void The_design_is_recognised(string pattern, PanelDesign design) => Assert.Equal(
        design, Read(
            Header + string.Concat(pattern.Split(' ').SelectMany((unit, i) => unit.Select((on, t) => $"{i},{t},0,{on}\n")))).Design);

    [Theory]
    [InlineData("unit,3,1,2\na,3,1,2\nb,6,4,5\nc,9,7,8\n", WideLayout.Periods, null)]
    [InlineData("\"\",X1,X2,X3\na,1,2,3\nb,4,5,6\nc,7,8,9\n", WideLayout.Periods, "unnamed-key")]
    [InlineData("unit,price1,outcome_1,outcome_2,outcome_3\na,0,1,2,3\nb,0,4,5,6\nc,0,7,8,9\n", WideLayout.Periods, "columns-ignored")]
    [InlineData("b,time,a,c,\n4,1,1,7,\n5,2,2,8,\n6,3,3,9,\n", WideLayout.Units, null)]
    public void A_wide_table_gives_the_panel_of_the_long_one(string text, WideLayout layout, string note)
    {
        Panel panel = Read(text, FromTwo with { Wide = layout });
        Assert.Equal(OneToNine, panel.Content.Outcomes);
        Assert.Equal("011 000 000", panel.Pattern());
        Assert.Equal(note, panel.NoteCodes().SingleOrDefault());
    }

    [Fact]
    public void A_wide_table_names_the_column_at_fault_and_may_hold_the_starts()
    {
        Refused("not-a-number", () => Read("unit,1,2\na,1,x\n", FromTwo with { Wide = WideLayout.Periods }), "Column '2'", "line 2");
        Assert.Equal("01 00",
            Read("unit,g,1,2\na,2,1,1\nb,,1,1\n", new() { Wide = WideLayout.Periods, Treatment = Treatment.FirstTreated("g") }).Pattern());
        Assert.Throws<InvalidOptionException>(() => Read("unit,1,2\na,1,1\n", new() { Wide = WideLayout.Periods }));
    }

    [Fact]
    public void Finer_rows_are_refused_unless_they_are_collapsed()
    {
        const string People = "unit,time,outcome,treated,w,x\na,1,1,0,1,10\nb,1,NA,0,1,0\na,2,5,1,2,7\na,1,4,0,2,40\na,1,NA,0,1,10\n";
        var mean = new PanelColumns { Collapse = Collapse.Mean };
        Refused("duplicate-cell", () => Read(People), "lines 2 and 5", "--collapse");
        Assert.Equal([2.5, 5, double.NaN, double.NaN], Read(People, mean).Content.Outcomes);
        Assert.Equal([3, 5], Read(People, mean with { Weights = "w" }).Content.Outcomes[..2]);
        Panel sums = Read(People, new() { Collapse = Collapse.Sum, Covariates = ["x"] });
        Assert.Equal([5, 5, double.NaN, double.NaN], sums.Content.Outcomes);
        Assert.Equal([20, 7, 0, double.NaN], sums.Content.Covariates[0].Values);
        Refused("varies-within-cell", () => Read(People + "a,2,1,0,1,1\n", mean), "'treated'", "a in 2", "line 7");
    }

    [Fact]
    public void A_collapsed_sum_keeps_what_rounding_would_lose() =>
        Assert.Equal([1], Read(Header + "a,1,1e16,0\na,1,1,0\na,1,-1e16,0\n", new() { Collapse = Collapse.Sum }).Content.Outcomes);
}
