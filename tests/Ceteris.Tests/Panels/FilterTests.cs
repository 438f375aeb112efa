using Ceteris.Panels;
using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Panels;

public class FilterTests
{
    private const string People = """
        unit,time,outcome,treated,region,age,joined,code
        a,1,1,0,North,9,2020-01-31,9007199254740992
        b,1,1,0,South,18,2020-02-01,9007199254740993
        c,1,1,0,"Korea, Rep.",18.5,2020-02-29,1
        d,1,1,0,East,,2021-03-01,2

        """;

    [Theory]
    [InlineData("region=North", "a")]
    [InlineData(" REGION = north, south ", "ab")]
    [InlineData("region!=North,East", "bc")]
    [InlineData("region=Korea, Rep.", "c")]
    [InlineData("region=\"Korea, Rep.\",East", "cd")]
    [InlineData("age=18.0", "b")]
    [InlineData("age=", "d")]
    [InlineData("age!=", "abc")]
    [InlineData("age<18", "a")]
    [InlineData("age<=18", "ab")]
    [InlineData("age>18", "c")]
    [InlineData("age>=18", "bc")]
    [InlineData("age>=18&region!=South", "c")]
    [InlineData("joined>=2020-02-01", "bcd")]
    [InlineData("joined=2020-02", "bc")]
    [InlineData("joined<=2020", "abc")]
    [InlineData("code=9007199254740993", "b")]
    public void Where_keeps_the_rows_that_meet_every_condition(string conditions, string units)
    {
        Panel panel = Read(People, new() { Where = conditions.Split('&') });
        Assert.Equal(units, string.Concat(panel.Units));
        Assert.Equal(4 - units.Length, panel.Content.Account[LineUse.Filtered]);
        Assert.Contains("rows-filtered", panel.NoteCodes());
    }

    [Fact]
    public void A_condition_that_cannot_be_met_says_why()
    {
        Refused("empty-panel", () => Read(People, new() { Where = ["region=Nord"] }), "'Nord'", "'North'");
        Refused("unknown-column", () => Read(People, new() { Where = ["zone=North"] }), "--where");
        Refused("not-comparable", () => Read(People, new() { Where = ["region>3"] }), "line 2", "'North'");
        Assert.Contains("value-not-found", Read(People, new() { Where = ["region!=Nord"] }).NoteCodes());
        foreach (string condition in new[] { "region", "age>old", "time>=12021", "time>=2020.9" })
        {
            Assert.Throws<InvalidOptionException>(() => Read(People, new() { Where = [condition] }));
        }
    }

    [Theory]
    [InlineData("--where", "unit!=bad")]
    [InlineData("--exclude", "bad")]
    public void The_rows_of_a_unit_that_is_left_out_are_not_checked(string option, string value)
    {
        string table = Rows.Make(3, 4, [2]).ToCsv();
        string[] did = ["estimate", "did", "-", "--se", "none", "--format", "json"];
        string flawed = table + "bad,soon,oops,2,,,-1,\nbad,,oops,2,,,-1,\n";
        Assert.Equal(Shell.Pipe(table, did).Att, Shell.Pipe(flawed, [.. did, option, value]).Att);
    }

    [Theory]
    [InlineData("2019|2020|2021|2022")]
    [InlineData("Q42019|Q12020|Q22020|Q32020")]
    [InlineData("30/01/2020|31/01/2020|01/02/2020|02/02/2020")]
    public void Rows_outside_the_periods_are_not_checked_and_those_inside_are(string periods)
    {
        string[] t = periods.Split('|');
        string table = $"{Header}a,{t[0]},oops,7\na,{t[1]},1,0\na,{t[2]},2,1\na,{t[3]},3,1\na,{t[3]},4,1\n";
        Panel panel = Read(table, new() { From = t[1], To = t[2] });
        Assert.Equal([1, 2], panel.Content.Outcomes);
        Assert.Equal("01", panel.Pattern());
        Assert.Equal((2, 3), (panel.Content.Account[LineUse.Used], panel.Content.Account[LineUse.Filtered]));
        Refused("not-a-number", () => Read(table, new() { To = t[2] }), "line 2", "'oops'");
    }

    [Fact]
    public void A_start_that_only_a_row_outside_the_periods_gives_still_counts() => Assert.Equal("01", Read(
        "unit,time,outcome,g\na,1,1,3\na,2,1,\na,3,1,\n", new() { From = "2", Treatment = Treatment.FirstTreated("g") }).Pattern());

    [Fact]
    public void Codes_that_a_filter_takes_for_one_number_get_a_warning()
    {
        const string Table = "unit,time,code,outcome,treated\na,1,01,1,0\na,2,1,2,0\na,3,2,3,0\na,4,2.0,3,0\n";
        Assert.Contains("codes-conflated", Read(Table, new() { Where = ["code=01"] }).NoteCodes());
        Assert.DoesNotContain("codes-conflated", Read(Table, new() { Where = ["code=2"] }).NoteCodes());
    }

    [Fact]
    public void A_wide_table_is_filtered_by_its_own_columns()
    {
        Panel panel = Read(
            "unit,series,2019,2020\na,gdp,1,2\na,pop,x,y\nb,gdp,3,4\n",
            new() { Wide = WideLayout.Periods, Where = ["series=gdp"], Treatment = Treatment.Units(["a"], "2020") });
        Assert.Equal([1, 2, 3, 4], panel.Content.Outcomes);
    }

    [Theory]
    [InlineData("New\u00A0York")]
    [InlineData("New\u202FYork")]
    [InlineData("New York\u200B")]
    public void A_space_that_looks_plain_is_a_plain_one(string name)
    {
        Panel panel = Read(
            $"unit,time,net\u00A0sales\nNew York,1,1\n{name},2,2\n",
            new() { Outcome = "net sales", Treatment = Treatment.Units([name], "2") });
        Assert.Equal(["New York"], panel.TreatedUnits);
        Assert.Equal([1, 2], panel.Content.Outcomes);
    }

    [Theory]
    [InlineData("twfe", 1)]
    [InlineData("imputation", 1)]
    [InlineData("sdid", 6)]
    public void A_weight_of_zero_is_as_if_its_row_were_not_there(string method, int periods)
    {
        List<Row> rows = Rows.Make(6, 6, [4, 4]);
        bool IsDropped(Row row) => row.I == 1 && row.T < periods;
        string[] options = ["--weights", "weight", "--se", "none"];
        Outcome zero = rows.Select(row => IsDropped(row) ? row with { Weight = 0, Outcome = 1e6 } : row).Estimate(method, options);
        Assert.Equal(rows.Where(row => !IsDropped(row)).Estimate(method, options).Att, zero.Att, 1e-10);
        Assert.Contains("zero-weights-dropped", zero.NoteCodes);
    }
}
