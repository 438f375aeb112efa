using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Results;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Two-way fixed effects against fixest, bacondecomp and TwoWayFEWeights.</summary>
public class TwoWayReferenceTests
{
    public static TheoryData<string> Cases(string method) => DidCase.Of(method);

    [Theory]
    [MemberData(nameof(Cases), "twfe")]
    public void The_coefficient_and_its_standard_errors_are_those_of_fixest(string id)
    {
        var given = new DidCase(id);
        (JsonNode expected, Estimate found) = (given.Expected, new TwoWayFixedEffects().Fit(given.Panel, Published.Analytic));
        DidCase.AssertAverage(expected, found.Att);
        Near.Equal((double)expected["p"], found.Att.PValue);
        Near.Equal(expected["ci95"].Numbers(), [found.Att.Lower.Value, found.Att.Upper.Value]);
        Near.Equal((double)expected["seNoCorrection"], (double)found.Details["uncorrectedStandardError"]);
        Near.Equal((double)expected["seIid"], (double)found.Details["classicalStandardError"]);
        Assert.Equal(
            [(int)expected["n"], (int)expected["clusters"], (int)expected["K"]],
            new[] { "observations", "clusters", "parameters" }.Select(name => (int)found.Details[name]));
        if (expected["covariates"] is { } covariates)
        {
            DidCase.AssertEffects(covariates, found.Coefficients.Select(term => term.Effect));
        }
    }

    [Theory]
    [MemberData(nameof(Cases), "event-study")]
    public void The_event_study_and_its_joint_test_are_those_of_fixest(string id)
    {
        var given = new DidCase(id);
        JsonNode bins = given.Options["bin"], test = given.Expected["preTrend"];
        Estimate found = new TwoWayFixedEffects { Before = -(int?)bins?[0], After = (int?)bins?[1] }.Fit(given.Panel, Published.Analytic);
        DidCase.AssertEffects(given.Expected, found.EventStudy.Where(point => point.EventTime != -1).Select(point => point.Effect));
        Near.Equal((double)test["F"], (double)found.Details["preTestF"]);
        Near.Equal((double)test["pClusterDf"], (double)found.Details["preTestPValue"]);
        Assert.Equal((int)test["df1"], found.Details["preTestTerms"]);
    }

    [Theory]
    [MemberData(nameof(Cases), "bacon")]
    public void The_decomposition_is_that_of_bacondecomp(string id)
    {
        var given = new DidCase(id);
        (JsonNode expected, Estimate found) =
            (given.Expected, new TwoWayFixedEffects { Decompose = true }.Fit(given.Panel, InferenceOptions.None));
        Near.Equal((double)expected["twfe"], found.Att.Value);
        Assert.Equal((int)expected["comparisons"], ((ResultTable)found.Details["comparisons"]).Rows.Count);
        AssertRows(expected["byType"], found.Details["comparisonKinds"]);
        if (expected["pairs"] is { } pairs)
        {
            AssertRows(pairs, found.Details["comparisons"]);
            Assert.Equal(
                pairs["treated"].Texts().Zip(pairs["control"].Texts(), pairs["estimate"].Numbers()).OrderBy(pair => pair.Third)
                    .Select(pair => $"{pair.First} {(pair.Second == "0" ? "never" : pair.Second)}"),
                ((ResultTable)found.Details["comparisons"]).Rows.OrderBy(row => row[4]).Select(row => $"{row[0]} {row[1]}"));
        }

        if (expected["within"] is { } within)
        {
            Near.Equal((double)within["weight"], (double)found.Details["withinWeight"]);
            Near.Equal((double)within["estimate"], (double)found.Details["withinEstimate"]);
        }
    }

    [Theory]
    [MemberData(nameof(Cases), "twfe-weights")]
    public void The_weights_of_the_treated_cells_are_those_of_TwoWayFEWeights(string id)
    {
        var given = new DidCase(id);
        Estimate found = new TwoWayFixedEffects { Decompose = true }.Fit(given.Panel, InferenceOptions.None);
        (string Theirs, string Ours)[] names =
        [
            ("treatedCells", "treatedCells"), ("positive", "positiveWeights"), ("negative", "negativeWeights"),
            ("sumPositive", "positiveWeightSum"), ("sumNegative", "negativeWeightSum"), ("minWeight", "smallestWeight"),
            ("maxWeight", "largestWeight"), ("sdForZeroAtt", "spreadForZeroEffect"), ("sdForOppositeSign", "spreadForOppositeSign"),
        ];
        Assert.All(names, name => Near.Equal((double)given.Expected[name.Theirs], Convert.ToDouble(found.Details[name.Ours], null)));
        Assert.Contains(found.Notes, note => note.Code == "negative-weights");
    }

    [Theory]
    [InlineData(0.87)]
    [InlineData(0.78, "policy_mail_in", "policy_motor")]
    public void Turnout_gives_the_two_way_estimates_in_Table_2_of_Xu(double printed, params string[] covariates)
    {
        Panel panel = PanelFile.Read(Reference.Data("turnout.csv"), new PanelColumns
        {
            Unit = "abb",
            Time = "year",
            Outcome = "turnout",
            Treatment = Treatment.Column("policy_edr"),
            Covariates = covariates,
        });
        Assert.Equal(printed, Math.Round(new TwoWayFixedEffects().Fit(panel).Att.Value, 2));
    }

    /// <summary>The rows come in another order, so both tables are sorted by their estimates.</summary>
    private static void AssertRows(JsonNode expected, object table)
    {
        (double Estimate, double Weight)[] wanted = [.. expected["estimate"].Numbers().Zip(expected["weight"].Numbers()).Order()];
        (double Estimate, double Weight)[] found = [.. DidCase.Column(table, "estimate").Zip(DidCase.Column(table, "weight")).Order()];
        Near.Equal(wanted.Select(row => row.Estimate), found.Select(row => row.Estimate));
        Near.Equal(wanted.Select(row => row.Weight), found.Select(row => row.Weight));
    }
}
