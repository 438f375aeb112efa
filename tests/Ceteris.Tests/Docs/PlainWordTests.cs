using System.Text.RegularExpressions;
using Ceteris.Messages;

namespace Ceteris.Tests.Docs;

public sealed partial class PlainWordTests
{
    [Theory]
    [InlineData("standardError", "Standard error")]
    [InlineData("pValue", "p-value")]
    [InlineData("ratioPValue", "Ratio p-value")]
    [InlineData("preRmspe", "Pre RMSPE")]
    [InlineData("lag10", "Lag 10")]
    [InlineData("RMSE, own units", "RMSE, own units")]
    public void A_field_has_a_heading_in_words(string field, string heading) => Assert.Equal(heading, Phrase.Heading(field));

    [Theory]
    [InlineData("Test before treatment, p-value", "table", "callaway-santanna", "--se", "analytic")]
    [InlineData("Cells with a negative weight", "table", "twfe", "--se", "analytic", "--decompose")]
    [InlineData("Donor mean", "table", "synth", "--se", "none", "--predictors", "outcome@2,outcome@4")]
    [InlineData("Mean over cohorts", "markdown", "callaway-santanna", "--se", "analytic")]
    public void A_summary_names_details_in_words(string words, string format, string method, params string[] options)
    {
        string panel = Shell.Run("simulate", "block", "--units", "20", "--periods", "8", "--treated-count", "6").Output;
        string text = Shell.Pipe(panel, ["estimate", method, "-", "--format", format, .. options]).Output;
        Assert.Contains(words, text);
        Assert.DoesNotMatch(CamelCase(), text);
    }

    [Fact]
    public void No_label_or_help_uses_a_private_word() => Assert.All(
        ManualPage.All.Where(page => page.IsGenerated), page => Assert.DoesNotMatch(PrivateWord(), page.Text));

    [GeneratedRegex(@"\b[a-z]+[A-Z]")]
    private static partial Regex CamelCase();

    [GeneratedRegex(@"(?<!-|published )\b(figures?|stand-ins?|players?|pulls?|echo)\b")]
    private static partial Regex PrivateWord();
}
