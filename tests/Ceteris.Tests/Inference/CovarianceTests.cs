using System.Globalization;
using System.Text.Json.Nodes;
using Ceteris.DifferenceInDifferences;
using Ceteris.IO;
using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.SyntheticControls;
using Ceteris.Tests.Pitfalls;
using Ceteris.Tests.SyntheticControls;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.Inference;

/// <summary>The covariance matrix of the event study.</summary>
public class CovarianceTests
{
    public static TheoryData<string> Methods => Subject.With();

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_inference_gives_a_covariance_that_has_its_standard_errors(string method)
    {
        // A cohort of one gets the controls' noise added, and some draws lack its event times. A method that refuses it gets a block.
        var subject = new Subject(method);
        List<Row> rows = Rows.Make(24, 9, [4, .. Rows.Repeat(6, 6)]);
        rows = subject.Run(rows).Code == 0 ? rows : Rows.Make(24, 9, Rows.Repeat(8, 6));
        string[][] splits = subject.Has(Traits.Subgroups) ? [[], ["--subgroup", "group"]] : [[]];
        Outcome[] outcomes =
        [
            .. from se in subject.Usual.InferenceMethods.Append(InferenceMethod.None)
               from split in splits
               select subject.Infer(rows, ["--se", Phrase.Word(se), .. split]),
        ];
        Assert.All(outcomes, outcome => Assert.DoesNotContain("This is a bug", outcome.Messages));
        Assert.All(outcomes.Where(outcome => outcome.Code == 0).Select(outcome => outcome.Json), AssertSound);
    }

    [Fact]
    public void That_of_twfe_is_the_clustered_sandwich_of_a_regression_on_dummies()
    {
        const int Units = 24, Periods = 7, Start = 3;
        List<Row> rows = Rows.Make(Units / 2, Periods, Rows.Repeat(Units / 2, Start), correlation: 0.7);
        int[] times = [.. Enumerable.Range(0, Periods).Where(t => t != Start - 1)];
        Matrix<double> x = Matrix<double>.Build.DenseOfRows(rows.Select(row => times.Select(t => row.I >= Units / 2 && row.T == t)
            .Concat(times.Select(t => row.T == t)).Concat(Enumerable.Range(0, Units).Select(i => row.I == i)).Select(on => on ? 1.0 : 0)));
        Vector<double> y = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Outcome));
        Matrix<double> solve = x.TransposeThisAndMultiply(x).Inverse() * x.Transpose();
        Vector<double> residuals = y - (x * (solve * y));
        Matrix<double> influences = Matrix<double>.Build.DenseOfColumnVectors(Enumerable.Range(0, Units).Select(i =>
            solve.SubMatrix(0, times.Length, i * Periods, Periods) * residuals.SubVector(i * Periods, Periods)));

        // The usual small-sample factor does not count the unit effects, which are nested in the clusters.
        double factor = Units / (Units - 1.0) * (rows.Count - 1) / (rows.Count - times.Length - Periods);
        Matrix<double> expected = (factor * influences.TransposeAndMultiply(influences))
            .InsertRow(Start - 1, Vector<double>.Build.Dense(times.Length)).InsertColumn(Start - 1, Vector<double>.Build.Dense(Periods));
        Estimate result = Fit(new TwoWayFixedEffects(), rows, InferenceMethod.Analytic);
        Near.Equal(expected.ToRowMajorArray(), result.EventStudyCovariance.SelectMany(row => row));
    }

    [Fact]
    public void That_of_placebos_is_the_covariance_of_their_gaps()
    {
        const int Controls = 9, Before = 5;
        List<Row> rows = Rows.Make(Controls, 8, [Before]);
        double[][] y = rows.ToMatrix();
        var whole = new SlowBlock("sdid", y[..Controls], y[Controls..], Before);
        double[][] gaps =
        [
            .. Enumerable.Range(0, Controls).Select(placebo =>
                new SlowBlock("sdid", [.. y[..placebo], .. y[(placebo + 1)..Controls]], [y[placebo]], Before, penaltiesOf: whole).Gaps),
        ];
        Near.Equal(Covariances(gaps), Fit(new SyntheticDid(), rows, InferenceMethod.Placebo).EventStudyCovariance.SelectMany(row => row));
    }

    [Fact]
    public void That_of_the_jackknife_comes_from_the_fits_without_each_unit()
    {
        List<Row> rows = Rows.Make(8, 7, Rows.Repeat(6, 4));
        double[][] leftOut =
        [
            .. Enumerable.Range(0, 14).Select(unit => Fit(new SimpleDid(), rows.Where(row => row.I != unit), InferenceMethod.None)
                .EventStudy.Select(point => point.Effect.Value).ToArray()),
        ];
        Near.Equal(
            Covariances(leftOut).Select(covariance => 13 * covariance),
            Fit(new SimpleDid(), rows, InferenceMethod.Jackknife).EventStudyCovariance.SelectMany(row => row));
    }

    [Theory]
    [InlineData(InferenceMethod.Bootstrap)]
    [InlineData(InferenceMethod.Calibrated)]
    public void It_gives_the_running_total_its_standard_error_where_noise_persists(InferenceMethod method)
    {
        // The last five event times rest on one unit. Were its added noise taken as independent, the error would be a fifth too small.
        List<Row> rows = Rows.Make(60, 20, [12, .. Rows.Repeat(6, 17)], loading: 0, correlation: 0.95);
        Estimate result = Fit(new SimpleDid(), rows, method);
        double variance = result.EventStudyCovariance.TakeLast(8).Sum(row => row.TakeLast(8).Sum());

        // The total's own error is measured apart, with adjustments of its own.
        Near.Equal(result.RunningTotal[^1].Effect.StandardError.Value, Math.Sqrt(variance), tolerance: 0.1);
    }

    [Theory]
    [InlineData("did.json", "honest-mpdta-smoothness", "twfe")]
    [InlineData("newer.json", "honest-mpdta-cs-relative", "callaway-santanna")]
    public void It_matches_the_reference_on_the_minimum_wage_panel(string file, string id, string method)
    {
        JsonNode expected = Reference.Case(file, id)["expected"];
        string[] lines = File.ReadAllLines(Reference.Data("mpdta.csv"));
        int start = Array.IndexOf(lines[0].Replace("\"", "").Split(','), "first.treat");
        bool IsUsed(string line) => method != "twfe" || line.Split(',')[start] is not ("2004" or "2007");
        JsonNode result = Shell.Pipe(
            string.Join('\n', lines.Where(IsUsed)),
            [
                "estimate", method, "-", "--unit", "countyreal", "--time", "year", "--outcome", "lemp", "--first-treated", "first.treat",
                "--se", "analytic", "--format", "json",
                .. method == "twfe" ? [] : new[] { "--controls", "never", "--base-period", "universal" },
            ]).Json;
        int[] places = [.. expected["eventTime"].Numbers().Select(time => Array.IndexOf(result["eventStudy"].Numbers("eventTime"), time))];
        Near.Equal(
            expected["covariance"].AsArray().SelectMany(row => row.Numbers()),
            places.SelectMany(i => places.Select(j => (double)result["eventStudyCovariance"][i][j])));
    }

    [Fact]
    public void The_export_has_the_estimates_beside_the_rows()
    {
        Estimate result = Fit(new TwoWayFixedEffects(), Rows.Make(8, 3, Rows.Repeat(8, 2)), InferenceMethod.Analytic);
        ResultTable table = result.ToTables()["event-study-covariance"];
        Assert.Equal(["eventTime", "estimate", "cov1", "cov2", "cov3"], table.Columns);
        Assert.Equal(
            result.EventStudy.SelectMany((point, i) => result.EventStudyCovariance[i].Prepend(point.Effect.Value).Prepend(point.EventTime)),
            table.Rows.SelectMany(row => row).Select(value => Convert.ToDouble(value, CultureInfo.InvariantCulture)));
    }

    [Theory]
    [InlineData(500, true)]
    [InlineData(501, false)]
    public void A_note_says_when_it_is_too_large_to_keep(int periods, bool kept)
    {
        Estimate result = Fit(new SimpleDid(), Rows.Make(4, periods, [490]), InferenceMethod.Placebo);
        Assert.Equal(kept, result.EventStudyCovariance is not null);
        Assert.Equal(!kept, result.Notes.Any(note => note.Code == "covariance-too-large"));
    }

    private static Estimate Fit(Estimator estimator, IEnumerable<Row> rows, InferenceMethod method) =>
        estimator.Fit(rows.ToPanel(), new InferenceOptions { Method = method });

    private static IEnumerable<double> Covariances(double[][] draws)
    {
        double[][] columns = [.. draws[0].Select((_, k) => draws.Select(draw => draw[k]).ToArray())];
        return columns.SelectMany(first => columns.Select(second => first.PopulationCovariance(second)));
    }

    private static void AssertSound(JsonNode result)
    {
        JsonArray points = result["eventStudy"].AsArray();
        double?[] errors = [.. points.Select(point => (double?)point["standardError"])];
        if (errors.All(error => error is null))
        {
            Assert.False(result.AsObject().ContainsKey("eventStudyCovariance"));
            return;
        }

        double?[][] matrix = [.. result["eventStudyCovariance"].AsArray().Select(row => row.AsArray().Select(c => (double?)c).ToArray())];
        Assert.Equal(points.Count, matrix.Length);
        bool IsBaseline(int i) => errors[i] is null && (int)points[i]["eventTime"] < 0 && Math.Abs((double)points[i]["estimate"]) < 1e-10;
        foreach ((int i, int j) in matrix.SelectMany((row, i) => row.Select((_, j) => (i, j))))
        {
            Assert.Equal(matrix[j][i], matrix[i][j]);
            if (IsBaseline(i) || IsBaseline(j))
            {
                Assert.Equal(0, matrix[i][j]);
            }
            else if (i == j || errors[i] is null || errors[j] is null)
            {
                Assert.Equal(errors[i] * errors[j], matrix[i][j]);
            }
        }

        int[] known = [.. Enumerable.Range(0, errors.Length).Where(i => errors[i] is not null)];
        Matrix<double> correlations = Matrix<double>.Build.Dense(
            known.Length, known.Length, (i, j) => (matrix[known[i]][known[j]] / errors[known[i]] / errors[known[j]]).Value);
        Assert.InRange(correlations.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real), -1e-9, 1 + 1e-9);
    }
}
