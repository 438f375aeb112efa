using System.Globalization;
using Ceteris.IO;
using Ceteris.IO.Writing;
using Ceteris.Results;

namespace Ceteris.Tests.Files;

public class OutputTests
{
    private static readonly List<Row> Sample = Rows.Make(12, 8, [6, 6]);

    [Theory]
    [InlineData(TableFormat.Csv, "=HYPERLINK(\"x\",1)", "\"'=HYPERLINK(\"\"x\"\",1)\"")]
    [InlineData(TableFormat.Csv, "-2+3", "'-2+3")]
    [InlineData(TableFormat.Csv, "-2", "\n-2,")]
    [InlineData(TableFormat.Csv, "\e[2J\n", "\\u001b[2J\\u000a")]
    [InlineData(TableFormat.Markdown, "a|b *c* <i>[d](http://e)", @"a\|b \*c\* \<i\>\[d\](http\://e)")]
    [InlineData(TableFormat.Latex, @"\input{x} 5% & $_^~#", @"\textbackslash{}input\{x\} 5\% \& \$\_\textasciicircum{}\textasciitilde{}\#")]
    [InlineData(TableFormat.Latex, "≥65 in Łódź, CO₂ ---", @"$\geq$65 in Łódź, CO$_2$ -{}-{}-")]
    [InlineData(TableFormat.Latex, "Śląsk", @"Śl\ceterisText{ą}{a}sk")]
    [InlineData(TableFormat.Latex, "北", @"\providecommand{\ceterisText}")]
    public void Users_text_stays_text(TableFormat format, string text, string written) =>
        Assert.Contains(written, new ResultTable(["unit", "weight"], [[text, 0.5]]).Format(format));

    [Theory]
    [InlineData(TableFormat.Csv, "x,converged\n1,false\n")]
    [InlineData(TableFormat.Markdown, "Warning: It stopped.")]
    [InlineData(TableFormat.Latex, "Warning: It stopped.")]
    public void A_solver_that_did_not_converge_says_so_in_any_table(TableFormat format, string said)
    {
        using var writer = new StringWriter();
        TableOutput.Write(new ResultTable(
            ["x"], [[1]]), format, null, [Note.Warning("not-converged", "It stopped.")], writer, Ceteris.Messages.Spelling.Shell);
        Assert.Contains(said, writer.ToString());
    }

    [Theory]
    [InlineData(TableFormat.Csv)]
    [InlineData(TableFormat.Markdown)]
    [InlineData(TableFormat.Latex)]
    public void The_library_writes_what_the_command_prints(TableFormat format) => Assert.Equal(
        Shell.Pipe(Sample.ToCsv(), "estimate", "sdid", "-", "--format", $"{format}").Output,
        new SyntheticDid().Fit(Sample.ToPanel(), cancellationToken: TestContext.Current.CancellationToken).Format(format));

    [Fact]
    public void Latex_compiles_without_a_package_whatever_the_names()
    {
        Installed.Require("command -v pdflatex");
        using var folder = new TemporaryFolder();
        IEnumerable<int> letters = [.. Enumerable.Range(1, 0x500), .. Enumerable.Range(0x1E00, 0x500), 0x5317, 0xFFFD, 0x1F600];
        var table = new ResultTable(
            ["unit"], letters.Select(char.ConvertFromUtf32).Chunk(16).Select(object[] (name) => [string.Concat(name)]));
        folder.Write("table.tex", $"\\documentclass{{article}}\\begin{{document}}\n{table.Format(TableFormat.Latex)}\\end{{document}}\n");
        (int code, string log) = Installed.Run("pdflatex -halt-on-error -draftmode table.tex </dev/null", folder.Root);
        Assert.True(code == 0, log);
    }

    [Fact]
    public void The_exported_weights_rebuild_the_exported_effect()
    {
        using var folder = new TemporaryFolder();
        Assert.Equal(0, Sample.Estimate("sdid", "--export", folder["tables"], "--se", "bootstrap", "--replications", "20").Code);
        double[] Column(string table, int k) =>
        [
            .. File.ReadLines(folder[$"tables/{table}.csv"]).Skip(1)
            .Select(line => double.Parse(line.Split(',')[k], CultureInfo.InvariantCulture)),
        ];

        (double[] units, double[] periods, double[][] y) = (Column("unit-weights", 2), Column("time-weights", 2), Sample.ToMatrix());
        double Change(double[] unit) => unit[6..].Average() - unit.Zip(periods, (value, weight) => value * weight).Sum();
        Assert.Equal(y[12..].Average(Change) - y.Zip(units, (unit, weight) => weight * Change(unit)).Sum(), Column("effects", 2)[0], 1e-10);
        Assert.Equal((12, 20, 8), (units.Length, Column("draws", 1).Length, Column("paths", 4).Length));
    }

    [Fact]
    public void Tables_in_details_are_named_by_their_path() => Assert.Equal(
        ["details-by-rank", "details-test-values"],
        FieldTables.Within(
            new Fields
            {
                ["byRank"] = new ResultTable(
                ["r"], []),
                ["n"] = 1,
                ["test"] = new Fields { ["values"] = new List<double> { 1 } }
            }, "details-")
            .Select(table => table.Key));

    [Fact]
    public void An_export_never_overwrites_the_input()
    {
        using var folder = new TemporaryFolder();
        string input = folder.Write("paths.csv", Sample.ToCsv());
        Shell.Run("estimate", "sdid", input, "--export", folder.Root).Refused(2, "overwrite the input");
        Assert.Equal([input], Directory.GetFiles(folder.Root));
    }
}
