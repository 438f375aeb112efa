using System.Globalization;
using System.Text.Json.Nodes;
using MathNet.Numerics;
using MathNet.Numerics.Random;

namespace Ceteris.Tests.Pitfalls;

/// <summary>Real studies on which a plausible default gives a wrong answer.</summary>
public class RealStudyTests
{
    [Theory]
    [InlineData("sdid")]
    [InlineData("did")]
    [InlineData("callaway-santanna")]
    public void Made_up_treatments_of_counties_weighted_by_population_have_no_effect(string method)
    {
        // Large counties have another trend than small ones. Against unweighted controls, these estimates are about -15.
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        Row[] rows =
        [
            .. from line in File.ReadLines(Reference.Data("jel_medicaid.csv")).Skip(1)
               let cell = line.Split(',')
               where cell[3] == "" || Number(cell[3]) > 2019
               select new Row((int)Number(cell[1]), (int)Number(cell[2]) - 2000, Number(cell[5]), false) { Weight = Number(cell[6]) },
        ];
        int[] counties = [.. rows.Select(row => row.I).Distinct()];
        double MadeUp(int seed)
        {
            HashSet<int> treated = [.. counties.SelectCombination(counties.Length / 2, new MersenneTwister(seed))];
            return rows.Select(row => row with { Treated = row.T >= 14 && treated.Contains(row.I) })
                .Estimate(method, "--weights", "weight", "--se", "none").Att;
        }

        // One estimate has a standard deviation of about 3, so the mean of nine has one of 1.
        Assert.Equal(0, Enumerable.Range(1, 9).Average(MadeUp), 3.0);
    }

    /// <summary>The figures are those of fixest, which drops the row too.</summary>
    [Fact]
    public void One_weight_of_zero_does_not_stop_a_regression()
    {
        JsonNode att = Run(
            "twfe", "abortion_bf15.csv",
            "--unit fip --time year --outcome lnr --treated-units 2,6,15,36,53 --start 1986 --weights totpop " +
            "--covariates acc,ir,pi,alcohol,crack,poverty,income,ur --se analytic").Json["att"];
        Assert.Equal(-0.3093, (double)att["estimate"], 4);
        Assert.Equal(0.1046, (double)att["standardError"], 4);
    }

    [Fact]
    public void The_effect_on_the_logarithm_of_gdp_in_kansas_is_no_share_of_that_logarithm()
    {
        const string Options = "--unit state --time year_qtr --outcome lngdpcapita --se none";
        Outcome unsaid = Run("sdid", "kansas.csv", Options), said = Run("sdid", "kansas.csv", Options + " --logged");
        Assert.Null(unsaid.Json["att"]["percent"]);
        Assert.Contains("the effect is then -3.61%", unsaid.Messages);
        Near.Equal(100 * (Math.Exp(unsaid.Att) - 1), (double)said.Json["att"]["percent"]);
    }

    private static Outcome Run(string method, string data, string options) =>
        Shell.Run(["estimate", method, Reference.Data(data), "--format", "json", .. options.Split(' ')]);
}
