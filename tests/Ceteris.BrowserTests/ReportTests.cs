using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.Playwright;

namespace Ceteris.BrowserTests;

public sealed class ReportTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private const int Phone = 375, Desktop = 1100;

    private const string OverlappingLabels = """
        () => [...document.querySelectorAll('svg')].flatMap(svg => {
          const frame = svg.getBoundingClientRect();
          const labels = [...svg.querySelectorAll('text')].map(text => [text.textContent, text.getBoundingClientRect()])
            .filter(([, box]) => box.width > 0);
          const touch = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3;
          const cut = box =>
              box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 2 || box.bottom > frame.bottom + 2;
          return labels.filter(([, box], k) => cut(box) || labels.slice(0, k).some(([, other]) => touch(box, other)))
            .map(([text]) => `${svg.closest('figure').id}: ${text}`);
        })
        """;

    private static readonly string[] OddNames = ["<script>", "=1+1", "a_{b}", "北京市", "<b>&amp;"];

    private static readonly List<Row> Block = Rows.Make(20, periods: 24, [18]);

    private readonly TemporaryFolder _folder = new();
    private readonly List<string> _problems = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("estimate sdid", "block", Phone)]
    [InlineData("estimate sdid", "20 cohorts", Phone)]
    [InlineData("estimate sdid", "20 cohorts", Desktop)]
    [InlineData("estimate sdid", "many controls", Desktop)]
    [InlineData("estimate gsc", "long names and dates", Phone)]
    [InlineData("compare", "long names and dates", Phone)]
    [InlineData("compare", "block", Desktop)]
    [InlineData("study --simulations 30", "long names and dates", Phone, 3)]
    [InlineData("power --treated-count 2 --search --candidates 12 --simulations 10", "long names and dates", Phone, 3)]
    public async Task A_report_loads_by_itself_fits_the_screen_and_has_no_labels_that_touch(
        string command, string shape, int width, int leastFigures = 8)
    {
        IEnumerable<Row> rows = shape switch
        {
            "block" => Block,
            "20 cohorts" => Rows.Make(30, periods: 30, [.. Enumerable.Range(8, 20)]),
            "many controls" => Rows.Make(3000, periods: 12, Rows.Repeat(30, 9)),
            _ => Block.Select(row => row with
            {
                Unit = $"{new string('W', 80)}{row.I}",
                Time = new DateTime(2024, 1, 1).AddDays(7 * row.T).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
                Outcome = 1e6 * row.Outcome,
            }),
        };
        (IPage page, _) = await Open(rows.ToCsv(), width, command.Split(' '));

        Assert.Empty(_problems);
        Assert.InRange(new FileInfo(_folder["report.html"]).Length, 1, 2_000_000);
        Assert.Equal(width, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(await page.EvaluateAsync<string[]>(OverlappingLabels));
        int figures = await page.Locator("figure").CountAsync();
        Assert.True(figures >= leastFigures);
        Assert.Equal(figures, await page.Locator("figure svg[role=img]:not([aria-label='']):visible").CountAsync());
        Assert.Equal(figures, await page.Locator("figure + details table").CountAsync());
    }

    [Fact]
    public async Task An_estimates_report_shows_the_numbers_of_its_json()
    {
        (IPage page, JsonNode json) = await Open(Block.ToCsv(), Desktop, "estimate", "sdid");
        string[] headline = [.. (await page.Locator(".figures dd").AllTextContentsAsync()).SelectMany(text => text.Split(" to "))];
        AssertShown([json["att"]], [headline], "estimate", "standardError", "lower", "upper", "pValue");
        AssertShown(
            [.. json["eventStudy"].AsArray()], await TableOf(page, "event-study"),
            "eventTime", "estimate", "standardError", "lower", "upper", "bandLower");
        AssertShown([.. json["checks"][2]["table"].AsArray()], await TableOf(page, "leave-one-out"), "unit", "estimate", "change");
        AssertShown(
            [.. json["cohorts"][0]["unitWeights"].AsArray().OrderByDescending(control => (double)control["weight"])],
            await TableOf(page, "controls"),
            ["unit", "weight", "difference"]);
        Assert.Equal(
            json["checks"].AsArray().Select(check => (string)check["summary"]), await page.Locator(".check p").AllTextContentsAsync());
    }

    [Fact]
    public async Task A_comparisons_report_shows_the_numbers_of_its_json()
    {
        (IPage page, JsonNode json) = await Open(Block.ToCsv(), Desktop, "compare");
        string[][] rows = await TableOf(page, "methods");
        Assert.Equal(json["estimates"].AsArray().Select(estimate => (string)estimate["method"]), rows.Select(row => row[0]));
        AssertShown([.. json["estimates"].AsArray().Select(estimate => estimate["att"])], [.. rows.Select(row => row[1..])], "estimate",
            "standardError", "lower");
    }

    [Theory]
    [InlineData("</title><script>alert(1)</script>")]
    [InlineData("销售_{b}=1+1")]
    public async Task Units_and_columns_appear_as_typed(string outcome)
    {
        string csv = Block.Select(row => row.I < OddNames.Length ? row with { Unit = OddNames[row.I] } : row).ToCsv()
            .Replace("outcome", outcome);
        (IPage page, _) = await Open(csv, Desktop, "estimate", "did", "--outcome", outcome);

        Assert.Empty(_problems);
        Assert.Equal(0, await page.Locator("script, b").CountAsync());
        Assert.Equal($"The effect on {outcome}", await page.TitleAsync());
        Assert.Contains(outcome, await page.Locator(".lead").TextContentAsync());
        Assert.Contains(outcome, await page.Locator("pre").TextContentAsync());
        Assert.Contains(outcome, await page.Locator("#paths .wide text").AllTextContentsAsync());
        foreach (string figure in new[] { "controls", "leave-one-out" })
        {
            Assert.Empty(OddNames.Except(await page.Locator($"#{figure} .wide text").AllTextContentsAsync()));
            Assert.Empty(OddNames.Except((await TableOf(page, figure)).Select(row => row[0])));
        }
    }

    private static Task<string[][]> TableOf(IPage page, string figure) =>
        page.Locator($"#{figure} + details tbody tr")
            .EvaluateAllAsync<string[][]>("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))");

    /// <summary>Each row starts with these fields of its record; numbers are shown to at least four decimals.</summary>
    private static void AssertShown(JsonNode[] records, string[][] rows, params string[] fields)
    {
        Assert.Equal(records.Length, rows.Length);
        foreach ((JsonNode value, string shown) in records.Zip(rows)
            .SelectMany(pair => fields.Select((field, k) => (pair.First[field], pair.Second[k]))))
        {
            if (value?.GetValueKind() is null or System.Text.Json.JsonValueKind.String)
            {
                Assert.Equal((string)value ?? "-", shown);
            }
            else
            {
                Assert.Equal(
                    (double)value, double.Parse(shown.TrimStart('<'), CultureInfo.InvariantCulture), shown[0] == '<' ? 1e-4 : 5.1e-5);
            }
        }
    }

    /// <summary>Writes a report and opens it with every table unfolded, noting each message, error, dialog and request.</summary>
    private async Task<(IPage Page, JsonNode Json)> Open(string csv, int width, params string[] command)
    {
        IPage page = await chromium.NewPage(width);
        JsonNode json = Shell.Pipe(csv, [.. command, "-", "--replications", "20", "--format", "json", "--report", _folder["report.html"]])
            .Json;
        string address = new Uri(_folder["report.html"]).AbsoluteUri;
        page.Console += (_, message) => _problems.Add(message.Text);
        page.PageError += (_, error) => _problems.Add(error);
        page.Dialog += (_, dialog) => _problems.Add(dialog.Message);
        page.Request += (_, request) => _problems.AddRange(request.Url == address ? [] : [request.Url]);
        await page.GotoAsync(address);
        await page.EvaluateAsync("document.querySelectorAll('details').forEach(fold => fold.open = true)");
        return (page, json);
    }
}
