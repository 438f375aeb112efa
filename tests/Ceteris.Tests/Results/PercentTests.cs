using System.Text.Json.Nodes;
using Ceteris.Panels;

namespace Ceteris.Tests.Results;

/// <summary>Effects as percentages.</summary>
public class PercentTests
{
    private static readonly List<Row> Sample = Rows.Make(24, 26, Rows.Repeat(4, 22));

    [Fact]
    public void The_average_subgroups_and_totals_are_each_set_against_their_own_counterfactual()
    {
        JsonNode result = Sample.Estimate("imputation", "--subgroup", "group", "--se", "analytic").Json;
        static void Check(JsonNode effect, double observed) => Near.Equal(
            new[] { "estimate", "lower", "upper" }.Select(end => 100 * (double)effect[end] / (observed - (double)effect[end])),
            new[] { "percent", "percentLower", "percentUpper" }.Select(end => (double)effect[end]));
        Row[] treated = [.. Sample.Where(row => row.Treated)];
        Check(result["att"], treated.Average(row => row.Outcome));
        Check(result["subgroups"][1]["att"], treated.Where(row => row.Group == "g1").Average(row => row.Outcome));
        Check(result["runningTotal"][1], treated.Where(row => row.T < 24).Sum(row => row.Outcome) / 4);
        Check(result["runningAverage"][1], treated.Where(row => row.T < 24).Average(row => row.Outcome));
        Schemas.AssertValid("estimate", result.ToJsonString());
    }

    [Fact]
    public void A_fall_of_a_fifth_in_logarithms_is_20_percent_in_every_figure()
    {
        IEnumerable<Row> rows = Sample.Select(row => row with { Outcome = (row.I + 1) * Math.Exp(0.1 * row.T) * (row.Treated ? 0.8 : 1) });
        JsonNode taken = rows.Estimate("did", "--log", "--subgroup", "group", "--se", "none").Json;
        JsonNode given = rows.Select(row => row with { Outcome = Math.Log(row.Outcome) }).Estimate("twfe", "--logged", "--se", "none").Json;
        JsonNode[] figures = [taken["att"], taken["subgroups"][0]["att"], taken["runningTotal"][3], given["att"]];
        Assert.All(figures, figure => Near.Equal(-20, (double)figure["percent"]));
    }

    [Theory]
    [InlineData("bootstrap")]
    [InlineData("placebo")]
    [InlineData("analytic")]
    [InlineData("permutation")]
    [InlineData("conformal")]
    [InlineData("t-test")]
    public void The_interval_of_the_percentage_holds_zero_just_when_that_of_the_effect_does(string se)
    {
        foreach (double effect in new[] { -3, 0, 3 })
        {
            JsonNode att = Sample.Select(row => row with { Outcome = row.Outcome + (row.Treated ? effect - Rows.Effect : 0) })
                .Estimate("sdid", "--se", se, "--level", "0.9", "--replications", "60").Json["att"];
            Assert.Equal(
                (Math.Sign((double)att["lower"]), Math.Sign((double)att["upper"])),
                (Math.Sign((double)att["percentLower"]), Math.Sign((double)att["percentUpper"])));
        }
    }

    [Fact]
    public void An_interval_that_allows_a_counterfactual_of_zero_has_no_upper_percentage()
    {
        double counterfactual = Sample.Where(row => row.Treated).Average(row => row.Outcome) - Sample.Estimate("twfe").Att;
        Outcome result =
            Sample.Select(row => row with { Outcome = row.Outcome - counterfactual + 0.01 }).Estimate("twfe", "--se", "analytic");
        Assert.Null(result.Json["att"]["percentUpper"]);
        Assert.True((double)result.Json["att"]["percentLower"] > 0);
        Assert.Contains("percent-unbounded", result.NoteCodes);
    }

    [Theory]
    [InlineData(true, "lngdpcapita", "log_wage", "LogSales", "l_homicide", "lemp", "lnr", "ln(gdp)", "gdp_log", "loginc", "salesLn")]
    [InlineData(true, "lrgdp", "linc", "log10_sales", "asinh_income", "income_ihs")]
    [InlineData(false, "lincoln_sales", "catalog", "loss", "lead_time")]
    [InlineData(false, "logins", "LogIns", "logistics_cost", "blog_posts", "lng_exports", "logged_in", "loans", "outcome", "kiln", "logs")]
    public void Names_that_suggest_a_logarithm(bool suggests, params string[] names) =>
        Assert.All(names, name => Assert.Equal(suggests, Logarithms.IsSuggestedBy(name)));

    [Fact]
    public void A_name_that_suggests_a_logarithm_gets_a_warning_and_no_percentage()
    {
        using var folder = new TemporaryFolder();
        string csv = Sample.ToCsv().Replace("outcome", "log_sales");
        Outcome Run(params string[] options) => Shell.Pipe(
            csv, ["estimate", "did", "-", "--outcome", "log_sales", "--report", folder["r.html"], "--checks", "false", .. options]);
        Outcome unsaid = Run();
        Assert.Contains("add --logged", unsaid.Messages);
        Assert.DoesNotContain("Relative effect", unsaid.Output);
        Assert.DoesNotContain("what it would have been", File.ReadAllText(folder["r.html"]));

        Outcome said = Run("--logged");
        Assert.DoesNotContain("--logged", said.Messages);
        Assert.Matches(@"Relative effect +\d+% of the counterfactual \(95% interval [\d,]+% to [\d,]+%\)", said.Output);
        Assert.Contains("which is a rise of", File.ReadAllText(folder["r.html"]));
        Assert.Contains("converged,percent,percentLower,percentUpper", Run("--logged", "--format", "csv").Output);
    }

    [Theory]
    [InlineData("log_entries", "--logged false", null, true)]
    [InlineData("log_entries", "--log --logged false", null, true)]
    [InlineData("log_sales", "--log", "logarithm-twice", true)]
    [InlineData("log10_sales", "--logged", "logarithm-not-natural", true)]
    [InlineData("logit_share", "--logged", "logarithm-not-natural", true)]
    [InlineData("log2020", "--logged", null, true)]
    [InlineData("log10_sales", "--level 0.9", "outcome-may-be-log", false)]
    public void A_name_that_speaks_against_the_options_gets_a_warning(string name, string options, string warning, bool hasPercent)
    {
        Outcome result = Shell.Pipe(
            Sample.ToCsv().Replace("outcome", name),
            ["estimate", "did", "-", "--outcome", name, "--se", "none", "--format", "json", .. options.Split(' ')]);
        Assert.Equal(warning is null ? [] : [warning], result.NoteCodes.Where(code => code.Contains("log")));
        Assert.Equal(hasPercent, result.Json["att"]["percent"] is not null);
        Assert.DoesNotContain("the effect is then", result.Messages);
    }

    [Fact]
    public void A_comparison_of_logarithms_gives_each_method_as_a_percentage()
    {
        string csv = Sample.Select(row => row with { Outcome = (row.I + 1) * Math.Exp(0.1 * row.T) * (row.Treated ? 0.8 : 1) }).ToCsv();
        string text = Shell.Pipe(csv, "compare", "-", "--methods", "did,twfe", "--log", "--se", "none").Output;
        Assert.Contains("Relative effect, did   -20%\nRelative effect, twfe  -20%\n", text);
    }
}
