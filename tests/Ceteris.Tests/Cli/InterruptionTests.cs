namespace Ceteris.Tests.Cli;

/// <summary>A real process that is stopped while it writes over an older file.</summary>
public class InterruptionTests
{
    private const string LongWrite = "ceteris simulate block --units 200000 --output panel.csv";

    [Theory]
    [InlineData("INT", 130, 1)]
    [InlineData("TERM", 130, 1)]
    [InlineData("HUP", 130, 1)]
    [InlineData("KILL", 137, 2)]
    public void A_signal_leaves_the_older_file_whole(string signal, int code, int files)
    {
        using var folder = new TemporaryFolder();
        string output = folder.Write("panel.csv", "old");

        // Job control keeps the shell from hiding SIGINT from a background command. The hidden draft shows that writing began.
        string command =
            $"set -m; {LongWrite} & until compgen -G '.ceteris-*' || ! kill -0 $!; do sleep 0.01; done; kill -{signal} $!; wait $!";
        Assert.Equal(code, Installed.Run(command, folder.Root).Code);
        Assert.Equal("old", File.ReadAllText(output));
        Assert.Equal(files, Directory.GetFiles(folder.Root).Length);
    }

    [Fact]
    public void A_full_disk_is_an_error_and_not_a_short_result()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "There is no device that is always full.");
        Shell.Run("simulate", "block", "--output", "/dev/full").Refused(1, "Cannot write /dev/full");
    }
}
