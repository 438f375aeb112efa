using System.Text.Json.Nodes;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Pitfalls;

/// <summary>What must work, for every listed method that it applies to.</summary>
public class RobustnessTests
{
    /// <summary>The only methods that may refuse controls that do not differ, each with a word of its reason.</summary>
    private static readonly Dictionary<string, string> RefusalsOfFlatControls = new()
    {
        ["lagged-regression"] = "does not vary among the controls",
        ["ipw"] = "--trim",
        ["blocking"] = "--trim",
        ["aipw"] = "--trim",
        ["cic"] = "outside the controls' range",
    };

    public static TheoryData<string> All => Subject.With();

    public static TheoryData<string> Weighting => Subject.With(filter: usual => usual is WeightingEstimator);

    public static TheoryData<string> WithBootstrap =>
        Subject.With(filter: usual => usual.InferenceMethods.Contains(InferenceMethod.Bootstrap));

    [Theory]
    [MemberData(nameof(All))]
    public void The_planted_effect_is_found_and_the_result_fits_the_schema(string name)
    {
        var method = new Subject(name);
        Outcome outcome = method.Infer(method.Sample());

        // Eight treated units and noise of 0.6 leave a standard error of up to 0.4, for a method that ignores the factor.
        Assert.InRange(outcome.Att, Rows.Effect - 1, Rows.Effect + 1);
        Schemas.AssertValid("estimate", outcome.Output);
        Assert.DoesNotContain(Nulls(outcome.Json), path => !NotesOn(path).Intersect(outcome.NoteCodes).Any());
    }

    [Theory]
    [MemberData(nameof(WithBootstrap))]
    public void Three_controls_and_thirty_treated_units(string name)
    {
        Outcome outcome = new Subject(name).Infer(Rows.Make(3, 12, Rows.Repeat(30, 8)), "--se", "bootstrap");
        Assert.True((double)outcome.Json["att"]["standardError"] > 0);
        Assert.Equal(40, (int)outcome.Json["inference"]["replications"]);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_start_between_two_periods_counts_from_the_next(string name)
    {
        var method = new Subject(name);
        List<Row> rows = Rows.Make(24, 12, Rows.Repeat(8, 8));
        Outcome outcome = method.Run(rows, "--treated-units", "u24,u25,u26,u27,u28,u29,u30,u31", "--start", "2007.5");
        Assert.Equal(method.Run(rows).Att, outcome.Att);
        Assert.Contains("start-between-periods", outcome.NoteCodes);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Absent_cells_are_masked_or_refused_and_never_read_as_zero(string name)
    {
        var method = new Subject(name);
        Row[] rows = [.. method.Sample().Select(row => row with { Outcome = row.Outcome + 1000 })];
        Outcome outcome = method.Run(rows.Where(row => (row.I, row.T) is not ((3, 2) or (5, 10) or (25, 1))));
        if (method.Has(Traits.Gaps))
        {
            // Three cells of 384 move an estimate by a fraction of the noise; read as zeros, they would move it by several units.
            Assert.Equal(method.Run(rows).Att, outcome.Att, 0.3);
        }
        else
        {
            outcome.Refused(1, "u3 (2002)");
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Constant_or_identical_controls_give_an_estimate_or_a_refusal(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        Func<Row, double>[] outcomes =
        [
            row => row.I >= 24 || row.T >= 8 ? row.Outcome : 5, row => row.I >= 24 ? row.Outcome : rows[row.T].Outcome,
        ];
        foreach (Outcome outcome in outcomes.Select(value => method.Infer(rows.Select(row => row with { Outcome = value(row) }))))
        {
            if (outcome.Code != 0 && RefusalsOfFlatControls.TryGetValue(name, out string reason))
            {
                outcome.Refused(1, reason);
            }
            else
            {
                Assert.True(double.IsFinite(outcome.Att));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Weighting))]
    public void With_no_noise_the_effect_is_exact(string name)
    {
        Outcome outcome = new Subject(name).Infer(
            new Subject(name).Sample().Select(row => row with { Outcome = row.T + (row.Treated ? 3 : 0) }));
        Assert.Equal(3, outcome.Att, 1e-12);
        Assert.True((bool)outcome.Json["convergence"]["converged"]);
    }

    [Theory]
    [MemberData(nameof(Weighting))]
    public void Weights_are_not_negative_and_sum_to_one(string name)
    {
        JsonArray cohorts = new Subject(name).Run(new Subject(name).Sample()).Json["cohorts"].AsArray();
        Assert.All(
            cohorts.SelectMany(cohort => new[] { cohort["unitWeights"].Numbers("weight"), cohort["timeWeights"].Numbers("weight") })
                .Where(set => set.Length > 0),
            weights => Assert.True(weights.Min() >= 0 && Math.Abs(weights.Sum() - 1) < 1e-12));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Totals_add_up_p_values_agree_with_intervals_and_the_baseline_is_stated(string name)
    {
        var method = new Subject(name);
        JsonNode result = method.Infer(method.Sample(seed: 2)).Json;
        JsonArray study = result["eventStudy"].AsArray();
        JsonNode[] after = [.. study.Where(point => (int)point["eventTime"] >= 0)];
        double[] sums = [.. after.Select((_, k) => after[..(k + 1)].Sum(point => (double)point["estimate"]))];
        Assert.Equal(sums, result["runningTotal"].Numbers("estimate"), (sum, total) => Math.Abs(sum - total) < 1e-9);
        Assert.All(
            study.Where(effect => effect["lower"] is not null).Append(result["att"]),
            effect => Assert.Equal((double)effect["pValue"] <= 0.05, (double)effect["lower"] > 0 || (double)effect["upper"] < 0));

        // Bai's regression has one constant effect, and so no event study.
        Assert.Equal(name != "ife-regression", after.Length > 0 && result["baseline"] is not null);
    }

    private static IEnumerable<string> Nulls(JsonNode node) => node switch
    {
        JsonObject fields => fields.SelectMany(field => field.Value is null ? [$"{node.GetPath()}.{field.Key}"] : Nulls(field.Value)),
        JsonArray items => items.SelectMany(Nulls),
        _ => [],
    };

    /// <summary>The notes that can explain a null at a path. On a sound panel the average effect has its interval.</summary>
    private static string[] NotesOn(string path) => (path.Split('.', '[')[1], path.Split('.')[^1]) switch
    {
        ("att", "standardError") => ["permutation-test"],
        ("att", _) => [],
        ("byUnit", "standardError" or "lower" or "upper" or "pValue") => ["unit-effects-alone", "no-standard-error", "permutation-test"],
        (_, "standardError" or "lower" or "upper" or "pValue" or "percentLower" or "percentUpper") =>
            ["fixed-figures", "no-standard-error", "permutation-test"],
        _ => [],
    };
}
