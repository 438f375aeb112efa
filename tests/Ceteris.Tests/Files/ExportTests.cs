using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Files;

/// <summary>Text as offices, platforms and statistical programs export it. Each holds the outcomes 1, 2, 3 and 4.</summary>
public class ExportTests
{
    private const string Body = "a,2019,1,0\na,2020,2,0\nb,2019,3,0\nb,2020,4,1\n";

    private static readonly PanelColumns Wide = new() { Wide = WideLayout.Periods, Treatment = Treatment.Units(["b"], "2020") };

    [Theory]
    [InlineData(Header + "#1,2019,1,0\n#1,2020,2,0\n#2,2019,3,0\n#2,2020,4,1\n", "5 lines: 4 used, 1 of column names")]
    [InlineData("#," + Header + "1,a,2019,1,0\n2,a,2020,2,0\n#3,b,2019,3,0\n4,b,2020,4,1", "5 lines: 4 used, 1 of column names")]
    [InlineData("# " + Header + Body, "5 lines: 4 used, 1 of column names")]
    [InlineData(
        "# It is 5\" wide\n# a,b,c,d\n\n" + Header + Body,
        "8 lines: 4 used, 1 of column names, 2 above the header (from line 1), 1 empty (line 3)")]
    [InlineData(Header + "# first\n" + Body, "6 lines: 4 used, 1 of column names, 1 of comment (line 2)")]
    [InlineData(
        Header + Body + ",,,\nSource: a survey,,,\nLast Updated: 06/28/2024,,,\n",
        "8 lines: 4 used, 1 of column names, 2 below the table (from line 7), 1 empty (line 6)")]
    [InlineData(Header + Body + "---\nDataset: Deaths\n", "7 lines: 4 used, 1 of column names, 2 below the table (from line 6)")]
    [InlineData(",,outcome,treated\n,,mean,max\nunit,time,,\n" + Body, "7 lines: 4 used, 3 of column names")]
    [InlineData(Header + ",,10,,Grand total\n" + Body, "6 lines: 4 used, 1 of column names, 1 of totals (line 2)")]
    [InlineData(
        Header + "\"a\nb\",2019,1,0\n\"a\nb\",2020,2,0\nb,2019,3,0\nb,2020,4,1\n",
        "7 lines: 4 used, 1 of column names, 2 within a quoted value (from line 3)")]
    [InlineData(
        "\"unit\" \"time\" \"outcome\" \"treated\"\n\"1\" \"a a\" 1 1 0\n\"2\" \"a a\" 2 2 0\n\"3\" \"b\" 1 3 0\n\"4\" \"b\" 2 4 1\n",
        "5 lines: 4 used, 1 of column names")]
    [InlineData(
        "unit  time  outcome treated\n   a  2019        1       0\n   a  2020 2 0\n   b  2019 3 0\n   b  2020 4 1\n",
        "5 lines: 4 used, 1 of column names")]
    [InlineData(Header + "a,2019,1,0\ra,2020,2,0\r\nb,2019,3,0\nb,2020,4,1\r", "5 lines: 4 used, 1 of column names")]
    [InlineData(
        "unit,time,outcome,treated\r\r\na,2019,1,0\r\r\na,2020,2,0\r\r\nb,2019,3,0\r\r\nb,2020,4,1\r\r\n",
        "10 lines: 4 used, 1 of column names, 5 empty (from line 2)")]
    [InlineData(Header + "----,----,-------,-------\n" + Body, "6 lines: 4 used, 2 of column names")]
    [InlineData(Header + "-,(year),EUR,-\n" + Body, "6 lines: 4 used, 2 of column names")]
    [InlineData(
        " unit | time | outcome | treated\n------+------+---\n a | 1 | 1 | 0\n a | 2 | 2 | 0\n b | 1 | 3 | 0\n b | 2 | 4 | 1\n(4 rows)\n",
        "7 lines: 4 used, 2 of column names, 1 below the table (line 7)")]
    public void Every_line_is_used_or_accounted_for(string text, string account)
    {
        Panel panel = Read(text);
        Assert.Equal([1, 2, 3, 4], panel.Content.Outcomes);
        Assert.Equal(account, panel.Account());
        bool passedOver = ((string[])["above", "below", "comment", "totals"]).Any(account.Contains);
        Assert.Equal(passedOver, panel.NoteCodes().Any(code => code.EndsWith("-skipped", StringComparison.Ordinal)));
    }

    [Fact]
    public void Line_ends_of_any_kind_and_mix_give_the_same_rows_and_the_same_count()
    {
        var random = new Random(1);
        string[] ends = ["\n", "\r\n", "\r"];
        string Line(int k) => $"{(random.Next(4) == 0 ? $"\"u{k}\"" : $"u{k}")},1,{k},0{ends[random.Next(ends.Length)]}";
        Panel panel = Read(Header + string.Concat(Enumerable.Range(0, 30_000).Select(Line)));
        Assert.Equal(Enumerable.Range(0, 30_000).Select(k => (double)k), panel.Content.Outcomes);
        Assert.Equal("30,001 lines: 30,000 used, 1 of column names", panel.Account());
    }

    [Fact]
    public void Files_that_were_joined_with_their_headers_are_one_table_with_a_warning()
    {
        Panel panel = Read($"\uFEFF{Header}a,1,1,0\na,2,2,0\n\uFEFF{Header}b,1,3,0\nb,2,4,1\n");
        Assert.Equal([1, 2, 3, 4], panel.Content.Outcomes);
        Assert.Equal(("6 lines: 4 used, 2 of column names", "header-repeated"), (panel.Account(), panel.Notes.Single().Code));
    }

    [Theory]
    [InlineData("a,1,1,0\n#b,1,2,0\n", "hash-rows-read")]
    [InlineData("1,a,1,1,0\n2,b,1,2,0\n", "row-names-assumed")]
    [InlineData("1.23457E+15,1,1,0\nb,1,2,0\n", "units-rounded")]
    public void Rows_that_may_mean_something_else_get_a_note(string rows, string code) =>
        Assert.Equal([code], Read(Header + rows).NoteCodes());

    [Fact]
    public void Names_that_stand_in_one_field_are_named_as_the_cause()
    {
        Refused("unknown-column", () => Read((Header + Body).Replace(',', '~')), "'~'", "--delimiter");
        Refused("unknown-column", () => Read("\"unit,time,outcome\"\n\"a,1,1\"\n"), "remove the quotes");
        Refused("unknown-column", () => Read(Xlsx(("Data", [["unit;time;outcome"], ["a;1;1"]]))), "Text to Columns");
    }

    [Fact]
    public void A_line_keeps_its_number_below_comments() =>
        Refused("not-a-number", () => Read("# one\n# two\n" + Header + "#a,1,x,0\n"), "line 4");

    [Theory]
    [InlineData("c,2019\n")]
    [InlineData("Source: a survey\nc,2019,5,0\n")]
    [InlineData("\nname,value\nc,5\n")]
    public void A_row_that_is_cut_short_or_a_second_table_is_no_footnote(string end) =>
        Refused("ragged-row", () => Read(Header + Body + end));

    [Fact]
    public void Rows_between_two_stray_quotes_are_not_lost_unseen() => Assert.Contains(
        "rows-within-quotes", Read("item," + Header + "\"pipe,a,1,1,0\nbolt,a,2,2,0\nnail 5\",b,1,3,0\nnut,b,2,4,1\n").NoteCodes());

    [Theory]
    [InlineData("Series,unit,2019 [YR2019],2020 [YR2020]\nGDP,a,1,2\nGDP,b,3,4\n,,,\nData from database: Indicators,,,\n")]
    [InlineData("unit,X2019..YR2019.,X2020..YR2020.\na,1,2\nb,3,4\n")]
    [InlineData("unit,2019*,2020 (p)\na,1 e,2\nb,3,4 p\n")]
    [InlineData("unit,Sales,\n,2019,2020\na,1,2\nb,3,4\n")]
    [InlineData("year,2019,2020\nunit,,\na,1,2\nb,3,4\n")]
    public void Periods_across_the_columns_are_found_in_any_header(string text)
    {
        Panel panel = Read(text, Wide);
        Assert.Equal(["2019", "2020"], panel.Labels().Select(label => label.TrimStart('X')));
        Assert.Equal([1, 2, 3, 4], panel.Content.Outcomes);
    }

    [Fact]
    public void Eurostats_flags_are_set_aside_with_a_warning_and_its_joined_codes_are_columns()
    {
        Panel panel = Read("freq,geo\\TIME_PERIOD\t2019 \t2020 \nA,a\t1.5 b\t: c\nA,b\t: \t68.6 ep\n", Wide with { Unit = "geo" });
        Assert.Equal(["a", "b"], panel.Units);
        Assert.Equal([1.5, double.NaN, double.NaN, 68.6], panel.Content.Outcomes);
        Assert.Contains("flags-ignored", panel.NoteCodes());
    }

    [Fact]
    public void Elsewhere_a_letter_that_could_mean_millions_is_no_flag() => Refused("not-a-number", () => Read(Header + "a,1,5 m,0\n"));

    [Theory]
    [InlineData(" --", "dashes-missing")]
    [InlineData("#N/A", "error-cells")]
    public void A_mark_that_may_hide_a_value_is_missing_with_a_warning(string mark, string code)
    {
        Panel panel = Read($"{Header}a,1,{mark},0\na,2,2,0\n");
        Assert.Equal([double.NaN, 2], panel.Content.Outcomes);
        Assert.Equal([code], panel.NoteCodes());
    }

    [Theory]
    [InlineData("")]
    [InlineData(Header + Body)]
    public void Columns_have_a_limit_on_any_line(string before) =>
        Refused("too-many-columns", () => Read(before + string.Join(',', Enumerable.Repeat("c", 2_000_000)) + "\n"), "120,000");

    [Theory]
    [InlineData(",", "\"")]
    [InlineData("\t", "")]
    public void Commas_within_a_long_value_are_no_columns(string delimiter, string quote)
    {
        string outline = quote + string.Join(',', Enumerable.Repeat("1", 200_000)) + quote;
        Assert.Equal([5], Read($"shape,{Header}*,a,1,5,0\n".Replace(",", delimiter).Replace("*", outline)).Content.Outcomes);
    }

    [Fact]
    public void Inspect_and_the_report_show_the_account()
    {
        using var folder = new TemporaryFolder();
        string input = folder.Write("in.csv", $"Sales by shop\n{Rows.Make(5, 4, [2]).ToCsv()}\nSource: the tills\n");
        const string Account =
            "28 lines: 24 used, 1 of column names, 1 above the header (line 1), 1 below the table (line 28), 1 empty (line 27)";
        Assert.Contains(Account, Shell.Run("inspect", input).Output);
        Assert.Equal(28, Shell.Run("inspect", input, "--format", "json").Json["file"]["account"].AsArray().Sum(use => (int)use["lines"]));
        Assert.Equal(0, Shell.Run("estimate", "did", input, "--checks", "false", "--report", folder["report.html"]).Code);
        Assert.Contains(Account, File.ReadAllText(folder["report.html"]));
    }
}
