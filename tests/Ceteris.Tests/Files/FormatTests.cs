using System.Text;
using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Files;

/// <summary>Archives, JSON Lines, and the formats that are refused by name.</summary>
public class FormatTests
{
    private static readonly byte[] Csv = Encoding.UTF8.GetBytes(Header + "a,1,5,0\n");

    [Fact]
    public void A_zip_gives_its_one_table_or_the_one_that_is_named()
    {
        Assert.Equal([5], Read(Zip(("data/", []), ("data/a.csv", Csv), ("__MACOSX/data/._a.csv", [0]))).Content.Outcomes);
        byte[] two = Zip(("about.csv", [.. "x\n"u8]), ("data/a.csv", Csv));
        Refused("ambiguous-sheet", () => Read(two), "about.csv, data/a.csv", "--sheet");
        Assert.Equal([5], Read(two, options: new() { Sheet = "a.csv" }).Content.Outcomes);
        Assert.Equal(["sheet-chosen"], Read(Zip(("README.txt", Csv), ("Metadata_Country.csv", Csv), ("a.csv", Csv))).NoteCodes());
        Refused("unknown-format", () => Read(Gzip(Gzip(Gzip(Csv)))), "packed");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(512)]
    [InlineData(100_000)]
    public void A_gzip_may_be_padded_with_zeros_but_hide_nothing_behind_them(int zeros)
    {
        Assert.Equal([5], Read([.. Gzip(Csv), .. new byte[zeros]]).Content.Outcomes);
        Refused("malformed-file", () => Read([.. Gzip(Csv), .. new byte[zeros], .. Gzip([.. "b,1,6,0\n"u8])]));
    }

    [Fact]
    public void Json_lines_may_order_leave_out_and_nest_their_keys()
    {
        Panel panel = Read(
            """
            {"geo": {"id": "007"}, "time": 1, "treated": false}

            {"time": 2, "outcome": 1.5e1, "treated": true, "geo": {"id": "007"}, "tags": [1, 2]}
            {"geo": {"id": "NaN \u00e9"}, "time": 1, "outcome": NaN, "treated": 0}
            {"geo": {"id": "NaN é"}, "time": 2, "outcome": "4", "treated": 0}
            """,
            new() { Unit = "geo.id" });
        Assert.Equal(["007", "NaN é"], panel.Units);
        Assert.Equal([double.NaN, 15, double.NaN, 4], panel.Content.Outcomes);
        Assert.Equal("01 00", panel.Pattern());
        Assert.Equal("5 lines: 4 used, 1 empty (line 2)", panel.Account());
    }

    [Theory]
    [InlineData("{\"unit\": 2, \"ti", "malformed-file")]
    [InlineData("[1, 2]", "malformed-file")]
    [InlineData("{\"unit\": 2, \"unit\": 3}", "duplicate-column")]
    public void A_broken_line_of_json_is_named(string line, string code) =>
        Refused(code, () => Read("{\"unit\": 1, \"time\": 1, \"outcome\": 1, \"treated\": 0}\n" + line), "ine 2");

    [Theory]
    [InlineData("$FL2@(#) IBM SPSS STATISTICS", "SPSS", "read_sav")]
    [InlineData("\0\0\0\0\0\0\0\0\0\0\0\0\u00C2\u00EA\u0081\u0060\u00B3\u0014\u0011\u00CF", "SAS", "read_sas")]
    [InlineData("HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "SAS", "read_xpt")]
    [InlineData("X\n\0\0\0\u0003\0\u0004", "RDS", "readRDS")]
    [InlineData("RDX3\nX\n\0\0\0\u0003", "RData", "load")]
    [InlineData("FEA1\0\0\0\0", "Feather", "version 2")]
    [InlineData("\n<html xmlns:x=\"urn:schemas-microsoft-com:office:excel\"><table>", "HTML", ".xlsx")]
    [InlineData("<table><tr><td>unit</td></tr></table>", "HTML", ".xlsx")]
    [InlineData("[{\"unit\": 1}]", "JSON", "JSON Lines")]
    [InlineData("{\"unit\": {\"0\": \"a\", \"1\": \"b\"}}", "JSON", "JSON Lines")]
    public void Another_format_is_refused_by_name_with_the_way_to_convert_it(string start, string name, string way)
    {
        Refused("unknown-format", () => Read(Encoding.Latin1.GetBytes(start)), name, way);
        Refused("unknown-format", () => Read(Gzip(Encoding.Latin1.GetBytes(start))), name, way);
    }
}
