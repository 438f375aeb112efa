using System.Collections.Concurrent;
using Ceteris.DifferenceInDifferences;
using Ceteris.Reporting;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Imputing;

public class ImputingEstimatorTests
{
    // The sweeps of the two-way fit below converge to rounding.
    private const double Tolerance = 1e-8;

    private static readonly List<Row> Block = Rows.Make(12, 10, Rows.Repeat(3, 7)), Staggered = Rows.Make(20, 10, Rows.Repeat(6, 5, 7));
    private static readonly Own TwoWay = new(FitTwoWay);

    public static MatrixTheoryData<string, InferenceMethod> Cases => new(
        ["staggered", "gaps", "switching", "clusters", "subgroups"], [InferenceMethod.Placebo, InferenceMethod.Jackknife]);

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(InferenceMethod.Placebo, null)]
    [InlineData(InferenceMethod.Placebo, "group")]
    [InlineData(InferenceMethod.Bootstrap, null)]
    public void A_two_way_imputation_is_did_on_a_block(InferenceMethod se, string cluster)
    {
        // The clusters differ in size, so a placebo must take the weight of the one that it replaces.
        Panel panel = Block.Select(row => row with { Group = $"c{"aabbbcdeefghiij"[row.I]}" }).ToPanel(new() { Cluster = cluster });
        (Estimate did, Estimate own) = (Fit(new SimpleDid(), panel, se), Fit(TwoWay, panel, se));
        Near.Equal(did.Att.Value, own.Att.Value, Tolerance);
        Near.Equal(did.Att.StandardError.Value, own.Att.StandardError, Tolerance);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_two_way_imputation_is_the_listed_one(string design, InferenceMethod se)
    {
        Panel panel = design switch
        {
            "staggered" => Staggered.ToPanel(),
            "gaps" => Staggered.Where(row => ((3 * row.I) + row.T) % 11 != 0 || row.T is 5 or 7).ToPanel(),
            "switching" => Staggered.Select(row => row with { Treated = row.Treated && row.T < 9 }).ToPanel(),
            "clusters" => Staggered.Select(row => row with { Group = $"c{row.I / 2}" }).ToPanel(new() { Cluster = "group" }),
            _ => Staggered.ToPanel(new() { Subgroup = "group" }),
        };
        static IEnumerable<double> Figures(Estimate estimate) =>
        [
            .. estimate.EventStudy.Select(point => point.Effect).Concat(estimate.Cohorts.Select(cohort => cohort.Att))
                .Concat(estimate.Subgroups.Select(group => group.Att)).Append(estimate.Att)
                .SelectMany(effect => new[] { effect.Value, effect.StandardError ?? 0 }),
            .. estimate.ByUnit.Select(unit => unit.Effect.Value),
        ];
        Near.Equal(Figures(Fit(new ImputationDid(), panel, se)), Figures(Fit(TwoWay, panel, se)), Tolerance);
    }

    [Fact]
    public void Periods_without_controls_and_units_without_a_past_are_left_out_with_warnings()
    {
        Panel panel = Rows.Make(0, 10, [0, .. Rows.Repeat(4, 4, 6, 8)]).ToPanel();
        Estimate own = Fit(TwoWay, panel, InferenceMethod.Bootstrap);
        Near.Equal(Fit(new ImputationDid(), panel, InferenceMethod.None).Att.Value, own.Att.Value, Tolerance);
        Assert.Contains(own.Notes, note => note.Code == "periods-without-controls" && note.Message.Contains("2008"));
        Assert.Contains(own.Notes, note => note.Code == "short-units-dropped" && note.Message.Contains("u0"));
    }

    [Fact]
    public void No_call_sees_a_treated_outcome_and_units_keep_their_names()
    {
        var panels = new ConcurrentBag<Panel>();
        Estimate estimate = new Own(panel =>
        {
            panels.Add(panel);
            return FitTwoWay(panel);
        }).FitAndCheck(Staggered.ToPanel(), new() { Replications = 20 }, cancellationToken: Token);

        Dictionary<(string, int), Row> rows = Staggered.ToDictionary(row => (row.Unit, row.T));
        Assert.Equal(InferenceMethod.Calibrated, estimate.Inference.Method);
        Assert.True(panels.Count > 20);
        Assert.All(panels.SelectMany(panel => Cells(panel).Select(cell => (Panel: panel, cell.Unit, cell.T))), cell =>
        {
            Row row = rows[(cell.Panel.Units[cell.Unit], cell.T)];
            bool hidden = row.Treated || cell.Panel.IsTreated(cell.Unit, cell.T);
            Assert.Equal(hidden ? double.NaN : row.Outcome, cell.Panel.Outcome(cell.Unit, cell.T));
        });
    }

    [Theory]
    [InlineData("zeros")]
    [InlineData("outcomes")]
    [InlineData("NaN")]
    public void Untreated_cells_without_fitted_values_do_not_pass_for_a_fit(string left)
    {
        Estimate own = Altered((panel, unit, t, fitted) => panel.IsTreated(unit, t) ? fitted
            : left == "zeros" ? 0 : left == "NaN" ? double.NaN : panel.Outcome(unit, t))
            .FitAndCheck(Block.ToPanel(), cancellationToken: Token);

        // The fit is then judged from the data, which is the two-way fit that was held back.
        Near.Equal(Fit(new SimpleDid(), Block.ToPanel(), InferenceMethod.Auto).Att.StandardError.Value, own.Att.StandardError, Tolerance);
        Assert.Equal([0, 1, 2], own.EventStudy.Select(point => point.EventTime));
        Assert.Contains("own", own.ToHtml());
    }

    [Theory]
    [InlineData(double.NaN, 8)]
    [InlineData(double.PositiveInfinity, 8)]
    [InlineData(double.NegativeInfinity, 2)]
    public void An_unusable_prediction_is_an_error_that_names_its_cell(double value, int period)
    {
        Own broken = Altered((panel, unit, t, fitted) => panel.Units[unit] == "u13" && t == period ? value : fitted);
        DesignException error = Assert.Throws<DesignException>(() => Fit(broken, Block.ToPanel(), InferenceMethod.None));
        Assert.Equal(("unusable-prediction", "u13", $"{2000 + period}"), (error.Code, error.Unit, error.Period));
        Assert.Contains($"for u13 in {2000 + period}", error.Message);
    }

    [Fact]
    public void A_prediction_of_another_shape_is_an_error()
    {
        string Refusal(double[,] given) =>
            Assert.Throws<DesignException>(() => Fit(new Own(_ => given), Block.ToPanel(), InferenceMethod.None)).Message;
        Assert.Equal("own must predict 15 units by 10 periods, as in the panel that it is given, but returned 10 by 15.",
            Refusal(new double[10, 15]));
        Assert.Contains("returned null", Refusal(null));
    }

    [Fact]
    public void A_failure_in_the_bootstrap_alone_still_ends_the_default_inference()
    {
        void FitFailing(Func<double> fail) => Fit(
            Altered((panel, _, _, fitted) => panel.Units.Distinct().Count() < panel.Units.Count ? fail() : fitted),
            Block.ToPanel(),
            InferenceMethod.Auto);
        Panel untreated = Rows.Make(3, 3, []).ToPanel();

        Assert.Throws<FormatException>(() => FitFailing(() => throw new FormatException()));
        Assert.Contains("of a resampled panel", Assert.Throws<DesignException>(() => FitFailing(() => double.NaN)).Message);
        Assert.StartsWith(
            "own could not predict: No unit is treated",
            Assert.Throws<DesignException>(() => FitFailing(() => new SimpleDid().Fit(untreated).Att.Value)).Message);
    }

    [Fact]
    public void Covariates_and_weights_are_refused()
    {
        string Refused(PanelColumns columns) =>
            Assert.Throws<InvalidOptionException>(() => Fit(TwoWay, Block.ToPanel(columns), InferenceMethod.None)).Option;
        Assert.Equal(("covariates", "weights"), (Refused(new() { Covariates = ["x"] }), Refused(new() { Weights = "weight" })));
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData(" SDID")]
    [InlineData(" ")]
    [InlineData(null)]
    public void A_listed_or_blank_name_is_refused(string name) => Assert.Contains(
        "needs a name",
        Assert.Throws<InvalidOptionException>(() => Fit(new Own(FitTwoWay, name), Block.ToPanel(), InferenceMethod.None)).Message);

    [Fact]
    public void A_study_and_a_power_analysis_find_what_they_find_for_did()
    {
        Panel panel = Rows.Make(16, 16, []).ToPanel();
        StudyResult study = new PlaceboStudy
        {
            Methods = [TwoWay, new SimpleDid()],
            Simulations = 10,
            CoverageSimulations = 4,
            Replications = 10,
            TreatedCount = 2,
            TreatedPeriods = 3,
        }.Run(panel, cancellationToken: Token);
        IEnumerable<double> Errors(string name) => study.Methods.Single(method => method.Method == name).Errors;
        Near.Equal(Errors("did"), Errors("own"));

        double Detectable(Estimator method) => new PowerAnalysis
        {
            Method = method,
            TreatedCount = 2,
            Durations = [3],
            Simulations = 20,
            Inference = new() { Method = InferenceMethod.Placebo, Replications = 20 },
        }.Run(panel, cancellationToken: Token).Durations[0].SmallestDetectableEffect.Value;
        Near.Equal(Detectable(new SimpleDid()), Detectable(TwoWay));
    }

    [Fact]
    public void A_panel_gives_back_its_cells_and_no_outcome_where_the_treatment_is_unknown()
    {
        using var folder = new TemporaryFolder();
        Panel panel = PanelFile.Read(
            folder.Write("panel.csv", "unit,time,outcome,treatment\nb,2,4,1\nb,1,3,0\nb,3,,1\na,1,1,0\na,2,2,\nc,3,5,0\n"), new());
        Assert.Equal(
            [1, double.NaN, double.NaN, 3, 4, double.NaN, double.NaN, double.NaN, 5],
            Cells(panel).Select(cell => panel.Outcome(cell.Unit, cell.T)));
        Assert.Equal([(1, 1), (1, 2)], Cells(panel).Where(cell => panel.IsTreated(cell.Unit, cell.T)));
    }

    private static Estimate Fit(Estimator method, Panel panel, InferenceMethod se) =>
        method.Fit(panel, se is InferenceMethod.None or InferenceMethod.Auto or InferenceMethod.Jackknife
            ? new() { Method = se }
            : new() { Method = se, Replications = 30 });

    private static IEnumerable<(int Unit, int T)> Cells(Panel panel) =>
        from unit in Enumerable.Range(0, panel.Units.Count) from t in Enumerable.Range(0, panel.Periods.Count) select (unit, t);

    /// <summary>Least squares for unit and period effects in the cells that have an outcome, by sweeping out each in turn.</summary>
    private static double[,] FitTwoWay(Panel panel)
    {
        (int Unit, int T, double Y)[] seen =
            [.. Cells(panel).Select(cell => (cell.Unit, cell.T, Y: panel.Outcome(cell.Unit, cell.T))).Where(cell => !double.IsNaN(cell.Y))];
        (var byUnit, var byPeriod) = (seen.ToLookup(cell => cell.Unit), seen.ToLookup(cell => cell.T));
        (double[] ofUnit, double[] ofPeriod) = (new double[panel.Units.Count], new double[panel.Periods.Count]);
        for (int sweep = 0; sweep < 40; sweep++)
        {
            foreach (var cells in byUnit)
            {
                ofUnit[cells.Key] = cells.Average(cell => cell.Y - ofPeriod[cell.T]);
            }

            foreach (var cells in byPeriod)
            {
                ofPeriod[cells.Key] = cells.Average(cell => cell.Y - ofUnit[cell.Unit]);
            }
        }

        var fitted = new double[ofUnit.Length, ofPeriod.Length];
        foreach ((int unit, int t) in Cells(panel))
        {
            fitted[unit, t] = byUnit.Contains(unit) && byPeriod.Contains(t) ? ofUnit[unit] + ofPeriod[t] : double.NaN;
        }

        return fitted;
    }

    private static Own Altered(Func<Panel, int, int, double, double> alter) => new(panel =>
    {
        double[,] fitted = FitTwoWay(panel);
        foreach ((int unit, int t) in Cells(panel))
        {
            fitted[unit, t] = alter(panel, unit, t, fitted[unit, t]);
        }

        return fitted;
    });

    private sealed record Own(Func<Panel, double[,]> Predict, string Label = "own") : ImputingEstimator
    {
        public override string Name => Label;

        protected override double[,] PredictUntreated(Panel panel, CancellationToken cancellationToken) => Predict(panel);
    }
}
