namespace Ceteris.Tests.Simulation;

/// <summary>The effect that a scenario states is the difference that it makes to the same draws.</summary>
public sealed class ScenarioTests
{
    [Fact]
    public void The_tax_has_half_of_its_effect_in_its_first_year_and_none_elsewhere() => Assert.All(
        Rows("state-policy").Zip(Rows("state-policy", "--effect", "0")),
        pair =>
        {
            (string state, double year) = (pair.First[0], Number(pair.First[1]));
            double expected = state != "Caldia" || year < 2014 ? 1 : year == 2014 ? 0.95 : 0.9;
            Assert.Equal(expected, Number(pair.First[2]) / Number(pair.Second[2]), 1e-7);
            Assert.Equal(expected < 1 ? "1" : "0", pair.First[4]);
        });

    [Fact]
    public void The_subsidy_builds_up_over_four_years_in_counties_with_names_of_their_own()
    {
        string[][] rows = Rows("county-rollout");
        Assert.Equal((144, 48), (rows.DistinctBy(row => row[0]).Count(), rows.DistinctBy(row => row[1]).Count()));
        Assert.All(rows.Zip(Rows("county-rollout", "--effect", "0")), pair =>
        {
            double years = pair.First[4] == "" ? 0 : Math.Clamp(Number(pair.First[2]) - Number(pair.First[4]) + 1, 0, 4);

            // Each count is rounded.
            Assert.Equal(Number(pair.Second[3]) * (1 + (0.02 * years)), Number(pair.First[3]), 1.1);
        });
    }

    [Fact]
    public void The_campaign_keeps_the_history_spends_its_budget_and_brings_its_return()
    {
        string[] campaign = ["--treated-units", "Alderby,Caldwick", "--budget", "50000"];
        string[][] rows = Rows("geo-test", campaign), idle = Rows("geo-test", [.. campaign, "--effect", "0"]);
        Assert.Equal(Rows("geo-test"), rows.Where(row => string.CompareOrdinal(row[1], "2025-03-31") < 0));
        Assert.Equal(["Alderby", "Caldwick"], rows.Where(row => row[3] != "0").Select(row => row[0]).Distinct());

        // Twelve cells are rounded.
        Assert.Equal(50_000, rows.Sum(row => Number(row[3])), 6.0);
        Assert.Equal(125_000, rows.Sum(row => Number(row[2])) - idle.Sum(row => Number(row[2])), 30.0);
    }

    [Fact]
    public void A_campaign_in_an_unknown_market_is_refused() =>
        Shell.Run("simulate", "geo-test", "--treated-units", "Atlantis").Refused(1, "Atlantis", "Alderby");

    private static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

    private static string[][] Rows(string scenario, params string[] options) =>
        [.. Shell.Run(["simulate", scenario, .. options]).Output.TrimEnd().Split('\n').Skip(1).Select(line => line.Split(','))];
}
