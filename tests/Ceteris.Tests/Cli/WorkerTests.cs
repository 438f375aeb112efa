using System.Text;
using System.Text.Json.Nodes;
using Ceteris.Tests.Files;

namespace Ceteris.Tests.Cli;

public class WorkerTests
{
    private const string Did = """ "command": "estimate", "method": "did", "tables": ["data"] """;

    private static readonly List<Row> Block = Rows.Make(8, periods: 8, Rows.Repeat(2, 5));
    private static readonly byte[] Table = Frames.Arrow(Block, asStream: true);

    public static TheoryData<string, string> BadRequests => new()
    {
        { "not json", "a line of JSON" },
        { "[1]", "a line of JSON" },
        { $$"""{"protocol": 2, {{Did}}}""", "speaks protocol 1, but the request gives 2" },
        { $$"""{{{Did}}}""", "gives none" },
        { $$"""{"protocol": 1, {{Did}}, "colour": "red"}""", "unknown field 'colour'" },
        { """{"protocol": 1, "command": "demo"}""", "'demo' is not a command" },
        { """{"protocol": 1, "command": "estimate did"}""", "needs either a file or the table" },
        { $$$"""{"protocol": 1, {{{Did}}}, "options": {"output": "result.json"}}""", "has no option \"output\"" },
        { $$$"""{"protocol": 1, {{{Did}}}, "options": {"level": 95}}""", "\"level\" must lie between" },
        { $$$"""{"protocol": 1, {{{Did}}}, "options": {"outcome": "sales"}}""", "no column named 'sales'" },
        { $$"""{"protocol": 1, {{Did}}, "want": "svg", "plot": "none"}""", "no plot named 'none'" },
    };

    [Fact]
    public void A_table_in_chunks_gives_the_command_lines_figures_and_the_rows_of_its_labels()
    {
        JsonNode[] lines = Talk(Request(Did), Chunks(Table));
        (JsonNode head, JsonNode expected) = (lines[0], Block.Estimate("did").Json);
        Assert.Equal((double)expected["att"]["standardError"], (double)head["fields"]["att"]["standard_error"]);
        Assert.Equal(Block.Count, (int)head["observations"]);
        Assert.Equal(1 + head["tables"].AsArray().Count, lines.Length);

        int index = head["tables"].AsArray().Select(name => (string)name).ToList().IndexOf((string)head["fields"]["by_unit"]["$table"]);
        JsonNode units = lines[1 + index]["columns"][0];
        Assert.Equal(("unit", 0), ((string)units["type"], (int)head["keys"]["unit"]["column"]));
        double[] rows = Unpack(head["keys"]["unit"]["rows"]);
        Assert.Equal(["u8", "u9"], Unpack(units["values"]).Select(code => Block[(int)rows[(int)code]].Unit));
    }

    [Theory]
    [MemberData(nameof(BadRequests))]
    public void A_bad_request_gets_one_error_and_the_next_is_answered(string request, string words)
    {
        JsonNode[] lines = Talk(Line(request), Chunks(Table), Request(Did), Chunks(Table));
        Assert.Equal(["error", "result"], lines.Select(line => (string)line["type"]).OfType<string>());
        Assert.Contains(words, (string)lines[0]["message"]);
    }

    [Fact]
    public void A_table_that_is_cut_anywhere_is_refused() => Assert.All(Enumerable.Range(1, 40), step =>
    {
        JsonNode error = Assert.Single(Talk(Request(Did), Chunks(Table[..^(step < 20 ? step : step * 97)])));
        Assert.Equal(("data", "malformed-file"), ((string)error["kind"], (string)error["code"]));
    });

    [Theory]
    [InlineData("python", "`treated_units=[\"A\", \"B\"]` `start=\"PERIOD\"`", "`from_`", "`log=True`")]
    [InlineData("r", "`treated_units = c(\"A\", \"B\")` `start = \"PERIOD\"`", "`from`", "`log = TRUE`")]
    public void Options_are_spelled_as_the_caller_would_write_them(string language, string list, string keyword, string flag)
    {
        var dialect = new Ceteris.Cli.Worker.Dialect(language == "python", [Ceteris.Cli.Commands.CompareCommand.Create()]);
        Assert.Equal(
            $"{list} {keyword} {flag}", dialect.Spelling.Of($"{Opt.TreatedUnits:A,B} {Opt.Start:PERIOD} {Opt.From} {Opt.Log:true}"));

        string options = """ "options": {"methods": [{"method": "sdid", "options": {"unitPenalty": -1}}]} """;
        JsonNode error = Talk(Request($$""" "command": "compare", "file": "none.csv", "spelling": "{{language}}", {{options}} """))[0];
        Assert.StartsWith("`methods` names sdid. `unit_penalty` must", (string)error["message"]);
    }

    [Fact]
    public void An_option_can_take_a_table_in_place_of_a_path()
    {
        string request = """ "command": "design rollout", "tables": ["history"], "options": {"periods": 4, "carryover": 1} """;
        JsonNode head = Talk(Request(request), Chunks(Table))[0];
        Assert.Equal("history", (string)head["keys"]["unit"]["table"]);
    }

    [Fact]
    public void A_result_that_is_no_longer_held_is_said_to_be_forgotten() =>
        Assert.Equal("forgotten", (string)Assert.Single(Talk(Request(""" "recall": "0", "want": "svg" """)))["type"]);

    [Fact]
    public void A_row_with_a_count_stands_for_that_many()
    {
        using var folder = new TemporaryFolder();
        Row[] extra = [.. Block.Select(row => row with { Outcome = row.X })];
        string path = folder.Write("counted.csv", Block.Concat(extra.Select(row => row with { Weight = 1 })).ToCsv());
        string file = JsonValue.Create(path).ToJsonString();
        string request = $$""" "command": "estimate did", "file": {{file}}, "counts": "weight", "options": {"collapse": "mean"} """;
        Outcome repeated =
            Block.SelectMany(row => Enumerable.Repeat(row, (int)row.Weight)).Concat(extra).Estimate("did", "--collapse", "mean");
        JsonNode head = Talk(Request(request))[0];
        Near.Equal(repeated.Att, (double)head["fields"]["att"]["estimate"]);
        Assert.Equal((string)repeated.Json["notes"][0]["message"], (string)head["notes"][0]["message"]);
    }

    private static double[] Unpack(JsonNode values) =>
        [.. Convert.FromBase64String((string)values).Chunk(sizeof(double)).Select(bytes => BitConverter.ToDouble(bytes))];

    private static byte[] Line(string text) => Encoding.UTF8.GetBytes(text + "\n");

    private static byte[] Request(string fields) => Line($$"""{"protocol": 1, {{fields}}}""");

    private static byte[] Chunks(byte[] table) =>
        [.. table.Chunk(1000).Append([]).SelectMany(chunk => Line(FormattableString.Invariant($"{chunk.Length}")).Concat(chunk))];

    private static JsonNode[] Talk(params byte[][] input)
    {
        Outcome outcome = Shell.Pipe([.. input.SelectMany(bytes => bytes)], ["worker"]);
        Assert.Equal((0, ""), (outcome.Code, outcome.Messages));
        Assert.DoesNotContain(@"\uFDD", outcome.Output);
        return [.. outcome.Output.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line))
            .Where(line => (string)line["type"] != "progress")];
    }
}
