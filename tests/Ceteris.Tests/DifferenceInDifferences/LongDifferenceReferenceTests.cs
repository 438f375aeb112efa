using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Panels;
using Ceteris.Results;
using static Ceteris.Tests.DifferenceInDifferences.DidCase;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>The reference cases of the methods for doses, triple differences, stacking and local projections.</summary>
public class LongDifferenceReferenceTests
{
    private const string File = "newer.json";

    private static readonly InferenceOptions Analytic = new() { Method = InferenceMethod.Analytic };

    public static TheoryData<string> Cases(string method) => Of(method, File);

    [Theory]
    [MemberData(nameof(Cases), "intertemporal")]
    public void Intertemporal_agrees_with_DIDmultiplegtDYN(string id)
    {
        var given = new DidCase(id, File);
        var method = new Intertemporal
        {
            Before = (int)given.Options["placebos"],
            After = (int)given.Options["effects"] - 1,
            Switchers = (string)given.Options["switchers"] == "in" ? SwitchDirection.In : SwitchDirection.Both,
            SameSwitchers = (bool?)given.Options["sameSwitchers"] ?? false,
        };
        Estimate plain = method.Fit(given.Panel, Analytic), scaled = (method with { Normalize = true }).Fit(given.Panel, Analytic);
        foreach (string kind in new[] { "effects", "placebos" })
        {
            EventEffect[] Points(Estimate found) => kind == "effects"
                ? [.. found.EventStudy.Where(point => point.EventTime >= 0)]
                : [.. found.EventStudy.Where(point => point.EventTime < -1).Reverse()];
            JsonNode table = given.Expected[kind];
            AssertEffects(table, Points(plain).Select(point => point.Effect));
            AssertEffects(table["normalised"], table["normalisedSe"], Points(scaled).Select(point => point.Effect));
            Near.Equal(table["switchers"].Numbers(), Points(plain).Select(point => (double)point.Units));
        }

        Assert.All([plain, scaled], found => AssertFigure(given.Expected, "averageTotalEffect", "averageTotalEffectSe", found.Att));
        foreach ((string figure, string detail) in new[] { ("pEffects", "effectsPValue"), ("pPlacebos", "preTestPValue") })
        {
            if (given.Expected[figure] is { } p)
            {
                Near.Equal((double)p, (double)plain.Details[detail]);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Cases), "dose-response")]
    public void Dose_response_agrees_with_contdid_where_that_is_right(string id)
    {
        var given = new DidCase(id, File);
        (JsonNode expected, JsonNode options) = (given.Expected, given.Options);
        var method =
            new DoseResponse { Degree = (int)options["degree"], Knots = (int)options["knots"], AtDoses = options["doses"].Numbers() };
        Estimate found = method.Fit(given.Panel, Analytic);
        void AssertTable(JsonNode figures, string name, string detail)
        {
            Near.Equal(figures[name].Numbers(), Column(found.Details[detail], "estimate"));
            Near.Equal(figures[$"{name}Se"].Numbers(), Column(found.Details[detail], "standardError"));
        }

        AssertFigure(expected, "att", "attSe", found.Att);
        AssertFigure(expected, "slope", "slopeSe", (Effect)found.Details["averageSlope"]);
        AssertTable(expected["curve"], "att", "doseEffects");
        AssertTable(expected["curve"], "slope", "doseSlopes");
        Assert.Equal(expected["knots"].Numbers(), found.Details.TryGetValue("splineKnots", out object knots) ? Column(knots, "dose") : []);
        if (expected["dynamic"] is { } dynamic)
        {
            AssertEffects(dynamic["att"], dynamic["attSe"], EventsAt(dynamic, found));
            AssertTable(dynamic, "slope", "slopeByEventTime");
        }
    }

    [Theory]
    [MemberData(nameof(Cases), "triple-differences")]
    public void Triple_differences_agree_with_triplediff_where_that_is_right(string id)
    {
        var given = new DidCase(id, File);
        Assert.All(given.Options["estimators"].Texts(), name =>
        {
            var method = new TripleDifferences
            {
                Eligible = "eligible",
                Adjustment = name switch { "dr" => Adjustment.Dr, "ipw" => Adjustment.Ipw, _ => Adjustment.Regression },
                Controls = (string)given.Options["control"] == "nevertreated" ? ControlGroup.Never : ControlGroup.NotYet,
            };
            JsonNode expected = given.Expected[name];
            AssertTriple(expected, (method with { CountIneligible = true }).Fit(given.Panel, Analytic));
            AssertTriple(expected["eligibleShares"] ?? expected, method.Fit(given.Panel, Analytic));
        });
    }

    [Theory]
    [MemberData(nameof(Cases), "stacked")]
    public void Stacked_agrees_with_fixest_on_the_stack(string id)
    {
        var given = new DidCase(id, File);
        JsonNode expected = given.Expected;
        var method = new StackedDid { Before = (int)given.Options["pre"], After = (int)given.Options["post"] };
        Estimate found = method.Fit(given.Panel, Analytic);
        AssertEffects(expected, EventsAt(expected, found));
        AssertFigure(expected, "att", "attSe", found.Att);
        Assert.Equal([(int)expected["n"], (int)expected["clusters"]], new[] { found.Details["observations"], found.Details["clusters"] });
        Near.Equal(expected["cohorts"].Numbers(), Column(found.Details["subExperiments"], "cohort"));
        Assert.All(
            ["treated", "controls", "controlWeight"],
            name => Near.Equal(expected[name].Numbers(), Column(found.Details["subExperiments"], name)));
    }

    [Theory]
    [MemberData(nameof(Cases), "local-projections")]
    public void Local_projections_agree_with_fixest_on_each_sample(string id)
    {
        var given = new DidCase(id, File);
        Assert.All(Enum.GetValues<ProjectionWeighting>(), weighting =>
        {
            JsonNode expected = given.Expected[weighting == ProjectionWeighting.Equal ? "equallyWeighted" : "varianceWeighted"];
            var method = new LocalProjections { Before = (int)given.Options["pre"], After = (int)given.Options["post"] };
            Estimate found = (method with { Weighting = weighting }).Fit(given.Panel, Analytic);
            AssertEffects(expected, EventsAt(given.Expected, found));
            AssertFigure(expected, "pooled", "pooledSe", found.Att);
            Near.Equal(expected["n"].Numbers(), Column(found.Details["regressionSizes"], "observations"));
        });
    }

    private static void AssertFigure(JsonNode expected, string value, string error, Effect found)
    {
        Near.Equal((double)expected[value], found.Value);
        Near.Equal((double)expected[error], found.StandardError);
    }

    private static void AssertTriple(JsonNode expected, Estimate found)
    {
        AssertAverage(expected, found.Att);
        if (expected["cells"] is { } cells)
        {
            IEnumerable<PathPoint> points = found.Cohorts.SelectMany(cohort => cohort.Path).Where(point => point.EventTime != -1);
            AssertEffects(cells["att"], cells["se"], points.Select(point => point.Gap));
        }

        if (expected["dynamic"] is { } dynamic)
        {
            AssertEffects(dynamic, EventsAt(dynamic, found));
            AssertFigure(dynamic, "att", "attSe", found.RunningAverage[^1].Effect);
        }
    }
}
