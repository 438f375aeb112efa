namespace Ceteris.Tests.Matching;

/// <summary>The pitfalls that apply to the two methods that need treatment to switch, or a proxy, which the common panels lack.</summary>
public class RegressionPitfallTests
{
    public static TheoryData<string> Methods => ["balancing-statistic", "proxy"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Order_threads_names_spellings_and_unit_clusters_change_no_figure(string method)
    {
        List<Row> rows = Sample(method);
        string[] drawn = ["--se", "bootstrap", "--replications", "20"];
        Outcome plain = Run(method, rows, [.. drawn, "--threads", "1"]);
        Schemas.AssertValid("estimate", plain.Output);
        Assert.Equal(plain.Output, Run(method, rows.OrderBy(row => row.Outcome), [.. drawn, "--threads", "2"]).Output);
        Near.Equal(Figures(plain),
            Figures(Run(method, rows.Select(row => row with { Unit = $"{row.I * 37 % 101}", Time = $"{row.T * row.T}" }), drawn)));
        Near.Equal(Figures(Run(method, rows)), Figures(Run(method, rows, "--cluster", "unit", "--seed", "9")));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_estimate_follows_the_outcomes_level_and_scale_and_not_a_covariates(string method)
    {
        List<Row> rows = Sample(method);
        double[] Changed(Func<Row, Row> change) => Figures(Run(method, rows.Select(change), "--covariates", "x"));
        double[] plain = Changed(row => row);

        // Adding 1e9 itself rounds each outcome to about 1e-7.
        Near.Equal(plain, Changed(row => row with { Outcome = row.Outcome + 1e9 }), 1e-5);
        Near.Equal(plain.Select(figure => 1e-9 * figure), Changed(row => row with { Outcome = 1e-9 * row.Outcome }));
        Near.Equal(plain, Changed(row => row with { X = 1e4 * row.X, Z = 1e-4 * row.Z }));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_design_or_a_covariate_that_cannot_serve_is_refused(string method)
    {
        List<Row> rows = Sample(method);
        Run(method, rows.Select(row => row with { Treated = false })).Refused(1, "No unit is treated");
        Run(method, rows.Select(row => row with { Treated = row.T >= 3 })).Refused(1, "whose treatment changes");
        Run(method, rows.Select(row => row with { Treated = row.I >= 24 })).Refused(1, "whose treatment changes");
        Run(method, rows.Select(row => row with { X = row.I + row.T }), "--covariates", "x").Refused(1, "'x'", "absorb");
        Run(method, rows.Select(row => row with { Weight = 2 * row.X }), "--covariates", "x,weight").Refused(1, "'weight'", "repeats");
        Run(method, rows, "--subgroup", "group").Refused(2, "--subgroup");
    }

    [Fact]
    public void An_absent_cell_is_masked_or_refused_and_never_read_as_zero()
    {
        static IEnumerable<Row> Holed(string method, double level) =>
            Sample(method).Where(row => (row.I, row.T) != (3, 2)).Select(row => row with { Outcome = row.Outcome + level });
        Run("balancing-statistic", Holed("balancing-statistic", 0)).Refused(1, "u3 (2002)");
        Near.Equal(Run("proxy", Holed("proxy", 0)).Att, Run("proxy", Holed("proxy", 1000)).Att);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void It_has_checks_and_a_report_that_cites_it(string method)
    {
        using var folder = new TemporaryFolder();
        Assert.Equal(
            6, Run(method, Sample(method), "--report", folder["report.html"], "--replications", "20").Json["checks"].AsArray().Count);
        string report = File.ReadAllText(folder["report.html"]);
        Assert.DoesNotContain("NaN", report);
        Assert.Contains(method == "proxy" ? "Freyaldenhoven, S." : "Arkhangelsky, D. and Imbens", report);
    }

    private static List<Row> Sample(string method) => method == "proxy" ? Designs.Confounded(60, seed: 1) : Designs.Trending(60, seed: 1);

    private static Outcome Run(string method, IEnumerable<Row> rows, params string[] options) =>
        rows.Estimate(method, method == "proxy" ? ["--proxy", "z", .. options] : options);

    private static double[] Figures(Outcome outcome) => [outcome.Att, (double)outcome.Json["att"]["standardError"]];
}
