using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Panels;

public class PeriodOrderTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_regular_run_in_any_spelling_and_row_order_gets_its_true_order_or_is_refused(int seed)
    {
        const int Count = 2000;
        (var runs, var random, int refused) = (new PeriodRuns(seed), new Random(seed), 0);
        for (int k = 0; k < Count; k++)
        {
            PeriodRun run = runs.Next();
            string[] rows = [.. run.Labels];
            random.Shuffle(rows);
            int start = random.Next(rows.Length);
            try
            {
                Panel panel = Of(rows, new() { Treatment = Treatment.Units(["a"], run.Labels[start]) });
                Assert.True(run.Labels.SequenceEqual(panel.Labels()), $"{run} was read as {panel.PeriodsReadAs}");
                Assert.Equal(start, panel.FirstTreated[0]);
            }
            catch (PanelDataException refusal)
            {
                Assert.False(run.IsPlain, $"{run}: {refusal.Message}");
                Assert.Contains("--date-format", refusal.InShell());
                refused++;
            }
        }

        // About 4% are of spellings that leave the order open. Refusing all would pass the rest of the test.
        Assert.InRange(refused, 1, Count * 0.06);
    }

    /// <summary>Each list is in order of time. Sorted as numbers or as text, most would not be.</summary>
    [Theory]
    [InlineData("Q42010|Q12011|Q22011|Q32011|Q42011|Q12012", "quarters")]
    [InlineData("Q310|Q410|Q111|Q211|Q311", "quarters")]
    [InlineData("2002|2003|2004|2005|2006|2007|2008|2009|2010|2011|3000|3001", "numbers")]
    [InlineData("3Q10|4Q10|1Q11", "quarters")]
    [InlineData("M102010|M112010|M122010|M12011|M22011", "months")]
    [InlineData("W502010|W512010|W522010|W12011|W22011", "weeks")]
    [InlineData("102010|112010|122010|12011|22011", "months")]
    [InlineData("50.2010|51.2010|52.2010|1.2011|2.2011", "weeks")]
    [InlineData("2020.8|2020.9|2020.10|2020.11|2020.12", "months")]
    [InlineData("202011|202012|20211|20212|20213", "months")]
    [InlineData("15102010|15112010|15122010|15012011|15022011", "monthly dates (dmy)")]
    [InlineData("28012020|29012020|30012020|01022020|02022020|03022020", "dates (dmy)")]
    [InlineData("Jan 29|Jan 30|Jan 31|Feb 01|Feb 02|Feb 03", "days without a year")]
    [InlineData("Nov|Dec|Jan|Feb", "months without a year")]
    [InlineData("Mon|Tue|Wed|Thu|Fri", "weekdays without a week")]
    [InlineData("Tue 31 Dec 2019|Wed 1 Jan 2020|Thu 2 Jan 2020", "dates")]
    [InlineData("98|99|00|01|02", "years")]
    [InlineData("FY2015/16|FY2016/17|FY2017/18", "fiscal years")]
    [InlineData("FY98|FY99|FY00|FY01", "fiscal years")]
    [InlineData("Q3 FY20|Q4 FY20|Q1 FY21", "fiscal quarters")]
    [InlineData("3QFY20|4QFY20|1QFY21", "fiscal quarters")]
    [InlineData("2020-51|2020-52|2020-53|2021-01", "weeks")]
    [InlineData("2022-W51|2022-W52|2022-W53|2023-W01", "weeks (not ISO's)")]
    [InlineData("Oct2026|Jan2027|Apr2027|Jul2027", "months")]
    [InlineData("2020K3|2020K4|2021K1", "quarters")]
    [InlineData("2020-T3|2020-T4|2021-T1", "quarters")]
    [InlineData("2020年9月|2020年10月|2020年11月", "months")]
    [InlineData("2020\u201101\u201131|2020\u201102\u201101", "dates")]
    [InlineData("2019-12-30/2020-01-05|2020-01-06/2020-01-12", "weekly dates")]
    [InlineData("Jan 27, 2020 - Feb 2, 2020|Feb 3, 2020 - Feb 9, 2020", "weekly dates")]
    [InlineData("Week of Jan 27, 2020|Week of Feb 3, 2020", "weekly dates")]
    [InlineData("1990-1994|1995-1999|2000-2004", "spans of years")]
    [InlineData("1996-00|2001-05|2006-10", "spans of years")]
    [InlineData("11:00 PM|11:30 PM|12:00 AM|12:30 AM", "times without a day")]
    [InlineData("9:58|9:59|10:00", "times without a day")]
    [InlineData("31JAN2020:23:00:00|01FEB2020:00:00:00", "timestamps")]
    [InlineData("2020-01-31T23|2020-02-01T00", "timestamps")]
    [InlineData("1/31/2020 11 a.m.|1/31/2020 12 p.m.|1/31/2020 1 p.m.", "timestamps (mdy)")]
    [InlineData("2024-11-03 01:30:00 PDT|2024-11-03 01:00:00 PST|2024-11-03 01:30:00 PST", "timestamps")]
    [InlineData("−3|−2|−1|0", "numbers")]
    [InlineData("21550|21551|21552|21553", "numbers")]
    [InlineData("1992-01|1992-12|1993-01|1993-12|1996-01|1996-12", "months")]
    [InlineData("04-Jan-04|04-Jun-04|04-Dec-04", "monthly dates")]
    [InlineData("28-Feb-02|28-May-02|28-Sep-02|28-Feb-04|28-May-04|28-Sep-04", "monthly dates")]
    [InlineData("1991-04|1993-04|1996-04", "months")]
    [InlineData("1975|1978", "years")]
    [InlineData("5|15|25|35|45|65|75|95", "numbers")]
    public void The_result_says_how_periods_were_read(string ordered, string reading)
    {
        string[] labels = ordered.Split('|');
        Panel panel = Of([.. Enumerable.Reverse(labels)]);
        Assert.Equal(labels, panel.Labels());
        Assert.Equal($"{labels[0]} to {labels[^1]}, read as {reading}", panel.PeriodSpan);
    }

    [Theory]
    [InlineData("yyyy-MM-dd")]
    [InlineData("yyyy/M/d")]
    public void Dates_that_begin_with_the_year_are_not_taken_for_year_day_month_however_uneven(string pattern)
    {
        var random = new Random(5);
        int[] Some(int most) => [.. random.GetItems<int>([.. Enumerable.Range(1, 12)], random.Next(1, most)).Distinct().Order()];
        for (int k = 0; k < 200; k++)
        {
            (int[] months, int[] days) = k == 0 ? ([1], [1, 7]) : (Some(12), Some(5));
            DateTime[] dates = [.. from y in Enumerable.Range(2021, 2) from m in months from d in days select new DateTime(y, m, d)];
            string[] labels = [.. dates.Select(date => date.ToString(pattern, System.Globalization.CultureInfo.InvariantCulture))];
            Assert.Equal(dates, Of(labels).Periods.Select(period => period.Date.Value));
        }
    }

    [Fact]
    public void Months_of_the_first_years_of_a_century_are_not_taken_for_days()
    {
        string[] labels = [.. from year in Enumerable.Range(2001, 12) from month in Enumerable.Range(1, 12) select $"{year}{month:00}"];
        Assert.Equal(labels, Of(labels).Labels());
        Assert.Equal(labels[1..], Of(labels[1..]).Labels());
    }

    [Fact]
    public void An_order_that_the_steps_decide_gets_a_note_and_can_be_overruled()
    {
        string[] labels = ["2020.8", "2020.9", "2020.10", "2020.11", "2020.12"];
        Note note = Assert.Single(Of(labels).Notes, note => note.Code == "period-order");
        Assert.Contains("--date-format number", note.InShell());
        Assert.Equal("2020.10", Of(labels, new() { DateFormat = "number" }).Labels()[0]);
    }

    [Theory]
    [InlineData("31012020|15032020|02112020", "dmy")]
    [InlineData("11011985|02011986|03011986|04011986|05011986|06011986", "mdy")]
    [InlineData("03/01/2020|01/05/2020|02/11/2020", "dmy")]
    [InlineData("Mon|Tue|Wed|Thu|Fri|Sat|Sun", "d")]
    [InlineData("Q3|Q4|Q1", "q")]
    [InlineData("1900|1901|1998|1999", "number")]
    [InlineData("00:00|06:00|12:00|18:00", "hm")]
    [InlineData("Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec", "m")]
    public void An_open_order_is_refused_with_the_option_that_settles_it(string ordered, string format)
    {
        string[] labels = ordered.Split('|');
        Assert.Matches($@"--date-format (\w+ or )*{format}\b", Refused("ambiguous-date", () => Of(labels)).InShell());
        Assert.Equal(labels, Of([.. Enumerable.Reverse(labels)], new() { DateFormat = format }).Labels());
    }

    [Fact]
    public void Numbers_whose_steps_overflow_keep_their_order() =>
        Assert.Equal(["-1e308", "1e-320", "2e-320", "1e308"], Of(["1e308", "2e-320", "-1e308", "1e-320"]).Labels());

    [Theory]
    [InlineData("2024-03-30 00:00:00+01:00|2024-03-31 00:00:00+01:00|2024-04-01 00:00:00+02:00", "2024-04-01")]
    [InlineData("2024-03-30T00:00:00-08:00|2024-03-31T00:00:00-08:00|2024-04-01T00:00:00-08:00", "2024-04-01")]
    [InlineData("2024-03-31T22:00+09:00|2024-03-31T23:00+09:00|2024-04-01T00:00+09:00", "2024-04-01")]
    [InlineData("2024-03-31T22:00-05:00|2024-03-31T23:00-05:00|2024-04-01T00:00-05:00", "2024-04-01 00:00")]
    [InlineData("2024-03-31T22:00+09:00|2024-03-31T23:00+09:00|2024-04-01T00:00+09:00", "2024-03-31T15:00Z")]
    [InlineData("2024-03-31 22:00 CEST|2024-03-31 23:00 CEST|2024-04-01 00:00 CEST", "2024-03-31T22:00Z")]
    [InlineData("2024-03-30T00:00+01:00[Europe/Rome]|2024-03-31T00:00+01:00[Europe/Rome]|2024-04-01T00:00+02:00[Europe/Rome]", "2024-04")]
    public void A_date_in_an_option_is_by_the_columns_clock(string ordered, string last)
    {
        string[] labels = ordered.Split('|');
        Assert.Equal("001", Of(labels, new() { Treatment = Treatment.Units(["a"], last) }).Pattern());
        Assert.Equal(labels[2..], Of(labels, new() { From = last }).Labels());
        Assert.Equal(labels[..2], Of(labels, new() { To = "2024-03-31" }).Labels());
    }

    /// <summary>The last stamp is the midnight that begins 1 April 2024 in Berlin, London, Delhi or Tokyo.</summary>
    [Theory]
    [InlineData("2024-03-29T23:00Z|2024-03-30T23:00Z|2024-03-31T22:00Z", null)]
    [InlineData("2024-01-31T23:00:00.000Z|2024-02-29T23:00:00.000Z|2024-03-31T22:00:00.000Z", null)]
    [InlineData("2024-03-30T00:00Z|2024-03-31T00:00Z|2024-03-31T23:00Z", null)]
    [InlineData("2024-03-17 18:30:00+00|2024-03-24 18:30:00+00|2024-03-31 18:30:00+00", null)]
    [InlineData("2024-03-29 23:00:00|2024-03-30 23:00:00|2024-03-31 22:00:00", null)]
    [InlineData("1711724400|1711810800|1711897200", "unix")]
    public void Midnights_that_were_stored_in_UTC_are_the_days_that_they_begin(string ordered, string format)
    {
        string[] labels = ordered.Split('|');
        var columns = new PanelColumns { DateFormat = format };
        foreach (string start in new[] { "2024-04-01", "2024-04", labels[2] })
        {
            Panel panel = Of(labels, columns with { Treatment = Treatment.Units(["a"], start) });
            Assert.Equal("001", panel.Pattern());
            Assert.Single(panel.Notes, note => note.Code == "local-midnights");

            Panel quarters = Of(
                labels, columns with { Treatment = Treatment.Units(["a"], start), Every = PeriodLength.Quarter, Collapse = Collapse.Sum });
            Assert.Equal([2, 1], quarters.Content.Outcomes);
            Assert.Equal("01", quarters.Pattern());
            Assert.Single(quarters.Notes, note => note.Code == "local-midnights");
        }

        Assert.Equal(labels[2..], Of(labels, columns with { From = "2024-04-01" }).Labels());
        Assert.Equal(labels[..2], Of(labels, columns with { To = "2024-03-31" }).Labels());
        Assert.Equal(["2024-04-01"], Of(labels, columns with { From = "2024-04-01", Every = PeriodLength.Day }).Labels());
    }

    /// <summary>In turn: asked for; no zone; noon; New York's closing bell; the end of the day; the hours of one evening.</summary>
    [Theory]
    [InlineData("2024-03-08T22:00Z|2024-03-09T22:00Z|2024-03-10T22:00Z", "ymd")]
    [InlineData("2024-03-08 22:00|2024-03-09 22:00|2024-03-10 22:00", null)]
    [InlineData("2024-03-08T12:00Z|2024-03-09T12:00Z|2024-03-10T12:00Z", null)]
    [InlineData("2024-03-08T21:00Z|2024-03-09T21:00Z|2024-03-10T20:00Z", null)]
    [InlineData("2024-03-08T23:59:59Z|2024-03-09T23:59:59Z|2024-03-10T23:59:59Z", null)]
    [InlineData("2024-03-09T22:00Z|2024-03-09T23:00Z|2024-03-10T22:00Z", null)]
    public void Other_timestamps_are_the_days_that_they_show(string ordered, string format)
    {
        var columns = new PanelColumns { DateFormat = format, Treatment = Treatment.Units(["a"], "2024-03-10") };
        Assert.Equal("001", Of(ordered.Split('|'), columns).Pattern());
        Assert.Equal("2024-03-10", Of(ordered.Split('|'), columns with { Every = PeriodLength.Day, Collapse = Collapse.Sum }).Labels()[^1]);
    }

    [Theory]
    [InlineData("2024-04-01T00:00+02:00")]
    [InlineData("2024-03-31T22:00Z")]
    public void A_zone_in_an_option_counts_when_rows_are_folded_or_filtered(string start)
    {
        string[] labels = ["2024-03-30T10:00+01:00", "2024-03-31T23:00+02:00", "2024-04-01T00:00+02:00"];
        var columns = new PanelColumns { Treatment = Treatment.Units(["a"], start), Every = PeriodLength.Month, Collapse = Collapse.Sum };
        Assert.Equal("01", Of(labels, columns).Pattern());
        Assert.Equal(labels[2..], Of(labels, new() { Where = [$"time>={start}"] }).Labels());
    }

    [Fact]
    public void A_filter_by_date_warns_of_midnights_in_UTC() => Assert.Contains(
        "filter-by-utc", Of(["2024-04-01T22:00Z", "2024-04-02T22:00Z"], new() { Where = ["time>=2024-04-02"] }).NoteCodes());

    [Theory]
    [InlineData("2021-04|2021-05|2021-06", "2021-05-02")]
    [InlineData("2021-04-01|2021-05-01|2021-06-01", "2021-05-31")]
    [InlineData("2021-04-30|2021-05-31|2021-06-30", "2021-05-02")]
    [InlineData("2021Q1|2021Q2|2021Q3", "2021-05")]
    [InlineData("2021-W17|2021-W18|2021-W19", "2021-05-09")]
    [InlineData("2021-04-26|2021-05-03|2021-05-10", "2021-05-05")]
    [InlineData("2020|2021|2022", "2021-07-01")]
    [InlineData("Week ending 2021-05-02|Week ending 2021-05-09|Week ending 2021-05-16", "2021-05-05")]
    [InlineData("2021-04-26/2021-05-02|2021-05-03/2021-05-09|2021-05-10/2021-05-16", "2021-05-05")]
    public void A_start_inside_a_period_treats_that_period_with_a_note(string ordered, string start)
    {
        string[] labels = ordered.Split('|');
        string table = "unit,time,outcome,launch\n" + string.Concat(labels.Select(label => $"a,{label},1,{start}\n"));
        foreach (Treatment treatment in new[] { Treatment.Units(["a"], start), Treatment.FirstTreated("launch") })
        {
            Panel panel = Read(table, new() { Treatment = treatment });
            Assert.Equal("011", panel.Pattern());
            Assert.Contains("start-inside-period", panel.NoteCodes());
        }
    }

    /// <summary>1711929600 is midnight of 1 April 2024 in UTC.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("000")]
    [InlineData("000000000")]
    public void Unix_time_takes_dates_in_options_and_folds_into_days(string fraction)
    {
        string[] labels = [$"1711929599{fraction}", $"1711929600{fraction}", $"1711933200{fraction}"];
        var columns = new PanelColumns { DateFormat = "unix", Treatment = Treatment.Units(["a"], "2024-04-01") };
        Assert.Equal("011", Of(labels, columns).Pattern());
        Assert.Equal(["2024-03-31", "2024-04-01"], Of(labels, columns with { Every = PeriodLength.Day, Collapse = Collapse.Sum }).Labels());
    }

    [Fact]
    public void Dates_in_a_column_named_for_the_ends_of_weeks_close_their_weeks() => Assert.Equal("011", Read(
        "unit,week_ending,outcome\na,2021-05-02,1\na,2021-05-09,1\na,2021-05-16,1\n",
        new() { Time = "week_ending", Treatment = Treatment.Units(["a"], "2021-05-05") }).Pattern());

    [Fact]
    public void Every_format_states_the_periods_and_quarters_give_the_planted_effect()
    {
        // The outcomes rise by 1 a quarter, and by 10 more where treated.
        string[] labels = ["Q42010", "Q12011", "Q22011", "Q32011", "Q42011", "Q12012"];
        string table = "unit,time,outcome\n" +
            string.Concat(labels.Select((label, t) => $"a,{label},{t + (t >= 2 ? 10 : 0)}\nb,{label},{t}\n"));
        string[] options = ["-", "--treated-units", "a", "--start", "Q22011"], estimate = ["estimate", "twfe", .. options, "--se", "none"];
        const string Span = "Q42010 to Q12012, read as quarters";
        using var folder = new TemporaryFolder();

        Outcome json = Shell.Pipe(table, [.. estimate, "--format", "json", "--report", folder["r.html"]]);
        Assert.Equal(10, json.Att, 1e-9);
        Schemas.AssertValid("estimate", json.Output);
        string[] fields = ["firstPeriod", "lastPeriod", "periodsReadAs"];
        Assert.Equal(["Q42010", "Q12012", "quarters"], fields.Select(name => (string)json.Json["panel"][name]));
        Assert.Contains(Span, File.ReadAllText(folder["r.html"]));
        Assert.Contains(Span, Shell.Pipe(table, estimate).Output);
        Assert.Contains(Span, Shell.Pipe(table, ["inspect", .. options]).Output);
    }

    private static Panel Of(string[] labels, PanelColumns columns = null) => Panel.FromRecords(
        labels,
        new Dictionary<string, Func<string, object>>
        {
            ["unit"] = _ => "a",
            ["time"] = label => label,
            ["outcome"] = _ => 1.0,
            ["treated"] = _ => 0,
        },
        columns);
}
