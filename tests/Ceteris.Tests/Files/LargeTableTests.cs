using Apache.Arrow;

namespace Ceteris.Tests.Files;

/// <summary>
/// Tables of several blocks, which are parsed ahead and taken a unit at a time. The reference is the panel of the same rows as records,
/// which go one by one.
/// </summary>
public class LargeTableTests
{
    private const int Deep = 12_345;

    private static readonly PanelColumns Columns = new() { Covariates = ["x", "z"], Weights = "weight", Cluster = "group" };

    private static readonly Row[] Table =
    [
        .. Rows.Make(1200, periods: 12, Rows.Repeat(150, 6, 9)).Where(row => ((row.I * 7) + row.T) % 11 != 0).Select(row => row with
        {
            // The names end alike, so their last letters do not tell them apart.
            Unit = $"{row.I} Main Street",
            Time = $"{2000 + (row.T / 4)}-{1 + (3 * (row.T % 4)):D2}-01",
            Outcome = (row.I + row.T) % 97 == 0 ? double.NaN : row.Outcome,
            X = Math.Round(row.X, 3),
        }),
    ];

    private static readonly string[] Lines = Table.ToCsv().TrimEnd().Split('\n');
    private static readonly Panel Expected = Table.ToPanel(Columns);

    public static TheoryData<string> Spellings =>
        ["plain", "windows", "quoted", "unended", "blank line", "spanning", "doubled quote", "by period", "footnote", "one thread"];

    [Theory]
    [MemberData(nameof(Spellings))]
    public void Every_spelling_gives_the_same_panel(string spelling)
    {
        string Quoted(string line) => string.Join(',', line.Split(',').Select((field, k) => k % 3 == 1 ? $"\"{field}\"" : field));
        string Remarked(string line, int k, string remark) => $"{line},{(k == 0 ? "remark" : k == Deep ? remark : "\"a, b\"")}";
        IEnumerable<string> lines = spelling switch
        {
            "windows" => Lines.Select(line => Quoted(line) + "\r"),
            "quoted" => Lines.Select(Quoted),
            "blank line" => [.. Lines[..Deep], "", .. Lines[Deep..]],
            "spanning" => Lines.Select((line, k) => Remarked(line, k, $"\"{new string('\n', 300_000)}\"")),
            "doubled quote" => Lines.Select((line, k) => Remarked(line, k, "\"a \"\"b\"\"\"")),
            "by period" => Lines.Take(1).Concat(Lines.Skip(1).OrderBy(line => line.Split(',')[1], StringComparer.Ordinal)),
            "footnote" => [.. Lines, "", "Source: a simulation."],
            _ => Lines,
        };
        var options = new ReadOptions { Threads = spelling == "one thread" ? 1 : null };
        Panel panel = Tables.Read(string.Join('\n', lines) + (spelling == "unended" ? "" : "\n"), Columns, options);
        AssertSame(panel);
        Assert.Contains($"{Table.Length:N0} used", panel.Account());
    }

    [Theory]
    [InlineData(2, "1;5", "not-a-number")]
    [InlineData(3, "2", "treatment-not-binary")]
    [InlineData(4, "5%", "mixed-numbers")]
    [InlineData(6, "-1", "weight-not-positive")]
    [InlineData(7, "other", "varies-within-unit")]
    [InlineData(7, "g0,more", "ragged-row")]
    [InlineData(1, "", "missing-key")]
    public void A_fault_deep_in_the_file_is_refused_with_its_line(int column, string text, string code)
    {
        int line = Enumerable.Range(Deep, 20).First(k => Table[k - 1].T == 5);
        PanelDataException error = Tables.Refused(code, () => Tables.Read(With(line, column, text), Columns));
        Assert.Equal(line + 1, error.Line);
    }

    [Fact]
    public void A_repeated_row_is_found_with_both_lines() => Tables.Refused(
        "duplicate-cell",
        () => Tables.Read(string.Join('\n', [.. Lines[..(Deep + 1)], .. Lines[Deep..]]), Columns),
        $"{Deep + 1} and {Deep + 2}");

    [Fact]
    public void Rows_of_no_weight_and_repeated_names_are_accounted_for()
    {
        string text = With(Deep, column: 6, "0").Replace(Lines[^100], $"{Lines[0]}\n{Lines[^100]}");
        Assert.Contains($"2 of column names, 1 filtered out (line {Deep + 1})", Tables.Read(text, Columns).Account());
    }

    [Fact]
    public void Batches_of_a_frame_give_the_same_panel()
    {
        static IArrowArray Numbers(IEnumerable<double> values) => values.Aggregate(
            new DoubleArray.Builder(), (all, value) => double.IsNaN(value) ? all.AppendNull() : all.Append(value)).Build();
        static IArrowArray Texts(IEnumerable<string> values) => new StringArray.Builder().AppendRange(values).Build();
        RecordBatch[] batches =
        [
            .. Table.Chunk(5000).Select(part => Frames.Batch(
                ("unit", Texts(part.Select(row => row.Unit))),
                ("time", Texts(part.Select(row => row.Time))),
                ("outcome", Numbers(part.Select(row => row.Outcome))),
                ("treated", new BooleanArray.Builder().AppendRange(part.Select(row => row.Treated)).Build()),
                ("x", Numbers(part.Select(row => row.X))),
                ("z", Numbers(part.Select(row => row.Z))),
                ("weight", new Int32Array.Builder().AppendRange(part.Select(row => (int)row.Weight)).Build()),
                ("group", Texts(part.Select(row => row.Group))))),
        ];
        AssertSame(Tables.Read(Frames.Save(batches, asStream: true), Columns));
    }

    /// <summary>A blank line after the names sends all rows to the general parser. One before them keeps the lines alike.</summary>
    [Fact]
    public void Odd_quotes_and_marks_are_read_as_the_general_parser_reads_them()
    {
        static string Outcome(string text)
        {
            try
            {
                Panel panel = Tables.Read(text, Columns, new ReadOptions { Delimiter = ',' });
                return $"{string.Join('|', panel.Units)} {panel.Pattern()} {string.Join(' ', panel.Content.Outcomes)}";
            }
            catch (PanelDataException error)
            {
                return $"{error.Code} {error.Line}";
            }
        }

        string[] marks = ["\"", "\"\"", ",", "\n", "\r\n", " ", "#", "\u0122", "\u00FF", "\",\"", "-"];
        var random = new Random(1);
        for (int trial = 0; trial < 600; trial++)
        {
            string rows = string.Concat(Lines[2..30].Select(line => string.Join(
                ',', line.Split(',').Select(field => trial % 2 == 0 && random.Next(3) == 0 ? $"\"{field}\"" : field)) + "\n"));
            rows = marks.OrderBy(_ => random.Next()).Take(1 + (trial % 3 / 2))
                .Aggregate(rows, (text, mark) => text.Insert(random.Next(text.Length), mark));
            Assert.Equal(Outcome($"{Lines[0]}\n\n{Lines[1]}\n{rows}"), Outcome($"\n{Lines[0]}\n{Lines[1]}\n{rows}"));
        }
    }

    private static string With(int line, int column, string text) => string.Join(
        '\n',
        Lines.Select((old, k) => k != line ? old : string.Join(',', old.Split(',').Select((field, c) => c == column ? text : field))));

    private static void AssertSame(Panel panel)
    {
        static IEnumerable<double> Numbers(Panel of) =>
            of.Content.Covariates.Append(of.Content.Weights).SelectMany(column => column.Values).Concat(of.Content.Outcomes);
        Assert.Equal(Expected.Units, panel.Units);
        Assert.Equal(Expected.Labels(), panel.Labels());
        Assert.Equal(Expected.Pattern(), panel.Pattern());
        Assert.Equal(Expected.Content.Clusters.OfUnit, panel.Content.Clusters.OfUnit);
        Assert.True(Numbers(Expected).SequenceEqual(Numbers(panel)));
    }
}
