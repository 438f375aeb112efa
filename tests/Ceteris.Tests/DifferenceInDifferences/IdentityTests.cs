using Ceteris.DifferenceInDifferences;
using Ceteris.Panels;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>What must hold between the methods, and between an estimate and its influence function.</summary>
public class IdentityTests
{
    private const double Rounding = 1e-9;

    /// <summary>Weights of one force the fit through every unit. One cohort is too small for stand-ins, and one unit is far out.</summary>
    [Theory]
    [InlineData(400)]
    [InlineData(0)]
    public void Stand_ins_give_the_regression_on_all_units(int controls)
    {
        int[] starts = [.. Rows.Repeat(151, 1, 3), 2, 2, 2, .. Rows.Repeat(90, 5)];
        Row[] rows =
        [
            .. Rows.Make(controls, 6, starts).Select(row => row with { Weight = 1, Outcome = row.Outcome * (row.I == 7 ? 1e4 : 1) }),
        ];
        Assert.InRange(Ceteris.DifferenceInDifferences.StandIns.For(rows.ToPanel()).UnitCount, 1, 60);

        Outcome quick = rows.Estimate("twfe", "--before", "3", "--after", "2");
        Outcome full = rows.Estimate("twfe", "--before", "3", "--after", "2", "--weights", "weight");
        static IEnumerable<double> Figures(Outcome outcome) =>
            System.Text.RegularExpressions.Regex.Matches(outcome.Output, @"(?<=: )-?\d[\d.E+-]*")
                .Select(match => double.Parse(match.Value, null));
        Assert.Equal(full.Messages, quick.Messages);
        Assert.Equal(Figures(full).Count(), Figures(quick).Count());
        Assert.All(Figures(full).Zip(Figures(quick)), pair => Near.Equal(pair.First, pair.Second, 1e-7));
    }

    [Fact]
    public void On_a_block_design_the_methods_are_two_differences_of_means()
    {
        List<Row> rows = Rows.Make(12, 8, Rows.Repeat(6, 5));
        double Gap(Func<int, bool> when) => rows.Where(row => row.I >= 12 && when(row.T)).Average(row => row.Outcome)
            - rows.Where(row => row.I < 12 && when(row.T)).Average(row => row.Outcome);
        double fromAll = Gap(t => t >= 5) - Gap(t => t < 5), fromLast = Gap(t => t >= 5) - Gap(t => t == 4);

        Assert.All(
            ["twfe", "imputation", "wooldridge", "did"], name => Near.Equal(fromAll, rows.Estimate(name, "--se", "none").Att, Rounding));
        Assert.All(["callaway-santanna", "sun-abraham"], name => Near.Equal(fromLast, rows.Estimate(name).Att, Rounding));
        Near.Equal(fromLast, rows.Estimate("wooldridge", "--controls", "never").Att, Rounding);
        Near.Equal(Gap(t => t == 5) - Gap(t => t == 4), rows.Estimate("did-m").Att, Rounding);

        double[] study = [.. Enumerable.Range(0, 8).Select(period => Gap(t => t == period) - Gap(t => t == 4))];
        Assert.All(
            new Estimator[] { new TwoWayFixedEffects(), new SunAbraham(), new CallawaySantAnna { BasePeriod = BasePeriod.Universal } },
            method => Near.Equal(study, method.Fit(rows.ToPanel()).EventStudy.Select(point => point.Effect.Value), Rounding));
    }

    [Fact]
    public void On_a_roll_out_the_known_pairs_agree()
    {
        Panel panel = Rows.Make(10, 8, Rows.Repeat(4, 3, 5, 6)).ToPanel(new PanelColumns { Weights = "weight" });
        Near.Equal(new ImputationDid().Fit(panel).Att.Value, new Wooldridge().Fit(panel).Att.Value, Rounding);
        Near.Equal(new CallawaySantAnna().Fit(panel).Att.Value, new SunAbraham().Fit(panel).Att.Value, Rounding);
        Effect first = new CallawaySantAnna { Controls = ControlGroup.NotYet }.Fit(panel).RunningTotal[0].Effect;
        Effect switchers = new SwitchersDid().Fit(panel).Att;
        Near.Equal([first.Value, first.StandardError.Value], [switchers.Value, switchers.StandardError.Value], Rounding);
    }

    [Theory]
    [InlineData]
    [InlineData("x", "z")]
    public void The_decomposition_adds_up_to_the_weighted_coefficient(params string[] covariates)
    {
        Panel panel = Rows.Make(6, 8, Rows.Repeat(3, 0, 3, 6)).ToPanel(new PanelColumns { Weights = "weight", Covariates = covariates });
        Estimate found = new TwoWayFixedEffects { Decompose = true }.Fit(panel, InferenceOptions.None);
        object pairs = found.Details["comparisons"];
        double between = DidCase.Column(pairs, "weight").Zip(DidCase.Column(pairs, "estimate"), (a, b) => a * b).Sum();
        double Within(string name) => (double)found.Details.GetValueOrDefault(name, 0.0);
        Near.Equal(
            found.Att.Value, (Within("withinWeight") * Within("withinEstimate")) + ((1 - Within("withinWeight")) * between), Rounding);
    }

    /// <summary>A unit's influence is the derivative of the estimate in the logarithm of its weight.</summary>
    [Theory]
    [InlineData(Adjustment.Dr, false)]
    [InlineData(Adjustment.DrImproved, false)]
    [InlineData(Adjustment.Ipw, false)]
    [InlineData(Adjustment.IpwUnnormalized, false)]
    [InlineData(Adjustment.Regression, false)]
    [InlineData(Adjustment.Dr, true)]
    [InlineData(Adjustment.Ipw, true)]
    [InlineData(Adjustment.Regression, true)]
    [InlineData(null, true)]
    public void Standard_errors_are_those_of_numerical_derivatives(Adjustment? adjustment, bool gaps)
    {
        Estimator method = adjustment is { } chosen
            ? new CallawaySantAnna { Adjustment = chosen, Controls = ControlGroup.NotYet }
            : new SwitchersDid();
        Row[] rows =
        [
            .. Rows.Make(16, 4, Rows.Repeat(7, 2, 3)).Where(row => !gaps || row.T != 0 || row.I % 5 != 0)
                .Select(row => row with { Treated = row.Treated && !(adjustment is null && (row.I, row.T) is (16 or 17, 3)) }),
        ];
        Panel panel = rows.ToPanel(new PanelColumns { Weights = "weight", Covariates = ["x"] });
        double Tilted(int unit, double step)
        {
            double[] weights = [.. panel.Content.Weights.Values.Select((weight, cell) => cell / 4 == unit ? weight * (1 + step) : weight)];
            return method.Fit(new Panel(panel.Content with { Weights = new Variable("weight", weights) }), InferenceOptions.None).Att.Value;
        }

        // A central difference with this step is good to about 1e-8.
        const double Step = 1e-4;
        double variance = Enumerable.Range(0, panel.UnitCount)
            .Sum(unit => Math.Pow((Tilted(unit, Step) - Tilted(unit, -Step)) / (2 * Step), 2));
        Near.Equal(Math.Sqrt(variance), method.Fit(panel, Published.Analytic).Att.StandardError, 1e-6);
    }
}
