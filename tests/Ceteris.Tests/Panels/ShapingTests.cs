using System.Text.Json.Nodes;
using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Panels;

public class ShapingTests
{
    private const string Counts = "unit,time,outcome,treated,pop\n";

    private static readonly PanelColumns Sums = new() { Collapse = Collapse.Sum };

    [Fact]
    public void Per_divides_each_outcome_and_leaves_a_gap_where_it_cannot()
    {
        Panel panel = Read(Counts + "a,1,6,0,3\na,2,6,0,0\na,3,6,0,\n", new() { Per = "pop" });
        Assert.Equal([2, double.NaN, double.NaN], panel.Content.Outcomes);
        Assert.Equal(["divisor-missing", "divisor-zero"], panel.NoteCodes());
        Assert.Equal("outcome per pop", panel.Content.OutcomeName);
        Assert.Equal([Math.Log(2)], Read(Counts + "a,1,6,0,3\n", new() { Per = "pop", Log = true }).Content.Outcomes);
        Refused("divisor-negative", () => Read(Counts + "a,1,6,0,-3\n", new() { Per = "pop" }), "line 2");
    }

    [Theory]
    [InlineData(Collapse.Sum, 30, 0.2)]
    [InlineData(Collapse.Mean, 30, 0.2)]
    [InlineData(Collapse.Sum, 10, 0.8)]
    [InlineData(Collapse.Mean, 10, 0.4)]
    public void Folded_rows_give_the_ratio_of_their_sums_unless_they_repeat_one_divisor(Collapse how, int second, double rate)
    {
        Panel panel = Read(Counts + $"a,1,5,0,10\na,1,3,0,{second}\n", new() { Per = "pop", Collapse = how });
        Assert.Equal(rate, Assert.Single(panel.Content.Outcomes), 1e-15);
        Assert.Contains("rate", panel.NoteCodes());
    }

    [Fact]
    public void A_population_that_changes_within_one_week_is_still_taken_once_and_no_sales_are_0_per_head()
    {
        const string Sales = "a,2020-12-21,1,0,10\na,2020-12-22,2,0,10\na,2020-12-31,4,0,10\na,2021-01-01,4,0,30\n" +
            "b,2020-12-21,5,0,50\nb,2020-12-22,5,0,50\nb,2021-01-04,3,0,60\nb,2021-01-05,3,0,60\n";
        PanelColumns weekly = Sums with { Per = "pop", Every = PeriodLength.Week, Fill = Fill.Zero };
        Assert.Equal([0.3, 0.4, 0, 0.2, 0, 0.1], Read(Counts + Sales, weekly).Content.Outcomes);

        const string Items = "a,1,1,0,1\na,1,3,0,1\na,2,2,0,1\na,2,4,0,1\na,3,3,0,1\na,3,9,0,2\n";
        Assert.Equal([2, 3, 4], Read(Counts + Items, Sums with { Per = "pop" }).Content.Outcomes);
    }

    [Fact]
    public void A_filled_cell_gives_its_units_constant_weight_and_a_filled_mean_gets_a_warning()
    {
        const string Table = Counts + "a,1,1,0,10\na,2,1,0,10\nb,2,1,0,20\n";
        Panel panel = Read(Table, new() { Weights = "pop", WeightsAt = "1", Fill = Fill.Zero });
        Assert.Equal([10, 10, 20, 20], panel.Content.Weights.Values);
        Assert.Contains("filled-means", Read(Table, new() { Collapse = Collapse.Mean, Fill = Fill.Zero }).NoteCodes());
    }

    [Theory]
    [InlineData("2023-02")]
    [InlineData("02/2023")]
    [InlineData("202302")]
    public void A_month_in_an_option_stays_a_month_when_days_are_folded_into_weeks(string february)
    {
        const string Days = "unit,time,outcome\na,20230109,1\na,20230116,1\na,20230130,1\na,20230206,1\n";
        PanelColumns columns = Sums with { Treatment = Treatment.Units(["a"], february) };
        Assert.Equal("0011", Read(Days, columns with { Every = PeriodLength.Week }).Pattern());
        Assert.Equal("00011", Read(Days + "b,20230109,1\n", columns with { Every = PeriodLength.Week, Fill = Fill.Zero }).Pattern()[..5]);
        Assert.Equal(["20230206"], Read(Days, columns with { From = february }).Labels());
    }

    [Fact]
    public void An_option_that_the_periods_cannot_place_names_the_way_out()
    {
        var february = new PanelColumns { From = "2023-02" };
        const string Weeks = Header + "a,2023-W02,1,0\na,2023-W06,1,0\n", Parts = "unit,year,week,outcome,treated\na,2023,2,1,0\n";
        Assert.Equal(["2023-W06"], Read(Weeks, february).Labels());
        Refused("unreadable-period", () => Read(Weeks, new() { To = "2023-20" }), "2023-W02");
        Refused("ambiguous-date", () => Read(Parts, february with { Time = "year,week" }), "2023-W02 or 2023M02");
        Refused("unreadable-period", () => Read(Header + "a,1672790640000,1,0\n", february), "--date-format unix");
    }

    [Theory]
    [InlineData("year,month", "2020,9|2020,10|2021,1", "2020-09|2020-10|2021-01")]
    [InlineData("year,month", "2020.0,9.00|\"2020,0\",10|2021,1", "2020-09|2020-10|2021-01")]
    [InlineData("month,year", "9,2020|10,2020|1,2021", "2020-09|2020-10|2021-01")]
    [InlineData("year,month", "2020,Sep|2020,Oct|2021,Jan", "2020 Sep|2020 Oct|2021 Jan")]
    [InlineData("year,quarter", "2020,3|2020,4|2021,1", "2020Q3|2020Q4|2021Q1")]
    [InlineData("year,week", "2020,9|2020,10|2021,1", "2020-W09|2020-W10|2021-W01")]
    [InlineData("day,month,year", "2,1,2020|1,2,2020|1,1,2021", "2020-01-02|2020-02-01|2021-01-01")]
    [InlineData("date,hour", "2020-01-01,9|2020-01-01,10|2020-01-02,0", "2020-01-01 09:00|2020-01-01 10:00|2020-01-02 00:00")]
    [InlineData("jahr,monat", "2020,11|2020,12|2021,1", "2020-11|2020-12|2021-1")]
    public void Several_columns_can_give_the_period(string time, string parts, string labels)
    {
        string table = $"unit,{time},outcome\n" + string.Concat(Enumerable.Reverse(parts.Split('|')).Select(row => $"a,{row},1\n"));
        Panel panel = Read(table, new() { Time = time, Treatment = Treatment.Units(["a"], labels.Split('|')[1]) });
        Assert.Equal(labels.Split('|'), panel.Labels());
        Assert.Equal("011", panel.Pattern());
    }

    /// <summary>One sale a day through 2021 and 2022, so that each sum is its period's number of days.</summary>
    [Theory]
    [InlineData(PeriodLength.Day, "yyyy-MM-ddT23:30:00-08:00", 730, "2021-01-02", 1)]
    [InlineData(PeriodLength.Week, "yyyy-MM-dd HH:mm", 105, "2021-W01", 7)]
    [InlineData(PeriodLength.Month, "dd/MM/yyyy", 24, "2021-02", 28)]
    [InlineData(PeriodLength.Quarter, "M/d/yy h:mm tt", 8, "2021Q2", 91)]
    [InlineData(PeriodLength.Year, "yyyyMMdd", 2, "2022", 365)]
    public void Every_folds_dates_by_the_clock_that_they_show(PeriodLength every, string pattern, int periods, string second, int days)
    {
        Panel panel = Read(Daily(new(2021, 1, 1), 730, pattern), Sums with { Every = every });
        Assert.Equal((periods, second, days), (panel.PeriodCount, panel.Labels()[1], (int)panel.Content.Outcomes[1]));
        Assert.Equal(730, panel.Content.Outcomes.Sum());
        Assert.Equal(every == PeriodLength.Week ? 2 : 0, panel.NoteCodes().Count(code => code == "incomplete-period"));
    }

    [Fact]
    public void An_incomplete_end_gets_a_warning_whose_advice_removes_it()
    {
        (string table, PanelColumns months) = (Daily(new(2021, 1, 20), 80, "yyyy-MM-dd"), Sums with { Every = PeriodLength.Month });
        string[] warnings = [.. Read(table, months).Notes.Where(note => note.Code == "incomplete-period").Select(note => note.InShell())];
        Assert.Collection(warnings, text => Assert.Contains("--from 2021-02-01", text), text => Assert.Contains("--to 2021-03-31", text));

        Panel whole = Read(table, months with { From = "2021-02-01", To = "2021-03-31" });
        Assert.Equal([28, 31], whole.Content.Outcomes);
        Assert.DoesNotContain("incomplete-period", whole.NoteCodes());
    }

    [Fact]
    public void Every_folds_more_timestamps_than_a_panel_has_periods_and_sees_a_day_cut_short()
    {
        string table = Header +
            string.Concat(Enumerable.Range(0, 12_000).Select(k => $"a,{new DateTime(2021, 1, 1).AddMinutes(k):s},1,0\n"));
        Refused("too-many-periods", () => Read(table), "--every");
        Panel panel = Read(table, Sums with { Every = PeriodLength.Day });
        Assert.Equal([.. Enumerable.Repeat(1440.0, 8), 480], panel.Content.Outcomes);
        Assert.Contains("end at 07:59", Assert.Single(panel.Notes, note => note.Code == "incomplete-period").Message);
    }

    [Fact]
    public void A_folded_period_in_which_treatment_starts_is_treated()
    {
        Panel panel = Read(Header + "a,2021-01-31,1,0\na,2021-02-01,1,0\na,2021-02-28,1,1\n", Sums with { Every = PeriodLength.Month });
        Assert.Equal("01", panel.Pattern());
        Assert.Contains("start-inside-period", panel.NoteCodes());
    }

    [Fact]
    public void Periods_that_are_no_dates_cannot_be_folded() =>
        Refused("not-foldable", () => Read(Header + "a,1,1,0\na,2,1,0\n", Sums with { Every = PeriodLength.Week }), "--every week");

    [Fact]
    public void The_refusal_of_gaps_in_sums_names_the_zeros_that_mend_it()
    {
        // With the zeros, a goes from (2 + 0) / 2 to 3 and b from 1 to 0, while c stays at 1.
        const string Sales = "unit,time,outcome\na,1,1\na,1,1\na,3,3\nb,1,1\nb,2,1\nc,1,1\nc,2,1\nc,3,1\n";
        string[] did = ["estimate", "did", "-", "--collapse", "sum", "--treated-units", "a", "--start", "3", "--se", "none"];
        Shell.Pipe(Sales, did).Refused(1, "--fill zero");
        Assert.Equal(2.5, Shell.Pipe(Sales, [.. did, "--fill", "zero", "--format", "json"]).Att, 1e-12);
    }

    [Fact]
    public void A_filled_cell_takes_its_units_treatment_and_weight_but_an_empty_value_stays_missing()
    {
        var filled = new PanelColumns { Fill = Fill.Zero, Weights = "pop" };
        Panel panel = Read(Counts + "a,2,1,0,5\na,3,1,1,5\nb,1,,0,7\nb,4,1,0,7\n", filled);
        Assert.Equal([0, 1, 1, 0, double.NaN, 0, 0, 1], panel.Content.Outcomes);
        Assert.Equal([5, 5, 5, 5, 7, 7, 7, 7], panel.Content.Weights.Values);
        Assert.Equal("0011 0000", panel.Pattern());
        Refused("treatment-unknown", () => Read(Counts + "a,1,1,0,5\na,3,1,1,5\nb,2,1,0,7\n", filled), "a in 2", "--first-treated");
    }

    /// <summary>Two shops sell on few days, and neither does on the third or on the sixth, when treatment starts.</summary>
    [Theory]
    [InlineData("yyyy-MM-dd", null)]
    [InlineData("dd/MM/yyyy", null)]
    [InlineData("yyyyMMdd", null)]
    [InlineData("%d", null)]
    [InlineData("yyyy-MM-dd 00:00+09:00", null)]
    [InlineData("d MMM yyyy 17:45", PeriodLength.Day)]
    public void Among_sparse_rows_a_day_without_any_is_zero_for_all(string pattern, PeriodLength? every)
    {
        string Day(int day) => new DateTime(2021, 3, 20 + day).ToString(pattern, System.Globalization.CultureInfo.InvariantCulture);
        string table = "unit,time,outcome\n" + $"a,{Day(1)},1\na,{Day(4)},4\na,{Day(7)},7\nb,{Day(2)},2\nb,{Day(5)},5\nb,{Day(7)},1\n";
        PanelColumns columns = Sums with { Fill = Fill.Zero, Every = every, Treatment = Treatment.Units(["a"], Day(6)) };
        Panel panel = Read(table, columns);
        Assert.Equal([1, 0, 0, 4, 0, 0, 7, 0, 2, 0, 0, 5, 0, 1], panel.Content.Outcomes);
        Assert.Equal("0000011 0000000", panel.Pattern());
        Assert.Equal(every is null ? Day(4) : "2021-03-24", panel.Labels()[3]);
        Assert.Contains("periods-filled", panel.NoteCodes());
        Assert.Equal("000011 000000", Read(table, columns with { From = every is null ? Day(2) : "2021-03-22" }).Pattern());
    }

    [Theory]
    [InlineData("2021-W51|2021-W52|2022-W02", "2022-W01")]
    [InlineData("Nov 2021|Dec 2021|Feb 2022", "2022-01")]
    [InlineData("2021-01-31|2021-02-28|2021-04-30", "2021-03-31")]
    [InlineData("2021-01-04|2021-01-11|2021-01-25", "2021-01-18")]
    [InlineData("2018|2019|2021", "2020")]
    public void An_added_period_lies_on_the_grid_of_the_others(string periods, string added)
    {
        string[] labels = periods.Split('|');
        Panel panel = Read(Header + string.Concat(labels.Select(label => $"a,{label},1,0\n")), new() { Fill = Fill.Zero });
        Assert.Equal([labels[0], labels[1], added, labels[2]], panel.Labels());
    }

    [Fact]
    public void A_closure_a_weekday_without_trade_and_a_day_filtered_out_are_not_filled()
    {
        string Sales(int shops, Func<DateTime, bool> open) => Header + string.Concat(
            from shop in Enumerable.Range(0, shops)
            from day in Enumerable.Range(0, 30).Select(k => new DateTime(2021, 12, 1).AddDays(k)).Where(open)
            select FormattableString.Invariant($"s{shop},{day:yyyy-MM-dd},1,0\n"));
        var filled = new PanelColumns { Fill = Fill.Zero };

        Panel closed = Read(Sales(8, day => day.Day != 25), filled);
        Assert.Equal(29, closed.PeriodCount);
        Assert.Contains("2021-12-25", Assert.Single(closed.Notes, note => note.Code == "periods-not-filled").Message);
        Assert.Equal(26, Read(Sales(1, day => day.DayOfWeek != DayOfWeek.Sunday), filled).PeriodCount);
        Assert.Equal(29, Read(Sales(1, _ => true), filled with { Where = ["time!=2021-12-25"] }).PeriodCount);
    }

    [Fact]
    public void The_refusal_of_a_log_of_events_names_the_option_that_folds_it() => Shell.Pipe(
        Header + "a,2021-01-01 09:12,1,0\nb,2021-01-01 11:47,1,0\nb,2021-01-02 08:03,1,0\na,2021-01-02 17:30,1,1\n",
        "estimate did - --collapse sum".Split(' ')).Refused(1, "--every day");

    [Fact]
    public void A_units_weight_under_collapse_gets_a_warning_whose_advice_weighs_the_units()
    {
        const string Table = Counts + "a,2021-01-05,1,0,5\na,2021-01-09,2,0,5\na,2021-02-03,4,0,6\na,2021-03-03,8,0,7\n";
        PanelColumns columns = Sums with { Every = PeriodLength.Month, Weights = "pop" };
        Assert.Contains("--weights-at", Assert.Single(Read(Table, columns).Notes, note => note.Code == "weights-within-cells").InShell());

        Panel panel = Read(Table, columns with { WeightsAt = "2021-01", From = "2021-02" });
        Assert.Equal([4, 8], panel.Content.Outcomes);
        Assert.Equal([5, 5], panel.Content.Weights.Values);
    }

    [Fact]
    public void A_fiscal_year_beside_a_calendar_month_gets_a_warning()
    {
        string[] Codes(string time) => [.. Read($"unit,{time},outcome,treated\na,2021,10,1,0\n", new() { Time = time }).NoteCodes()];
        Assert.Equal(["fiscal-year-joined"], Codes("fiscal_year,month"));
        Assert.Empty(Codes("fiscal_year,fiscal_month"));
    }

    [Fact]
    public void Weights_can_be_those_of_one_period_even_outside_the_panel()
    {
        const string Table = Counts + "a,1,1,0,5\na,2,1,0,\na,3,1,0,6\nb,1,1,0,7\nb,2,1,0,8\nb,3,1,0,0\n";
        var columns = new PanelColumns { Weights = "pop", WeightsAt = "1" };
        Assert.Equal([5, 5, 5, 7, 7, 7], Read(Table, columns).Content.Weights.Values);
        Assert.Equal([5, 5, 7, 7], Read(Table, columns with { From = "2" }).Content.Weights.Values);
        Assert.Equal(["a"], Read(Table, columns with { WeightsAt = "3" }).Units);
        Refused("missing-weight", () => Read(Table, columns with { WeightsAt = "2" }), "1 unit: a");
        Refused("unknown-period", () => Read(Table, columns with { WeightsAt = "9" }), "--weights-at");
    }

    [Theory]
    [InlineData("estimate", "estimate did - --se none --weights pop --weights-at 2020-02")]
    [InlineData("compare", "compare - --methods did,twfe --se none")]
    [InlineData("power", "power - --method did --durations 2")]
    [InlineData("study", "study - --methods did --simulations 5 --rank 1 --se none")]
    public void Each_result_records_its_shaping(string schema, string command)
    {
        const string Shaping = "--where x<9 --where z<9 --time year,month --every month --collapse sum --per pop --fill zero " +
            "--from 2020-01 --to 2021-12";
        string table = "unit,year,month,outcome,treated,pop,x,z\n" + string.Concat(Rows.Make(24, 24, [20, 20]).Select(row =>
            FormattableString.Invariant($"{row.Unit},{2020 + (row.T / 12)},{(row.T % 12) + 1},{row.Outcome},{row.Treated},2,0,0\n")));
        Outcome run = Shell.Pipe(table, $"{command} {Shaping} --format json".Split(' '));
        JsonNode options = (run.Json["estimates"]?[0] ?? run.Json)["options"];
        Schemas.AssertValid(schema, run.Output);
        string[] names = ["where", "time", "every", "collapse", "per", "fill", "from", "to"];
        Assert.Equal(
            "x<9,z<9 year,month month sum pop zero 2020-01 2021-12",
            string.Join(' ', names.Select(name => options[name] is JsonArray list ? string.Join(',', list) : $"{options[name]}")));
        Assert.Equal(schema == "estimate" ? "2020-02" : null, (string)options["weightsAt"]);
        Assert.Contains("\"periodsReadAs\": \"months\"", run.Output);
    }

    [Fact]
    public void A_design_from_a_raw_history_is_that_from_the_finished_panel()
    {
        var random = new Random(4);
        (int Unit, int Month, int Sales)[] cells =
            [.. from unit in Enumerable.Range(0, 16) from month in Enumerable.Range(1, 9) select (unit, month, random.Next(1, 50) * unit)];
        string raw = "unit,time,outcome,pop,kind\n" + string.Concat(cells.Where(cell => cell.Sales > 0 || cell.Month > 4).Select(cell =>
            $"u{cell.Unit},2021-0{cell.Month}-01,{cell.Sales},2,sale\nu{cell.Unit},2021-0{cell.Month}-09,{cell.Sales},2,sale\n" +
            $"u{cell.Unit},2021-0{cell.Month}-09,{random.Next(9000)},2,refund\n"));
        string finished = "unit,time,outcome\n" + string.Concat(cells.Where(cell => cell.Month is >= 2 and <= 8)
            .Select(cell => $"u{cell.Unit},{cell.Month},{cell.Sales}\n"));

        const string Design = "design rollout --periods 4 --carryover 0 --history - --factors 2 --format csv";
        const string Shaping = "--where kind=sale --every month --collapse sum --per pop --fill zero --from 2021-02 --to 2021-08";
        string expected = Shell.Pipe(finished, Design.Split(' ')).Output;
        Assert.Contains("u15", expected);
        Assert.Equal(expected, Shell.Pipe(raw, $"{Design} {Shaping}".Split(' ')).Output);
    }

    [Fact]
    public void The_callers_own_records_are_shaped_by_the_clock_of_their_offsets()
    {
        (int Hour, int Sales, bool Refund)[] orders = [(23, 1, false), (24, 2, false), (25, 4, false), (26, 8, true)];
        var midnight = new DateTimeOffset(2024, 3, 31, 0, 0, 0, TimeSpan.FromHours(9));
        Panel panel = Panel.FromRecords(
            orders,
            new Dictionary<string, Func<(int Hour, int Sales, bool Refund), object>>
            {
                ["unit"] = _ => "a",
                ["time"] = order => midnight.AddHours(order.Hour),
                ["outcome"] = order => order.Sales,
                ["refund"] = order => order.Refund,
            },
            Sums with { Every = PeriodLength.Day, Where = ["refund=false"], Treatment = Treatment.Units(["a"], "2024-04-01") });
        Assert.Equal([1, 6], panel.Content.Outcomes);
        Assert.Equal("01", panel.Pattern());
    }

    [Fact]
    public void The_command_that_inspect_prints_keeps_the_shaping() => Assert.EndsWith(
        "--per weight --where 'x<9' --where 'z<9' --fill zero",
        (string)Shell.Pipe(
            Rows.Make(5, 6, [4]).ToCsv(),
            "inspect - --where x<9 --where z<9 --per weight --fill zero --format json".Split(' ')).Json["command"]);

    private static string Daily(DateTime first, int days, string pattern) => Header + string.Concat(Enumerable.Range(0, days)
        .Select(k => $"a,{first.AddDays(k).ToString(pattern, System.Globalization.CultureInfo.InvariantCulture)},1,0\n"));
}
