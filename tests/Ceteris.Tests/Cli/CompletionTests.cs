namespace Ceteris.Tests.Cli;

public class CompletionTests
{
    [Theory]
    [InlineData("est", "estimate")]
    [InlineData("estimate sd", "sdid")]
    [InlineData("estimate sdid panel.csv --time-p", "--time-penalty")]
    [InlineData("estimate sc panel.csv --time-p", "")]
    [InlineData("estimate sdid panel.csv --solver ", "exact frank-wolfe")]
    [InlineData("estimate sdid panel.csv --output ", "")]
    [InlineData("completion w", "")]
    public void Offers_what_may_follow(string typed, string expected) =>
        Assert.Equal(expected, Shell.Run(["completion", "words", "--", .. typed.Split(' ')]).Output.Trim().Replace('\n', ' '));
}
