using System.Text.Json.Nodes;

namespace Ceteris.Tests.Simulation;

/// <summary>A small seeded version of the studies in Arkhangelsky et al. (2021), against the authors' stored runs.</summary>
public class StudyReferenceTests
{
    private const int Simulations = 100;

    private static readonly Dictionary<string, string> Changes = new()
    {
        ["no.corr"] = "--without correlation",
        ["no.M"] = "--without interactive",
        ["no.F"] = "--without additive",
        ["only.noise"] = "--without additive,interactive",
        ["no.noise"] = "--without noise",
        ["T1.is.one"] = "--treated-periods 1",
        ["N1.is.one"] = "--treated-count 1",
        ["blocksize.is.one"] = "--treated-count 1 --treated-periods 1",
        ["resample.200"] = "--units 200 --treated-count 20",
        ["resample.400"] = "--units 400 --treated-count 40 --solver frank-wolfe",
    };

    public static TheoryData<string> Designs => Reference.Ids("study.json");

    public static TheoryData<string> Calibrated => Reference.Ids("study.json", entry => entry["expected"]["calibration"] is not null);

    [Theory]
    [MemberData(nameof(Calibrated))]
    public void The_calibration_is_the_authors(string id)
    {
        JsonNode expected = Reference.Case("study.json", id)["expected"]["calibration"];
        JsonNode found = Run(id, "--methods did --simulations 2 --se none")["calibration"];
        Assert.All(["additiveRms", "interactiveRms", "noiseSd", "largestPropensity"],
            name => Near.Equal((double)expected[name], (double)found[name]));
        Assert.Equal(expected["ar"].Numbers(), found["ar"].Numbers());
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void Rmse_and_bias_are_within_three_monte_carlo_errors_of_the_stored_runs(string id)
    {
        JsonNode expected = Reference.Case("study.json", id)["expected"];

        // Without noise the error comes from a few rare assignments, which a short run misses. Frank-Wolfe is slow on 400 units.
        int simulations = id switch { "no.noise" => 1000, "resample.400" => 50, _ => Simulations };
        JsonArray methods = Run(id, $"--simulations {simulations} --se none")["methods"].AsArray();
        Assert.Equal(["sdid", "sc", "did", "difp"], methods.Select(method => (string)method["method"]));
        foreach ((JsonNode method, string figure) in methods.SelectMany(method => new[] { (method, "rmse"), (method, "bias") }))
        {
            // The stored runs have 1,000 simulations, and so an error of their own.
            double allowed = 3 * (double)method["monteCarloError"][figure] * Math.Sqrt(1 + (simulations / 1000.0));
            Assert.Equal((double)expected[(string)method["method"]][figure], (double)method[figure], allowed);
        }
    }

    // The stored jackknife of SDID fits the weights again, so only that of DiD, which has none, is comparable.
    [Theory]
    [InlineData("urate", "did", "bootstrap,jackknife,placebo")]
    [InlineData("baseline", "sdid", "bootstrap,placebo")]
    public void Coverage_is_within_three_monte_carlo_errors_of_the_stored_runs(string id, string method, string kinds)
    {
        JsonNode expected = Reference.Case("study.json", id)["expected"][method]["coverage"];
        JsonNode found =
            Run(id, $"--methods {method} --se {kinds} --simulations {Simulations} --replications 50")["methods"][0]["coverage"];
        foreach (string kind in kinds.Split(','))
        {
            double share = (double)expected[kind];
            Assert.Equal(share, (double)found[kind], 3 * Math.Sqrt(share * (1 - share) * ((1.0 / Simulations) + (1.0 / 400))));
        }
    }

    // A grid of penalties that ignores the time weights leaves it worse than SDID here.
    [Fact]
    public void Trop_tuned_on_each_panel_beats_sdid_on_the_penn_world_table()
    {
        JsonNode study = Run("penn.democracy", "--methods sdid,trop --simulations 25 --se none");
        Assert.Equal("trop", (string)study["recommendation"]["method"]);
        Assert.DoesNotContain(study["notes"].AsArray(), note => (string)note["code"] == "constant-effect");
    }

    private static JsonNode Run(string id, string options)
    {
        JsonNode entry = Reference.Case("study.json", id);
        string Column(string role) => (string)entry["columns"][role];

        // The authors resample units without their propensities, which is random assignment.
        string assignment = id.Contains("random") || id.Contains("resample") ? "random" : Column("assignment");
        return Shell.Run(
        [
            "study", Reference.Data((string)entry["data"]), "--unit", Column("unit"), "--time", Column("time"), "--outcome",
            Column("outcome"),
            "--assignment", assignment, "--format", "json",
            .. $"{options} {Changes.GetValueOrDefault(id)}".Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]).Json;
    }
}
