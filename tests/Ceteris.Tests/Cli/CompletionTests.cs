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

    /// <summary>Outside a terminal zsh has no completion system, so two functions stand in for it.</summary>
    [Theory]
    [InlineData("zsh", "compdef() {}; compadd() { print -l ${(P)2} }; source <(ceteris completion zsh); " +
        "words=(ceteris estimate sdid a.csv --se j); CURRENT=6; _ceteris")]
    [InlineData("fish", "ceteris completion fish | source; complete -C \"ceteris estimate sdid a.csv --se j\"")]
    public void A_shell_runs_its_script(string shell, string commands)
    {
        Installed.Require($"{shell} --version");
        using var folder = new TemporaryFolder();
        Assert.Equal((0, "jackknife\n"), Installed.Run($"{shell} -c '{commands}'", folder.Root));
    }
}
