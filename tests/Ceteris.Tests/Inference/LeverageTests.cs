using Ceteris.Tests.Matching;

namespace Ceteris.Tests.Inference;

/// <summary>Many treated units do not make up for few that bear on the estimate.</summary>
public class LeverageTests
{
    [Theory]
    [InlineData("balancing-statistic --statistic-column weight --se analytic")]
    [InlineData("proxy --proxy z --se analytic")]
    [InlineData("panel-match --before 2 --se bootstrap")]
    [InlineData("rollout --carryover 0 --factors 0 --se analytic")]
    [InlineData("rollout --carryover 0 --se bootstrap --replications 20")]
    public void Units_that_are_always_treated_do_not_count_as_treated_units(string command)
    {
        string[] words = command.Split(' ');
        Outcome Run(int adopters) => Rows.Make(40, 6, [.. Rows.Repeat(adopters, 3), .. Rows.Repeat(20, 0)], loading: 0)
            .Select(row => row with { Weight = 1 }).Estimate(words[0], words[1..]);
        Run(1).Refused(1, "one, u40", "--se none");
        string[] warnings = ["few-effective-units", "few-treated-units"];
        Assert.NotEmpty(Run(3).NoteCodes.Intersect(warnings));
        Assert.Empty(Run(10).NoteCodes.Intersect(warnings));
    }

    [Fact]
    public void One_control_is_too_few_for_the_balancing_statistic() => Rows.Make(1, 6, Rows.Repeat(40, 3))
        .Select(row => row with { Weight = 1 })
        .Estimate("balancing-statistic", "--statistic-column", "weight", "--se", "analytic").Refused(1, "u0");

    [Fact]
    public void Trimmed_units_do_not_count_as_treated_units()
    {
        // All but the first few treated units have an x that no control has.
        Outcome Run(int kept) => Designs
            .CrossSection(Enumerable.Range(0, 80).Select(i => (Math.Sin(i * i), i < 20, i >= kept && i < 20 ? 1.0 : 0, Math.Sin(3 * i))))
            .Estimate("lagged-regression", "--covariates", "x,z", "--trim", "0.05", "--se", "analytic");
        Run(1).Refused(1, "needs at least two treated units, but there is one");
        Assert.Contains("few-treated-units", Run(3).NoteCodes);
    }
}
