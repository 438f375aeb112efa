using Ceteris.Panels;
using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Panels;

public class TotalsTests
{
    /// <summary>Four shops over five periods. The first is treated from the fourth, and gains 7.</summary>
    private static readonly string Shops = Header + string.Concat(
        from shop in Enumerable.Range(0, 4)
        from t in Enumerable.Range(1, 5)
        select $"s{shop},{t},{Sales(shop, t)},{(shop == 0 && t >= 4 ? 1 : 0)}\n");

    [Theory]
    [InlineData("Total")]
    [InlineData("TOTAL")]
    [InlineData("Total: Account")]
    [InlineData("Grand Total")]
    [InlineData("North total")]
    [InlineData("Subtotal")]
    [InlineData("(All)")]
    [InlineData("All regions")]
    [InlineData("Insgesamt")]
    public void A_unit_labelled_as_a_total_is_left_out_and_accounted_for(string label)
    {
        string table = Shops + Unit(label, t => t * t);
        Panel panel = Read(table);
        Assert.Equal(["s0", "s1", "s2", "s3"], panel.Units);
        Assert.Contains("totals-dropped", panel.NoteCodes());
        Assert.Equal((20, 5), (panel.Content.Account[LineUse.Used], panel.Content.Account[LineUse.Total]));
        Assert.Equal(7, Shell.Pipe(table, "estimate", "did", "-", "--se", "none", "--format", "json").Att, 1e-9);
        Assert.Contains(label, Read(table, new() { KeepTotals = true }).Units);
    }

    [Fact]
    public void The_twin_of_the_only_other_unit_with_any_outcome_is_no_sum() => Assert.Equal(
        4, Read(Header + Unit("a", t => t * t) + Unit("b", t => t * t) + Unit("c", _ => 0) + "d,1,0,0\nd,2,0,1\n").UnitCount);

    [Theory]
    [InlineData("Total: Account,--,\"2,600.00\",\n")]
    [InlineData("s1,Total,not a number,\n")]
    [InlineData(",,2600,Total\n")]
    public void A_row_of_totals_is_not_checked(string row)
    {
        Panel panel = Read(Shops + row + Unit("s9", t => t));
        Assert.Equal((5, 5), (panel.UnitCount, panel.PeriodCount));
        Assert.Equal(1, panel.Content.Account[LineUse.Total]);
    }

    [Fact]
    public void A_control_that_is_the_sum_of_the_others_is_left_out_whatever_its_name()
    {
        Panel panel = Read(Shops + Unit("Chain", Sum));
        Assert.DoesNotContain("Chain", panel.Units);
        Assert.Contains("'Chain'", Assert.Single(panel.Notes, note => note.Code == "totals-dropped").Message);
        Assert.Equal((20, 5), (panel.Content.Account[LineUse.Used], panel.Content.Account[LineUse.Total]));
    }

    [Fact]
    public void A_control_that_may_be_a_total_stays_with_a_warning()
    {
        foreach ((string name, string rows) in new[] { ("Chain", Unit("Chain", t => Sum(t) + 50)), ("World", Unit("World", t => t)) })
        {
            Panel panel = Read(Shops + rows);
            Assert.Contains(name, panel.Units);
            Assert.Contains(name, Assert.Single(panel.Notes, note => note.Code == "may-be-total").Message);
        }
    }

    /// <summary>Capitals are aggregates: N of a, b and c; S of d, e and f; W and O of all six; and M is their mean.</summary>
    [Theory]
    [InlineData("abcNdefS", "'N', 'S'")]
    [InlineData("WNabcSdef", "'N', 'S', 'W'")]
    [InlineData("adbecfNS", "'N', 'S'")]
    [InlineData("adbecfNSW", "'N', 'S', 'W'")]
    [InlineData("abcdefWO", "'O', 'W'")]
    [InlineData("abcMdef", "'M' is the mean")]
    [InlineData("abcdef", null)]
    public void Subtotals_and_averages_under_ordinary_names_get_a_warning(string units, string named)
    {
        var random = new Random(3);
        Dictionary<char, int[]> sales =
            "abcdef".ToDictionary(unit => unit, _ => Enumerable.Range(0, 6).Select(_ => random.Next(1000, 9000)).ToArray());
        int Outcome(char unit, int t) => unit == 'M'
            ? Outcome('W', t) / 6
            : (unit switch { 'N' => "abc", 'S' => "def", 'W' or 'O' => "abcdef", _ => $"{unit}" }).Sum(part => sales[part][t]);

        Panel panel = Read(Header + string.Concat(units.Select(unit => Unit($"{unit}", t => Outcome(unit, t)))));
        Assert.Equal(named is null ? [] : [true], panel.Notes.Select(note => note.Code == "may-be-total" && note.Message.Contains(named)));
    }

    [Fact]
    public void Sparse_counts_that_add_up_by_chance_are_no_subtotals()
    {
        var random = new Random(1);
        Assert.Empty(Read(Header + string.Concat(Enumerable.Range(0, 3000).Select(unit => Unit($"u{unit}", _ => random.Next(5))))).Notes);
    }

    [Theory]
    [InlineData("TotalEnergies")]
    [InlineData("ALL")]
    [InlineData("Allegheny")]
    public void A_name_that_only_resembles_a_total_stays(string name) => Assert.Contains(name, Read(Shops + Unit(name, t => t)).Units);

    [Fact]
    public void A_total_that_is_named_as_treated_or_is_a_logs_only_unit_stays()
    {
        Assert.Equal(["Total"], Read(Shops + Unit("Total", t => t), new() { Treatment = Treatment.Units(["total"], "4") }).TreatedUnits);
        Assert.Equal(["all"], Read(Header + Unit("all", t => t), new() { SingleUnit = true }).Units);
    }

    [Fact]
    public void A_design_schedules_every_unit_of_its_roster()
    {
        string[] design = ["design", "rollout", "--periods", "4", "--carryover", "0", "--roster", "-", "--format", "json"];
        const string Roster = "unit\na\nb\nc\nTotal\n";
        Outcome whole = Shell.Pipe(Roster, design);
        Assert.Contains("may-be-total", whole.NoteCodes);
        Assert.Contains("\"Total\"", whole.Output);
        Assert.DoesNotContain("\"Total\"", Shell.Pipe(Roster, [.. design, "--where", "unit!=Total"]).Json.ToJsonString());
    }

    [Fact]
    public void A_total_that_is_folded_with_its_parts_gets_a_warning()
    {
        const string Table = "unit,time,sex,outcome,treated\na,1,F,1,0\na,1,M,2,0\na,1,Total,3,0\n";
        var sums = new PanelColumns { Collapse = Collapse.Sum };
        Assert.Contains("--where 'sex!=Total'", Assert.Single(Read(Table, sums).Notes, note => note.Code == "totals-folded").InShell());
        foreach (string condition in new[] { "sex!=Total", "sex=Total" })
        {
            Panel panel = Read(Table, sums with { Where = [condition] });
            Assert.Equal([3], panel.Content.Outcomes);
            Assert.DoesNotContain("totals-folded", panel.NoteCodes());
        }
    }

    private static int Sales(int shop, int t) => (100 * (shop + 1)) + (t * t) + (shop == 0 && t >= 4 ? 7 : 0);

    private static int Sum(int t) => Enumerable.Range(0, 4).Sum(shop => Sales(shop, t));

    private static string Unit(string name, Func<int, int> outcome) =>
        string.Concat(Enumerable.Range(1, 5).Select(t => $"{name},{t},{outcome(t)},0\n"));
}
