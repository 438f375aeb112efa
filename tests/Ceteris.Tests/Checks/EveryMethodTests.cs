using System.Text.Json.Nodes;
using System.Xml.Linq;
using Ceteris.Experiments;
using Ceteris.Matching;
using Ceteris.Tests.Pitfalls;

namespace Ceteris.Tests.Checks;

/// <summary>A method gets its checks, plots and report by being listed.</summary>
public class EveryMethodTests
{
    public static TheoryData<string> Methods => Subject.With();

    [Theory]
    [MemberData(nameof(Methods))]
    public void It_has_checks_plots_and_a_report_and_they_leave_the_estimate_alone(string method)
    {
        var subject = new Subject(method);
        using var folder = new TemporaryFolder();
        Outcome outcome = subject.Infer(subject.Sample(), "--report", folder["report.html"], "--plots", folder["plots"]);
        Assert.Equal(subject.Run(subject.Sample()).Att, outcome.Att);
        Schemas.AssertValid("estimate", outcome.Output);
        Assert.Equal(6, outcome.Json["checks"].AsArray().Count);

        string report = File.ReadAllText(folder["report.html"]);
        Assert.DoesNotContain("NaN", report);
        Assert.NotEmpty(Directory.GetFiles(folder["plots"]));
        foreach (string plot in Directory.GetFiles(folder["plots"]))
        {
            Assert.NotEmpty(XDocument.Load(plot).Root.Attribute("aria-label").Value);
            Assert.Contains($"<figure id=\"{Path.GetFileNameWithoutExtension(plot)}\">", report);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Backdating_sees_no_treated_outcome_and_threads_change_no_check(string method)
    {
        var subject = new Subject(method);
        Outcome Checked(IEnumerable<Row> rows, string threads) => subject.Run(rows, "--checks", "--threads", threads);
        Outcome plain = Checked(subject.Sample(), "1");
        Assert.Equal(plain.Output, Checked(subject.Sample(), "2").Output);

        Outcome raised = Checked(subject.Sample().Select(row => row with { Outcome = row.Outcome + (row.Treated ? 100 : 0) }), "1");
        JsonNode check = plain.Json["checks"][3];
        if (subject.Usual is UnconfoundedEstimator or PanelMatch or Rollout)
        {
            // These let treatment depend on the past, or draw it at random, so that backdating would test nothing.
            Assert.Equal("not-run", (string)check["verdict"]);
            Assert.Matches("depend on the last outcomes|drawn at random", (string)check["summary"]);
            return;
        }

        Assert.True((string)check["verdict"] != "not-run", (string)check["summary"]);
        Near.Equal((double)check["details"]["effect"]["estimate"], (double)raised.Json["checks"][3]["details"]["effect"]["estimate"]);
    }
}
