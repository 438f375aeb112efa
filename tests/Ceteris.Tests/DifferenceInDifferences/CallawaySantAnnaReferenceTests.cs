using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Callaway and Sant'Anna against the packages did and DRDID.</summary>
public class CallawaySantAnnaReferenceTests
{
    public static TheoryData<string> Cases(string method) => DidCase.Of(method);

    [Theory]
    [MemberData(nameof(Cases), "callaway-santanna")]
    public void Cells_aggregations_and_the_pre_test_are_those_of_did(string id)
    {
        var given = new DidCase(id);
        CallawaySantAnna estimator = EstimatorOf(given);
        (JsonNode expected, Estimate found) = (given.Expected, estimator.Fit(given.Panel, Published.Analytic));

        // This case's standard errors carry a sign slip of the package, for which its spec allows 1.5%.
        double onErrors = id == "cs-mpdta-unbalanced-dr" ? 0.015 : Near.ReferenceTolerance;
        Assert.Equal((int)expected["n"], found.Panel.Units);
        AssertTables(expected, found, onErrors);
        Assert.Equal((int?)expected["preTest"]?["df"], expected["preTest"] is null ? null : (int)found.Details["preTestTerms"]);
        if (expected["preTest"] is { } test)
        {
            Near.Equal((double)test["chi2"], (double)found.Details["preTestChiSquare"], onErrors);
        }

        if (expected["dynamicBalanced"] is { } balanced)
        {
            AssertEvents(
                balanced,
                (estimator with { BalancedThrough = (int)given.Options["balanceE"] }).Fit(given.Panel, Published.Analytic),
                onErrors);
        }

        if (given.Options["window"] is { } window)
        {
            AssertEvents(
                expected["dynamicWindow"],
                (estimator with { Before = -(int)window[0], After = (int)window[1] }).Fit(given.Panel, Published.Analytic), onErrors);
        }
    }

    [Fact]
    public void The_multiplier_bootstrap_and_its_bands_are_those_of_did()
    {
        var given = new DidCase("cs-mpdta-bootstrap");
        Estimate found = EstimatorOf(given).Fit(
            given.Panel, new InferenceOptions { Method = InferenceMethod.Bootstrap, Replications = 20_000 });

        // The spec's allowance for two sets of random draws.
        const double Chance = 0.05;
        AssertTables(given.Expected, found, Chance);
        EventEffect point = found.EventStudy[0];
        Near.Equal((double)given.Expected["dynamic"]["criticalValue"],
            (point.BandUpper - point.Effect.Value) / point.Effect.StandardError, Chance);
        Near.Equal((double)given.Expected["groupTime"]["criticalValue"], (double)found.Details["cellBandMultiplier"], Chance);
    }

    [Theory]
    [MemberData(nameof(Cases), "drdid")]
    public void With_two_periods_the_adjustments_are_those_of_DRDID(string id)
    {
        var given = new DidCase(id);
        Assert.All(given.Expected.AsObject().Where(entry => entry.Value is JsonObject), entry =>
        {
            var estimator = new CallawaySantAnna
            {
                Adjustment = entry.Key.Replace("NotEfficient", "") switch
                {
                    "drImproved" => Adjustment.DrImproved,
                    "drTraditional" => Adjustment.Dr,
                    "ipwNormalised" => Adjustment.Ipw,
                    "ipwUnnormalised" => Adjustment.IpwUnnormalized,
                    _ => Adjustment.Regression,
                },
                OutcomeModels = entry.Key.Contains("NotEfficient") ? OutcomeModels.Controls : OutcomeModels.All,
            };
            DidCase.AssertAverage(entry.Value, estimator.Fit(given.Panel, Published.Analytic).Att);
        });
    }

    private static CallawaySantAnna EstimatorOf(DidCase given) => new()
    {
        Adjustment =
            (string)given.Options["estimator"] switch { "dr" => Adjustment.Dr, "ipw" => Adjustment.Ipw, _ => Adjustment.Regression },
        Controls = (string)given.Options["control"] == "nevertreated" ? ControlGroup.Never : ControlGroup.NotYet,
        BasePeriod = (string)given.Options["basePeriod"] == "varying" ? BasePeriod.Varying : BasePeriod.Universal,
        Anticipation = (int)given.Options["anticipation"],
    };

    private static void AssertTables(JsonNode expected, Estimate found, double onErrors)
    {
        DidCase.AssertAverage(expected["simple"], found.Att, onErrors);
        if (expected["groupTime"] is { } cells)
        {
            DidCase.AssertEffects(
                cells["att"], cells["se"], found.Cohorts.SelectMany(cohort => cohort.Path).Select(point => point.Gap), onErrors);
        }

        if (expected["group"] is { } cohorts)
        {
            DidCase.AssertAverage(cohorts, found.Details["meanOverCohorts"], onErrors);
            DidCase.AssertEffects(cohorts["estimates"], cohorts["ses"], found.Cohorts.Select(cohort => cohort.Att), onErrors);
        }

        if (expected["calendar"] is { } periods)
        {
            DidCase.AssertAverage(periods, found.Details["meanOverPeriods"], onErrors);
            DidCase.AssertEffects(periods["estimates"], periods["ses"], found.ByPeriod.Select(period => period.Effect), onErrors);
        }

        if (expected["dynamic"] is { } events)
        {
            AssertEvents(events, found, onErrors);
        }
    }

    private static void AssertEvents(JsonNode expected, Estimate found, double onErrors)
    {
        Assert.Equal(expected["eventTime"].Numbers(), found.EventStudy.Select(point => (double)point.EventTime));
        DidCase.AssertAverage(expected, found.Details["meanOverEventTimes"], onErrors);
        DidCase.AssertEffects(expected["estimates"], expected["ses"], found.EventStudy.Select(point => point.Effect), onErrors);
    }
}
