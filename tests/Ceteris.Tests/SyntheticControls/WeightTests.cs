using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>A weight counts for a control as it does for a treated unit.</summary>
public class WeightTests
{
    private static readonly string[] Medicaid =
        ["--unit", "county_code", "--time", "year", "--outcome", "rate", "--first-treated", "yaca", "--weights", "w2013", "--se", "none"];

    /// <summary>Six controls whose trends rise with their weights, and a treated copy of each, with no effect.</summary>
    private static readonly Row[] Copies =
    [
        .. Rows.Make(6, 9, []).Select(row => row with { Outcome = row.Outcome + (row.I * row.T), Weight = Math.Pow(3, row.I) })
            .SelectMany(row => new[] { row, row with { I = row.I + 6, Unit = $"copy{row.I}", Treated = row.T >= 6 } }),
    ];

    [Theory]
    [InlineData("sdid")]
    [InlineData("sdid", "--covariates", "x")]
    [InlineData("sdid", "--covariates", "x", "--covariate-method", "optimized")]
    [InlineData("sdid", "--solver", "frank-wolfe")]
    [InlineData("did")]
    [InlineData("sc")]
    [InlineData("sc-ridge")]
    [InlineData("difp")]
    [InlineData("difp-ridge")]
    public void Treated_copies_of_the_controls_show_no_effect(string method, params string[] options)
    {
        // Frank-Wolfe starts at the optimum here. The ridge of sc and difp vanishes, which leaves its weights five digits.
        Assert.Equal(0, Copies.Estimate(method, [.. options, "--weights", "weight", "--se", "none"]).Att, 1e-4);
    }

    [Theory]
    [InlineData(CovariateMethod.Projected)]
    [InlineData(CovariateMethod.Untreated)]
    [InlineData(CovariateMethod.Pooled)]
    public void A_whole_weight_is_that_many_copies_of_a_unit(CovariateMethod covariates)
    {
        List<Row> rows = Rows.Make(7, 8, [4, 4, 6]);
        IEnumerable<Row> repeated =
            rows.SelectMany(row => Enumerable.Range(0, (int)row.Weight).Select(copy => row with { Unit = $"{row.Unit}-{copy}" }));
        var method = new SimpleDid { CovariateMethod = covariates };
        Near.Equal(
            method.Fit(repeated.ToPanel(new() { Covariates = ["x"] }), InferenceOptions.None).Att.Value,
            method.Fit(rows.ToPanel(new() { Covariates = ["x"], Weights = "weight" }), InferenceOptions.None).Att.Value);
    }

    [Theory]
    [InlineData("did")]
    [InlineData("sdid")]
    public void The_tests_over_periods_weigh_the_controls_too(string method) => Assert.Equal(
        0, BlockDesignTests.Named(method).Fit(Copies.ToPanel(new() { Weights = "weight" }), new() { Method = InferenceMethod.TTest })
            .Att.Value,
        1e-6);

    /// <summary>Baker, Callaway, Cunningham, Goodman-Bacon and Sant'Anna (2025), Table 3.</summary>
    [Fact]
    public void Weighted_did_gives_the_published_effect_of_the_medicaid_expansion() => Near.Equal(
        -2.5628745138, Shell.Run(["estimate", "did", Reference.Data("jel_medicaid_2x2.csv"), .. Medicaid, "--format", "json"]).Att);
}
