using Ceteris.Experiments;

namespace Ceteris.Tests.Experiments;

/// <summary>The pitfalls that apply to the methods whose data are a log of coin flips.</summary>
public class LogPitfallTests
{
    public static TheoryData<string> Methods => ["switchback", "dynamic"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Row_order_threads_names_and_the_spelling_of_periods_change_no_figure(string method)
    {
        List<Row> rows = Sample(method);
        Outcome plain = Run(method, rows, "--threads", "1");
        Schemas.AssertValid("estimate", plain.Output);
        Assert.Equal(plain.Output, Run(method, rows.OrderBy(row => row.Outcome), "--threads", "2").Output);
        Func<int, string>[] spellings = [t => $"{t + 1}", t => $"{t * t}", t => $"{new DateOnly(2026, 1, 1).AddDays(t):O}"];
        Assert.All(spellings, spell =>
        {
            Outcome other = Run(method, rows.Select(row => row with { Unit = $"{row.I * 37 % 11}", Time = spell(row.T) }));
            Near.Equal(Figures(plain), Figures(other), 1e-12);
        });
        Assert.Equal(plain.Att, Run(method, rows, "--seed", "9").Att);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_estimate_follows_the_scale_and_a_level_is_centred_or_warned_of(string method)
    {
        List<Row> rows = Sample(method);
        Outcome plain = Run(method, rows);
        Near.Equal(1e-9 * plain.Att, Run(method, rows.Select(row => row with { Outcome = 1e-9 * row.Outcome })).Att);

        // Adding 1e9 itself rounds each outcome to about 1e-7.
        Row[] raised = [.. rows.Select(row => row with { Outcome = row.Outcome + 1e9 })];
        Near.Equal(Figures(plain), Figures(Run(method, raised, "--center", "1e9")), 1e-5);
        Assert.Contains("outcome-not-centered", Run(method, raised).NoteCodes);
        Assert.DoesNotContain("outcome-not-centered", plain.NoteCodes);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_broken_log_or_an_option_that_it_cannot_use_is_refused(string method)
    {
        List<Row> rows = Sample(method);
        Run(method, rows.Append(rows[3])).Refused(1, "2003");
        Run(method, rows.Select(row => row.T == 5 ? row with { Outcome = double.NaN } : row)).Refused(1, "period 2005");
        Run(method, rows.Select(row => row with { Treated = false })).Refused(1, "No unit is treated");
        Run(method, rows, "--treatment", "outcome").Refused(1, "'outcome'");
        Run(method, rows, "--se", "bootstrap").Refused(1, "permutation");
        Assert.All(
            ["--covariates", "--weights", "--cluster", "--subgroup"], option => Run(method, rows, option, "weight").Refused(2, option));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_constant_outcome_has_no_effect_no_interval_and_a_p_value_of_one(string method)
    {
        Outcome outcome = Run(method, Sample(method).Select(row => row with { Outcome = 4 }), "--center", "4");
        Assert.Equal((0, 1), (outcome.Att, (double)outcome.Json["details"]["randomizationPValue"]));
        Assert.Null(outcome.Json["att"]["standardError"]);
        Assert.Contains("no-variation", outcome.NoteCodes);
    }

    [Theory]
    [InlineData("switchback", "Simchi-Levi", new[] { "randomization" })]
    [InlineData("dynamic", "Rambachan", new[] { "randomization", "by-period", "by-unit" })]
    public void The_report_shows_the_randomisation_and_cites_the_method(string method, string author, string[] figures)
    {
        using var folder = new TemporaryFolder();
        Assert.Equal(0, Run(method, Sample(method), "--report", folder["report.html"]).Code);
        string report = File.ReadAllText(folder["report.html"]);
        Assert.All(figures, figure => Assert.Contains($"<figure id=\"{figure}\">", report));
        Assert.Contains(author, report);
        Assert.DoesNotContain("NaN", report);
    }

    [Fact]
    public void A_period_that_is_absent_from_a_switchback_is_noticed()
    {
        Row[] rows = [.. Sample("switchback").Where(row => row.T != 58)];
        Run("switchback", rows, "--periods", "60").Refused(1, "60 periods", "59 periods");
        Assert.Contains("uneven-periods", Run("switchback", rows, "--points", string.Join(',', Enumerable.Range(1, 59))).NoteCodes);
        Run("switchback", Sample("dynamic")).Refused(1, "one unit", "dynamic");
    }

    [Fact]
    public void Probabilities_come_from_a_column_and_must_leave_both_arms_a_chance()
    {
        Row[] rows = [.. Sample("dynamic").Select(row => row with { X = 0.5, Z = row.T == 2 ? 1 : 0.5 })];
        Assert.Equal(Figures(Run("dynamic", rows)), Figures(rows.Estimate("dynamic", "--lag", "1", "--probability-column", "x")));
        rows.Estimate("dynamic", "--probability-column", "z").Refused(1, "'z'", "u0 in 2002");
        rows.Estimate("dynamic").Refused(2, "--probability");
        Assert.Contains("implausible-coins", rows.Estimate("dynamic", "--probability", "0.1").NoteCodes);
    }

    private static double[] Figures(Outcome outcome) =>
        [outcome.Att, (double)outcome.Json["att"]["standardError"], (double)outcome.Json["details"]["randomizationPValue"]];

    private static Outcome Run(string method, IEnumerable<Row> rows, params string[] options) =>
        rows.Estimate(method, [.. (method == "dynamic" ? "--lag 1 --probability 0.5" : "--carryover 1").Split(' '), .. options]);

    private static List<Row> Sample(string method)
    {
        var noise = Logs.Noise(1);
        return [.. Enumerable.Range(0, method == "dynamic" ? 4 : 1).SelectMany(i =>
            new SwitchbackDesign { Periods = 60, Carryover = 1, Seed = i }.Plan().Treated.Select(
                (on, t) => new Row(i, t, noise.Sample() + (on ? 0.3 : 0), on)))];
    }
}
