using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Sun and Abraham, imputation, DID_M and Wooldridge against their packages.</summary>
public class RobustEstimatorReferenceTests
{
    public static TheoryData<string> Fect => DidCase.Of("fe-imputation", "factor.json");

    public static TheoryData<string> Cases(string method) => DidCase.Of(method);

    [Theory]
    [MemberData(nameof(Cases), "sun-abraham")]
    public void Sun_and_Abraham_is_that_of_fixest(string id)
    {
        var given = new DidCase(id);
        (JsonNode expected, Estimate found) = (given.Expected, new SunAbraham().Fit(given.Panel, Published.Analytic));
        DidCase.AssertAverage(expected, found.Att);
        DidCase.AssertEffects(expected["dynamic"], DidCase.EventsAt(expected["dynamic"], found));
        DidCase.AssertEffects(expected["cohort"], found.Cohorts.Select(cohort => cohort.Att));
        Assert.Equal((int)expected["K"], found.Details["parameters"]);
        if (expected["cells"] is { } cells)
        {
            DidCase.AssertEffects(cells, cells["group"].Texts().Zip(cells["eventTime"].Numbers(), (start, time) =>
                found.Cohorts.Single(cohort => cohort.Start.Label == start).Path.Single(point => point.EventTime == time).Gap));
        }
    }

    [Theory]
    [MemberData(nameof(Cases), "imputation")]
    public void Imputation_and_its_pre_trends_are_those_of_didimputation(string id)
    {
        var given = new DidCase(id);
        JsonNode expected = given.Expected, horizons = expected["horizons"];
        Estimate found = new ImputationDid { Before = given.Options["leads"]?.AsArray().Count }.Fit(given.Panel, Published.Analytic);
        DidCase.AssertAverage(expected, found.Att);
        Near.Equal(horizons["estimate"].Numbers(), DidCase.EventsAt(horizons, found).Select(effect => effect.Value));
        if (expected["preTrends"] is { } leads)
        {
            DidCase.AssertEffects(horizons, DidCase.EventsAt(horizons, found));
            AssertTable(leads, found.Details["preTrends"]);
        }
    }

    [Theory]
    [MemberData(nameof(Fect))]
    public void Imputation_with_switching_treatment_is_that_of_fect(string id)
    {
        var given = new DidCase(id, "factor.json");
        (JsonNode expected, Estimate found) = (given.Expected, new ImputationDid().Fit(given.Panel, InferenceOptions.None));
        Near.Equal((double)expected["att"], found.Att.Value);
        Near.Equal(
            (double)expected["att_units_equally_weighted"],
            new ImputationDid { Aggregation = Aggregation.Units }.Fit(given.Panel, InferenceOptions.None).Att.Value);
        Assert.Equal((int)expected["units_kept"], found.Panel.Units);
        Near.Equal((double)expected["untreated_ssr"], (double)found.Details["untreatedSumOfSquares"]);

        // fect counts the first treated period as 1.
        Assert.Equal(expected["event_study"]["time"].Numbers(), found.EventStudy.Select(point => point.EventTime + 1.0));
        Near.Equal(expected["event_study"]["att"].Numbers(), found.EventStudy.Select(point => point.Effect.Value));
        if (expected["exit_study"] is { } exits)
        {
            Near.Equal(exits["att"].Numbers(), DidCase.Column(found.Details["exitStudy"], "estimate"));
            Near.Equal(
                expected["beta"].AsObject().Select(slope => (double)slope.Value), found.Coefficients.Select(term => term.Effect.Value));
        }
    }

    [Fact]
    public void Held_out_tests_are_those_of_fect()
    {
        var given = new DidCase("fect-simdata-diagnostics", "factor.json");
        Estimate found = new ImputationDid { PlaceboPeriods = 3, CarryoverPeriods = 3 }
            .Fit(given.Panel, new InferenceOptions { Method = InferenceMethod.Bootstrap, Replications = 200 });

        // Each side's 200 draws leave an error of 5%; this is twice that of their difference.
        const double Chance = 0.14;
        Near.Equal((double)given.Expected["se"], found.Att.StandardError, Chance);
        Near.Equal((double)given.Expected["placebo"]["threshold"], (double)found.Details["placeboTestBound"]);
        foreach (string name in new[] { "placebo", "carryover" })
        {
            var gap = (Effect)found.Details[$"{name}Test"];
            Near.Equal((double)given.Expected[name]["estimate"], gap.Value);
            Near.Equal((double)given.Expected[name]["se"], gap.StandardError, Chance);
            Assert.Equal((double)given.Expected[name]["equivalence_p"], (double)found.Details[$"{name}TestEquivalencePValue"], 0.01);
        }
    }

    [Theory]
    [MemberData(nameof(Cases), "did-m")]
    public void DID_M_and_its_placebos_are_those_of_DIDmultiplegt(string id)
    {
        var given = new DidCase(id);
        (JsonNode expected, Estimate found) =
            (given.Expected, new SwitchersDid { Placebos = (int)given.Options["placebos"] }.Fit(given.Panel, Published.Analytic));
        Near.Equal((double)expected["att"], found.Att.Value);
        Near.Equal(expected["placebo"].Numbers(), found.EventStudy.Where(point => point.EventTime < 0)
            .Reverse().Select(point => point.Effect.Value));
        Assert.Equal((int)expected["switchers"], found.Details["switchers"]);
        Assert.Equal(
            expected["placeboCellsUsed"].Numbers().Prepend((double)expected["cellsUsed"]),
            ((ResultTable)found.Details["comparisons"]).Rows.GroupBy(row => row[0])
                .Select(rows => rows.Sum(row => (int)row[3] + (double)(int)row[4])));
    }

    [Theory]
    [MemberData(nameof(Cases), "etwfe")]
    public void Wooldridge_is_the_model_that_etwfe_builds(string id)
    {
        var given = new DidCase(id);
        var estimator = new Wooldridge
        {
            Family = Enum.Parse<OutcomeFamily>((string)given.Options["family"], ignoreCase: true),
            Controls = (string)given.Options["control"] == "nevertreated" ? ControlGroup.Never : ControlGroup.NotYet,
        };
        (JsonNode expected, Estimate found) = (given.Expected, estimator.Fit(given.Panel, Published.Analytic));
        DidCase.AssertAverage(expected, found.Att);
        DidCase.AssertEffects(expected["dynamic"], DidCase.EventsAt(expected["dynamic"], found));
        DidCase.AssertEffects(expected["group"], found.Cohorts.Select(cohort => cohort.Att));
        DidCase.AssertEffects(expected["calendar"], found.ByPeriod.Select(period => period.Effect));

        // fixest's logit stops early, which leaves these standard errors 6e-6 from the converged ones. Those are from R's glm
        // with epsilon = 1e-15 and the sandwich written out.
        double[] converged =
        [
            0.252787650379, 0.331199033352, 0.383915856663, 0.335134492539, 0.249408492482, 0.293348460725, 0.111954272349,
        ];
        JsonNode cells = expected["cellCoefficients"];
        Near.Equal(cells["estimate"].Numbers(), DidCase.Column(found.Details["cellCoefficients"], "estimate"));
        Near.Equal(id == "etwfe-mpdta-logit"
            ? converged
            : cells["se"].Numbers(), DidCase.Column(found.Details["cellCoefficients"], "standardError"));
        Assert.Equal((int)expected["K"], found.Details["parameters"]);
        Assert.True(found.Convergence.Converged);
    }

    private static void AssertTable(JsonNode expected, object table)
    {
        Near.Equal(expected["estimate"].Numbers(), DidCase.Column(table, "estimate"));
        Near.Equal(expected["se"].Numbers(), DidCase.Column(table, "standardError"));
    }
}
