using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Files;

/// <summary>What is particular to Stata, Excel and Parquet files.</summary>
public class BinaryFormatTests
{
    private static readonly object[] Names = ["unit", "time", "outcome", "treated"];
    private static readonly PanelColumns Untreated = new() { Treatment = Treatment.None };

    [Fact]
    public void Quota_from_stata_gives_the_result_of_its_csv()
    {
        double Att(string name) => Shell.Run(
            "estimate", "sdid", Reference.Data(name), "--unit", "country", "--time", "year", "--outcome", "womparl", "--treatment", "quota",
            "--se", "none", "--format", "json").Att;

        // The CSV holds the floats to 15 digits.
        Assert.Equal(Att("quota.csv"), Att("quota.dta"), 1e-9);
    }

    // The counts are the examples of Stata's "help datetime", or follow from its epoch of 1 January 1960.
    [Theory]
    [InlineData("%td", 18282, "2010-01-20")]
    [InlineData("%-tdCCYY-NN-DD", -1, "1959-12-31")]
    [InlineData("%d", 366, "1961-01-01")]
    [InlineData("%tw", 2601, "2010w2")]
    [InlineData("%tm", -1, "1959m12")]
    [InlineData("%tq", 201, "2010q2")]
    [InlineData("%th", 101, "2010h2")]
    [InlineData("%ty", 2010, "2010")]
    [InlineData("%tc", 1579598122120, "2010-01-20T09:15:22.12")]
    [InlineData("%tC", 1579598146120, "2010-01-20T09:15:22.12")]
    public void Stata_dates_follow_their_format(string format, double count, string label) => Assert.Equal(
        [label], Read(new DtaWriter(118).Write(new("unit", (int[])[1]), new("time", (double[])[count], format), new("outcome", (int[])[1])),
            Untreated).Labels());

    [Fact]
    public void Stata_missing_codes_of_every_type_are_missing_and_the_largest_numbers_are_not()
    {
        Array[] outcomes =
        [
            (sbyte[])[100, 101, 127], (short[])[32740, 32741, 32767], (int[])[2147483620, 2147483621, int.MaxValue],
            (float[])[1.7e38f, BitConverter.Int32BitsToSingle(0x7F000000), BitConverter.Int32BitsToSingle(0x7F00D000)],
            (double[])[8.9e307, BitConverter.Int64BitsToDouble(0x7FE0000000000000), BitConverter.Int64BitsToDouble(0x7FE01A0000000000)],
        ];
        Assert.All(outcomes, values => Assert.Equal(
            [Convert.ToDouble(values.GetValue(0), null), double.NaN, double.NaN],
            Read(new DtaWriter(117).Write(new("unit", (int[])[1, 1, 1]), new("time", (int[])[1, 2, 3]), new("outcome", values)),
                Untreated).Content.Outcomes));
    }

    [Fact]
    public void Stata_labels_name_units_while_codes_order_periods_and_a_dated_zero_is_never()
    {
        byte[] file = new DtaWriter(114).Write(
            new("unit", (int[])[1, 1, 2, 2, 3, 3, 4, 4], Labels: new() { [1] = "Québec", [2] = "Other", [3] = "Other" }),
            new("wave", (int[])[1, 2, 1, 2, 1, 2, 1, 2], Labels: new() { [1] = "before", [2] = "after" }),
            new("time", (int[])[200, 201, 200, 201, 200, 201, 200, 201], "%tq"),
            new("first", (int[])[201, 201, 0, 0, 0, 0, int.MaxValue, int.MaxValue], "%tq"),
            new("outcome", new double[8]));
        Panel panel = Read(file, new() { Treatment = Treatment.FirstTreated("first") });
        Assert.Equal(["4", "Other (2)", "Other (3)", "Québec"], panel.Units);
        Assert.Equal("00 00 00 01", panel.Pattern());
        Assert.Equal(["1", "2"], Read(file, Untreated with { Time = "wave" }).Labels());
    }

    // In quarters from 1960, 200 is 2010q1.
    [Theory]
    [InlineData("%tq", "%9.0g")]
    [InlineData("%9.0g", "%tq")]
    [InlineData("%td", "%9.0g")]
    [InlineData("%9.0g", "%td")]
    public void Stata_starts_match_periods_when_only_one_has_a_date_format(string time, string start)
    {
        byte[] file = new DtaWriter(118).Write(
            new("unit", (int[])[1, 1, 2, 2]), new("time", (int[])[200, 201, 200, 201], time),
            new("first", (int[])[201, 201, 0, 0], start), new("outcome", new double[4]));
        Panel panel = Read(file, new() { Treatment = Treatment.FirstTreated("first") });
        Assert.Equal("01 00", panel.Pattern());
        Assert.Contains("date-format-shared", panel.NoteCodes());
    }

    [Fact]
    public void Stata_units_may_be_named_by_their_codes_unless_a_label_is_spelled_so()
    {
        byte[] file = new DtaWriter(118).Write(
            new("unit", (int[])[6, 7, 8], Labels: new() { [6] = "Austria", [7] = "8", [8] = "Chile" }),
            new("time", (int[])[1, 1, 1]), new("outcome", new double[3]));
        Panel panel = Read(file, new() { Treatment = Treatment.Units(["6"], "1"), Exclude = ["8"] });
        Assert.Equal(["Austria", "Chile"], panel.Units);
        Assert.Equal("1 0", panel.Pattern());
    }

    [Fact]
    public void Stata_numbers_that_were_encoded_are_their_labels_with_a_warning()
    {
        Panel panel = Read(
            new DtaWriter(118).Write(
                new("unit", (int[])[1, 1]), new("time", (int[])[1, 2]),
                new("outcome", (int[])[2, 1], Labels: new() { [1] = "10.5", [2] = "9" })),
            Untreated);
        Assert.Equal([9, 10.5], panel.Content.Outcomes);
        Assert.Equal(["labels-are-numbers"], panel.NoteCodes());
    }

    [Fact]
    public void A_workbook_gives_dates_padded_codes_and_numbers_stored_as_text_from_below_a_title()
    {
        (DateTime first, DateTime second) = (new(2020, 2, 1), new(2020, 3, 1));
        Panel panel = Read(Xlsx(
            ("About", [["Sales by county"]]),
            ("Data", [["Table 1"], [], [null, .. Names], [null, 1001, first, 1.5, false], [], [null, 1001, second, "2,25", "yes"],
                [null, 6037, first, "#N/A", 0.0], [null, 6037, second, 4.0, 0.0]])));
        Assert.Equal(["01001", "06037"], panel.Units);
        Assert.Equal(["2020-02-01", "2020-03-01"], panel.Labels());
        Assert.Equal([1.5, 2.25, double.NaN, 4], panel.Content.Outcomes);
        Assert.Equal("01 00", panel.Pattern());
        Assert.Equal(["title-skipped", "error-cells", "sheet-chosen"], panel.NoteCodes());
    }

    [Fact]
    public void Two_sheets_with_the_columns_need_a_name_or_a_number()
    {
        byte[] file = Xlsx(("Old", [Names, ["a", 1.0, 5.0, 0.0]]), ("New", [Names, ["a", 1.0, 7.0, 0.0]]));
        Refused("ambiguous-sheet", () => Read(file), "Old, New", "--sheet");
        Refused("unknown-sheet", () => Read(file, options: new() { Sheet = "Newer" }), "Old, New");
        Assert.All(["new", "2"], sheet => Assert.Equal([7], Read(file, options: new() { Sheet = sheet }).Content.Outcomes));
    }

    [Fact]
    public void An_old_workbook_is_read()
    {
        Panel panel = PanelFile.Read(Path.Combine(Reference.RepositoryRoot, "tests/Ceteris.Tests/Files/shops.xls"),
            new(), null, TestContext.Current.CancellationToken);
        Assert.Equal(["Bern", "Zürich"], panel.Units);
        Assert.Equal(["2020-01-01", "2020-02-01"], panel.Labels());
        Assert.Equal([3, -4, 1.5, 2.5], panel.Content.Outcomes);
    }

    [Fact]
    public void An_option_that_the_format_cannot_use_is_refused()
    {
        List<Row> rows = Rows.Make(1, 2, [1]);
        Assert.Throws<InvalidOptionException>(() => Read(Tables.Parquet(rows), options: new() { Encoding = "utf-8" }));
        Assert.Throws<InvalidOptionException>(() => Read(Xlsx(("Data", [Names])), options: new() { Delimiter = ';' }));
        Assert.Throws<InvalidOptionException>(() => Read(rows.ToCsv(), options: new() { Sheet = "1" }));
    }
}
