using System.Text.Json.Nodes;

namespace Ceteris.Tests.DifferenceInDifferences;

public class DoseResponseTests
{
    private static readonly Row[] Sample =
    [
        .. Rows.Make(20, 2, Rows.Repeat(41, 1))
            .Select(row => row with { X = row.Treated ? Math.Pow((row.I - 15) / 10.0, 2) : 0, Group = row.Unit }),
    ];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_curve_is_the_regression_on_truncated_powers_of_the_dose(int degree)
    {
        // The median of the 41 doses is 6.25.
        double[] Basis(double dose) =>
            [.. Enumerable.Range(0, degree + 1).Select(k => Math.Pow(dose / 10, k)), Math.Pow(Math.Max(0, dose - 6.25) / 10, degree)];
        Row[] changes = [.. Sample.Chunk(2).Select(unit => unit[1] with { Outcome = unit[1].Outcome - unit[0].Outcome })];
        var slow = new SlowRegression(
            changes, [.. Basis(0).Select(Func<Row, double> (_, k) => row => row.Treated ? Basis(row.X)[k] : 0), _ => 1]);
        JsonNode details = Run(Sample, $"--degree {degree} --knots 1 --at-doses 12,1 --weights weight --se analytic").Json["details"];
        void AssertPoint(double[] combination, JsonNode found)
        {
            Near.Equal(combination.Zip(slow.Coefficients, (a, b) => a * b).Sum(), (double)found["estimate"]);
            Near.Equal(SlowRegression.Sandwich(slow.Parts(combination)), (double)found["standardError"]);
        }

        foreach ((int k, double dose) in new[] { 1.0, 12 }.Index())
        {
            AssertPoint(Basis(dose), details["doseEffects"][k]);
            AssertPoint([.. Basis(dose + 1e-4).Zip(Basis(dose - 1e-4), (high, low) => (high - low) / 2e-4)], details["doseSlopes"][k]);
        }
    }

    [Fact]
    public void The_average_and_the_event_study_are_those_of_callaway_santanna()
    {
        Row[] rows = [.. Rows.Make(12, 7, Rows.Repeat(8, 3, 5)).Select(row => row with { X = row.Treated ? row.I : 0 })];
        static double[] Figures(JsonNode found) =>
        [
            .. found["eventStudy"].AsArray().Append(found["att"])
                .SelectMany(one => new[] { (double)one["estimate"], (double?)one["standardError"] ?? 0 }),
        ];
        Assert.All(["never", "not-yet"], controls => Near.Equal(
            Figures(rows.Estimate(
                "callaway-santanna", $"--controls {controls} --base-period universal --aggregate units --se analytic".Split(' ')).Json),
            Figures(Run(rows, $"--controls {controls} --se analytic").Json)));
    }

    [Fact]
    public void A_band_is_wider_than_the_intervals_and_narrower_than_scheffes_and_a_constant_slope_needs_none()
    {
        double[] Multiples(string degree, string table) =>
        [
            .. Run(Sample, $"--degree {degree} --se analytic").Json["details"][table].AsArray()
                .Select(row => ((double)row["bandUpper"] - (double)row["estimate"]) / (double)row["standardError"]),
        ];

        // The root of the 95% quantile of chi-square with four degrees of freedom is 3.08.
        Assert.All(Multiples("3", "doseEffects"), multiple => Assert.InRange(multiple, 2.5, 3.08));
        Assert.All(Multiples("1", "doseSlopes"), multiple => Assert.Equal(1.96, multiple, 1e-3));
    }

    [Fact]
    public void Few_doses_lower_the_usual_degree_and_refuse_one_that_was_asked_for()
    {
        Row[] two = [.. Sample.Select(row => row with { X = row.Treated ? 1 + (row.I % 2) : 0 })];
        Outcome found = Run(two, "--se none");
        Assert.Equal(1, (int)found.Json["details"]["splineDegree"]);
        Assert.Equal([1, 2], found.Json["details"]["doseEffects"].Numbers("dose"));
        Assert.Contains("curve-simplified", found.NoteCodes);
        Run(two, "--degree 2").Refused(1, "3 coefficients", "--degree");
    }

    [Fact]
    public void One_treated_unit_has_an_average_effect_with_an_interval_and_no_curve()
    {
        Outcome found = Run(Rows.Make(24, 10, [7]).Select(row => row with { X = row.Treated ? 3 : 0 }), "");
        Assert.NotNull(found.Json["att"]["lower"]);
        Assert.Null(found.Json["details"]["doseEffects"]);
        Assert.Contains("too-few-doses", found.NoteCodes);
    }

    [Fact]
    public void What_it_cannot_answer_is_refused()
    {
        Run(Sample, "--at-doses 50").Refused(1, "50", "0.25 to 20.25");
        Sample.Estimate("dose-response").Refused(2, "--dose");
        Run(Rows.Make(5, 4, [2, 2]).Select(row => row with { X = row.Treated ? row.T : 0 }), "")
            .Refused(1, "u5 goes from 2 to 3 in 2003", "intertemporal");
    }

    private static Outcome Run(IEnumerable<Row> rows, string options) =>
        rows.Estimate("dose-response", ["--dose", "x", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
}
