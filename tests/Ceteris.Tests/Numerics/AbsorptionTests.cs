using Ceteris.Experiments;
using Ceteris.Numerics;
using Ceteris.Tests.DifferenceInDifferences;

namespace Ceteris.Tests.Numerics;

/// <summary>
/// The one rule for a covariate that fixed effects absorb. The slow fit on dummies is given only the covariate's own variation,
/// at its plain scale, so it needs no such rule.
/// </summary>
public class AbsorptionTests
{
    private const int Units = 24, Periods = 10;

    // A covariate's own variation is this share of its levels, which leaves eight of its digits and six of the slope's.
    private const double Faint = 1e-8, SixDigits = 1e-6;

    private static readonly double[] Scales = [1e-9, 1, 1e9];

    private static readonly Dictionary<string, string> Options = new()
    {
        ["twfe"] = "--weights weight",
        ["imputation"] = "--weights weight",
        ["sdid"] = "--weights weight --covariate-method untreated",
        ["mc"] = "--weights weight --lambda 1e9",
        ["trop"] = "--weights weight --lambda 1e9 --unit-decay 0 --time-decay 0",
        ["grouped-fe"] = "--weights weight --groups 1",
        ["rollout"] = "--carryover 0 --factors 0",
    };

    public static TheoryData<string> Methods => [.. Options.Keys];

    [Theory]
    [InlineData(nameof(Intercept))]
    [InlineData(nameof(TwoWayEffects))]
    [InlineData(nameof(StratifiedEffects))]
    [InlineData(nameof(CrossSections))]
    public void Each_kind_of_effect_drops_what_it_absorbs_and_keeps_a_faint_remainder(string kind)
    {
        // Weights span four orders of magnitude, and a cell without weight holds no number.
        List<Row> rows =
        [
            .. Sample().Select(row => row with
            {
                Weight = kind == nameof(CrossSections) ? 1 : (row.I + (2 * row.T)) % 7 == 0 ? 0 : Math.Pow(10, 2 * Math.Sin(row.I * row.T)),
            }),
        ];
        (IFixedEffects effects, Func<Row, double>[] dummies) = EffectsOf(kind, rows);
        var slow = new SlowRegression(rows.Where(row => row.Weight > 0), [row => row.X, row => row.Z, .. dummies]);
        double[] Cells(Func<Row, double> value) => [.. rows.Select(row => row.Weight > 0 ? value(row) : double.NaN)];
        double Level(Row row) => dummies.Select((dummy, k) => Math.Cos(k) * dummy(row)).Sum();
        foreach (double scale in Scales)
        {
            double[][] regressors =
                [Cells(row => scale * Level(row)), Cells(row => row.X), Cells(row => scale * (Level(row) + (Faint * row.Z)))];
            var regression = new PanelRegression(Periods, regressors, effects);
            regression.Fit(Cells(row => row.Outcome), [.. rows.Select(row => row.Weight)]);

            Assert.Equal([true, false, false], Enumerable.Range(0, 3).Select(regression.IsAbsorbed));
            double[] slopes = regression.Coefficients;
            Near.Equal([0, slow.Coefficients[0], slow.Coefficients[1]], [slopes[0], slopes[1], slopes[2] * scale * Faint], SixDigits);
            Near.Equal(
                rows.Where(row => row.Weight > 0).Select(slow.Residual),
                regression.Residuals.Where((_, cell) => rows[cell].Weight > 0), SixDigits);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_method_refuses_an_absorbed_covariate_at_any_scale(string method) => Assert.All(
        Scales, scale => Run(method, Sample().Select(row => row with { Z = scale * Levels(row) })).Refused(1, "'z'", "absorb"));

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_method_finds_the_slope_of_a_nearly_absorbed_covariate_at_any_scale(string method)
    {
        bool fitsTreatment = method is "twfe" or "rollout";
        Row[] fitted =
            [.. Sample().Where(row => fitsTreatment || !row.Treated).Select(row => method == "rollout" ? row with { Weight = 1 } : row)];
        var slow = new SlowRegression(
            fitted, [row => row.X, row => row.Z, row => row.Treated ? 1 : 0, .. EffectsOf(nameof(TwoWayEffects), fitted).Dummies]);
        foreach (double scale in Scales)
        {
            var slopes = Run(method, Sample().Select(row => row with { Z = scale * (Levels(row) + (Faint * row.Z)) })).Json["coefficients"];
            Near.Equal(
                slow.Coefficients.Take(2), [(double)slopes[0]["estimate"], (double)slopes[1]["estimate"] * scale * Faint], SixDigits);
        }
    }

    [Theory]
    [InlineData("8")]
    [InlineData("12")]
    [InlineData("20")]
    public void A_treatment_that_varies_only_in_cells_of_next_to_no_weight_is_absorbed(string decay)
    {
        // The nearest untreated period is 4.5 from the middle of the treated ones, so it has at most exp(-32) of their weight.
        string[] options = ["--treated-cells", "fit", "--time-decay", decay, "--unit-decay", "0", "--lambda", "1e9", "--se", "none"];
        Rows.Make(20, periods: 16, Rows.Repeat(3, 8)).Estimate("trop", options).Refused(1, "absorb", "next to no weight");
    }

    [Fact]
    public void The_rounding_of_a_long_sum_is_not_taken_for_a_constants_variation()
    {
        double[] constant = [.. Enumerable.Repeat(0.1, 2_000_000)];
        var regression = new PanelRegression(Periods, [constant], new Intercept());
        regression.Weigh(constant);
        Assert.True(regression.IsAbsorbed(0));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void The_rule_holds_where_only_a_long_chain_of_units_links_the_periods(double ordersOfMagnitude)
    {
        // Each unit is seen in two periods, or three, so the equations of the periods are as ill-conditioned as they come.
        const int Length = 300;
        (int Unit, int Period)[] cells = [.. Enumerable.Range(0, Length * Length).Select(cell => Math.DivRem(cell, Length))];
        double Weight(int unit, int t) => t >= unit && t <= unit + 1 + (unit % 2) ? Math.Pow(10, ordersOfMagnitude * Math.Sin(unit)) : 0;
        double[] absorbed = [.. cells.Select(cell => Math.Sin(cell.Unit) + Math.Sqrt(cell.Period))];
        var regression = new PanelRegression(Length, [absorbed], new TwoWayEffects(Length, Length));
        regression.Weigh([.. cells.Select(cell => Weight(cell.Unit, cell.Period))]);
        Assert.True(regression.IsAbsorbed(0), $"{regression.SumOfSquares(0)} is left.");
    }

    private static List<Row> Sample() =>
        [.. Rows.Make(Units - 8, Periods, Rows.Repeat(4, 6, 8)).Select(row => row with { Weight = Math.Pow(10, row.I % 4) })];

    private static double Levels(Row row) => Math.Sin(row.I) + Math.Sqrt(row.T);

    private static Outcome Run(string method, IEnumerable<Row> rows) =>
        rows.Estimate(method, [.. Options[method].Split(' '), "--covariates", "x,z", "--se", "none"]);

    private static (IFixedEffects Effects, Func<Row, double>[] Dummies) EffectsOf(string kind, IEnumerable<Row> rows)
    {
        Func<Row, double>[] units = [.. SlowRegression.Dummies(rows, row => row.I)];
        Func<Row, double>[] periods = [.. SlowRegression.Dummies(rows, row => row.T)];
        int[][] strata = [.. Enumerable.Range(0, Units).GroupBy(unit => unit % 3).Select(members => members.ToArray())];
        var sections = new CrossSections(Units, Periods);
        sections.TryAddTrait([.. Enumerable.Range(0, Units).Select(unit => Math.Cos(unit))]);
        return kind switch
        {
            nameof(Intercept) => (new Intercept(), [_ => 1]),
            nameof(TwoWayEffects) => (new TwoWayEffects(Units, Periods), [.. units, .. periods]),
            nameof(StratifiedEffects) =>
                (new StratifiedEffects(strata, Periods), [.. units, .. SlowRegression.Dummies(rows, row => (row.I % 3, row.T))]),
            _ => (sections, [.. units, .. periods, .. periods.Select(Func<Row, double> (dummy) => row => dummy(row) * Math.Cos(row.I))]),
        };
    }
}
