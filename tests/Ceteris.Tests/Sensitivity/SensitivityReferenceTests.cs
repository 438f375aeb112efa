using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.IO;
using Ceteris.Results;
using Ceteris.Sensitivity;
using Ceteris.Tests.DifferenceInDifferences;

namespace Ceteris.Tests.Sensitivity;

/// <summary>The figures of exact solutions that were checked against R's HonestDiD and pretrends, and those of HonestDiD itself.</summary>
public class SensitivityReferenceTests
{
    private static readonly InferenceOptions Analytic = new() { Method = InferenceMethod.Analytic };

    public static TheoryData<string> Exact => DidCase.Of("honest-did", "newer.json");

    public static TheoryData<string> OnGrids => DidCase.Of("honest-did");

    public static TheoryData<string> Powers => DidCase.Of("pretrends-power", "newer.json");

    [Theory]
    [MemberData(nameof(Exact))]
    public void Intervals_and_breakdown_values_are_the_exact_ones(string id)
    {
        JsonNode entry = Reference.Case("newer.json", id), options = entry["options"], expected = entry["expected"];
        var analysis =
            new SensitivityAnalysis { Target = SensitivityTarget.Parse([$"{options["target"]}"]), Bounds = options["M"].Numbers() };
        SensitivityResult Run(SensitivityAnalysis asked) => (string)options["input"] switch
        {
            null => asked.RunOnTable(EventStudyFile.Read(Reference.Data((string)entry["data"]))),
            "event-study" => asked.Run(new TwoWayFixedEffects().Fit(Uninsured(), Analytic)),
            _ => asked.Run(new CallawaySantAnna { BasePeriod = BasePeriod.Universal }.Fit(Counties(), Analytic)),
        };

        if ((string)options["restriction"] == "smoothness")
        {
            AssertCurve(expected, Run(analysis with { Restriction = TrendRestriction.Smooth }), expected);
            return;
        }

        foreach (SensitivityTest test in Enum.GetValues<SensitivityTest>())
        {
            (SensitivityResult found, JsonNode own) = (Run(analysis with { Test = test }), expected[$"{test}".ToLowerInvariant()]);
            AssertCurve(own, found, expected);
            Near.Equal(expected["identified"]["lower"].Numbers(), found.Intervals.Select(one => one.IdentifiedLower.Value));
            Near.Equal(expected["identified"]["upper"].Numbers(), found.Intervals.Select(one => one.IdentifiedUpper.Value));
            double[] grid = options["grid"].Numbers();
            double step = (grid[1] - grid[0]) / (grid[2] - 1);
            Near.Equal(
                own["gridLower"].Numbers(), found.Intervals.Select(one => grid[0] + (step * Math.Ceiling((one.Lower - grid[0]) / step))));
            Near.Equal(
                own["gridUpper"].Numbers(), found.Intervals.Select(one => grid[0] + (step * Math.Floor((one.Upper - grid[0]) / step))));
        }
    }

    [Theory]
    [MemberData(nameof(OnGrids))]
    public void Intervals_are_HonestDiDs_to_its_grid(string id)
    {
        JsonNode entry = Reference.Case("did.json", id), expected = entry["expected"];
        string restriction = (string)entry["options"]["restriction"];
        SensitivityResult found = new SensitivityAnalysis
        {
            Restriction = restriction == "smoothness" ? TrendRestriction.Smooth : TrendRestriction.Relative,
            Test = restriction == "relative-conditional" ? SensitivityTest.Conditional : SensitivityTest.Hybrid,
            Target = SensitivityTarget.Parse([(string)entry["options"]["target"]]),
            Bounds = expected["M"].Numbers(),
        }.Run(new TwoWayFixedEffects().Fit(Counties("first.treat=0,2006"), Analytic));

        Near.Equal(expected["original"].Numbers(), [found.Original.Lower.Value, found.Original.Upper.Value]);
        Assert.All(found.Intervals.Zip(expected["lower"].Numbers(), expected["upper"].Numbers()), row =>
        {
            // The package stops its search for a smooth interval early. Its grid has steps of 0.001, and its hybrid test simulates.
            double allowed = restriction switch { "smoothness" => 0.01 * (row.Third - row.Second), "relative-hybrid" => 0.002, _ => 0.001 };
            Assert.Equal(row.Second, row.First.Lower, allowed);
            Assert.Equal(row.Third, row.First.Upper, allowed);
        });
    }

    [Theory]
    [MemberData(nameof(Powers))]
    public void The_power_of_the_test_before_treatment_is_the_exact_one(string id)
    {
        JsonNode entry = Reference.Case("newer.json", id), expected = entry["expected"];
        PreTrendPower found = new SensitivityAnalysis
        {
            Powers = entry["options"]["power"].Numbers(),
            SupposedTrend = (string)entry["options"]["trend"] == "0.05 * (e + 1)"
                ? [0.05]
                : [.. expected["eventTime"].Numbers().Select(time => 0.024 * (time + 1) * (time + 1))],
        }.RunOnTable(EventStudyFile.Read(Reference.Data((string)entry["data"]))).PreTrendPower;

        // The search for a slope stops at a millionth of its span.
        const double search = 1e-5;
        Assert.Equal(expected["slope"].Numbers(), found.Slopes.Select(one => one.Slope.Value), (a, b) => Math.Abs(a - b) < search * a);
        Near.Equal((double)expected["size"], found.Size);
        Near.Equal((double)expected["power"], found.Power);
        Near.Equal((double)expected["bayesFactor"], found.BayesFactor);
        Near.Equal((double)expected["likelihoodRatio"], found.LikelihoodRatio);
        Near.Equal(expected["meanAfterPretest"].Numbers(), found.SupposedTrend.Numbers("meanAfterPretest"));
    }

    private static void AssertCurve(JsonNode curve, SensitivityResult found, JsonNode expected)
    {
        // What the cases promise of their own searches.
        const double search = 1e-5;
        Near.Equal((double)expected["estimate"], found.Original.Value);
        Near.Equal(expected["original"].Numbers(), [found.Original.Lower.Value, found.Original.Upper.Value]);
        Near.Equal(curve["lower"].Numbers(), found.Intervals.Select(one => one.Lower), search);
        Near.Equal(curve["upper"].Numbers(), found.Intervals.Select(one => one.Upper), search);
        Near.Equal((double)curve["breakdown"], found.Breakdown, search);
    }

    private static Panel Counties(params string[] where) => PanelFile.Read(Reference.Data("mpdta.csv"), new PanelColumns
    {
        Unit = "countyreal",
        Time = "year",
        Outcome = "lemp",
        Treatment = Treatment.FirstTreated("first.treat"),
        Where = where,
    });

    private static Panel Uninsured() => PanelFile.Read(Reference.Data("uninsured.csv"), new PanelColumns
    {
        Unit = "st",
        Time = "year",
        Outcome = "unins",
        Treatment = Treatment.FirstTreated("adopt_year"),
        From = "2010",
        To = "2016",
        Where = ["adopt_year!=2015,2016"],
    });
}
