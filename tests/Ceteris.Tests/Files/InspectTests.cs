using System.Text.Json.Nodes;

namespace Ceteris.Tests.Files;

public class InspectTests
{
    [Theory]
    [InlineData(3, 6, new[] { 4 }, "square", "single treated unit")]
    [InlineData(3, 20, new[] { 19 }, "fat", "single treated unit and period")]
    [InlineData(30, 4, new[] { 3, 3 }, "thin", "single treated period")]
    [InlineData(3, 6, new[] { 4, 4 }, "square", "block")]
    [InlineData(3, 6, new[] { 3, 4 }, "square", "staggered adoption")]
    public void The_shape_and_the_assignment_are_named(int controls, int periods, int[] starts, string shape, string assignment)
    {
        JsonNode panel = Inspect(Rows.Make(controls, periods, starts).ToCsv()).Json["panel"];
        Assert.Equal(
            ("balanced panel", shape, assignment), ((string)panel["dataType"], (string)panel["shape"], (string)panel["assignment"]));
    }

    [Fact]
    public void The_rules_of_thumb_speak_only_past_their_thresholds()
    {
        Assert.Empty(Inspect(Rows.Make(40, 12, Rows.Repeat(6, 10)).ToCsv()).NoteCodes);
        Assert.Equal(
            ["few-pre-periods", "few-controls", "many-treated-units"], Inspect(Rows.Make(39, 12, Rows.Repeat(7, 9)).ToCsv()).NoteCodes);
    }

    [Fact]
    public void Gaps_leave_the_methods_that_allow_them_and_duplicates_none()
    {
        static IEnumerable<string> Fitting(JsonNode json) =>
            json["methods"].AsArray().Where(row => (bool)row["fits"]).Select(row => (string)row["method"]);
        List<Row> rows = Rows.Make(4, 6, [4]);
        JsonNode gaps = Inspect(rows.Skip(1).ToCsv()).Json;
        Assert.Equal((1, "2000"), ((int)gaps["panel"]["gaps"], (string)gaps["gaps"][0]["first"]));
        Assert.All(
            Fitting(gaps),
            name => Assert.True(MethodCatalog.Methods.Single(method => method.Name == name).Estimator.Traits.HasFlag(Traits.Gaps)));
        Assert.Contains("sdid", Fitting(Inspect(rows.ToCsv()).Json));

        Outcome repeated = Inspect(rows.Append(rows[0]).ToCsv());
        Assert.Contains("duplicate-cell", repeated.NoteCodes);
        Assert.Empty(Fitting(repeated.Json));
    }

    [Theory]
    [InlineData("Shop name;Week;Sales;Promo\na;1;1,5;no\na;2;2,5;yes\nb;1;3;no\nb;2;4;no\n",
        "--unit 'Shop name' --time Week --outcome Sales --treatment Promo")]
    [InlineData("state,2001,2002,2003\na,1.5,2,3\nb,4,5,6\n", "--wide periods --unit state --treated-units A,B --start PERIOD")]
    [InlineData("day,a,b\n2020-01-01,1,2\n2020-01-02,3,4\n", "--wide units --time day --treated-units A,B --start PERIOD")]
    [InlineData("time,block,treated,rides\n1,1,0,7\n2,2,1,9\n3,3,0,8\n", "--time time --outcome rides --treatment treated")]
    [InlineData(
        "region,year,month,sales\na,2020,1,5\na,2020,2,6\na,2021,1,7\nb,2020,1,8\nb,2020,2,9\nb,2021,1,4\n",
        "--unit region --time year,month --outcome sales --treated-units A,B --start PERIOD")]
    public void Without_columns_a_command_is_proposed(string text, string options) =>
        Assert.Equal($"ceteris inspect - {options}", (string)Inspect(text).Json["command"]);

    [Theory]
    [InlineData("outcome,treated\n1,0\n2,1\n3,0\n", 1, "cross-section")]
    [InlineData("outcome,treated,time\n1,0,1\n2,1,2\n3,0,2\n", 2, "repeated cross-sections")]
    public void In_cross_sections_each_row_is_a_unit(string text, int periods, string dataType)
    {
        JsonNode panel = Inspect(text, "--cross-sections").Json["panel"];
        Assert.Equal((3, periods, dataType), ((int)panel["units"], (int)panel["periods"], (string)panel["dataType"]));
        Inspect(text, "--cross-sections", "--time", "year").Refused(1, "'year'");
        Inspect(text, "--cross-sections", "--unit", "outcome").Refused(2, "--unit");
    }

    [Fact]
    public void A_log_without_a_unit_is_one_series_unless_its_periods_repeat()
    {
        const string Log = "hour,treated,rides\n1,0,7\n2,1,9\n3,0,8\n";
        Outcome outcome = Inspect(Log, "--time", "hour", "--outcome", "rides");
        Assert.Equal(("single series", 3), ((string)outcome.Json["panel"]["dataType"], (int)outcome.Json["panel"]["periods"]));
        Assert.Equal(
            ["switchback", "dynamic"],
            outcome.Json["methods"].AsArray().Where(row => (bool)row["fits"]).Select(row => (string)row["method"]));
        Assert.Empty(outcome.NoteCodes);
        Inspect(Log + "3,0,5\n", "--time", "hour", "--outcome", "rides").Refused(1, "--unit");
    }

    private static Outcome Inspect(string text, params string[] options) =>
        Shell.Pipe(text, ["inspect", "-", "--format", "json", .. options]);
}
