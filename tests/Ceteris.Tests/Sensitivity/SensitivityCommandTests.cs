using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;

namespace Ceteris.Tests.Sensitivity;

public class SensitivityCommandTests
{
    private static readonly Study Usual = Study.Make(3, 3);

    public static TheoryData<string, string> BadTables => new()
    {
        { "eventTime,estimate,se\n-2,0.1,1\n0,1,1\n", "standard errors alone are not enough" },
        { "unit,time,outcome\na,1,2\n", "--sensitivity relative" },
        { "eventTime,estimate,cov1,cov2\n", "from 1 to 500" },
        { "eventTime,estimate,cov1,cov2,cov3\n-2,0,1,0,0\n0,1,0,1,0\n", "remove its column too" },
        { "eventTime,estimate,cov1,cov2\n-2,0,1,0\n-2,1,0,1\n", "more than once" },
        { "eventTime,estimate,cov1,cov2\n-2,0,1,0\n0.5,1,0,1\n", "line 3" },
        { "eventTime,estimate,cov1,cov2\n-2,0,1,0\n0,big,0,1\n", "'big'" },
        { "eventTime,estimate,cov1,cov2\n-2,0,1,0\n0,,0,1\n", "finite estimate" },
        { "eventTime,estimate,cov1,cov2\n-2,0,1,0\n0,1,0.5,1\n", "both sides of the diagonal" },
        { "eventTime,estimate,cov1,cov2\n-2,0,1,\n0,1,0.5,1\n", "both sides of the diagonal" },
        { "eventTime,estimate,cov1,cov2,cov3\n-3,0,1,0.9,-0.9\n-2,0,0.9,1,0.9\n0,1,-0.9,0.9,1\n", "negative variance" },
        { "eventTime,estimate,cov1,cov2,cov3\n-2,0,1,0,0\n-1,0.1,0,1,0\n0,1,0,0,1\n", "left out or fixed at zero" },
        { "eventTime,estimate,cov1,cov2,cov3\n-2,0,1,0,0\n-1,0.1,0,1,0\n1,1,0,0,1\n", "subtract 1" },
        { "eventTime,estimate,cov1,cov2,cov3\n-1,0,1,0,0\n0,0,0,0,0\n1,1,0,0,1\n", "0 is the first treated period" },
        { "eventTime,estimate,cov1,cov2\n0,0,1,0\n1,1,0,1\n", "event time -2 has none" },
        { "eventTime,estimate,cov1,cov2\n-3,0,1,0\n-2,1,0,1\n", "event time 0 has none" },
        { "eventTime,estimate,cov1,cov2,cov3\n-2,0,1,0,0\n0,1,0,1,1\n1,1,0,1,1\n", "move as one" },
        { """{"schemaVersion": 1, "estimates": []}""", "one estimate" },
        { """{"schemaVersion": 1, "att": {""", "damaged" },
    };

    [Theory]
    [MemberData(nameof(BadTables))]
    public void A_bad_table_is_refused_with_the_way_out(string table, string words) =>
        Shell.Pipe(table, "sensitivity", "-").Refused(1, words);

    [Theory]
    [InlineData("--target last", "first, average")]
    [InlineData("--target 7", "event times 0 to 2")]
    [InlineData("--target 0.5,0.5", "one for each effect: 3")]
    [InlineData("--target 0,0,0", "not all zero")]
    [InlineData("--bounds=-1", "--bounds must")]
    [InlineData("--restriction smooth --test conditional", "--restriction relative")]
    [InlineData("--supposed-trend 1,2", "one slope, or 6 values")]
    public void A_bad_option_is_refused(string options, string words) => Run(Usual.ToCsv(), options.Split(' ')).Refused(2, words);

    [Fact]
    public void The_order_of_rows_the_spelling_and_a_row_of_zeros_change_nothing()
    {
        int[] order = [4, 0, 5, 2, 1, 3];
        var shuffled = new Study(
            [.. order.Select(k => Usual.Times[k]), -1],
            MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(7, k => k < 6 ? Usual.Values[order[k]] : 0),
            MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(
                7, 7, (i, j) => i < 6 && j < 6 ? Usual.Covariance[order[i], order[j]] : 0));
        string table = shuffled.ToCsv().Replace("eventTime", "event_time").Replace(',', ';').Replace('.', ',');
        Assert.Equal($"{Run(Usual.ToCsv()).Json["intervals"]}", $"{Run(table).Json["intervals"]}");
    }

    [Fact]
    public void Estimates_beyond_a_missing_event_time_are_left_out_with_a_warning()
    {
        Study study = Study.Make(5, 4);
        Outcome gapped = Run(study.Without(-4, 2).ToCsv());
        Assert.Equal($"{Run(study.Without(-6, -5, -4, 2, 3).ToCsv()).Json["intervals"]}", $"{gapped.Json["intervals"]}");
        Assert.Contains("and not -6, -5", gapped.Messages);
    }

    [Fact]
    public void A_table_is_taken_as_known_with_a_note_unless_it_is_given_degrees_of_freedom()
    {
        Assert.Contains("covariance-taken-as-known", Run(Usual.ToCsv()).NoteCodes);
        Near.Equal(
            Usual.Values[3] + (StudentT.InvCDF(0, 1, 4, 0.975) * Usual.Error(Usual.Pick(0))),
            (double)Run(Usual.ToCsv(), "--freedom", "4", "--target", "1,0,0").Json["intervals"][0]["upper"]);
    }

    [Fact]
    public void With_many_leads_a_power_under_the_size_has_no_slope_and_a_note()
    {
        Outcome found = Run(Study.Make(25, 1).ToCsv(), "--powers", "0.5", "--supposed-trend", "100");
        Schemas.AssertValid("sensitivity", found.Output);
        Assert.Null(found.Json["preTrendPower"]["slopes"][0]["slope"]);
        Assert.Equal(2, found.NoteCodes.Count(code => code == "pre-test-power-undefined"));
    }

    [Fact]
    public void An_exported_covariance_gives_the_estimates_analysis_and_a_result_without_one_says_what_to_do()
    {
        using var folder = new TemporaryFolder();
        JsonNode saved = Rows.Make(40, 7, Rows.Repeat(40, 4)).Estimate("twfe", "--sensitivity", "relative", "--export", folder.Root).Json;
        Near.Equal((double)saved["sensitivity"]["breakdown"], (double)Run(File.ReadAllText(folder["event-study-covariance.csv"]))
            .Json["breakdown"]);
        Assert.StartsWith("bound,lower,upper", File.ReadAllText(folder["sensitivity-intervals.csv"]));
        Run(saved.ToJsonString(), "--freedom", "5").Refused(2, "is for a table");
        saved.AsObject().Remove("eventStudyCovariance");
        Run(saved.ToJsonString()).Refused(1, "Estimate it again from the data, with --sensitivity");
    }

    [Fact]
    public void A_result_runs_again_as_a_request_and_no_output_replaces_the_input()
    {
        using var folder = new TemporaryFolder();
        string table = folder.Write("table.csv", Usual.ToCsv());
        Outcome first = Run(Usual.ToCsv(), "--restriction", "smooth", "--target", "0.5,0.25,0.25", "--report", folder["report.html"]);
        Assert.Equal(first.Output, Run(Usual.ToCsv(), "--request", folder.Write("first.json", first.Output)).Output);
        Assert.Contains((string)first.Json["summary"], File.ReadAllText(folder["report.html"]));
        Shell.Run("sensitivity", table, "--output", table).Refused(2, "--output");
    }

    private static Outcome Run(string input, params string[] options) =>
        Shell.Pipe(input, ["sensitivity", "-", "--format", "json", .. options]);
}
