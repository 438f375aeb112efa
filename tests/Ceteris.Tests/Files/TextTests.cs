using System.Globalization;
using System.Text;
using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Files;

/// <summary>Delimited text as people and programs save it.</summary>
public class TextTests
{
    private static readonly Dictionary<string, Func<string[][], byte[]>> Forms = new()
    {
        ["bom"] = rows => [.. Encoding.UTF8.Preamble, .. Join(rows)],
        ["utf-16"] = rows => [.. Encoding.Unicode.Preamble, .. Join(rows, "\t", "\r\n", Encoding.Unicode)],
        ["utf-16 unmarked"] = rows => Join(rows, encoding: Encoding.BigEndianUnicode),
        ["windows-1252"] = rows => Join(Map(rows, 0, state => state + "é"), encoding: Encoding.Latin1),
        ["bar and old mac"] = rows => Join(rows, "|", "\r"),
        ["sep line"] = rows => Join([["sep=:"], .. rows], ":"),
        ["titles and blanks"] = rows =>
            Join([["Smoking, by state"], [""], ["", "", "", ""], .. rows[..9], ["", "", "", ""], .. rows[9..], [""]]),
        ["empty columns"] = rows => Join([.. rows.Select(string[] (row) => ["", .. row, "", ""])]),
        ["trailing delimiter"] = rows => Join([rows[0], .. rows[1..].Select(string[] (row) => [.. row, ""])]),
        ["index"] = rows => Join([.. rows.Select(string[] (row, k) => [k == 0 ? "\"\"" : $"{k}", .. row])]),
        ["write.table"] = rows => Join([rows[0], .. rows[1..].Select(string[] (row, k) => [$"{k}", .. row])], "\t"),
        ["decimal comma"] = rows => Join(Map(rows, 2, packs => packs.Replace('.', ',')), ";"),
        ["currency"] = rows => Join(Map(rows, 2, packs => $"\"{packs.Replace('.', ',')} €\"")),
        ["percent"] = rows => Join(Map(rows, 2, packs => packs + "%")),
        ["words"] = rows => Join(Map(rows, 3, on => on == "1" ? "TRUE" : "No"), " , "),
        ["1.0"] = rows => Join(Map(Map(rows, 3, on => on + ".0"), 1, year => year + ".0")),
        ["local dates"] = rows => Join(Map(rows, 1, year => $"31/12/{year[2..]}")),
        ["months"] = rows => Join(Map(rows, 1, year => $"Jan {year}")),
        ["gzip"] = rows => [.. Gzip(Join(rows[..500])), .. Gzip(Join(rows[500..]))],
        ["xlsx"] = rows => Xlsx(("Data", rows)),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public void Proposition_99_gives_the_same_effect_however_it_is_saved(string form)
    {
        string[][] rows = [.. File.ReadLines(Reference.Data("prop99.csv")).Select(line => line.Replace("\"", "").Split(','))];
        Outcome outcome = Shell.Pipe(
            Forms[form](rows),
        [
            "estimate", "sdid", "-", "--unit", "State", "--time", "Year", "--outcome", "PacksPerCapita", "--se", "none", "--format", "json",
        ],
            TestContext.Current.CancellationToken);
        Assert.Equal(-15.6054, outcome.Att, 5e-5);
    }

    [Theory]
    [InlineData("1,234.5|-2,000|12,34,567", new[] { 1234.5, -2000, 1234567 })]
    [InlineData("1.234|5,5|1.000.000,25", new[] { 1234, 5.5, 1000000.25 })]
    [InlineData("1,234|0,125|1e3", new[] { 1.234, 0.125, 1000 })]
    [InlineData("1 234,5|1'000|−3|1,5E-2", new[] { 1234.5, 1000, -3, 0.015 })]
    [InlineData("$5|($1,200.50)|-$3|$-4|7", new[] { 5, -1200.5, -3, -4, 7 })]
    [InlineData(
        "NA|n/a|.|.a|#N/A|NULL||2", new[] { double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, 2 })]
    public void Numbers_are_read_by_the_whole_column(string values, double[] expected) =>
        Assert.Equal(expected, Column(values).Content.Outcomes);

    [Theory]
    [InlineData("1.234|999", "ambiguous-number", "--decimal")]
    [InlineData("1.5|2,5", "mixed-numbers", "line 3")]
    [InlineData("5%|0.05", "mixed-numbers", "%")]
    [InlineData("$5|€5", "mixed-numbers", "$")]
    [InlineData("1|-", "not-a-number", "'-'")]
    [InlineData("1|1,2,3", "not-a-number", "line 3")]
    [InlineData("1|1e999", "not-a-number", "line 3")]
    public void Numbers_that_could_be_misread_are_refused(string values, string code, string word) =>
        Refused(code, () => Column(values), word);

    [Fact]
    public void The_decimal_mark_can_be_given_and_a_guess_is_never_silent()
    {
        Assert.Equal([1234, 999], Column("1.234|999", new() { DecimalMark = ',' }).Content.Outcomes);
        Assert.Equal([1.234, 999], Column("1.234|999", new() { DecimalMark = '.' }).Content.Outcomes);
        Panel guessed = Read(Header + "a,1,\"1,234\",0\n");
        Assert.Equal([1234], guessed.Content.Outcomes);
        Assert.Equal(["decimal-guessed"], guessed.NoteCodes());
    }

    [Theory]
    [InlineData(",")]
    [InlineData("\t")]
    public void A_point_is_not_taken_for_decimals_where_the_whole_numbers_beside_it_suggest_thousands(string delimiter)
    {
        Panel Values(string first, string second) => Read($"{Header}a,1,{first},0\na,2,{second},0\n".Replace(",", delimiter));
        Refused("ambiguous-number", () => Values("998", "1.004"), "'998'", "--decimal comma");
        Assert.Equal([100, 98.125], Values("100", "98.125").Content.Outcomes);
    }

    // The bytes are those of each code page's published table.
    [Theory]
    [InlineData("cp932", "938C", "東")]
    [InlineData("shift_jis", "938C", "東")]
    [InlineData("euc_kr", "B0A1", "가")]
    [InlineData("mac_roman", "8E", "é")]
    [InlineData("utf_8", "C3A9", "é")]
    public void An_encoding_goes_by_the_names_that_Python_and_R_have_for_it(string name, string bytes, string unit) => Assert.Equal(
        [unit],
        Read([.. Encoding.ASCII.GetBytes(Header), .. Convert.FromHexString(bytes), .. ",1,0,0"u8], null, new() { Encoding = name }).Units);

    [Fact]
    public void Short_numbers_round_as_the_runtime_rounds_them()
    {
        var random = new Random(1);
        string[] texts =
        [
            .. Enumerable.Range(0, 5000).Select(
                _ => $"{random.NextInt64(-99_999_999, 99_999_999)}.{random.NextInt64(1L << random.Next(34))}"),
        ];
        Assert.Equal(
            texts.Select(text => double.Parse(text, CultureInfo.InvariantCulture)), Column(string.Join('|', texts)).Content.Outcomes);
    }

    [Fact]
    public void A_legacy_letter_deep_in_the_file_is_read_with_a_warning_or_as_the_option_says()
    {
        byte[] file =
        [
            .. Encoding.ASCII.GetBytes(Header + string.Concat(Enumerable.Range(0, 40_000).Select(k => $"{k},1,0,0\n"))),
            0xE8, .. ",1,0,0\n"u8,
        ];
        Panel panel = Read(file);
        Assert.Equal(("è", "encoding-guessed"), (panel.Units[^1], panel.Notes.Single().Code));
        Assert.Equal("č", Read(file, options: new() { Encoding = "cp1250" }).Units[^1]);
        Refused("wrong-encoding", () => Read(file, options: new() { Encoding = "utf-8" }), "--encoding");
    }

    [Fact]
    public void Units_keep_their_zeros_and_are_never_silently_split()
    {
        Assert.Equal(["007", "07", "7"], Read(Header + "007,1,0,0\n7,1,0,0\n=\"07\",1,0,0\n").Units);
        Assert.Equal(["Utah"], Read(Header + "Utah,1,0,0\n\" Utah\u00A0\",2,0,0\n").Units);
        Assert.Equal(["Zürich"], Read(Header + "Zürich,1,0,0\nZu\u0308rich,2,0,0\n").Units);
        Refused("unit-spelled-twice", () => Read(Header + "Utah,1,0,0\nUTAH,2,0,0\n"), "'Utah' (line 2)", "'UTAH' (line 3)");
        Refused("unit-spelled-twice", () => Read(Header + "Acme Inc,1,0,0\nAcme Inc.,2,0,0\n"), "a full stop");
        Refused("unit-spelled-twice", () => Read(Header + "Ｕｔａｈ,1,0,0\nUtah,2,0,0\n"), "width");
        Assert.Equal(["units-differ-by-case"], Read(Header + "aB,1,0,0\nAb,1,0,0\n").NoteCodes());
    }

    [Theory]
    [InlineData("a,1,1,0\n\n\"b\nc\",1,1,0\nd,1,1,5,0\n", "ragged-row", "Line 7")]
    [InlineData("a,1,1,0\nb,1,1\n", "ragged-row", "Line 4")]
    [InlineData("a,1,1,5,0\na,2,1,5,0\n", "ragged-row", "Line 3")]
    [InlineData("a,1,1,0\n\"b\"x,1,1,0\n", "malformed-file", "line 4")]
    [InlineData("a,1,1,0\nb\0,1,1,0\n", "malformed-file", "Line 4")]
    [InlineData("", "empty-panel", "no rows")]
    public void A_broken_row_is_named_by_its_line(string rows, string code, string place) =>
        Refused(code, () => Read("sep=,\n" + Header + rows), place);

    [Fact]
    public void Limits_are_met_with_a_refusal()
    {
        static string Diagonal(int rows, int periods) =>
            Header + string.Concat(Enumerable.Range(0, rows).Select(k => $"{k},{k % periods},0,0\n"));
        Refused("too-many-periods", () => Read(Diagonal(10_001, 10_001)), "line 10002");
        Refused("too-many-cells", () => Read(Diagonal(30_000, 5_000)), "at least 20,001 units");
        Refused("too-many-covariates", () =>
            Read("unit,time,outcome,treated,x\n", new() { Covariates = [.. Enumerable.Repeat("x", 501)] }), "501");
        Refused("row-too-long", () => Read(Header + "a,1,1,0\n\"" + new string('x', 17 << 20)), "line 3");
        Refused("file-too-large", () => Read(Bomb()), "200 times");
        Refused("unknown-format", () => Read([1, 2, 0, 0, 0, 5]));
    }

    private static byte[] Bomb()
    {
        var packed = new MemoryStream();
        using (var packer = new System.IO.Compression.GZipStream(packed, System.IO.Compression.CompressionLevel.SmallestSize))
        {
            packer.Write(Encoding.ASCII.GetBytes(new string(' ', (1 << 20) - 1) + "\n"));
        }

        return
        [
            .. Gzip(Encoding.ASCII.GetBytes(Header + new string('\n', 9))),
            .. Enumerable.Repeat(packed.ToArray(), 300).SelectMany(member => member),
        ];
    }

    private static Panel Column(string values, ReadOptions options = null) =>
        Read("unit;time;outcome;treated\n" + string.Concat(values.Split('|').Select((value, t) => $"a;{t};{value};0\n")), options: options);

    private static string[][] Map(string[][] rows, int column, Func<string, string> change) =>
        [rows[0], .. rows[1..].Select(row => row.Select((field, k) => k == column ? change(field) : field).ToArray())];

    private static byte[] Join(string[][] rows, string delimiter = ",", string end = "\n", Encoding encoding = null) =>
        (encoding ?? Encoding.UTF8).GetBytes(string.Concat(rows.Select(row => string.Join(delimiter, row) + end)));
}
