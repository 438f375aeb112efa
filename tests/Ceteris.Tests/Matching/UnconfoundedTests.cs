using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Ceteris.Matching;
using Ceteris.SyntheticControls;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Matching;

/// <summary>What the reference cases do not reach: panels, variances, trimming, learners, and designs that fail.</summary>
public class UnconfoundedTests
{
    private static readonly List<Row> Dip = Designs.Dip(200, seed: 5);

    public static TheoryData<string> All => ["lagged-regression", "matching", "ipw", "blocking", "aipw", "dml", "residual-balancing"];

    [Theory]
    [InlineData("lagged-regression")]
    [InlineData("matching --matches 3 --bias-adjust")]
    [InlineData("matching --estimand ate --variance-matches 0")]
    [InlineData("ipw --estimand ate")]
    [InlineData("blocking")]
    [InlineData("aipw")]
    public void A_panel_gives_what_its_cross_section_of_lags_and_mean_later_outcomes_gives(string command)
    {
        string[] words = command.Split(' ');
        string file = Designs.CrossSection(Dip.GroupBy(row => row.I).Select(unit => unit.ToArray())
            .Select(path => ((path[3].Outcome + path[4].Outcome) / 2, path[3].Treated, path[2].Outcome, path[1].Outcome)));
        Near.Equal(Figures(file.Estimate(words[0], [.. words[1..], "--covariates", "x,z"])),
            Figures(Dip.Estimate(words[0], [.. words[1..], "--before", "2"])));
    }

    [Theory]
    [InlineData("ipw")]
    [InlineData("ipw --estimand ate")]
    [InlineData("ipw --raw-weights")]
    [InlineData("ipw --estimand ate --raw-weights")]
    [InlineData("lagged-regression --estimand ate")]
    public void A_units_influence_is_the_change_that_it_makes(string command)
    {
        // Among five copies of the sample one unit's removal is nearly linear, and the jackknife is then the influences' variance.
        Row[] rows = [.. Designs.Dip(50, seed: 2).Where(row => row.T is 2 or 3)];
        Row[] copies = [.. Enumerable.Range(0, 5).SelectMany(copy => rows.Select(row => row with { Unit = $"{row.I}-{copy}" }))];
        string[] words = command.Split(' ');
        Estimand estimand = words.Contains("ate") ? Estimand.Ate : Estimand.Att;
        Estimator method = words[0] == "ipw"
            ? new InverseProbabilityWeighting { Estimand = estimand, RawWeights = words.Contains("--raw-weights") }
            : new LaggedRegression { Estimand = estimand };
        double Fit(IEnumerable<Row> sample) => method.Fit(sample.ToPanel(), InferenceOptions.None).Att.Value;
        double Slope(int i) => (Fit(copies.Concat(rows.Where(row => row.I == i))) - Fit(copies.Where(row => row.Unit != $"{i}-0"))) / 2;
        Near.Equal(
            Math.Sqrt(5 * Enumerable.Range(0, 50).Sum(i => Math.Pow(Slope(i), 2))), method.Fit(copies.ToPanel()).Att.StandardError, 0.03);
    }

    [Fact]
    public void Common_slopes_are_one_regression_with_robust_errors()
    {
        Row[][] units = [.. Dip.GroupBy(row => row.I).Select(unit => unit.ToArray())];
        Matrix<double> x =
            CreateMatrix.DenseOfRowArrays(units.Select(path => new[] { path[3].Treated ? 1.0 : 0, 1, path[2].Outcome, path[2].X }));
        Vector<double> y = CreateVector.DenseOfEnumerable(units.Select(path => (path[3].Outcome + path[4].Outcome) / 2));
        Vector<double> weights = x.PseudoInverse().Row(0), residuals = y - (x * x.QR().Solve(y));
        Near.Equal(
            [weights * y, weights.PointwiseMultiply(residuals).L2Norm() * Math.Sqrt(200.0 / 196)],
            Figures(Dip.Estimate("lagged-regression", "--common-slopes", "--covariates", "x")));
    }

    [Fact]
    public void Trimming_is_a_fit_to_the_units_whose_scores_pass()
    {
        JsonArray scores = Dip.Estimate("ipw").Json["details"]["unitScores"].AsArray();
        HashSet<string> kept = [.. scores.Where(row => (double)row["score"] is >= 0.2 and <= 0.8).Select(row => (string)row["unit"])];
        Outcome trimmed = Dip.Estimate("aipw", "--estimand", "ate", "--trim", "0.2");
        Near.Equal(Figures(Dip.Where(row => kept.Contains(row.Unit)).Estimate("aipw", "--estimand", "ate")), Figures(trimmed));
        Assert.Equal(200 - kept.Count, (int)trimmed.Json["details"]["trimmedTreated"] + (int)trimmed.Json["details"]["trimmedControls"]);
        Assert.Contains("trimmed", trimmed.NoteCodes);
    }

    [Fact]
    public void The_balance_is_the_weighted_gap_in_pooled_standard_deviations()
    {
        JsonNode details = Dip.Estimate("matching").Json["details"];
        Dictionary<string, double> weights =
            details["unitScores"].AsArray().ToDictionary(row => (string)row["unit"], row => (double)row["weight"]);
        ILookup<bool, Row> before = Dip.Where(row => row.T == 2).ToLookup(row => Dip[(5 * row.I) + 3].Treated);
        double spread = Math.Sqrt(before.Average(arm => arm.Select(row => row.Outcome).Variance()));
        double Gap(Func<IEnumerable<Row>, double> mean) => (mean(before[true]) - mean(before[false])) / spread;
        Near.Equal(
            [Gap(arm => arm.Average(row => row.Outcome)), Gap(arm => arm.Sum(row => weights[row.Unit] * row.Outcome))],
            [(double)details["covariateBalance"][0]["gapBefore"], (double)details["covariateBalance"][0]["gapAfter"]]);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void With_no_overlap_there_is_an_error_or_a_warning_and_trimming_says_that_nothing_is_left(string method)
    {
        var chance = new Chance(3);
        string file = Designs.CrossSection(Enumerable.Range(0, 60).Select(i => (chance.Gauss(), i >= 40, (double)i, chance.Gauss())));
        Outcome outcome = file.Estimate(method, "--covariates", "x,z");
        if (method is "ipw" or "blocking" or "aipw")
        {
            outcome.Refused(1, "20 treated units from every control", "--trim");
        }
        else
        {
            Assert.Contains("no-overlap", outcome.NoteCodes);
        }

        file.Estimate(method, "--covariates", "x,z", "--trim", "0.05").Refused(1, "leaves no treated unit", "overlap");
    }

    [Fact]
    public void A_dummy_that_only_treated_units_have_is_named_and_trimming_leaves_them_out()
    {
        var chance = new Chance(4);
        (double Outcome, bool Treated, double X, double Z)[] units =
            [.. Enumerable.Range(0, 80).Select(i => (chance.Gauss(), i >= 50, chance.Gauss(), i >= 77 ? 1.0 : 0))];
        string file = Designs.CrossSection(units);
        file.Estimate("ipw", "--covariates", "x,z").Refused(1, "3 treated units from every control", "--trim");
        file.Estimate("lagged-regression", "--covariates", "x,z").Refused(1, "'z' does not vary among the controls");
        Near.Equal(
            Figures(Designs.CrossSection(units[..77]).Estimate("aipw", "--covariates", "x")),
            Figures(file.Estimate("aipw", "--covariates", "x,z", "--trim", "0.01")));
    }

    [Fact]
    public void Heavy_ties_are_all_kept_with_a_note()
    {
        var chance = new Chance(6);
        (double Outcome, bool Treated, double X, double Z)[] units =
            [.. Enumerable.Range(0, 3000).Select(i => (chance.Gauss() + (i % 3), chance.Logistic((i % 3) - 1), i % 3.0, 0.0))];
        double stratified = units.Where(unit => unit.Treated).GroupBy(unit => unit.X).Sum(cell =>
            cell.Sum(unit => unit.Outcome)
            - (cell.Count() * units.Where(unit => !unit.Treated && unit.X == cell.Key).Average(unit => unit.Outcome)));
        Assert.All(["matching", "blocking"], method =>
        {
            Outcome outcome = Designs.CrossSection(units).Estimate(method, "--covariates", "x");
            Near.Equal(stratified / units.Count(unit => unit.Treated), outcome.Att);
            Assert.Contains("heavy-ties", outcome.NoteCodes);
        });
    }

    [Fact]
    public void Matching_warns_of_the_bias_that_its_adjustment_would_remove()
    {
        List<Row> rows = Designs.Dip(200, seed: 5, selection: 1);
        Row[] steep = [.. rows.Select(row => row with { Outcome = row.Outcome + (row.T >= 3 ? 5 * rows[(5 * row.I) + 2].Outcome : 0) })];
        Assert.Contains("bias-remains", steep.Estimate("matching", "--covariates", "x,z", "--matches", "8").NoteCodes);
        Assert.DoesNotContain("bias-remains",
            steep.Estimate("matching", "--covariates", "x,z", "--matches", "8", "--bias-adjust").NoteCodes);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_cross_section_ignores_the_order_of_its_rows_although_outcomes_tie(string method)
    {
        var chance = new Chance(7);
        (double, bool, double, double)[] units =
            [.. Enumerable.Range(0, 90).Select(i => (Math.Round(chance.Gauss()), i % 3 == 0, chance.Gauss(), chance.Gauss()))];
        Outcome plain = Designs.CrossSection(units).Estimate(method, "--covariates", "x,z");
        Near.Equal(Figures(plain), Figures(Designs.CrossSection(units.Reverse()).Estimate(method, "--covariates", "x,z")), 1e-12);
        Assert.Contains("cross-section", plain.NoteCodes);
        Schemas.AssertValid("estimate", plain.Output);
    }

    [Fact]
    public void A_cross_section_has_a_report_a_comparison_and_its_methods_in_inspect()
    {
        string file = Designs.CrossSection(Dip.Where(row => row.T == 3).Select(row => (row.Outcome, row.Treated, row.X, row.Z)));
        using var folder = new TemporaryFolder();
        Outcome compared =
            Shell.Pipe(file, "compare", "-", "--covariates", "x", "--replications", "20", "--report", folder["r.html"], "--format", "json");
        Assert.Equal(4, compared.Json["estimates"].AsArray().Count);
        Assert.All(["a cross-section of 200 units", "<figure id=\"overlap\">", "<figure id=\"balance\">", "Bang, H."], text =>
            Assert.Contains(text, File.ReadAllText(folder["r.html"])));
        JsonArray methods = Shell.Pipe(file, "inspect", "-", "--covariates", "x", "--format", "json").Json["methods"].AsArray();
        Assert.Equal(All.Select(row => row.Data), methods.Where(row => (bool)row["fits"]).Select(row => (string)row["method"]));
    }

    [Fact]
    public void Requests_that_cannot_be_met_are_refused_with_a_way_out()
    {
        string file = Designs.CrossSection(Dip.Where(row => row.T == 3).Select(row => (row.Outcome, row.Treated, row.X, row.Z)));
        file.Estimate("aipw").Refused(1, "--covariates", "--time");
        file.Estimate("aipw", "--covariates", "x", "--before", "1").Refused(1, "past outcomes as --covariates");
        Dip.Estimate("aipw", "--before", "4").Refused(1, "3 periods", "Lower --before");
        Dip.Estimate("matching", "--matches", "500").Refused(1, "--matches is 500");
        Dip.Estimate("matching", "--se", "bootstrap").Refused(1, "Abadie and Imbens, 2008");
        Dip.Estimate("matching", "--cluster", "group", "--conditional").Refused(2, "--conditional");
        Dip.Estimate("dml", "--fold-column", "outcome").Refused(1, "one value for each unit");
        Dip.Estimate("residual-balancing", "--max-weight", "0.001").Refused(1, "Raise --max-weight");
        Rows.Make(24, 12, Rows.Repeat(4, 8, 10)).Estimate("aipw", "--estimand", "ate").Refused(1, "one start");
        Assert.Contains("early-units-dropped", Rows.Make(24, 12, Rows.Repeat(4, 1, 8)).Estimate("matching", "--before", "2").NoteCodes);
    }

    [Fact]
    public void The_callers_learners_never_see_the_unit_or_the_cluster_that_they_predict()
    {
        // The units of a cluster share z, by which a learner knows them.
        Row[] rows = [.. Dip.Where(row => row.T is 2 or 3).Select(row => row with { Z = row.I / 4 })];
        var leaks = new ConcurrentBag<bool>();
        var mean = new Own((features, targets) => row =>
        {
            leaks.Add(features.Any(known => known[^1] == row[^1]));
            return 0.25;
        });
        Estimate found = new DoubleMachineLearning { OutcomeLearner = mean, ScoreLearner = mean }
            .Fit(rows.ToPanel(new() { Covariates = ["z"], Cluster = "group" }));
        Assert.Equal(Enumerable.Repeat(false, 400), leaks);

        // The score of Chernozhukov et al. for the effect on the treated, with both predictions a quarter.
        Row[] after = [.. rows.Where(row => row.T == 3)];
        Near.Equal(
            after.Sum(row => (row.Treated ? 1 : -1.0 / 3) * (row.Outcome - 0.25)) / after.Count(row => row.Treated), found.Att.Value);
        Assert.Equal("own", found.Options["scoreLearner"]);
        var wild = new DoubleMachineLearning { ScoreLearner = new Own((_, _) => _ => 1.5) };
        Assert.Equal("unusable-prediction", Assert.Throws<DesignException>(() => wild.Fit(rows.ToPanel())).Code);
    }

    [Theory]
    [InlineData("aipw")]
    [InlineData("dml --learner linear --splits 2")]
    public void Few_clusters_get_students_interval(string command)
    {
        string[] words = command.Split(' ');
        JsonNode att = Dip.Select(row => row with { Group = $"g{row.I % 10}" }).Estimate(words[0], [.. words[1..], "--cluster", "group"])
            .Json["att"];

        // The 97.5% point of Student's t with 9 degrees of freedom.
        Near.Equal(2.262157, ((double)att["upper"] - (double)att["estimate"]) / (double)att["standardError"]);
    }

    [Fact]
    public void Small_cohorts_and_a_regression_with_few_units_for_its_variables_are_warned_of()
    {
        Assert.Contains("small-cohorts", Rows.Make(40, 5, [2, 2, .. Rows.Repeat(20, 3)]).Estimate("lagged-regression").NoteCodes);
        Assert.DoesNotContain("small-cohorts", Rows.Make(40, 5, Rows.Repeat(5, 2, 3)).Estimate("lagged-regression").NoteCodes);
        string[] Codes(int controls) => Rows.Make(controls, 3, Rows.Repeat(40, 2)).Estimate("aipw", "--covariates", "x,z").NoteCodes;
        Assert.Contains("many-variables", Codes(15));
        Assert.DoesNotContain("many-variables", Codes(30));
    }

    [Fact]
    public void Repeated_splits_add_their_spread_to_the_variance()
    {
        Outcome outcome = Dip.Estimate("dml", "--splits", "5", "--learner", "linear");
        JsonNode details = outcome.Json["details"];
        (double[] estimates, double[] errors) = (details["splits"].Numbers("estimate"), details["splits"].Numbers("standardError"));
        IEnumerable<double> Errors(double centre) => estimates.Zip(errors, (value, error) => double.Hypot(error, value - centre));
        Assert.Equal(5, estimates.Distinct().Count());
        Near.Equal([estimates.Mean(), Errors(estimates.Mean()).RootMeanSquare()], Figures(outcome));
        Near.Equal(Errors(estimates.Median()).Median(), (double)details["medianOfSplits"]["standardError"]);
    }

    [Theory]
    [InlineData("dml")]
    [InlineData("residual-balancing")]
    public void Penalised_methods_take_more_covariates_than_units(string method)
    {
        var chance = new Chance(8);
        string names = string.Join(',', Enumerable.Range(0, 150).Select(k => $"x{k}"));
        string Line(double[] x, bool treated) =>
            string.Join(
                ',', x.Prepend(treated ? 1 : 0).Prepend((4 * x[0]) + (0.5 * chance.Gauss()) + (treated ? 2 : 0)).Select(v => $"{v:R}"));
        string file = $"outcome,treated,{names}\n" + string.Join('\n', Enumerable.Range(0, 140)
            .Select(_ => Enumerable.Range(0, 150).Select(_ => chance.Gauss()).ToArray()).Select(x => Line(x, chance.Logistic(x[0] - 0.7))));
        Outcome outcome = file.Estimate(method, "--covariates", names);

        // The plain difference in means is near 5.
        Assert.Equal(2, outcome.Att, 0.5);
        Assert.True((bool)outcome.Json["convergence"]["converged"]);
        file.Estimate("aipw", "--covariates", names).Refused(1, "residual-balancing");
    }

    [Theory]
    [InlineData(0.5, false, "hold: ", "lies below")]
    [InlineData(1.5, false, "do not hold", "not under 1")]
    [InlineData(0.5, true, "do not hold", "cross")]
    public void A_comparison_with_did_says_whether_the_two_bracket_the_effect(double slope, bool wider, string verdict, string reason)
    {
        var chance = new Chance(9);
        IEnumerable<Row> Unit(int i, bool treated, double before) =>
            [new(i, 0, before, false), new(i, 1, (slope * before) + chance.Gauss() + (treated ? 2 : 0), treated)];
        double Before(bool treated) => !treated ? chance.Gauss() : wider ? 4 * chance.Gauss() : chance.Gauss() - 1;
        Row[] rows = [.. Enumerable.Range(0, 600).SelectMany(i => Unit(i, i < 300, Before(i < 300)))];
        var options =
            new Ceteris.Checks.ComparisonOptions { Methods = [new SimpleDid(), new LaggedRegression()], Inference = InferenceOptions.None };
        var comparison = Ceteris.Checks.Comparison.Run(rows.ToPanel(), options);
        string message = Assert.Single(comparison.Notes, note => note.Code == "bracketing").Message;
        Assert.Contains($"(2019) {verdict}", message);
        Assert.Contains(reason, message);
        Assert.True(verdict != "hold: " || comparison.Estimates[0].Att.Value > comparison.Estimates[1].Att.Value);
    }

    private static double[] Figures(Outcome outcome) => [outcome.Att, (double)outcome.Json["att"]["standardError"]];

    private sealed record Own(Func<IReadOnlyList<double[]>, IReadOnlyList<double>, Func<double[], double>> Learn) : ILearner
    {
        public string Name => "own";

        public Func<double[], double> Train(
            IReadOnlyList<double[]> features, IReadOnlyList<double> targets, CancellationToken cancellationToken) =>
            Learn(features, targets);
    }
}
