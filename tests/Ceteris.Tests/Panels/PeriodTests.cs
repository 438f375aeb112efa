using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Panels;

public class PeriodTests
{
    /// <summary>Each list is in order of time, and the start is the second of them.</summary>
    [Theory]
    [InlineData("-1|2|10", "2.0")]
    [InlineData("2012|2012.25|2012.5", "2012.25")]
    [InlineData("2012|2012,25|2012,5", "2012.25")]
    [InlineData("999|1,000|1,001", "1000")]
    [InlineData("43830|43831|43832", "2020-01-01")]
    [InlineData("20191231|20200101|20200102", "2020-01-01")]
    [InlineData("2019Q4|2020Q1|2020Q2", "2020q1")]
    [InlineData("Q4 2019|Q1 2020|Q2 2020", "2020-01-01")]
    [InlineData("2020-W05|2020-W53|2021-W01", "2020-12-28")]
    [InlineData("2020m2|2020m10|2021m1", "Oct 2020")]
    [InlineData("Dec 2019|February 2020|Sept 2020", "2020-02")]
    [InlineData("Dec-99|Jan-00|Feb-00", "2000m1")]
    [InlineData("Jan-49|Jan-50|Jan-51", "1950-01")]
    [InlineData("12.2019|01.2020|02.2020", "2020-01")]
    [InlineData("2011-12|2012-01|2012-02", "2012-01")]
    [InlineData("2011/12|2012/13|2013/14", "2012")]
    [InlineData("FY9|FY10|FY11", "FY10")]
    [InlineData("13/01/2020|01/02/2020|02/02/2020", "01/02/2020")]
    [InlineData("1/13/2020|2/1/2020|2/2/2020", "2020-02-01")]
    [InlineData("01.01.1988|01.01.1989|01.01.1990", "1989")]
    [InlineData("31dec2019|1-Jan-2020|Jan 2, 2020", "2020/1/1")]
    [InlineData("2020-01-01T23:00:00+05:30|2020-01-01 18:00:00Z|2020-01-01T17:00:00-02:00", "2020-01-01 18:00")]
    [InlineData("1/13/2020 12:30 AM|1/13/2020 11:00 AM|1/13/2020 1:00 PM", "2020-01-13T11:00")]
    public void Periods_are_ordered_by_time_and_options_take_their_spellings(string ordered, string start)
    {
        string[] labels = ordered.Split('|');
        Panel panel = Of([labels[2], labels[0], labels[1]], new() { Treatment = Treatment.Units(["a"], start) });
        Assert.Equal(labels, panel.Labels());
        Assert.Equal("011", panel.Pattern());
        Assert.DoesNotContain("start-between-periods", panel.NoteCodes());
    }

    [Theory]
    [InlineData("dmy", "02/01/2020")]
    [InlineData("mdy", "01/02/2020")]
    [InlineData("DD/MM/YYYY", "02/01/2020")]
    [InlineData("%m/%d/%Y", "01/02/2020")]
    public void Day_and_month_that_fit_either_way_need_the_format(string format, string first)
    {
        string[] labels = ["01/02/2020", "02/01/2020"];
        Refused("ambiguous-date", () => Of(labels, new()), "2020-02-01 or 2020-01-02", "--date-format");
        Assert.Equal(first, Of(labels, new() { DateFormat = format }).Labels()[0]);
    }

    [Theory]
    [InlineData("2019|2020|soon", "soon")]
    [InlineData("2020Q1|2020Q2|2020-07", "2020-07")]
    [InlineData("2020-02-27|2020-02-28|2020-02-30", "2020-02-30")]
    [InlineData("13/01/2020|14/01/2020|01/15/2020", "01/15/2020")]
    public void A_period_unlike_the_others_is_named(string labels, string odd) =>
        Assert.Equal(odd, Refused("unreadable-period", () => Of(labels.Split('|'), new()), "line 4").Period);

    [Fact]
    public void A_panel_that_ends_with_a_month_keeps_all_of_its_days() => Assert.Equal(
        ["2020-02-01", "2020-02-29"],
        Of(["2020-01-31", "2020-02-01", "2020-02-29", "2020-03-01"], new() { From = "2020-02", To = "Feb 2020" }).Labels());

    private static Panel Of(string[] labels, PanelColumns columns) =>
        Read(Header + string.Concat(labels.Select(label => $"a,\"{label}\",1,0\n")), columns);
}
