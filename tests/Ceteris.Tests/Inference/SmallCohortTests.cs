using Ceteris.DifferenceInDifferences;
using Ceteris.Results;

namespace Ceteris.Tests.Inference;

/// <summary>Roll-outs in which units start one or two at a time, so that errors centred by cohort see little of their noise.</summary>
public class SmallCohortTests
{
    private const int Panels = 60;

    [Theory]
    [InlineData(8, 8, 1)]
    [InlineData(24, 8, 2)]
    public void The_default_holds_the_truth_where_analytic_errors_do_not(int controls, int cohorts, int size)
    {
        Estimate[] Fits(InferenceMethod se) =>
        [
            .. Enumerable.Range(1, Panels).Select(seed => new ImputationDid().Fit(
                RollOut(controls, cohorts, size, seed).ToPanel(), new() { Method = se, Replications = 60, Seed = seed, Threads = 1 })),
        ];
        static bool Covers(Estimate fit) => fit.EventStudy.All(point =>
            (point.EventTime < 0 ? 0 : Rows.Effect) is var truth && !(truth < point.BandLower || truth > point.BandUpper));

        // At 5%, more than 8 of 60 has a chance of 0.3%.
        Estimate[] fits = Fits(InferenceMethod.Auto);
        Assert.InRange(fits.Count(fit => !(fit.Att.Lower <= Rows.Effect && Rows.Effect <= fit.Att.Upper)), 0, 8);
        Assert.InRange(fits.Count(fit => !Covers(fit)), 0, 8);
        Assert.InRange(fits.Count(fit => fit.Notes.Any(note => note.Code == "pre-trends")), 0, 8);
        Assert.InRange(Fits(InferenceMethod.Analytic).Count(fit => !Covers(fit)), Panels / 3, Panels);
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("callaway-santanna")]
    [InlineData("sun-abraham")]
    public void Analytic_errors_warn_of_small_cohorts_and_not_of_a_trend_that_is_not_there(string method)
    {
        Outcome Run(int seed) => RollOut(30, 10, 2, seed).Estimate(method, "--se", "analytic");
        Assert.Contains("small-cohorts", Run(1).NoteCodes);
        Assert.InRange(Enumerable.Range(1, 40).Count(seed => Run(seed).NoteCodes.Contains("pre-trends")), 0, 6);
    }

    [Fact]
    public void Without_placebos_the_default_p_value_before_treatment_is_seldom_small()
    {
        int Small(InferenceMethod se) => Enumerable.Range(1, 40).Count(seed => (double)new CallawaySantAnna()
            .Fit(Rows.Make(20, periods: 8, Rows.Repeat(8, 4, 5, 6), seed, loading: 0).ToPanel(), new() { Method = se, Threads = 1 })
            .Details["preTestPValue"] <= 0.05);

        // At 5%, more than 5 of 40 has a chance of 1.4%.
        Assert.InRange(Small(InferenceMethod.Auto), 0, 5);
        Assert.InRange(Small(InferenceMethod.Analytic), 8, 40);
    }

    [Fact]
    public void The_published_errors_of_twfe_stay_in_its_details()
    {
        double Classical(string se) =>
            (double)RollOut(30, 10, 2, seed: 1).Estimate("twfe", "--se", se, "--replications", "20")
                .Json["details"]["classicalStandardError"];
        Assert.Equal(Classical("analytic"), Classical("auto"));
    }

    /// <summary>Gaps can make a cohort of one among thousands, and refits of a large panel would then cost much and add little.</summary>
    [Fact]
    public void One_late_unit_in_a_large_panel_costs_no_refits_and_gets_no_interval_of_its_own()
    {
        Panel panel = Rows.Make(3000, periods: 8, [.. Rows.Repeat(1500, 3, 5), 7]).Select(row => row with { Group = $"g{row.I % 450}" })
            .ToPanel(new PanelColumns { Cluster = "group" });
        Estimate found = new CallawaySantAnna().Fit(panel);
        Estimate published = new CallawaySantAnna().Fit(panel, new() { Method = InferenceMethod.Analytic });
        Assert.Equal((InferenceMethod.Calibrated, 0), (found.Inference.Method, found.Inference.Replications));
        Assert.InRange(found.Att.StandardError.Value / published.Att.StandardError.Value, 1, 1.01);
        Assert.Null(found.Cohorts[^1].Att.Lower);
    }

    private static List<Row> RollOut(int controls, int cohorts, int size, int seed) =>
        Rows.Make(controls, 6 + cohorts, [.. Enumerable.Range(0, cohorts * size).Select(unit => 6 + (unit / size))], seed, loading: 0);
}
